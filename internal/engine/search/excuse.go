package search

// A failure that repeats is a finding, unless foxgo is shown to have caused it.
// These are all the ways of showing that.

import (
	"slices"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/strategy"
)

// excused reports whether the suspect has been dealt with as no finding.
func (x *examination) excused() bool {
	if !x.Isolates() {
		return x.spoiltForGood()
	}
	if !x.rule.visible || x.witness != nil || x.Setting.Saved != nil && x.firstPassed {
		return false
	}
	return x.needsOthers() || x.onlyTooFast() || x.alwaysFails() && x.settleNatively()
}

// spoiltForGood reports whether, in the one process that there is, an execution
// that was cut short has left the subject unable to pass.
func (x *examination) spoiltForGood() bool {
	if !x.suspect.spoilt || !x.passed || x.try(x.first()).passed() {
		return false
	}
	x.Note("a search ended early: an execution that was cut short left state behind with which the others fail")
	x.Settled = true
	return true
}

// first is the attempt that repeats execution 1.
func (x *examination) first() Attempt {
	return Attempt{Schedule: api.Schedule{Seed: strategy.Seed(x.Options.Seed, 1), Paces: x.Options.Paces}, Patience: x.Patience}
}

// needsOthers reports whether the test fails for being run without the others.
// It is then searched after those that it needs, or only beside its partners.
func (x *examination) needsOthers() bool {
	alone := &x.Usual
	if !x.firstPassed || x.passed || alone.Prelude != nil || len(x.Earlier) == 0 && !x.Partnered {
		return false
	}
	x.passed = x.tryIn(*alone, x.first()).passed()
	if x.passed {
		return false
	}
	after := func(tests []string) Setting {
		s := Setting{Tests: alone.Tests}
		for _, name := range tests {
			s.Prelude = append(s.Prelude, artifact.Earlier{Test: name, Schedule: x.first().Schedule})
		}
		return s
	}
	passes := func(tests []string) bool { return x.tryIn(after(tests), x.first()).passed() }
	switch {
	case len(x.Earlier) > 0 && passes(x.Earlier):
		needed := fewest(x.Earlier, passes, x.stopAfter(x.minimiseLimit()))
		*alone, x.passed = after(needed), true
		x.Note("it passes only after " + list(needed) + ", and was searched so")
		x.redo()
	case x.Partnered && x.alwaysFails():
		x.Note("it passes only beside the other parallel tests, and was searched with them")
		x.Settled = true
	default:
		return false
	}
	return true
}

// onlyTooFast reports whether execution 1 fails because work takes no virtual
// time, so that a short timer, which on a real machine would win, does not.
func (x *examination) onlyTooFast() bool {
	if x.Failure.Execution != 1 || x.Failure.Kind != api.Failed || !x.facts.Overtook {
		return false
	}
	slow := x.unpreempted()
	slow.Eager = true
	if !x.try(slow).passed() {
		return false
	}
	if run := x.native(nativeRunsIfRacy); run == nil || !run.Passed {
		return false
	}
	x.Note("it counts on work outlasting a timer of less than --stall; where the work wins, it fails (" + Brief(&x.Failure) + ")")
	x.ignore(true)
	return true
}

// alwaysFails reports whether no schedule that is tried passes.
func (x *examination) alwaysFails() bool {
	if x.passed && len(x.Setting.Tests) == len(x.Usual.Tests) {
		return false
	}
	stop := x.stopAfter(alwaysTime)
	for n := 1; n <= alwaysSamples && (n <= 2 || !stop()) && !x.facts.Sequential && x.err == nil; n++ {
		span := x.span(n, n+1, max(x.ends-x.Now(), 1))
		span.Name, span.Fates, span.Ignored, span.Serial, span.Pauses = strategy.Portfolio, Fates{}, nil, true, false
		var out Outcome
		out, x.err = x.Explore(x.Setting, span)
		if out.Passed || out.Failure != nil && out.Failure.Kind == api.Leak {
			x.passed = true
			return false
		}
	}
	return true
}

// settleNatively settles a test that fails under every schedule. If it passes
// without the scheduler, the failure says more about foxgo than about the test:
// it may compare virtual time with a file's, for one.
func (x *examination) settleNatively() bool {
	run := x.native(nativeRuns)
	switch {
	case run == nil:
		return false
	case run.Passed && run.Original:
		x.Uncontrolled = "it passes only when built without yields (" + Brief(&x.Failure) + ")"
	case run.Passed:
		x.Uncontrolled = "it passes without the scheduler, but fails under every schedule tried (" + Brief(&x.Failure) + ")"
	case !x.facts.Sequential || run.Hung || x.rule.hang:
		return false // the report has more to show
	case len(x.Setting.Tests) > 1:
		x.Note("it fails only in the company of others: " + list(x.Setting.Tests))
	}
	x.Verdict.Native, x.Settled = run, true
	return true
}

// failsNatively settles a test whose failure in the package's run has not repeated, if go test would fail it too.
func (x *examination) failsNatively() bool {
	x.Setting = x.settings[len(x.settings)-1]
	run := x.native(1)
	if run == nil || run.Passed {
		return false
	}
	x.Verdict.Native, x.Settled = run, true
	return true
}

// native runs the test without the scheduler until it fails, at most so often.
func (x *examination) native(times int) (run *NativeRun) {
	stop := x.stopAfter(nativeTime)
	for i := 0; i < times && x.err == nil && (i == 0 || run != nil && run.Passed && !stop()); i++ {
		run, x.err = x.Executor.Native(x.Setting, x.nativeLimit())
	}
	return run
}

// nativeLimit is how long a run without the scheduler may take before it counts as hung too.
func (x *examination) nativeLimit() time.Duration {
	var sleeps time.Duration
	if x.facts.Virtual < time.Minute {
		sleeps = x.facts.Virtual
	}
	switch {
	case x.Failure.Kind == api.Deadlock && !x.facts.Exposed:
		return 2*time.Second + sleeps + x.facts.Real
	case x.rule.hang:
		return 15*time.Second + sleeps + x.facts.Real
	}
	return 2*time.Minute + x.facts.Real
}

// stopAfter returns a function that reports whether so much time has passed.
func (x *examination) stopAfter(d time.Duration) func() bool {
	ends := x.Now() + d
	return func() bool { return x.err != nil || x.Now() > ends }
}

// Refuse settles a test that cannot run under the scheduler.
func (j *Judge) Refuse(why string) (err error) {
	j.Uncontrolled, j.Settled = why, true
	j.Verdict.Native, err = j.Executor.Native(j.Usual, 0)
	return err
}

func list(names []string) string {
	const most = 5
	if len(names) > most {
		names = append(slices.Clone(names[:most]), "...")
	}
	return strings.Join(names, ", ")
}
