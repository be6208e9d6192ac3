package suite

// Tests that conduct their own searches, with the harness or package runtime.

import (
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/library"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// acceptOwn takes the result of such a test. f is how the test itself has failed, if it has.
func (t *test) acceptOwn(own *library.Tally, f *api.Failure) error {
	t.judge.Executions, t.judge.Interleavings = max(own.Executions, 1), own.Interleavings
	if f == nil { // it has caught its findings, to test a search that must fail
		own.Findings = slices.DeleteFunc(own.Findings, func(f config.Finding) bool { return !f.Known })
	}
	t.result.Findings, t.result.Failed = own.Findings, f != nil
	for _, note := range own.Notes {
		t.judge.Note(note)
	}
	if f != nil && f.Kind != api.Failed {
		t.report = strings.TrimSuffix("foxgo: "+f.Kind+": "+f.Message, ": ")
	}
	for _, finding := range own.Findings {
		if t.context.Replay != "" || finding.Replay == "" || finding.Known {
			continue
		}
		job := t.ownJob(search.Setting{Tests: []string{t.name}})
		job.Context = new(t.context)
		job.Context.Replay, job.Context.HTML, job.Context.Save = finding.Replay, "", false
		again, _, _, err := t.doIn(search.Setting{}, job, 0, nil)
		if err != nil {
			return err
		}
		if again != nil && (again.Own == nil || len(again.Own.Findings) == 0) {
			t.report += "foxgo: this finding did not repeat in a fresh process, so it depends on more than the schedule.\n"
			if again.Own != nil {
				t.report += again.Own.Error
			}
		}
	}
	return nil
}

// ownJob returns the job of running such a test once.
func (t *test) ownJob(setting search.Setting) *worker.Job {
	job := t.job(setting)
	job.Attempt = &search.Attempt{Schedule: api.Schedule{Seed: strategy.Seed(t.context.Seed, 1)}, Patience: sched.Patient}
	return job
}
