package trace

import (
	"slices"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// A notice is something that the runtime tells a Tracer between two yields.
type notice uint8

// The notices, as the runtime's foxgo_trace.go lists and describes them.
const (
	sends notice = iota
	received
	foundClosed
	notReady
	inHelper
)

//go:linkname setTracer runtime.foxSetTracer
func setTracer(func(t *sched.Task, n notice, channel, typ, element unsafe.Pointer))

//go:linkname timerOf runtime.foxTimerOf
func timerOf(channel unsafe.Pointer) (timer, repeats bool)

// Touch implements sched.Observer.
func (tr *Tracer) Touch(_ *sched.Execution, st *sched.Task, channel unsafe.Pointer) {
	if t := tr.member(st); !tr.failed && t != nil && t.operation != nil && t.operation.Op == report.Select {
		tr.offer(t, channel)
	}
}

// offer adds a channel to the cases of t's select.
func (tr *Tracer) offer(t *task, channel unsafe.Pointer) *object {
	o := tr.use(t, &sched.Access{Op: sched.OpReceive, Addr: channel})
	if o != nil && !slices.Contains(t.operation.Channels, o.name) {
		t.operation.Channels = append(t.operation.Channels, o.name)
		t.operation.Kind = max(t.operation.Kind, o.kind)
	}
	return o
}

// notice completes the event of t's operation on a channel.
func (tr *Tracer) notice(st *sched.Task, n notice, channel, typ, element unsafe.Pointer) {
	t := tr.member(st)
	switch {
	case t == nil || tr.failed:
		return
	case n == inHelper:
		tr.helpers[first(tr.here().frames).Func] = true
		return
	case t.operation == nil || t.chosen != nil:
		return
	}
	ev := t.operation
	switch {
	case ev.Op == report.Select:
		ev = &event{object: tr.offer(t, channel)}
		t.chosen = ev
	case ev.object == nil || ev.object != tr.objects[objectKey{uintptr(channel), 1}] || ev.Op != report.Send && ev.Op != report.Receive:
		return // it has gone on into code without yields
	case n == notReady: // a library's select with one case and a default
		ev.Op, ev.Channels, ev.object = report.Select, []string{ev.object.name}, nil
		ev = new(event)
		t.chosen = ev
	case t.last.Op == report.Resume:
		ev = t.last
	}

	o := ev.object
	switch n {
	case notReady:
		ev.Outcome, ev.object = report.NotReady, nil
	case foundClosed:
		ev.Outcome, ev.after = report.Closed, o.closed
	case sends:
		ev.Outcome, ev.Value = report.Sent, tr.element(typ, element)
		t.operation.Value = ev.Value // for a receiver that drops it
		o.send(t.operation)
	case received:
		ev.after = o.receive(t)
		if o.kind == report.Plain {
			ev.Value = tr.element(typ, element)
			if element == nil && ev.after != nil { // the receiver drops it
				ev.Value = ev.after.Value
			}
		} else if ev.after != nil {
			ev.after.object = o
		}
	}
}

// element returns a value that passes through a channel, unless it says nothing.
func (tr *Tracer) element(typ, p unsafe.Pointer) report.Value {
	t := typeOf(typ)
	if p == nil || t.Size() == 0 {
		return report.Value{}
	}
	// It may be on the stack, whose address nothing must keep.
	words := make([]uint64, (t.Size()+7)/8)
	sched.Peek(unsafe.Pointer(&words[0]), p, t.Size())
	return tr.value(t, unsafe.Pointer(&words[0]))
}

// traffic matches a channel's receives with its sends.
type traffic struct {
	unreceived []*event // sends, oldest first
	early      int      // receives from a select that has yet to wake and tell of its send
	closed     *event
}

func (c *traffic) send(ev *event) {
	if c.early > 0 {
		c.early--
	} else {
		c.unreceived = append(c.unreceived, ev)
	}
}

// receive returns the event behind the value that t has received, or nil.
func (c *traffic) receive(t *task) *event {
	switch {
	case t.last.Op == report.Resume:
		return t.waker
	case len(c.unreceived) == 0:
		c.early++
		return nil
	}
	ev := c.unreceived[0]
	c.unreceived = c.unreceived[1:]
	return ev
}

// handOver notes that an operation has woken t. If it is a send, its value has
// gone straight to t, ahead of any receive that is made before t runs.
func handOver(by *task, t *task) {
	ev := by.operation
	if by.chosen != nil {
		ev = by.chosen
	}
	if ev == nil || ev.Outcome != report.Sent || ev.object == nil || t.waits != report.WaitReceive && t.waits != report.WaitSelect {
		return
	}
	if n := len(ev.object.unreceived); n > 0 && ev.object.unreceived[n-1] == by.operation {
		ev.object.unreceived = ev.object.unreceived[:n-1]
	}
}

// beginClause records the case that t's select has taken.
func (tr *Tracer) beginClause(e *sched.Execution, t *task) {
	if t.chosen == nil {
		t.chosen = &event{Event: report.Event{Outcome: report.NotReady}}
	}
	tr.addChosen(e, t)
	t.last.Text = t.Text
}

// addChosen records t's pending Case, if it has one. Code without yields does not announce its clauses.
func (tr *Tracer) addChosen(e *sched.Execution, t *task) {
	if c := t.chosen; c != nil {
		ev := tr.add(e, t, report.Case)
		ev.Value, ev.Outcome, ev.object, ev.after = c.Value, c.Outcome, c.object, c.after
		t.chosen = nil
	}
}
