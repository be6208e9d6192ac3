package program

import (
	"slices"

	"github.com/foxgo/foxgo/harness/internal/spec"
)

// A builder grows a program step by step, and keeps it valid: every reference
// is to a call that has returned, and every precondition holds in every
// interleaving.
type builder struct {
	machine *spec.Machine
	oracle  *spec.Oracle
	steps   Program

	guarded bool          // some command has a precondition or blocks
	open    int           // steps[open:] may run at the same time
	before  []*spec.State // the states in which steps[open:] may start
	after   []*spec.State // the states in which they may leave the model
}

// maxPositions bounds the work of proving preconditions. A step that needs
// more is not added.
const maxPositions = 20_000

func newBuilder(m *spec.Machine, o *spec.Oracle) *builder {
	guarded := slices.ContainsFunc(m.Commands, func(c *spec.Command) bool { return c.When != nil || c.Blocks != nil })
	return &builder{machine: m, oracle: o, guarded: guarded, after: []*spec.State{o.Start}}
}

// scope returns what the generator of the next step at a place may see: the
// earlier stages, as if their branches had run in turn, and its own lane.
func (b *builder) scope(at Place) *spec.Scope {
	scope := &spec.Scope{}
	for _, s := range b.steps {
		if s.Stage < at.Stage || s.Place == at {
			scope.Calls = append(scope.Calls, s.Call)
		}
	}
	if at.Lane > 0 {
		// Shrinking leaves gaps among the lanes, which reports do not show.
		beside := slices.DeleteFunc(b.steps.Lanes(), func(l Program) bool { return l[0].Stage != at.Stage || l[0].Lane >= at.Lane })
		scope.Branch = len(beside) + 1
	}
	scope.Model = func() any { return b.oracle.Model(b.stateAfter(scope.Calls)) }
	return scope
}

// stateAfter makes the calls in order, except that one which blocks is put off.
func (b *builder) stateAfter(calls []*spec.Call) *spec.State {
	state := b.oracle.Start
	var waiting []*spec.Call
	for _, c := range calls {
		waiting = append(waiting, c)
		for i := 0; i < len(waiting); i++ {
			if next := b.oracle.Step(state, waiting[i]).To; next != nil {
				state, waiting, i = next, slices.Delete(waiting, i, i+1), -1
			}
		}
	}
	return state
}

// add appends a step, unless that would make the program invalid.
func (b *builder) add(s Step) bool {
	if !b.steps.mayJoin(s) {
		return false
	}
	steps := append(b.steps, s)
	if b.guarded {
		open, before := b.open, b.before
		if n := len(b.steps); n == 0 || s.Lane == 0 || s.Stage != b.steps[n-1].Stage {
			open, before = n, b.after
		}
		after, ok := b.reach(before, steps[open:])
		if !ok || len(before) == 0 {
			return false
		}
		b.open, b.before, b.after = open, before, after
	}
	b.steps = steps
	return true
}

// reach returns the states in which the interleavings of some steps end, or
// false if one of them breaks a precondition or blocks outside a branch.
func (b *builder) reach(from []*spec.State, steps Program) (ends []*spec.State, ok bool) {
	type position struct {
		state *spec.State
		done  string // for each lane, how many of its steps
	}
	lanes := steps.Lanes()
	seen := map[position]bool{}
	var visit func(state *spec.State, done []byte, left int) bool
	visit = func(state *spec.State, done []byte, left int) bool {
		at := position{state, string(done)}
		if seen[at] {
			return true
		}
		seen[at] = true
		if len(seen) > maxPositions {
			return false
		}
		if left == 0 {
			ends = append(ends, state)
		}
		for i, lane := range lanes {
			if int(done[i]) == len(lane) {
				continue
			}
			step := lane[done[i]]
			t := b.oracle.Step(state, step.Call)
			mayBeLost := step.mayBeLost()
			if t.To == nil && !t.Failed() && (!t.Waits() || step.Lane == 0 && !mayBeLost) {
				return false
			}
			done[i]++
			valid := (t.To == nil || visit(t.To, done, left-1)) && (!mayBeLost || visit(state, done, left-1))
			done[i]--
			if !valid {
				return false
			}
		}
		return true
	}
	for _, state := range from {
		if !visit(state, make([]byte, len(lanes)), len(steps)) {
			return nil, false
		}
	}
	return ends, true
}

// mayBeLost reports whether a call may return without having had an effect.
func (s Step) mayBeLost() bool {
	c := s.Command
	return !c.Referenced && (c.Unknown != nil || c.MayFail != nil && (s.Cancelled || !s.HasContext()))
}
