package suite

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/library"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// replay repeats the failure in a file. A replay never passes: if the failure
// does not happen, foxgo could not do what was asked.
func (s *suite) replay() (code int, err error) {
	file := &artifact.File{Path: s.context.Replay}
	if file.Record, err = artifact.ReadFile(file.Path); err != nil {
		return 0, err
	}
	name := file.Test
	if i := strings.IndexAny(name, "/#"); i >= 0 {
		name = name[:i]
	}
	if file.Package != s.Package {
		return 0, fmt.Errorf("%s is a finding of package %s, not of %s; run: foxgo replay %[1]s", file.Path, file.Package, s.Package)
	}
	for _, test := range append([]string{name}, file.Tests...) {
		if !slices.Contains(s.All, test) {
			return 0, fmt.Errorf("%s is a finding of %s, and package %s has no such test; if it was renamed, change \"test\" in the file", file.Path, test, s.Package)
		}
	}
	s.context.Adopt(&file.Record)
	s.context.Known, s.context.Accept, s.Measures, s.status.Total = "", false, false, 1

	t := s.newTest(&round{Round: worker.Round{Run: file.Run, Skip: file.Skip}}, name, 0)
	t.result.Executions, t.result.Failed = 1, true
	setting := search.Setting{Tests: s.existing(file.Tests, name), Prelude: file.Prelude, Saved: file}
	var why string
	t.working = time.Now()
	if file.Payload != nil {
		why, err = t.replayOwn(setting)
	} else {
		why, err = t.replayOrdinary(setting)
	}
	if err != nil {
		return 0, fmt.Errorf("%s: %v", file.Path, err)
	}
	t.spent, s.status.Error = time.Since(t.working), why
	if !strings.Contains(t.shown, why) {
		t.report = "foxgo: " + why
	}
	t.print()
	_, _ = io.WriteString(s.out, s.Format.framed("FAIL\n"))
	return 1, nil
}

// once does a job in a fresh worker or, for a debugger, in this process.
func (t *test) once(setting search.Setting, job *worker.Job) (*worker.Reply, string, error) {
	if t.context.Debug {
		var log strings.Builder
		reply := worker.DoHere(t.Host.Host, job, &log)
		return reply, worker.Shown(log.String()), nil
	}
	reply, death, output, err := t.doIn(setting, job, 0, nil)
	if death != nil {
		output += death.Status + "\n"
	}
	return reply, output, err
}

// replayOwn runs a test that conducts its own search, and so reads the file itself.
func (t *test) replayOwn(setting search.Setting) (why string, err error) {
	job := t.ownJob(setting)
	job.Show = true
	reply, output, err := t.once(setting, job)
	t.shown = output
	switch {
	case reply == nil:
		return "", err
	case reply.Own == nil || !reply.Own.Replayed:
		return t.context.Replay + ": the test no longer makes the search " + setting.Saved.Test + ", which found this", nil
	case reply.Own.Error == "" && len(reply.Own.Findings) == 0:
		return t.context.Replay + ": the recorded program no longer fits the test", nil
	}
	return reply.Own.Error, t.acceptOwn(reply.Own, reply.Trial.Failure)
}

func (t *test) replayOrdinary(setting search.Setting) (why string, err error) {
	recorded := &setting.Saved.Failure
	if !t.context.Debug {
		t.newJudge(setting.Tests)
		if repeated, err := t.judge.Replay(setting, *recorded); repeated || err != nil {
			return "", err
		}
	}

	job := t.publication(search.Finding{Failure: *recorded, Setting: setting})
	if !t.context.Debug {
		job.Publish, job.Attempt.Patience = nil, sched.Normal
	}
	reply, output, err := t.once(setting, job)
	t.shown = partOf(t.name, output)
	switch {
	case reply == nil:
		return t.context.Replay + ": the test now crashes", err
	case reply.Report != "":
		t.accept(reply, output)
		return "", nil
	}
	return library.NotRepeated(t.context.Replay, reply.Divergence).Error(), nil
}
