package program

import (
	"slices"

	"github.com/foxgo/foxgo/harness/internal/spec"
)

// Prune drops the calls that panic, or wait for good, by specification when the
// branches run in turn. Nothing after such a call would be tested. It tells
// note what each call did.
func Prune(m *spec.Machine, o *spec.Oracle, habits spec.Habits, p Program, note func(*spec.Transition)) Program {
	for {
		spoiler := firstSpoiler(o, habits, p, note)
		if spoiler == nil {
			return p
		}
		p, _ = rebuild(m, o, p.Without(spoiler.ID), func(_ *builder, s Step) *spec.Call { return s.Call })
	}
}

// Events returns the calls of a program, in its order, for an oracle. It spares
// the oracle the wait for a command that is known to wait.
func (p Program) Events(habits spec.Habits) []spec.Event {
	events := make([]spec.Event, len(p))
	for i, s := range p {
		habit := habits[s.Command.Name]
		events[i] = spec.Event{Call: s.Call, Patient: !habit.Waits || habit.Sleeps, Aborted: s.Cancelled && s.Command.Learnt()}
	}
	return events
}

func firstSpoiler(o *spec.Oracle, habits spec.Habits, p Program, note func(*spec.Transition)) *spec.Call {
	state, events := o.Start, p.Events(habits)
	o.Expected = events
	defer func() { o.Expected = nil }()
	for i, step := range p {
		t := o.Take(state, events[i])
		note(t)
		switch {
		case t.Failed() && step.Command.Learnt():
			return step.Call
		case t.Failed():
			return nil // it is a finding
		case t.After != nil:
			state = t.After
		}
		if step.Lane > 0 && i+1 < len(p) && p[i+1].Stage == step.Stage {
			continue
		}
		if n := slices.IndexFunc(state.Waiting, func(c *spec.Call) bool { return !c.Cancelled }); n >= 0 {
			return state.Waiting[n]
		}
	}
	return nil
}
