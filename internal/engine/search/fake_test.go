package search

import (
	"slices"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/strategy"
)

// A fake is an Executor whose executions do what a function says. Execution n
// has seed n, and so many preemptions. Each takes a millisecond.
type fake struct {
	behave   func(x execution) *api.Failure
	facts    Facts
	witness  bool // failures are known by comparison with execution 1
	native   *NativeRun
	inPlace  bool // it does not isolate
	proof    strategy.Proof
	slow     time.Duration // more for each attempt
	now      time.Duration
	ranges   []Range
	reported []Finding
}

// An execution is all that may make a difference to one.
type execution struct {
	Attempt
	Setting
	number int
	used   bool // its process has made others
}

func schedule(number int) api.Schedule {
	s := api.Schedule{Seed: uint64(number)}
	for i := 1; i < number; i++ {
		s.Turns = append(s.Turns, api.Turn{G: uint32(2 + i%2), Step: i})
	}
	return s
}

// preemptedAt reports whether the execution has a preemption at the step.
func (x execution) preemptedAt(step int) bool {
	return x.Few == nil && slices.ContainsFunc(x.Schedule.Turns, func(t api.Turn) bool { return t.Step == step })
}

func (f *fake) run(x execution) *api.Failure {
	f.now += time.Millisecond
	failure := f.behave(x)
	if failure != nil {
		failure.Schedule, failure.Execution, failure.Steps = x.Schedule, x.number, 100
		for _, t := range x.Schedule.Turns {
			if preempted(t) {
				failure.Preemptions++
			}
		}
	}
	return failure
}

func (f *fake) Explore(s Setting, span Range) (Outcome, error) {
	f.ranges = append(f.ranges, span)
	out := Outcome{Next: span.From, Facts: f.facts, Proof: f.proof}
	for out.Next < span.To && out.Failure == nil && !out.Over {
		x := execution{Attempt{Schedule: schedule(out.Next), Patience: span.Patience}, s, out.Next, out.Next > span.From && !span.Fresh}
		x.Schedule.Paces = span.Paces
		if span.Near != nil {
			x.Schedule = *span.Near
		}
		failure := f.run(x)
		out.Next++
		out.Executions++
		out.Passed = out.Passed || failure == nil && !x.used
		out.Over = f.proof.Ended && strategy.Systematic(span.Name)
		if failure != nil && !slices.ContainsFunc(span.Ignored, func(i Ignored) bool { return i.Kind == failure.Kind && i.Key == failure.Key }) {
			out.Failure = failure
		}
		if x.used {
			out.After = new(schedule(span.From))
		}
	}
	if f.witness {
		out.Witness = new(schedule(1))
	}
	return out, nil
}

func (f *fake) Try(s Setting, a Attempt) (Trial, error) {
	if f.slow > a.Limit {
		f.now += a.Limit
		return Trial{Late: true}, nil
	}
	f.now += f.slow
	if a.Like != nil && a.MinSteps > 0 && !rules[a.Like.Kind].hang {
		a.Patience = sched.Patient
	}
	failure := f.run(execution{a, s, 0, len(s.Prelude) > 0})
	return Trial{Failure: failure, Facts: f.facts, Ended: failure == nil}, nil
}

func (f *fake) Native(Setting, time.Duration) (*NativeRun, error) { return f.native, nil }
func (f *fake) Isolates() bool                                    { return !f.inPlace }
func (f *fake) Now() time.Duration                                { return f.now }

// judge returns the Judge of a test that the fake executes.
func (f *fake) judge() *Judge {
	return &Judge{
		Executor: f, Usual: Setting{Tests: []string{"TestX"}}, Options: strategy.Options{Name: strategy.Portfolio},
		Report: func(finding Finding, _ time.Duration) (Reported, error) {
			f.reported = append(f.reported, finding)
			if finding.Failure.Key == "known" {
				return Known, nil
			}
			return Shown, nil
		},
	}
}

// when returns a behaviour that fails in the given way if the condition holds.
func when(kind string, condition func(execution) bool) func(execution) *api.Failure {
	return func(x execution) *api.Failure {
		if condition(x) {
			return &api.Failure{Kind: kind, Message: "it broke"}
		}
		return nil
	}
}

func always(execution) bool    { return true }
func atStep5(x execution) bool { return x.preemptedAt(5) }
