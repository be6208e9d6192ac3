package suite

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/library"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// prepareReplay narrows the run to the test of the file to replay.
func (s *suite) prepareReplay() error {
	path := s.context.Replay
	record, err := artifact.ReadFile(path)
	if err != nil {
		return err
	}
	name := record.Test
	if i := strings.IndexAny(name, "/#"); i >= 0 {
		name = name[:i]
	}
	switch {
	case record.Package != s.Package:
		return fmt.Errorf("%s is a finding of package %s, not of %s; run: foxgo replay %[1]s", path, record.Package, s.Package)
	case !slices.Contains(s.Tests, name):
		return fmt.Errorf("%s is a finding of %s, and package %s has no such test; if it was renamed, change \"test\" in the file", path, name, s.Package)
	}
	s.context.Adopt(&record)
	s.replay, s.Tests = &record, []string{name}
	return nil
}

// replayRecord repeats the file's failure. A replay never passes: if the
// failure does not happen, foxgo could not do what was asked.
func (t *test) replayRecord() {
	t.result.Executions = 1
	var why string
	if t.replay.Payload != nil {
		why = t.replayOwn()
	} else {
		why = t.replayOrdinary()
	}
	if why != "" {
		t.result.Failed, t.status.Error = true, why
		if !strings.Contains(t.shown, why) {
			t.report = "foxgo: " + why
		}
	}
}

// once does a job in a fresh worker or, for a debugger, in this process.
func (t *test) once(job *worker.Job) (*worker.Reply, string) {
	if t.context.Debug {
		var log strings.Builder
		reply := worker.DoHere(t.Host.Host, job, &log)
		return reply, strings.ReplaceAll(log.String(), worker.ShowMark, "")
	}
	reply, death, output := t.do(job, 0, nil)
	if death != nil {
		output += death.Status + "\n"
	}
	return reply, output
}

// replayOwn runs a test that conducts its own search, and so reads the file itself.
func (t *test) replayOwn() (why string) {
	job := t.job()
	job.Show, job.Range = true, new(t.span(1, 2))
	reply, output := t.once(job)
	t.shown = output
	if reply == nil {
		t.result.Failed = true
		return ""
	}
	if reply.Own != nil {
		t.acceptOwn(reply)
	}
	switch {
	case reply.Own == nil || !reply.Own.Replayed:
		return t.context.Replay + ": the test no longer makes the search " + t.replay.Test + ", which found this"
	case reply.Own.Error == "" && len(reply.Own.Findings) == 0:
		return t.context.Replay + ": the recorded program no longer fits the test"
	}
	return reply.Own.Error
}

func (t *test) replayOrdinary() (why string) {
	recorded := &t.replay.Failure
	s := &suspect{prelude: t.replay.Prelude}
	for i := 0; i < repeats && !t.context.Debug; i++ {
		f := t.attempt(s.prelude, search.Attempt{Schedule: recorded.Schedule, Like: recorded})
		if f == nil {
			continue
		}
		if f.Execution, s.notes = recorded.Execution, nil; !search.Same(f, recorded) {
			s.notes = []string{"The file records another failure: " + brief(recorded) + "."}
		}
		if t.publish(s, f) {
			return ""
		}
	}

	job := t.publication(s, recorded)
	if !t.context.Debug {
		job.Publish, job.Attempt = nil, &search.Attempt{Schedule: recorded.Schedule, Like: recorded}
	}
	reply, output := t.once(job)
	if t.shown = output; reply == nil {
		return t.context.Replay + ": the test now crashes"
	}
	if reply.Report != "" {
		t.acceptFinding(reply, output)
		return ""
	}
	return library.NotRepeated(t.context.Replay, reply.Divergence).Error()
}
