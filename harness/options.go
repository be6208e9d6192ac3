package harness

import (
	"testing"
	"time"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/search"
)

// An Option changes how a machine is checked. The options that shape programs
// govern their generation; shrinking may go below their minimums.
type Option struct{ apply func(*search.Options) }

// A probe is the [testing.TB] that the tests of "foxgo probe" pass to a check.
type probe interface {
	FoxProbe() (whole, named []string)
}

func collect(t testing.TB, options []Option) search.Options {
	o := search.Defaults()
	if t, ok := t.(probe); ok {
		o.Probe = &search.Probe{}
		o.Probe.Whole, o.Probe.Named = t.FoxProbe()
	}
	for _, option := range options {
		if option.apply != nil {
			option.apply(&o)
		}
	}
	return o
}

// Branches sets the number of branches in a round. The default is 1 to 3.
func Branches(min, max int) Option {
	return Option{func(o *search.Options) { o.Branches = program.Range{Min: min, Max: max} }}
}

// BranchLength sets the number of commands in a branch, not counting retries.
// The default is 1 to 2.
func BranchLength(min, max int) Option {
	return Option{func(o *search.Options) { o.BranchLength = program.Range{Min: min, Max: max} }}
}

// Prefix sets the number of commands before the branches. The default is 0 to 4.
// A sequential program has up to 20, or up to max if that is more.
func Prefix(min, max int) Option {
	return Option{func(o *search.Options) { o.Prefix = program.Range{Min: min, Max: max} }}
}

// Suffix sets the number of commands after the branches. The default is 1 to 3.
func Suffix(min, max int) Option {
	return Option{func(o *search.Options) { o.Suffix = program.Range{Min: min, Max: max} }}
}

// Rounds sets the number of parallel rounds. Each starts when all the branches
// of the one before have ended. The default is 1.
func Rounds(min, max int) Option {
	return Option{func(o *search.Options) { o.Rounds = program.Range{Min: min, Max: max} }}
}

// Branching sets the probability that a program has branches. The default is 1.
func Branching(probability float64) Option {
	return Option{func(o *search.Options) { o.Branching = probability }}
}

// Stutter sets the probability that a call of an idempotent command is repeated,
// and the most repeats in a row. The defaults are 0.25 and 2.
func Stutter(probability float64, max int) Option {
	return Option{func(o *search.Options) { o.Stutter, o.MaxRetries = probability, max }}
}

// Programs sets the number of programs, in place of the default budget of
// executions. Check runs up to 100 sequential ones first. The flags --runs and
// --time override it.
func Programs(n int) Option {
	return Option{func(o *search.Options) { o.Programs, o.ProgramsGiven = n, true }}
}

// Schedules sets the most executions of each parallel program under the
// scheduler. By default a program gets more while it shows new interleavings.
func Schedules(n int) Option {
	return Option{func(o *search.Options) { o.Schedules = n }}
}

// Findings lets a check go on after a finding, until it has n distinct ones. It
// no longer looks at programs that have the parallel calls of an earlier one. The default is 1.
func Findings(n int) Option {
	return Option{func(o *search.Options) { o.Findings = n }}
}

// ObstructionFree also checks that each call in a branch would finish if all
// other goroutines stopped where they are. One that waits for a lock or spins on
// another's progress fails. Commands that are specified to wait are exempt.
func ObstructionFree() Option {
	return Option{func(o *search.Options) { o.ObstructionFree = true }}
}

// CheckSteps sets how many steps of the model the check of one execution may take
// before it is indeterminate. The default is a million.
func CheckSteps(n int) Option {
	return Option{func(o *search.Options) { o.CheckSteps = n }}
}

// SequentialConsistency weakens the check: an order need not respect real time
// between the branches of a round, only the order within each.
func SequentialConsistency() Option { return level(consistency.Sequential, 0) }

// QuiescentConsistency weakens the check: two calls must keep their order only
// if there was a moment between them when no call was running.
func QuiescentConsistency() Option { return level(consistency.Quiescent, 0) }

// EventualConsistency weakens the check to the final state: only the results of
// the suffix must be explained, by an order that keeps each branch's own. Each
// call of the suffix first gives the system the time settle to converge, which
// under the scheduler is virtual and costs nothing.
func EventualConsistency(settle time.Duration) Option { return level(consistency.Eventual, settle) }

func level(l consistency.Level, settle time.Duration) Option {
	return Option{func(o *search.Options) { o.Level, o.Settle = l, settle }}
}

// RequireScheduler makes it an error to run without the scheduler, if required
// is true. A CI job can use it to notice that it has lost the overlay.
func RequireScheduler(required bool) Option {
	return Option{func(o *search.Options) { o.NeedsEngine = required }}
}

// Repeat sets how often each program, and each candidate while shrinking, is run
// when there is no scheduler. The defaults are 20 and 500.
func Repeat(program, shrink int) Option {
	return Option{func(o *search.Options) { o.Repeats, o.ShrinkRepeats = program, shrink }}
}

// Timeout sets the real time after which a call is taken to hang where the
// scheduler cannot tell: in the model, and when there is no scheduler. The
// default is 10 seconds.
func Timeout(d time.Duration) Option {
	return Option{func(o *search.Options) { o.Timeout = d }}
}

// Interleavings returns the number of orders of the commands in branches of the
// given lengths, or math.MaxUint64 if there are more. Check warns when its
// options allow a round of more than 100,000.
func Interleavings(lengths ...int) uint64 { return search.Interleavings(lengths) }
