package suite

import (
	"slices"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// A plainRun is the result of running a test without the scheduler.
type plainRun struct {
	passed, skipped, hung bool
	output                string
}

// plain runs the test without the scheduler, after the given others.
func (t *test) plain(after []string, limit time.Duration) plainRun {
	job := t.job()
	job.Show, job.Plain = true, append(slices.Clone(after), t.name)
	reply, death, output := t.do(job, limit, nil)
	switch {
	case death == nil:
		return plainRun{passed: !reply.Failed, skipped: reply.Skipped, output: output}
	case death.Started:
		return plainRun{hung: death.Late, output: output + death.Status + "\n"}
	}
	// Only this process can get as far as the tests.
	var log strings.Builder
	failed, skipped := t.Run(t.name, worker.Marked(&log), t.Deadline)
	return plainRun{passed: !failed, skipped: skipped, output: log.String()}
}

// plainAsGoTest runs the test alone and, if it then fails, after the tests before it.
func (t *test) plainAsGoTest() plainRun {
	run := t.plain(nil, 0)
	if !run.passed && !run.hung && len(t.earlier) > 0 && t.noWorkers == "" {
		if again := t.plain(t.earlier, earlierLimit); again.passed {
			return again
		}
	}
	return run
}

func (t *test) accept(run plainRun) {
	t.shown, t.result.Failed, t.result.Skipped = run.output, !run.passed, run.skipped
}

// runPlainly settles a test that cannot be explored.
func (t *test) runPlainly(why string) {
	t.result.Uncontrolled = why
	t.accept(t.plainAsGoTest())
}

// earlierLimit bounds a run of the tests before one, to see whether it depends on them.
const earlierLimit = time.Minute

// afterEarlier executes the test after those before it. Unlike the scout, the
// worker keeps all that they leave behind.
func (t *test) afterEarlier() (output string, passed bool) {
	baseline := api.Schedule{Seed: strategy.Seed(t.context.Seed, 1)}
	job := t.job()
	job.Show, job.Attempt = true, &search.Attempt{Schedule: baseline}
	for _, name := range t.earlier {
		job.Prelude = append(job.Prelude, artifact.Earlier{Test: name, Schedule: baseline})
	}
	reply, _, output := t.do(job, earlierLimit, nil)
	return output, reply != nil && reply.Failure == nil && reply.Refusal == ""
}

// failsAfterEarlier settles a test that has failed after the tests before it,
// and passed alone, if it does so without the scheduler too.
func (t *test) failsAfterEarlier() bool {
	if _, passed := t.afterEarlier(); passed {
		return false
	}
	run := t.plain(t.earlier, earlierLimit)
	if run.passed || !strings.Contains(run.output, "--- FAIL: "+t.name+" ") {
		return false
	}
	t.accept(run)
	t.report = "foxgo: this test passes alone, and fails after the tests before it, also without the scheduler."
	return true
}

// alwaysFails settles a test that fails under every schedule, unless it does so
// plainly too. Such a failure says more about foxgo than about the test: it may
// compare virtual time with a file's, for one, or count on the collector.
func (t *test) alwaysFails(f *api.Failure, reply *worker.Reply) bool {
	const (
		samples   = 40
		plainRuns = 3
	)
	sequential := reply != nil && reply.Sequential
	for n, begin := 1, time.Now(); !t.passed && !sequential && n <= samples && (n <= 2 || time.Since(begin) < 3*time.Second); n++ {
		job := t.job()
		job.Range = new(t.span(n, n+1))
		job.Range.Name, job.Range.Fates.Of = "portfolio", nil
		again, _, _ := t.do(job, attemptLimit, nil)
		t.passed = again != nil && again.Refusal == "" && (again.Failure == nil || again.Failure.Kind == api.Leak)
	}
	if t.passed {
		return false
	}
	afterOthers := t.first != nil
	if !afterOthers && len(t.earlier) > 0 {
		if output, passed := t.afterEarlier(); passed {
			t.shown, afterOthers = output, true
		}
	}
	if afterOthers {
		t.result.Uncontrolled = "it passes only after the tests before it, so it was executed once"
		return true
	}

	var run plainRun
	for i, begin := 0, time.Now(); i < plainRuns && time.Since(begin) < time.Second; i++ {
		if run = t.plain(nil, plainLimit(f, reply)); !run.passed {
			break
		}
	}
	switch {
	case run.passed:
		t.result.Uncontrolled = "it passes plainly, but fails under every schedule tried (" + brief(f) + ")"
	case !sequential || run.hung || f.Kind == api.Deadlock || f.Kind == api.Livelock:
		return false
	}
	t.accept(run)
	return true
}

// plainLimit is how long a plain run may take before it counts as hung too.
func plainLimit(f *api.Failure, reply *worker.Reply) time.Duration {
	var sleeps time.Duration
	if reply != nil && reply.Elapsed < time.Minute {
		sleeps = reply.Elapsed
	}
	switch {
	case f.Kind == api.Deadlock && !reply.Outside:
		return 2*time.Second + sleeps
	case f.Kind == api.Deadlock || f.Kind == api.Livelock:
		return 15*time.Second + sleeps
	}
	return 2 * time.Minute
}
