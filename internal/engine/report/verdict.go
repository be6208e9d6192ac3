package report

import (
	"slices"

	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/files"
)

func inTest(at Frame) bool { return files.OfTests(at.File) }

func underTest(at Frame) bool { return at.File != "" && !inTest(at) }

// ownPlace returns the place of event i outside the standard library, or the zero Frame.
func (t *trace) ownPlace(i int) Frame {
	stack := t.Events[i].Stack
	if n := slices.IndexFunc(stack, func(at Frame) bool { return !at.Standard }); n >= 0 {
		return stack[n]
	}
	return Frame{}
}

// The verdicts.
const (
	racedInCode   = "The goroutines raced in the code under test."
	racedWithCode = "The test's own code raced with the code under test."
	racedInOrder  = "It goes wrong in the code under test, though no preemption interrupted that code."
	racedInTest   = "The goroutines raced only in the test: no preemption interrupted the code under test."
)

// verdict says where the goroutines raced. That a conflict lies in the code
// under test does not settle it: a test that calls Get and then Set has its
// conflicts in those, and its fault between the calls. So it takes one of three
// things more: a preemption in the middle of that code, a goroutine of its own,
// or a failure in it.
func (t *trace) verdict() string {
	if len(t.Goroutines) < 2 || slices.ContainsFunc(t.Events, func(e Event) bool { return e.Op == Begin }) {
		return "" // the harness has no code but that under test
	}
	s := t.weights()
	preempted := map[int]bool{} // goroutines
	for i := range t.Events {
		if t.Events[i].Op == Preempt && s.weights[i].level == essential && t.interruptsCode(i) {
			preempted[t.who(i)] = true
		}
	}
	failsInCode := slices.ContainsFunc(slices.Concat(t.places(), t.cyclePlaces()), underTest)
	var inCode, withCode bool
	for _, c := range s.causes() {
		handOver := t.after(t.outcomeOf(c.b)) == c.a
		runsBeside := func(i int) bool { return preempted[t.who(i)] || underTest(t.Goroutines[t.who(i)].Start) && !handOver }
		a, b := t.ownPlace(c.a), t.ownPlace(c.b)
		inCode = inCode || underTest(a) && underTest(b) && (failsInCode || runsBeside(c.a) || runsBeside(c.b))
		withCode = withCode || inTest(a) && underTest(b) && runsBeside(c.b) || inTest(b) && underTest(a) && runsBeside(c.a)
	}
	switch {
	case failsInCode && slices.ContainsFunc(s.takers, func(i int) bool { return inTest(t.ownPlace(i)) }):
		return racedWithCode
	case inCode || failsInCode && len(preempted) > 0:
		return racedInCode
	case withCode:
		return racedWithCode
	case len(preempted) > 0:
		return racedInCode
	case failsInCode:
		return racedInOrder
	case t.Preemptions == 0 && len(s.conflicts) == 0: // nothing has raced
		return ""
	}
	return racedInTest
}

// causes returns the conflicts that explain the finding.
func (s *scale) causes() []conflict {
	return slices.DeleteFunc(slices.Clone(s.conflicts), func(c conflict) bool {
		return min(s.weights[c.a].level, s.weights[c.b].level) < cause
	})
}

// race returns a text that is the same for findings that need one preemption,
// at one place in the code under test. It returns "" for any other.
func (t *trace) race() string {
	const depth = 3 // frames; the innermost may be in a wrapper that all of a package uses
	i := slices.IndexFunc(t.Events, func(e Event) bool { return e.Op == Preempt })
	if t.Preemptions != 1 || i < 0 || !t.interruptsCode(i) {
		return ""
	}
	var spots []config.Spot
	for _, at := range t.Events[i].Stack {
		if inTest(at) || len(spots) == depth {
			break
		}
		spots = append(spots, t.src.spot(at))
	}
	return config.Race(spots...)
}

// interruptsCode reports whether the Preempt event i comes after the code under
// test has begun to do something, in the same call from the test.
func (t *trace) interruptsCode(i int) bool {
	entry := t.links[i].call
	if entry == nil || !underTest(t.ownPlace(i)) {
		return false
	}
	for entry.parent != nil && !inTest(entry.site) {
		entry = entry.parent
	}
	for prev := t.links[i].prev; prev != none && prev >= entry.first; prev = t.links[prev].prev {
		if e := &t.Events[prev]; e.Shared || e.Op == Select || e.Op == Go || e.Op == Call || e.Op.onLock() {
			return true
		}
	}
	return false
}
