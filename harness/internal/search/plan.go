package search

import (
	"cmp"
	"slices"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// A plan is a program, with what its executions have taught so far.
type plan struct {
	*search
	steps      program.Program
	oracle     *spec.Oracle
	partitions []string // of each step; all "" if the program cannot be split
	memo       consistency.Memo

	current *execution
	history history  // of the execution being judged
	failed  *outcome // of the last execution that failed
	mistake *spec.Mistake
}

// A history is the steps that began in one execution.
type history struct {
	ops     []consistency.Op
	steps   []int // the index in the program of each
	results []any
	key     []byte // the same for histories that differ only in timing
	keyed   bool   // key is enough to tell
}

// An outcome is a history and what was made of it.
type outcome struct {
	history
	verdict  *consistency.Verdict // nil if it failed before it came to that
	panicked []int                // indices in the program
}

// newPlan runs the machine's code, and so belongs inside consult.
func (s *search) newPlan(steps program.Program, oracle *spec.Oracle) *plan {
	return &plan{search: s, steps: steps, oracle: oracle, partitions: partitions(steps), memo: consistency.Memo{Level: s.options.Level}}
}

// partitions returns the key of each step, unless one refers to a step with another key.
func partitions(steps program.Program) []string {
	keys := make([]string, len(steps))
	for i, step := range steps {
		if step.Command.Key != nil {
			keys[i] = "=" + partitionKey(step.Call)
		}
		if slices.ContainsFunc(step.Refs, func(id value.RefID) bool { return keys[steps.Index(id)] != keys[i] }) {
			return make([]string, len(steps))
		}
	}
	return keys
}

func partitionKey(call *spec.Call) string {
	defer spec.Blame("the Key function of %s", call.Command.Name)
	return call.Command.Key(call.Arg)
}

// begin returns a blank execution.
func (p *plan) begin() *execution {
	if p.current == nil || !p.current.reusable() {
		p.current = newExecution(p)
	}
	p.current.reset()
	return p.current
}

// judge returns the failure of an execution, given the one that the scheduler saw.
func (p *plan) judge(x *execution, seen *api.Failure) *api.Failure {
	if p.mistake != nil {
		return &api.Failure{Kind: api.Failed, Message: p.mistake.Text}
	}
	p.record(x)
	stuck := seen != nil && (seen.Kind == api.Deadlock || seen.Kind == api.Livelock)
	if stuck && x.waiting() {
		x.abandon() // timers kept the scheduler from seeing that sooner
	}
	if x.abandoned.Load() && seen != nil && seen.Kind != api.DataRace {
		seen = nil
	}
	var verdict *consistency.Verdict
	failure := seen
	switch f := x.fault.Load(); {
	case f != nil:
		p.mistake, failure = f.mistake, &api.Failure{Kind: cmp.Or(f.kind, api.Failed), Key: f.key, Message: f.message}
	case stuck && seen != nil:
		failure.Key = "" // where the goroutines wait changes as the program shrinks
	case seen == nil || seen.Kind == api.Leak:
		verdict = p.verdict()
		p.tally.judged(p, verdict)
		failure = cmp.Or(p.failureOf(verdict), seen)
	}
	if failure != nil {
		p.failed = p.outcome(x, verdict)
	}
	return failure
}

func (p *plan) failureOf(verdict *consistency.Verdict) *api.Failure {
	switch {
	case p.mistake != nil:
		return &api.Failure{Kind: api.Failed, Message: p.mistake.Text}
	case verdict.Answer != consistency.Inconsistent:
		return nil
	case p.history.ops[verdict.Breaks].Status == consistency.Blocked:
		return &api.Failure{Kind: api.Deadlock, Message: "a command stays blocked although the model lets it go on"}
	}
	return p.inconsistency()
}

// wrongResults is the key of a failure that no order explains.
const wrongResults = "results"

// inconsistency is the failure of this program when its results are wrong.
func (p *plan) inconsistency() *api.Failure {
	f := &api.Failure{Kind: api.Failed, Key: wrongResults}
	const unexplained = ": no order of these commands explains their results"
	switch level := p.options.Level; {
	case level == consistency.Eventual:
		f.Message = "not eventually consistent: no order of these commands explains the final state"
	case p.steps.Width() <= 1:
		f.Message = "sequential bug: a result differs from the model's, with no commands in parallel"
	case level == consistency.Sequential:
		f.Message = "not sequentially consistent" + unexplained
	case level == consistency.Quiescent:
		f.Message = "not quiescently consistent" + unexplained
	default:
		f.Kind, f.Message = api.NotLinearizable, api.NotLinearizable+unexplained
	}
	return f
}

// record reads the history of x.
func (p *plan) record(x *execution) {
	h := &p.history
	h.ops, h.steps, h.results, h.key, h.keyed = h.ops[:0], h.steps[:0], h.results[:0], h.key[:0], true
	for i := range x.slots {
		s, step := &x.slots[i], &p.steps[i]
		state := s.state.Load()
		h.key = append(h.key, byte(state))
		if state == unstarted {
			continue
		}
		op := consistency.Op{Stage: step.Stage, Lane: step.Lane, Start: s.start, Final: step.Stage == program.Suffix, Key: p.partitions[i]}
		var result any
		switch state {
		case returned:
			op.End, result = s.end, s.result
			if step.Command.HasResult {
				var complete bool
				h.key, complete = value.Append(h.key, result)
				h.keyed = h.keyed && (complete || step.Command.Check == nil)
			}
		case unknown:
			op.Status, op.End, result = consistency.Unknown, s.end, s.result
		default:
			op.Status = consistency.Blocked
		}
		h.ops, h.steps, h.results = append(h.ops, op), append(h.steps, i), append(h.results, result)
	}
}

func (p *plan) outcome(x *execution, verdict *consistency.Verdict) *outcome {
	h := &p.history
	o := &outcome{history: history{ops: slices.Clone(h.ops), steps: slices.Clone(h.steps), results: slices.Clone(h.results)}, verdict: verdict}
	for i := range x.slots {
		if x.slots[i].state.Load() == panicked {
			o.panicked = append(o.panicked, i)
		}
	}
	return o
}
