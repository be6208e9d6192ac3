package search

import (
	"slices"
	"time"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/spec"
)

// verdict judges p.history.
func (p *plan) verdict() *consistency.Verdict {
	if !p.history.keyed {
		return new(p.check())
	}
	return p.memo.Verdict(p.history.ops, p.history.key, p.check)
}

func (p *plan) check() consistency.Verdict {
	h := &p.history
	var (
		verdict   consistency.Verdict
		mistake   *spec.Mistake
		undefined bool // an order broke a precondition
	)
	// Porcupine asks on a goroutine of its own, which a mistake must not end.
	ask := func(question func()) {
		if mistake == nil {
			mistake = spec.Catch(question)
		}
	}
	model := consistency.Model[*spec.State]{
		Init: p.oracle.Start,
		Step: func(s *spec.State, op int, judged bool) (next *spec.State, ok bool) {
			ask(func() {
				t, to := p.transition(h, s, op)
				undefined = undefined || to == nil && !t.Blocked && !t.Panicked
				next, ok = to, to != nil && (!judged || t.Call.Command.Accepts(h.results[op], t.Want))
			})
			return next, ok
		},
		Blocks: func(s *spec.State, op int) (blocked bool) {
			ask(func() { blocked = p.oracle.Step(s, p.steps[h.steps[op]].Call).Blocked })
			return blocked
		},
	}
	p.mistake = p.watch(p.oracle, func() {
		verdict = consistency.Check(p.options.Level, h.ops, model, p.options.CheckSteps)
		if mistake != nil {
			panic(mistake)
		}
	})
	if p.mistake != nil {
		return consistency.Verdict{Answer: consistency.Indeterminate}
	}
	// A call that timed out may have taken effect much later, in a state for
	// which the model promises nothing.
	if verdict.Answer == consistency.Inconsistent && undefined &&
		slices.ContainsFunc(h.ops, func(op consistency.Op) bool { return op.Status == consistency.Unknown }) {
		return consistency.Verdict{Answer: consistency.Indeterminate}
	}
	return verdict
}

// transition returns what the model does with an operation, and its state afterwards.
func (p *plan) transition(h *history, s *spec.State, op int) (*spec.Transition, *spec.State) {
	step := p.steps[h.steps[op]]
	t := p.oracle.Step(s, step.Call)
	// A system that is its own model would agree with itself however badly it
	// took a retry, so where nothing can come between, the model is not told.
	if p.machine.OwnModel && step.Retry && step.Lane == 0 && t.To != nil && h.ops[op-1].Status == consistency.Returned {
		return t, s
	}
	return t, t.To
}

// broken returns the transition that does not fit in an inconsistent outcome,
// having made sure that the model gives the same answer every time.
func (p *plan) broken(o *outcome) (t *spec.Transition) {
	p.consult(p.oracle, func() {
		state := p.oracle.Start
		for _, op := range o.verdict.Orders[0] {
			_, state = p.transition(&o.history, state, op)
		}
		t, _ = p.transition(&o.history, state, o.verdict.Breaks)
		p.oracle.Confirm(state, t.Call)
	})
	return t
}

// consult calls f, which uses the machine's model or generators, outside the
// scheduler. It panics with any mistake.
func (s *search) consult(oracle *spec.Oracle, f func()) {
	var mistake *spec.Mistake
	s.runner.outside(func() { mistake = s.watch(oracle, f) })
	if mistake != nil {
		panic(mistake)
	}
}

// watch calls f, and gives up on it if a call of the model does not return.
func (s *search) watch(oracle *spec.Oracle, f func()) *spec.Mistake {
	done := make(chan *spec.Mistake, 1)
	go func() {
		mistake := spec.Mistakef("a generator or a function of the model called runtime.Goexit, as t.Fatal does; panic instead")
		defer func() { done <- mistake }()
		mistake = spec.Catch(func() {
			defer oracle.Release()
			f()
		})
	}()
	ticker := time.NewTicker(max(s.options.Timeout/2, time.Millisecond))
	defer ticker.Stop()
	var seen [2]*spec.Activity
	for {
		select {
		case mistake := <-done:
			return mistake
		case <-ticker.C:
			now := oracle.Running()
			if now != nil && now == seen[0] {
				return spec.Mistakef("%v does not return; if a command is meant to wait, say when with Blocks", now)
			}
			seen[0], seen[1] = seen[1], now
		}
	}
}
