package search

import (
	"cmp"
	"slices"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
)

// lastingVerdict judges p.history. Where the system is its own model, it first
// makes sure that an inconsistency is not down to a habit that it had not seen.
func (p *plan) lastingVerdict() *consistency.Verdict {
	for {
		v := p.verdict()
		if v.Answer != consistency.Inconsistent || !p.machine.OwnModel || !p.doubt(v) && !p.forgive(v) {
			return v
		}
		p.weigh(&p.history)
	}
}

// verdict judges p.history.
func (p *plan) verdict() *consistency.Verdict {
	h := &p.history
	if p.memoLessons != p.lessons {
		p.memo, p.memoLessons = consistency.Memo{Level: p.options.Level}, p.lessons
	}
	if !h.keyed || h.trouble == leaked {
		return new(p.check(h))
	}
	return p.memo.Verdict(h.asked, h.key, func() consistency.Verdict { return p.check(h) })
}

// A trial puts one history to the oracle.
type trial struct {
	*plan
	h         *history
	mistake   *spec.Mistake
	undefined bool // an order broke a precondition
	waited    bool // an order had a call that waits
}

// wrecked is the state of a model that has failed as the system did. Nothing is
// promised after that, so it explains whatever follows.
var wrecked = new(spec.State)

func (p *plan) check(h *history) consistency.Verdict {
	t := &trial{plan: p, h: h}
	model := consistency.Model[*spec.State]{
		Init: p.oracle.Start,
		Step: func(s *spec.State, op int, judged bool) (next *spec.State, ok bool) {
			t.ask(func() { next = t.step(s, op, judged) })
			return next, next != nil
		},
		Blocks: func(s *spec.State, op int) (blocked bool) {
			t.ask(func() {
				blocked = s == wrecked || !p.steps[h.steps[op]].Cancelled && p.oracle.Take(s, t.event(op)).Blocked
			})
			return blocked
		},
	}
	if p.oracle.Rehearse != nil && len(h.ops) > 0 {
		model.Ends = func(s *spec.State) (op int, ok bool) {
			t.ask(func() { op, ok = t.ends(s) })
			return op, ok
		}
		p.oracle.Expected = t.events(t.byEnd(nil))
		defer func() { p.oracle.Expected = nil }()
	}
	var verdict consistency.Verdict
	h.endRefused = false
	p.mistake = p.watch(p.oracle, func() {
		verdict = consistency.Check(p.options.Level, h.asked, model, p.options.CheckSteps)
		if t.mistake != nil {
			panic(t.mistake)
		}
	})
	// A call that timed out may have taken effect much later, and a model with
	// several outcomes may have had another than the program was made for. The
	// state is then one for which the model promises nothing.
	unforeseen := slices.ContainsFunc(h.ops, func(op consistency.Op) bool { return op.Status == consistency.Unknown }) ||
		slices.ContainsFunc(p.steps, func(s program.Step) bool { return s.Command.Allows != nil })
	if p.mistake != nil || verdict.Answer == consistency.Inconsistent && t.undefined && unforeseen {
		return consistency.Verdict{Answer: consistency.Indeterminate}
	}
	verdict.Timely = t.waited
	return verdict
}

// ask shields porcupine, which asks on a goroutine of its own, from a mistake.
func (t *trial) ask(question func()) {
	if t.mistake == nil {
		t.mistake = spec.Catch(question)
	}
}

// byEnd returns first, and then the other operations in the order in which they ended.
func (t *trial) byEnd(first []int) []int {
	var rest []int
	for op := range t.h.ops {
		if !slices.Contains(first, op) {
			rest = append(rest, op)
		}
	}
	slices.SortStableFunc(rest, func(a, b int) int { return cmp.Compare(end(t.h.ops[a]), end(t.h.ops[b])) })
	return slices.Concat(first, rest)
}

func (t *trial) events(order []int) []spec.Event {
	events := make([]spec.Event, len(order))
	for i, op := range order {
		events[i] = t.event(op)
	}
	return events
}

// event returns what the oracle is asked about an operation. Time may pass for
// the model only where it did for the system.
func (t *trial) event(op int) spec.Event {
	step, c := t.steps[t.h.steps[op]], t.h.claims[op]
	e := spec.Event{Call: step.Call, Patient: c.slow, Aborted: c.aborted, Settles: step.Stage == program.Suffix && t.options.Settle > 0}
	if t.h.ops[op].Status == consistency.Returned {
		e = e.Seeing(t.h.results[op])
	}
	return e
}

// opOf returns the operation of a call.
func (t *trial) opOf(call *spec.Call) int { return slices.Index(t.h.steps, t.steps.Index(call.ID)) }

// step returns the state after an operation, or nil if it cannot come next.
func (t *trial) step(s *spec.State, op int, judged bool) *spec.State {
	h := t.h
	if s == wrecked || h.claims[op].failed {
		return s
	}
	if slices.ContainsFunc(s.Waiting, func(call *spec.Call) bool { return t.precedes(t.opOf(call), op) }) {
		return nil
	}
	step, spurious := t.steps[h.steps[op]], h.claims[op].spurious
	transition := t.oracle.Take(s, t.event(op))
	if transition.Diverged || transition.Failed() && step.Command.Learnt() && h.trouble == crashed {
		return wrecked
	}
	t.undefined = t.undefined || transition.Disabled && !step.Command.Learnt()
	t.waited = t.waited || transition.After != nil && len(transition.After.Waiting) > 0
	switch fits := transition.After != nil && t.misfit(transition, op, judged) < 0; {
	case spurious && (!fits || transition.To == nil):
		return s
	case !fits:
		return nil
	case t.machine.OwnModel && step.Retry && step.Lane == 0 && transition.To != nil && h.ops[op-1].Status == consistency.Returned:
		// A system that is its own model would agree with itself however badly it
		// took a retry, so where nothing can come between, the model is not told.
		return s
	}
	return transition.After
}

// precedes reports whether operation a had returned before b may begin.
func (t *trial) precedes(a, b int) bool {
	x, y := t.h.asked[a], t.h.asked[b]
	if t.options.Level == consistency.Linearizable {
		return x.Status == consistency.Returned && x.End < y.Start
	}
	return x.Status == consistency.Returned && t.options.Level != consistency.Quiescent && (x.Stage < y.Stage || x.Lane == y.Lane && a < b)
}

// misfit returns an operation that returns in a transition of the model and that
// did otherwise in the system, or -1.
func (t *trial) misfit(transition *spec.Transition, op int, judged bool) int {
	fits := func(op int, want any, judged bool) bool {
		command := t.steps[t.h.steps[op]].Command
		if t.h.asked[op].Status == consistency.Waiting {
			return false
		}
		habit := t.habits[command.Name]
		outdated := habit.Timed && transition.Elapsed >= spec.Instant && t.options.Level != consistency.Eventual // time has passed for the model
		return !judged || t.h.claims[op].excused || outdated || command.Allows != nil && !command.Panics || command.Accepts(t.h.results[op], want, habit)
	}
	if transition.To != nil && !fits(op, transition.Want, judged) {
		return op
	}
	for _, r := range transition.Returns {
		other := t.opOf(r.Call)
		if other != op && !fits(other, r.Result, t.h.asked[other].Status == consistency.Returned && t.options.Level != consistency.Eventual) {
			return other
		}
	}
	return -1
}

// ends reports whether the model may end in a state, and if not, what is at fault.
func (t *trial) ends(s *spec.State) (op int, ok bool) {
	h := t.h
	if s == wrecked {
		return 0, true
	}
	for _, call := range s.Waiting {
		if op := t.opOf(call); h.asked[op].Status == consistency.Returned {
			return op, false
		}
	}
	switch h.trouble {
	case crashed:
		ok = h.erratic && t.someHabit(func(h spec.Habit) bool { return h.Panic != "" })
	case unclean:
		ok = t.oracle.Ending(s).Failed()
	case leaked:
		// The goroutine behind a handle, such as an iterator's, is for the caller to end.
		ok = h.erratic || t.someHabit(func(h spec.Habit) bool { return h.Opaque }) || t.oracle.Ending(s).Leaked
	default:
		ok = true
	}
	h.endRefused = h.endRefused || !ok
	return len(h.ops) - 1, ok
}

func (p *plan) someHabit(has func(spec.Habit) bool) bool {
	return slices.ContainsFunc(p.steps, func(s program.Step) bool { return has(p.habits[s.Command.Name]) })
}
