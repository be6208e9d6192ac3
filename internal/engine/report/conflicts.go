package report

import (
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// A conflict is two goroutines' successive accesses to an object, at least one
// of which changes it.
type conflict struct{ a, b int }

// A flow is how the goroutines of a trace affect each other.
type flow struct {
	*trace
	conflicts   []conflict
	sources     map[int][]int // for an event, the earlier ends of its conflicts
	targets     map[int]int   // for an event, the later end of its first conflict
	scaffolding []bool        // the event only runs the test, or another says the same
	repeated    []bool        // the event only repeats an earlier one
}

func newFlow(t *trace) *flow {
	f := &flow{trace: t, sources: map[int][]int{}, targets: map[int]int{}, scaffolding: make([]bool, len(t.Events)), repeated: make([]bool, len(t.Events))}
	f.findScaffolding()
	f.findConflicts()
	f.findRepeats()
	return f
}

// findScaffolding marks the WaitGroups with which the test only waits for its
// goroutines, the harness's cleanup, and events that say nothing of their own.
func (f *flow) findScaffolding() {
	joins, lastMark := map[string]bool{}, len(f.Events)
	for i := range f.Events {
		e := &f.Events[i]
		if f.isTest(e.G) && e.Op == GroupWait && e.Object != "" && !underTest(f.at(i)) {
			joins[e.Object] = true
		}
		if e.Op.marks() && f.Kind == api.NotLinearizable {
			lastMark = i
		}
	}
	var failure Frame // the line of a t.Error that follows directly; its message shows what it reads
	for i := range slices.Backward(f.Events) {
		e := &f.Events[i]
		if e.Op == Fail {
			failure = f.at(i)
			continue
		}
		reports := e.Op == Read && f.at(i) == failure || (e.Op == Call || f.concealed(i)) && slices.Contains(e.Stack, failure)
		if !reports {
			failure = Frame{}
		}
		f.scaffolding[i] = e.Op == Loop || e.Kind == Log || joins[e.Object] || i > lastMark || failure.File != "" || e.Op == Call && f.emptyCall(i)
	}
}

// emptyCall reports whether a Call event has no effect worth a row.
func (f *flow) emptyCall(i int) bool {
	e := &f.Events[i]
	if next := f.links[i].next; next != none && f.Events[next].Op == Go && f.at(next) == f.at(i) {
		return true
	}
	asks := e.Object == "" && (strings.HasSuffix(e.Text, ".Done()") || strings.HasSuffix(e.Text, ".Err()") || e.Text == "time.Now()")
	return asks || f.entered(i) || !strings.Contains(e.Text, "(")
}

// entered reports whether the Call event i leads to events of its own that a report may show.
func (t *trace) entered(i int) bool {
	const reach = 16 // events
	caller := t.Events[i].Stack
	next := t.links[i].next
	for n := 0; n < reach && next != none && (t.concealed(next) || t.Events[next].Op == Preempt); n++ {
		next = t.links[next].next
	}
	if next == none || len(caller) == 0 {
		return false
	}
	e := &t.Events[next]
	if len(e.Stack) == len(caller) {
		return e.Stack[0] == caller[0] && (e.Op.onLock() || e.Op.onSocket())
	}
	return len(e.Stack) > len(caller) && e.Stack[len(e.Stack)-len(caller)] == caller[0]
}

// findConflicts also marks as repeated a read that cannot have told its goroutine
// anything new.
func (f *flow) findConflicts() {
	type reader struct {
		object string
		g      int
	}
	type history struct {
		write   int
		readers []int // goroutines, since the write
	}
	histories := map[string]*history{}
	reads := map[reader]int{} // the latest that was not repeated
	access := func(i int, object string) {
		h, who := histories[object], reader{object, f.who(i)}
		if h == nil {
			h = &history{write: none}
			histories[object] = h
		}
		if f.changes(i) {
			// If the last writer has read it since, that read is the better witness.
			if h.write != none && !slices.Contains(h.readers, f.who(h.write)) {
				f.conflict(h.write, i, object)
			}
			for _, g := range h.readers {
				f.conflict(reads[reader{object, g}], i, object)
			}
			h.write, h.readers = i, h.readers[:0]
			return
		}
		last, known := reads[who]
		known = known && last > h.write
		switch {
		case h.write != none && f.links[h.write].turn == f.links[i].turn && f.links[h.write].call == f.links[i].call,
			known && f.links[last].turn == f.links[i].turn && f.links[last].call == f.links[i].call && f.site(last) != f.site(i):
			f.repeated[i] = true // the same call has just read or written it
			return
		case known:
			f.repeated[i] = f.site(last) == f.site(i)
		default:
			f.conflict(h.write, i, object)
			h.readers = append(h.readers, who.g)
		}
		reads[who] = i
	}
	for i := range f.Events {
		if e := &f.Events[i]; f.who(i) != none && !f.endsTurn(i) && !f.scaffolding[i] && e.Op != Case && (e.Op != Resume || f.locks.retaken[i] != "") {
			if e.Shared && e.Object != "" {
				access(i, e.Object)
				for _, part := range e.Parts {
					access(i, part)
				}
			}
			for _, channel := range e.Channels {
				access(i, channel)
			}
		}
	}
}

func (f *flow) conflict(a, b int, object string) {
	switch {
	case a == none || f.who(a) == f.who(b) || f.precedesStart(a, b) || slices.Contains(f.sources[b], a):
	case f.routine(a) && f.routine(b), f.onlyWatches(a, object) && f.onlyWatches(b, object), f.fallsThrough(a) && f.fallsThrough(b):
	default:
		f.conflicts = append(f.conflicts, conflict{a, b})
		f.sources[b] = append(f.sources[b], a)
		if _, ok := f.targets[a]; !ok {
			f.targets[a] = b
		}
	}
}

// fallsThrough reports whether event i is a select that takes its default, and so changes nothing.
func (f *flow) fallsThrough(i int) bool {
	return f.Events[i].Op == Select && f.caseOf(i) != none && f.Events[f.caseOf(i)].Outcome == NotReady
}

// onlyWatches reports whether event i is a select or a receive that moves no
// value through a channel, as all those are that watch for one cancellation.
// One that takes its default might have, had another goroutine been waiting.
func (f *flow) onlyWatches(i int, channel string) bool {
	if e := &f.Events[i]; e.Op != Select {
		return e.Op == Receive && e.Outcome == Closed
	}
	c := f.caseOf(i)
	return c == none || f.Events[c].Outcome == Closed || f.Events[c].Outcome != NotReady && f.Events[c].Object != channel
}

// routine reports whether event i is of a kind whose order among its like
// explains little: handing on a lock, counting in a WaitGroup, using a Pool.
func (f *flow) routine(i int) bool {
	switch e := &f.Events[i]; e.Op {
	case Lock, Unlock, RLock, RUnlock, GroupAdd, SocketSetting:
		return true
	case Resume:
		return f.locks.retaken[i] == e.Object
	case Call:
		return e.Kind == Pool
	}
	return false
}

// findRepeats marks as repeated all but the first and the last event that a piece
// of code makes in one turn.
func (f *flow) findRepeats() {
	type seen struct{ turn, latest, times int }
	sites := map[site]seen{}
	for i := range f.Events {
		at, turn := f.site(i), f.links[i].turn
		was := sites[at]
		if was.turn != turn {
			was = seen{}
		}
		if was.times >= 2 {
			f.repeated[was.latest] = true
		}
		sites[at] = seen{turn, i, was.times + 1}
	}
}

// findSharing adds to Event.Shared, and counts the ranks. The engine takes all
// that precedes a goroutine's birth for its set-up, but only its ancestors'
// accesses are: a sibling, or a timer's owner, may have been preempted.
func (t *trace) findSharing() {
	type history struct{ access, write int }
	histories, shared, timed := map[string]history{}, map[string]bool{}, map[int]bool{}
	for i := range t.Events {
		e, g := &t.Events[i], t.who(i)
		if e.Op == Timer {
			timed[e.Other] = true
		}
		for _, channel := range e.Channels {
			shared[channel] = true
		}
		if e.Shared || e.Object == "" || g == none {
			continue
		}
		h, ok := histories[e.Object]
		if !ok {
			h = history{none, none}
		}
		earlier := h.write
		if t.changes(i) {
			earlier, h.write = h.access, i
		}
		if earlier != none && t.who(earlier) != g && (t.births[g] != none || timed[g]) && !t.precedesStart(earlier, i) &&
			t.Events[t.turns[t.links[earlier].turn].last].Op == Preempt {
			shared[e.Object] = true
		}
		h.access = i
		histories[e.Object] = h
	}
	for i := range t.Events {
		e, l := &t.Events[i], &t.links[i]
		e.Shared = e.Shared || shared[e.Object]
		if l.prev == none {
			continue
		}
		l.rank = t.links[l.prev].rank
		if t.Events[l.prev].Shared && !t.concealed(l.prev) {
			l.rank++
		}
	}
}

// precedesStart reports whether event a comes before the go statement that led to
// the goroutine of event b, so that no schedule could swap the two.
func (t *trace) precedesStart(a, b int) bool {
	const generations = 16 // keeps a long chain of goroutines linear
	for range generations {
		g := t.who(b)
		if g == none || t.births[g] < a {
			return false
		}
		b = t.births[g]
		if t.who(b) == t.who(a) {
			return true
		}
	}
	return false
}

// changes reports whether event i alters its object.
func (t *trace) changes(i int) bool {
	switch e := &t.Events[i]; e.Op {
	case Read, AtomicRead, RLock, RUnlock, SocketSetting:
		return false
	case Write:
		return e.Value.Text == "" || e.Value.Abridged || e.Value != t.links[i].before
	case AtomicWrite:
		return e.Outcome != NoSwap && (e.Value.Text == "" || e.Value.Abridged || e.Value != e.Old)
	case TryLock, TryRLock:
		return e.Outcome != NotReady
	}
	return true
}
