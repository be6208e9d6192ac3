package suite

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/files"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// A test is one run of a top-level test, and its search. The group of parallel
// tests is searched as one too.
type test struct {
	*suite
	round   *round
	name    string
	context artifact.Context
	members []*test // of a group

	first       worker.First
	company     []string // the tests that had begun when it failed in the package's run
	companyTook time.Duration
	spoilt      bool // some others had too, or the run had been cut short before

	judge       search.Judge
	reused      *worker.Process // for attempts that need no fresh one
	unminimised string          // the replay file of the failure being examined
	spent       time.Duration
	working     time.Time     // since when more is being spent
	novelty     float64       // the share of its latest executions that showed a new interleaving
	settled     bool          // it has been printed
	credit      time.Duration // of a total, that it has yet to use

	result config.Test
	shown  string // the output of the one execution that the user sees
	report string // what foxgo adds to that
}

// newTest returns the test for a run after so many others of the same name.
func (s *suite) newTest(r *round, name string, again int) *test {
	t := &test{suite: s, round: r, name: name, context: s.context, novelty: 1, result: config.Test{Name: name}}
	t.context.Seed += uint64(again) // the same search again would show nothing new
	t.context.Run, t.context.Skip = r.Run, r.Skip
	return t
}

// pending reports whether the test has yet to have its execution 1.
func (t *test) pending() bool { return t.first.Stage != worker.Ended }

// repeatable reports whether the test can be run again as company for another.
func (t *test) repeatable() bool { return !t.first.CutShort && t.first.Own == nil }

// earlier returns the tests that go test has finished when t runs.
func (t *test) earlier(all bool) (names []string) {
	after := false
	for _, other := range t.round.tests {
		after = after || other == t
		precedes := !other.first.Parallel && (!after || t.first.Parallel && other.context.Seed == t.context.Seed)
		if precedes && !other.pending() && !other.result.Failed && other.first.Own == nil && (all || other.repeatable()) {
			names = append(names, other.name)
		}
	}
	return names
}

func (t *test) newJudge(tests []string) {
	c := &t.context
	t.judge = search.Judge{
		Executor: t, Usual: search.Setting{Tests: tests}, Earlier: t.earlier(false), Report: t.publish, Doing: t.doing,
		MinimiseLimit: c.Total / minimiseShare,
		Options: strategy.Options{
			Seed: c.Seed, Name: c.Strategy, Preemptions: c.Preemptions, Pauses: c.Pauses, Paces: t.first.Schedule.Paces,
			Knowledge: t.first.Knowledge, Thorough: c.BudgetGiven && c.Total == 0, CutShort: true,
		},
	}
}

// begin judges execution 1, and tries the saved findings.
func (t *test) begin() error {
	t.newJudge([]string{t.name})
	j, first := &t.judge, &t.first
	t.spent, t.result.Skipped = first.Facts.Real, verdictOf(t.name, t.shown) == "SKIP"
	if t.context.Shard == 0 {
		j.Executions = 1
	}
	for _, note := range first.Notes {
		j.Note(note)
	}

	var err error
	switch {
	case t.result.Failed:
		j.Settled = true
	case first.Own != nil:
		j.Settled, err = true, t.acceptOwn(first.Own, first.Failure)
	case first.Facts.Refusal != "":
		err = j.Refuse(first.Facts.Refusal)
	case first.Failure != nil:
		t.result.FirstFailure = first.Facts.Real
		failed := t.shown
		t.shown, t.result.Skipped = "", false // unless the failure stands
		facts := first.Facts
		facts.Real = t.companyTook // it may take them all to repeat it
		err = j.FirstFailed(*first.Failure, facts, t.company, t.spoilt)
		if _, stuck := errors.AsType[noWorkers](err); stuck || j.Found != nil && j.Found.Doubt != "" {
			t.shown, t.result.Failed = failed, true
		}
	default:
		j.FirstPassed()
		j.Fates = search.FirstFates(first.Schedule, first.Facts.Virtual, t.invocation.Timeout)
	}
	if err != nil || j.Settled || t.result.Skipped && !first.Concurrent {
		j.Settled = true
		return err
	}
	if err := t.trySaved(); err != nil {
		return err
	}
	if t.context.Leaks == "fail" && first.Goroutines {
		err = j.RepeatFirst()
	}
	if !j.Settled && !first.Concurrent && first.Failure == nil {
		j.Settled, j.Sequential = true, true
	}
	return err
}

func (t *test) trySaved() error {
	for i := range t.saved {
		file := &t.saved[i]
		if file.Test != t.name || file.Payload != nil {
			continue
		}
		setting := search.Setting{Tests: t.existing(file.Tests, t.name), Saved: file}
		err := t.judge.TrySaved(setting, api.Saved{File: file.Path, Failure: file.Failure}, t.context.Time)
		if _, ok := errors.AsType[noWorkers](err); ok {
			t.judge.Note("the saved finding " + filepath.Base(file.Path) + " was not tried: the test does not start with its arguments")
		} else if err != nil {
			return err
		}
	}
	return nil
}

// existing returns those of a record's tests that the package still has, or the one that it is about.
func (s *suite) existing(tests []string, name string) []string {
	tests = slices.DeleteFunc(slices.Clone(tests), func(test string) bool { return !slices.Contains(s.All, test) })
	if !slices.Contains(tests, name) {
		return []string{name}
	}
	return tests
}

// work does a part of the test's search, and accounts for its time.
func (t *test) work(part func() error) error {
	t.working = time.Now()
	t.announceRunning(t.name, "")
	err := part()
	t.dropReused()
	t.spent += time.Since(t.working)
	if why, ok := errors.AsType[noWorkers](err); ok {
		t.judge.Settled, t.judge.Uncontrolled = true, string(why)+", so it was executed once"
		return nil
	}
	return err
}

// doing shows what is being done about a failure, and sees to it that an interrupt does not lose it.
func (t *test) doing(what string, f *search.Finding) {
	if f == nil {
		t.announce(func(s *config.Status) { s.Doing, s.Pending = "", t.others(s.Pending) })
		return
	}
	if t.result.FirstFailure == 0 {
		t.result.FirstFailure = t.spent + time.Since(t.working)
	}
	t.announce(func(s *config.Status) { s.Doing = what })
	replay := ""
	if what == "minimising" && t.context.StatusDir != "" && t.context.Known == "" {
		record := t.record(*f)
		t.unminimised = filepath.Join(t.context.Artifacts, "unminimised-"+record.FileName())
		if files.Replace(t.unminimised, record.Encode()) == nil {
			replay = t.unminimised
		}
	} else if slices.ContainsFunc(t.status.Pending, t.isOwn) {
		return
	}
	t.pend(&f.Failure, replay)
}

func (t *test) isOwn(p config.Test) bool { return p.Name == t.name }

// others returns the list without this test, and forgets its file.
func (t *test) others(pending []config.Test) []config.Test {
	if t.unminimised != "" {
		_ = os.Remove(t.unminimised)
	}
	return slices.DeleteFunc(pending, t.isOwn)
}

func (t *test) pend(f *api.Failure, replay string) {
	t.announce(func(s *config.Status) {
		finding := config.Finding{Kind: f.Kind, Message: f.Message, Replay: replay}
		s.Pending = append(slices.DeleteFunc(s.Pending, t.isOwn), config.Test{Name: t.name, Failed: true, Findings: []config.Finding{finding}})
	})
}

// conclude turns the judge's verdict into the test's result.
func (t *test) conclude() error {
	j, r := &t.judge, &t.result
	r.Executions, r.Interleavings = r.Executions+j.Executions, r.Interleavings+max(j.Interleavings, min(j.Executions, 1))
	r.Alone, r.Uncontrolled, r.Notes = j.Sequential && r.Executions == j.Executions, j.Uncontrolled, append(j.Notes, r.Notes...)
	if run := j.Verdict.Native; run != nil {
		t.shown, r.Failed, r.Skipped = run.Output, !run.Passed, run.Skipped
	}
	if f := j.Found; f != nil && f.Doubt != "" {
		return t.acceptDoubt(f)
	}
	if limit := t.invocation.Timeout; limit > 0 && t.first.Facts.Virtual > limit && !r.Failed && t.first.Own == nil {
		r.Notes = append(r.Notes, fmt.Sprintf("in real time it would outlast go test's -timeout of %v", limit))
	}

	proof := j.Proof
	switch exhaustive := strategy.Systematic(t.context.Strategy); {
	case r.Failed || r.Skipped || r.Uncontrolled != "" || t.first.Own != nil || len(r.Findings) > 0:
		return nil
	case exhaustive && j.Sequential:
		proof = &strategy.Proof{All: true, Ended: true, Caveats: strategy.Caveats{Unfired: t.first.Knowledge.Unfired}}
	case exhaustive && t.context.Shard > 0:
		r.Proved = "nothing here: shard 0 makes the whole of an exhaustive search"
		return nil
	case exhaustive && proof == nil:
		proof = &strategy.Proof{Preemptions: -1}
	}
	if proof != nil {
		proof.Caveats.Parallel = j.Partnered
		r.Proved = proof.String()
	}
	return nil
}

// acceptDoubt fails the test for a failure that is no confirmed finding.
func (t *test) acceptDoubt(f *search.Finding) error {
	finding := config.Finding{Kind: f.Failure.Kind, Message: search.Brief(&f.Failure) + " (" + f.Doubt + ")", Cause: config.Cause(f.Failure.Kind)}
	finding.Known = t.context.Knows(t.name, finding.Cause)
	t.result.Findings, t.result.Failed = append(t.result.Findings, finding), !finding.Known
	if finding.Known {
		t.shown = ""
		return nil
	}
	t.report = fmt.Sprintf("foxgo: execution %d (seed %d) failed, but it %s:\n    %s\n",
		f.Failure.Execution, t.context.Seed, f.Doubt, cmp.Or(f.Failure.Message, f.Failure.Kind))
	if f.Doubt != search.NotAgain {
		return nil
	}
	job := t.job(f.Setting)
	job.Trace, job.Attempt = true, &search.Attempt{Schedule: f.Failure.Schedule, Like: &f.Failure}
	reply, _, _, err := t.doIn(f.Setting, job, startLimit+startFactor*t.first.Facts.Real, nil)
	if reply != nil && reply.Divergence != "" {
		t.report += "They first differ " + reply.Divergence + ".\n"
	}
	t.report += "The test depends on something that foxgo does not control, such as crypto/rand, addresses, files or other processes."
	return err
}

// print prints the test's result, as go test would.
func (t *test) print() {
	t.settled = true
	t.Format.begin(t.out, t.name)
	t.Format.end(t.out, &t.result, t.shown, t.report, t.spent)
	t.progress(func(s *config.Status) {
		s.Tests, s.Pending, s.Running = append(s.Tests, t.result), t.others(s.Pending), ""
	})
}
