package suite

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// A test is the search of one top-level test.
type test struct {
	*suite
	name    string
	earlier []string // the ordinary tests that have passed before it
	context artifact.Context

	result config.Test
	shown  string // the output of the one execution that the user sees
	report string // what foxgo adds to that

	first     *worker.Reply // of the scout's execution, if it passed
	knowledge strategy.Knowledge
	fates     search.Fates
	passed    bool // an execution has passed as the first of its process
	ownSearch bool // it conducts its own
	fresh     bool // each execution needs a process of its own
	began     time.Time
	ends      time.Time // the budget; zero if it has no limit of time
}

// A fatal is an error that ends the run: foxgo itself cannot go on.
type fatal struct{ error }

func (t *test) run() (err error) {
	defer t.Running(t.name)()
	defer func() {
		if r := recover(); r != nil {
			f, ok := r.(fatal)
			if err = f.error; !ok {
				panic(r)
			}
		}
	}()
	t.began = time.Now()
	t.result.Name = t.name
	t.progress(func(s *config.Status) { s.Running, s.Executions, s.Elapsed, s.Left = t.name, 0, 0, t.context.Time })
	t.Format.begin(t.out, t.name)

	switch {
	case t.replay != nil:
		t.replayRecord()
	case t.noWorkers != "":
		t.runPlainly(t.noWorkers)
	default:
		t.explore()
	}

	t.Format.end(t.out, &t.result, t.shown, t.report, time.Since(t.began))
	t.progress(func(s *config.Status) { s.Tests, s.Running = append(s.Tests, t.result), "" })
	return nil
}

func (t *test) explore() {
	reply, suspect := t.scoutRun()
	switch {
	case t.result.Failed:
		return
	case suspect != nil && suspect.death != nil && !suspect.death.Started:
		t.noWorkers = "a second process of the test binary does not get through init and TestMain (" + suspect.death.Status + ")"
		t.runPlainly(t.noWorkers)
		return
	case reply != nil && reply.Own != nil:
		t.acceptOwn(reply)
		return
	case reply != nil && reply.Refusal != "":
		t.runPlainly(reply.Refusal)
		return
	case suspect != nil && t.examine(suspect):
		return
	}

	if t.context.Time > 0 {
		t.ends = time.Now().Add(t.context.Time)
	}
	if t.first != nil && t.first.Sequential {
		if t.context.Strategy == "exhaustive" {
			t.result.Proved = "all schedules"
		}
	} else if t.trySaved() || t.searchAll() {
		return
	}
	if t.first != nil {
		for _, left := range t.first.LeftBehind {
			t.note("leaves behind " + left)
		}
	}
}

// scoutRun makes execution 1. It returns a suspect if that fails.
func (t *test) scoutRun() (*worker.Reply, *suspect) {
	job := t.job()
	job.Show, job.Keep, job.Range = true, false, new(t.span(1, 2))
	if t.context.Shard == 0 {
		t.result.Executions = 1
	}
	for afterOthers := ""; ; { // how it has failed after other tests
		if t.scout == nil {
			t.scout = t.start(worker.Options{Epoch: t.context.Epoch, Capture: true})
		}
		alone := !t.scout.Used
		reply, death := t.scout.Do(job, 0, nil)
		t.shown = t.scout.Output()
		failed := death != nil || reply.Failure != nil
		if death != nil || reply.Aborted || failed && !alone {
			t.dropScout()
		}
		switch {
		case failed && !alone && death != nil:
			afterOthers = crashMessage(t.shown, death)
			continue
		case failed && !alone:
			afterOthers = brief(reply.Failure)
			continue
		case failed:
			return reply, &suspect{span: *job.Range, reply: reply, death: death, output: t.shown}
		case afterOthers == "" || reply.Own != nil:
		case t.failsAfterEarlier():
			return nil, nil
		default:
			t.note("a failure after the tests before it (" + afterOthers + ") did not repeat")
		}
		t.first, t.passed, t.result.Skipped = reply, alone, reply.Skipped
		t.knowledge, t.fates = reply.Knowledge, reply.Fates
		t.note(reply.Lost)
		return reply, nil
	}
}

// acceptOwn takes the result of a test that has conducted its own searches.
func (t *test) acceptOwn(reply *worker.Reply) {
	own := reply.Own
	t.ownSearch = true
	t.result.Executions, t.result.Findings = max(own.Executions, 1), own.Findings
	t.result.Failed, t.result.Skipped = reply.Failure != nil, reply.Skipped
	for _, note := range own.Notes {
		t.note(note)
	}
	if f := reply.Failure; f != nil && f.Kind != api.Failed {
		t.report = strings.TrimSuffix("foxgo: "+f.Kind+": "+f.Message, ": ")
	}
	if t.replay != nil {
		return
	}
	for _, finding := range own.Findings {
		job := t.job()
		job.Context, job.Range = new(t.context), new(t.span(1, 2))
		job.Context.Replay, job.Context.HTML, job.Context.Save = finding.Replay, "", false
		if again, _, _ := t.do(job, 0, nil); finding.Replay != "" && again != nil && (again.Own == nil || len(again.Own.Findings) == 0) {
			t.report += "foxgo: this finding did not repeat in a fresh process, so it depends on more than the schedule.\n"
			if again.Own != nil {
				t.report += again.Own.Error
			}
		}
	}
}

func (t *test) note(text string) {
	if text != "" && !slices.Contains(t.result.Notes, text) {
		t.result.Notes = append(t.result.Notes, text)
	}
}

func (t *test) job() *worker.Job {
	job := &worker.Job{Context: &t.context, Round: t.Round, Test: t.name, Keep: true}
	if !t.Deadline.IsZero() {
		job.Timeout = max(time.Until(t.Deadline), 1)
	}
	return job
}

// span returns the range of executions from from up to to.
func (t *test) span(from, to int) search.Range {
	c := &t.context
	return search.Range{
		Options: strategy.Options{Seed: c.Seed, Name: c.Strategy, Preemptions: c.Preemptions, Knowledge: t.knowledge},
		From:    from, To: to, Fates: t.fates,
	}
}

func (t *test) start(o worker.Options) *worker.Process {
	p, err := t.pool.Start(o)
	if err != nil {
		panic(fatal{err})
	}
	return p
}

// do has a fresh worker do one job, and returns its output too.
func (t *test) do(job *worker.Job, limit time.Duration, progress func(*worker.Progress)) (*worker.Reply, *worker.Death, string) {
	o := worker.Options{Capture: job.Show || job.Announce != 0}
	if job.Plain == nil {
		o.Epoch = t.context.Epoch
	}
	p := t.start(o)
	defer p.Close()
	reply, death := p.Do(job, limit, progress)
	return reply, death, p.Output()
}

// brief describes a failure in a few words.
func brief(f *api.Failure) string {
	message, _, _ := strings.Cut(strings.TrimSpace(f.Message), "\n")
	if runes := []rune(message); len(runes) > 80 {
		message = string(runes[:80]) + "..."
	}
	if f.Kind == api.Failed || message == "" {
		return cmp.Or(message, f.Kind)
	}
	return fmt.Sprintf("%s: %s", f.Kind, message)
}
