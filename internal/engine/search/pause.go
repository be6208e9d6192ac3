package search

import (
	"slices"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// countsAfterPause reports whether a failure that the scheduler saw is the
// fault of the code under test. Tests assume that the machine does not pause
// for long, so their own assertions, panics and hangs are of no account then.
func (r *Runner) countsAfterPause(f *api.Failure) bool {
	e := r.Last
	switch rule := rules[f.Kind]; {
	case !rule.afterPause || e.Failure.Late:
		return false
	case f.Kind == api.DataRace: // only the detector's report says where it is
		return true
	case e.CutSleep:
		return false
	case rule.hang:
		return stuckUnderTest(e)
	case f.Kind == api.Leak:
		return r.Leaked != nil && underTest(r.Leaked)
	}
	return underTest(e.Failure.Task)
}

func underTest(t *sched.Task) bool {
	return t != nil && t.State != sched.Done && trace.CodeOf(t) == trace.CodeUnderTest
}

// stuckUnderTest reports whether a hang is in the code under test. That it has
// idle goroutines of its own says nothing: the test has to be stuck in it, by
// itself or through a WaitGroup, or some goroutine has to be at one of its locks.
// Nor does a read from a peer that has given up, which the test may have told it to make.
func stuckUnderTest(e *sched.Execution) bool {
	isTest := func(t *sched.Task) bool { return t.RunsTest() || t.Index == 0 || t.Planned }
	joins := slices.ContainsFunc(e.Tasks, func(t *sched.Task) bool {
		return isTest(t) && t.State == sched.Blocked && t.Wait == sched.WaitGroup
	})
	return slices.ContainsFunc(e.Tasks, func(t *sched.Task) bool {
		atLock := e.Stranded(t) && (t.Wait == sched.WaitLock || t.Wait == sched.WaitReadLock)
		joined := joins && t.Parent != nil && isTest(t.Parent) && trace.StartedByTest(t)
		stuck := e.Stranded(t) || t.State == sched.Ready || t.Wait == sched.WaitSleep // and not woken to try again
		return !t.Older && stuck && (isTest(t) || atLock || joined) && underTest(t) && !trace.AwaitsInput(t)
	})
}
