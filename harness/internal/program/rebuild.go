package program

import (
	"slices"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// redraws is how many seeds are tried in search of a particular argument.
const redraws = 200

// Rebuild makes a valid program of an edited one, or reports that it cannot.
//
// An edit changes what later generators see, so each argument is drawn again
// in its new scope. It keeps its value if the generator can still produce it.
// Thus a shrunk program is always one that could have been generated, and its
// seeds are enough to save it.
func Rebuild(m *spec.Machine, o *spec.Oracle, edited Program) (Program, bool) {
	return rebuild(m, o, edited, (*builder).redraw)
}

func rebuild(m *spec.Machine, o *spec.Oracle, edited Program, draw func(*builder, Step) *spec.Call) (Program, bool) {
	edited = slices.Clone(edited)
	slices.SortStableFunc(edited, func(a, b Step) int { return a.Compare(b.Place) })
	b := newBuilder(m, o)
	for i, s := range edited {
		s.Retry = s.Retry && i > 0 && s.repeats(edited[i-1])
		if s.Retry {
			s.Call = b.steps[i-1].WithID(s.ID)
		} else {
			s.Call = draw(b, s)
		}
		if s.Call == nil || !b.add(s) {
			return nil, false
		}
	}
	return b.steps, true
}

func (s Step) repeats(before Step) bool {
	return s.Place == before.Place && s.Command == before.Command && s.Text == before.Text
}

func (b *builder) redraw(s Step) *spec.Call {
	if s.Given > 0 {
		return s.Call
	}
	call := b.drawLike(s)
	if call != nil {
		call.Variant = spec.Variant{Receiver: s.Receiver, Cancelled: s.Cancelled && call.HasContext()}
	}
	return call
}

// drawLike returns a call with the step's argument, or else with its seed.
func (b *builder) drawLike(s Step) *spec.Call {
	scope := b.scope(s.Place)
	first := b.machine.Draw(s.Command, s.ID, s.Seed, scope)
	if first != nil && first.Text == s.Text {
		return first
	}
	older := *scope
	older.Nanoseconds = true
	if call := b.machine.Draw(s.Command, s.ID, s.Seed, &older); call != nil && call.Text == s.Text {
		return call
	}
	for _, id := range s.Refs {
		if !slices.ContainsFunc(scope.Calls, func(c *spec.Call) bool { return c.ID == id }) {
			return first
		}
	}
	for seed := range uint32(redraws) {
		if call := b.machine.Draw(s.Command, s.ID, seed, scope); call != nil && call.Text == s.Text {
			return call
		}
	}
	return first
}

// samples is how many arguments are drawn in search of simpler ones.
const samples = 2000

// Alternatives returns other calls that could stand at step i, simplest first.
//
// They are sampled from the command's generator, which favours simple values,
// so that shrinking never leaves the generator's range.
func Alternatives(m *spec.Machine, o *spec.Oracle, p Program, i int) []*spec.Call {
	step := p[i]
	if step.Command.Arg == nil || step.Given > 0 {
		return nil
	}
	b := newBuilder(m, o)
	b.steps = p[:i]
	scope := b.scope(step.Place)
	var calls []*spec.Call
	seen := map[string]bool{step.Text: true}
	for seed, stale := uint32(0), 0; seed < samples && stale < redraws; seed++ {
		stale++
		if call := m.Draw(step.Command, step.ID, seed, scope); call != nil && !seen[call.Text] {
			call.Variant = step.Variant
			calls, seen[call.Text], stale = append(calls, call), true, 0
		}
	}
	slices.SortStableFunc(calls, func(a, b *spec.Call) int { return value.Compare(a.Leaves, b.Leaves) })
	return calls
}
