package report

import (
	"slices"
	"strings"
)

// tidy returns f with events that say what a reader would see in the source,
// where the engine could only see a call.
func tidy(f *Finding) *Finding {
	tidied := *f
	tidied.Events, tidied.Goroutines = slices.Clone(f.Events), slices.Clone(f.Goroutines)
	events := tidied.Events
	blocked := map[int]string{} // the object of each goroutine's last Block
	for i := range events {
		switch e := &events[i]; e.Op {
		case Call:
			if !entered(events, i) {
				lockThroughInterface(events, i)
			}
		case Select:
			if len(e.Channels) == 0 {
				e.Channels = operands(events, i)
			}
		case Block:
			e.Object, e.Shared = awaited(events, i)
			blocked[e.G] = e.Object
		case Resume:
			if object, ok := blocked[e.G]; ok {
				e.Object = object
			}
		}
	}
	for g := range tidied.Goroutines {
		if object, ok := blocked[g]; ok {
			tidied.Goroutines[g].On = object
		}
	}
	return &tidied
}

// entered reports whether the Call event i leads to code that has events of its own.
func entered(events []Event, i int) bool {
	if i+1 == len(events) || events[i+1].G != events[i].G {
		return false
	}
	caller, callee := events[i].Stack, events[i+1].Stack
	return len(callee) > len(caller) && len(caller) > 0 && callee[len(callee)-len(caller)] == caller[0]
}

// lockThroughInterface recognises a call such as cond.L.Lock(). The lock is the
// value that was last read from the receiver.
func lockThroughInterface(events []Event, i int) {
	const memory = 256 // events; a deferred Unlock comes long after its read
	e := &events[i]
	for method, op := range map[string]Op{".Lock()": Lock, ".Unlock()": Unlock, ".RLock()": RLock, ".RUnlock()": RUnlock} {
		receiver, ok := strings.CutSuffix(strings.TrimPrefix(e.Text, "defer "), method)
		if !ok {
			continue
		}
		e.Op, e.Object, e.Shared = op, receiver, true
		for _, read := range slices.Backward(events[max(0, i-memory):i]) {
			if read.G == e.G && read.Op == Read && read.Text == receiver && strings.HasPrefix(read.Value, "&") {
				e.Object = read.Value[1:]
				break
			}
		}
		return
	}
}

// operands returns the channels that the Select event i has just read from
// variables. The runtime does not see those of a select with one case and a default.
func operands(events []Event, i int) []string {
	var channels []string
	statement := &events[i]
	for _, e := range slices.Backward(events[:i]) {
		if e.G != statement.G || e.Op != Read && e.Op != Call || len(e.Stack) != len(statement.Stack) || top(e.Stack).Line < top(statement.Stack).Line {
			break
		}
		if e.Op == Read && strings.HasPrefix(e.Value, "chan#") {
			channels = append(channels, e.Value)
		}
	}
	slices.Reverse(channels)
	return channels
}

// awaited returns the object for which the Block event i waits. Within a call
// of code without yields that is not the call's receiver, and is unknown.
func awaited(events []Event, i int) (object string, shared bool) {
	e := &events[i]
	if i == 0 || events[i-1].G != e.G {
		return e.Object, e.Shared
	}
	op := &events[i-1]
	if !op.Op.mayWait(e.Text) || op.Op == Call && !strings.HasSuffix(op.Text, ".Wait()") {
		return "", false
	}
	return op.Object, op.Shared
}

// mayWait reports whether op can be the reason for a Block with this text.
func (op Op) mayWait(waits string) bool {
	switch op {
	case Lock, RLock, Resume:
		return waits == waitsLock || waits == waitsReadLock
	case Send:
		return waits == "send"
	case Receive:
		return waits == "receive"
	}
	return op == Select || op == Call
}
