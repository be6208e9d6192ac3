package search

import (
	"slices"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

func (x *examination) minimiseLimit() time.Duration {
	limit := (x.ends - x.began) / minimiseShare
	if x.MinimiseLimit > 0 {
		return min(limit, x.MinimiseLimit)
	}
	return limit
}

// minimise returns the suspect's failure at its smallest, and leaves it the fewest tests that it needs.
func (x *examination) minimise() *api.Failure {
	if !x.repeatable() {
		return new(x.Failure)
	}
	x.dropTests(&x.Failure)
	least := x.minimiseSchedule(x.stopAfter(x.minimiseLimit()))
	if x.dropTests(least) {
		x.Failure = *least // the original needs the tests that are gone
	}
	if tests := x.Setting.Tests; len(tests) > 1 {
		x.suspect.Notes = append(x.suspect.Notes, "It needs these tests in one run: "+list(tests)+".")
	}
	return least
}

// dropTests takes the tests out of the setting that f does not need, and reports whether there were any.
func (x *examination) dropTests(f *api.Failure) bool {
	all, where := x.Setting.Tests, ""
	if len(all) < 2 {
		return false
	}
	if x.rule.hang { // a test may hang elsewhere for want of its partner
		where = x.try(x.again(f)).Facts.Where
	}
	x.Setting.Tests = fewest(all, func(tests []string) bool {
		setting := x.Setting
		setting.Tests = tests
		trial := x.tryIn(setting, x.again(f))
		if !Same(trial.Failure, f) || trial.Facts.Where != where {
			return false
		}
		trial.Failure.Execution = f.Execution
		*f, x.facts, x.Test = *trial.Failure, trial.Facts, trial.Facts.Test
		return true
	}, x.stopAfter(x.minimiseLimit()))
	return len(x.Setting.Tests) < len(all)
}

// fewest returns a short part of a list for which holds, as it does for the
// whole. It takes out long runs first, and never everything.
func fewest(all []string, holds func([]string) bool, stop func() bool) []string {
	for size := (len(all) + 1) / 2; ; size = (size + 1) / 2 {
		for i := 0; i < len(all) && !stop(); {
			rest := slices.Concat(all[:i], all[min(i+size, len(all)):])
			if len(rest) > 0 && holds(rest) {
				all = rest
			} else {
				i += size
			}
		}
		if size <= 1 {
			return all
		}
	}
}

// minimiseSchedule makes all attempts in one process, which is fast, and falls
// back on a process for each if the result does not hold in a fresh one.
func (x *examination) minimiseSchedule(stop func() bool) *api.Failure {
	f := &x.Failure
	minSteps := x.hangSteps()
	run := func(samples int, reuse bool) *api.Failure {
		m := Minimiser{Knowledge: x.Options.Knowledge, Samples: samples, MinSteps: minSteps, Expired: stop, Try: func(a Attempt) *api.Failure {
			a.Reuse, a.Limit = reuse, x.minimiseLimit()
			if !x.rule.hang && x.Patience == sched.Patient {
				a.Patience = sched.Patient
			}
			return x.try(a).Failure
		}}
		if x.learnt.Length > 0 {
			m.Knowledge = x.learnt
		}
		return new(m.Minimise(*f))
	}
	if !x.Isolates() {
		return run(usedSamples, true)
	}

	reuse := ToTrace(f)
	reuse.Reuse, reuse.MinSteps = true, minSteps
	// The second attempt shows whether it repeats in a used process.
	if !x.fresh && !x.rule.once && Same(x.try(reuse).Failure, f) && Same(x.try(reuse).Failure, f) {
		least := run(usedSamples, true)
		if again := x.try(ToTrace(least)).Failure; Same(again, f) && again.Preemptions <= least.Preemptions {
			again.Execution = f.Execution
			return again
		}
	}
	return run(freshSamples, false)
}
