package search

import (
	"cmp"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/spec"
)

// broken returns the operation that does not fit in an inconsistent outcome, and
// what the model does with it: nil if it is waiting. It makes sure that the model
// gives the same answer every time.
func (p *plan) broken(o *outcome) (op int, transition *spec.Transition) {
	p.consult(p.oracle, func() {
		var from *spec.State
		from, op, transition = (&trial{plan: p, h: &o.history}).breach(o.verdict)
		if transition != nil && transition.Call == p.steps[o.steps[o.verdict.Breaks]].Call {
			p.oracle.Confirm(from, transition)
		}
	})
	return op, transition
}

// breach follows the longest order that fits. It returns the state at its end,
// the operation at fault, and what the model does with that: nil if it is waiting.
func (t *trial) breach(v *consistency.Verdict) (*spec.State, int, *spec.Transition) {
	state, op := t.oracle.Start, v.Breaks
	for _, earlier := range v.Orders[0] {
		state = cmp.Or(t.step(state, earlier, t.h.asked[earlier].Status == consistency.Returned && t.options.Level != consistency.Eventual), state)
	}
	for _, call := range state.Waiting {
		if waiter := t.opOf(call); waiter == op || t.precedes(waiter, op) {
			return state, waiter, nil
		}
	}
	transition := t.oracle.Take(state, t.event(op))
	if transition.After != nil {
		if other := t.misfit(transition, op, true); other >= 0 && other != op {
			call := t.steps[t.h.steps[other]].Call
			want, _ := transition.Result(call)
			return state, other, &spec.Transition{Event: spec.Event{Call: call}, After: transition.After, To: transition.After, Want: want}
		}
	}
	return state, op, transition
}

// diagnose panics if wrong results are down to a common mistake in the machine.
func (f *finding) diagnose() {
	why := f.discrepancy(f.outcome)
	if f.shared && f.steps.Width() <= 1 && len(f.steps) <= 2 {
		panic(sharedSystem(why))
	}
	if f.machine.ByValue == "" {
		return
	}
	changed := false
	f.consult(f.oracle, func() {
		state, _, _ := (&trial{plan: f.plan, h: &f.outcome.history}).breach(f.outcome.verdict)
		changed = state.Differs(f.oracle.Start)
	})
	if !changed && len(f.steps) > 1 {
		panic(spec.Mistakef("%s (%s)", f.machine.ByValue, why))
	}
}

func sharedSystem(evidence string) *spec.Mistake {
	return spec.Mistakef("the constructor returns the same system every time, so each execution sees what the earlier ones did (%s); "+
		"make a new one in the constructor", evidence)
}
