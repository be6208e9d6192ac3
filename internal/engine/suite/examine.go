package suite

import (
	"cmp"
	"fmt"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// A suspect is a failing execution that is not yet a finding.
type suspect struct {
	span   search.Range  // that it was part of
	reply  *worker.Reply // nil if the worker died
	death  *worker.Death
	output string // if it was shown

	failure *api.Failure
	prelude []artifact.Earlier // what it needs before it
	notes   []string
}

// number returns the number of the execution, or of the first that it could be.
func (s *suspect) number() int {
	if s.failure != nil {
		return s.failure.Execution
	}
	return s.span.From
}

// attemptLimit ends an attempt that an earlier one has left waiting for ever.
const attemptLimit = 3 * time.Minute

// examine reports whether the suspect settles the test: as a finding, or as
// one that foxgo cannot control. Otherwise the search goes on.
func (t *test) examine(s *suspect) (settled bool) {
	t.result.FirstFailure = time.Since(t.began)
	if s.death == nil {
		s.failure = s.reply.Failure
	} else if !s.death.Started {
		t.runPlainly("a further process of the test binary does not get through init and TestMain (" + s.death.Status + ")")
		return true
	} else if !t.locateCrash(s) {
		return t.unrepeated(s)
	}

	f := s.failure
	if !t.confirm(s) {
		return t.unrepeated(s)
	}
	if s.prelude != nil && !t.runsTwice(s) {
		t.useFreshProcesses("it cannot run twice in one process")
		return false
	}
	if f.Kind != api.Leak && f.Kind != api.DataRace && t.alwaysFails(f, s.reply) {
		return true
	}

	candidates := []*api.Failure{t.minimise(s), s.failure}
	if search.Endless(f) {
		for len(candidates) > 0 && !t.endless(s, candidates[0]) {
			candidates = candidates[1:]
		}
		if len(candidates) == 0 {
			t.dismiss(f)
			return false
		}
	}
	for _, candidate := range candidates {
		if t.publish(s, candidate) {
			return true
		}
	}
	return t.unrepeated(s)
}

// repeats is how often a schedule is tried before it counts as not repeating.
// More than once helps only a test that deals with the outside world.
const repeats = 4

// confirm reports whether the suspect fails again in a fresh process, alone or
// after the first execution of its own.
func (t *test) confirm(s *suspect) bool {
	f := s.failure
	preludes := [][]artifact.Earlier{nil}
	if f.Execution > s.span.From && f.Kind != api.Leak {
		preludes = append(preludes, []artifact.Earlier{{Test: t.name, Schedule: s.reply.First}})
	}
	for range repeats {
		for _, s.prelude = range preludes {
			if again := t.attempt(s.prelude, search.Attempt{Schedule: f.Schedule, Like: f}); search.Same(again, f) {
				again.Execution, s.failure = f.Execution, again
				return true
			}
		}
	}
	s.prelude = nil
	return false
}

// runsTwice reports whether the test passes after the suspect's prelude when
// nobody is preempted.
func (t *test) runsTwice(s *suspect) bool {
	s.notes = append(s.notes, "It needs an earlier run of the test in the same process, as with -count=2.")
	f := t.attempt(s.prelude, search.Attempt{Schedule: api.Schedule{Seed: s.failure.Schedule.Seed}})
	return f == nil || f.Kind == api.Leak
}

func (t *test) useFreshProcesses(why string) {
	t.fresh = true
	t.note(why + ", so each execution got a process of its own")
}

// endless reports whether f, which was known by giving up, stands with more
// patience. For a leak, so must the execution in which the goroutine ends.
func (t *test) endless(s *suspect, f *api.Failure) bool {
	if !search.Same(t.attempt(s.prelude, search.Attempt{Schedule: f.Schedule, Like: f, Patience: sched.Patient}), f) {
		return false
	}
	if f.Kind != api.Leak || s.reply.Witness == nil {
		return true
	}
	job := t.job()
	job.Attempt = &search.Attempt{Schedule: *s.reply.Witness, Like: f}
	reply, _, _ := t.do(job, attemptLimit, nil)
	return reply != nil && reply.Ended
}

// dismiss lets the search go on after a suspect that has proved innocent.
func (t *test) dismiss(f *api.Failure) {
	if f.Kind == api.Leak {
		t.fates.Dismissed = append(t.fates.Dismissed, f.Key)
	} else {
		t.note("some schedules take very long, but they end")
	}
}

// unrepeated deals with a failure that has not happened again in a fresh process.
func (t *test) unrepeated(s *suspect) (settled bool) {
	f := s.failure
	switch {
	case f.Kind == api.Leak:
		t.dismiss(f)
		return false
	case f.Execution != s.span.From:
		// What earlier executions left in the process may be the cause. If it is
		// not, the failure can happen again without them.
		t.useFreshProcesses(fmt.Sprintf("a failure after other executions (%s) did not repeat without them", brief(f)))
		return false
	case s.reply != nil && s.reply.Outside:
		t.runPlainly("it depends on the timing of the outside world: a failure (" + brief(f) + ") did not repeat")
		return true
	}

	job := t.job()
	job.Trace, job.Attempt = true, &search.Attempt{Schedule: f.Schedule, Like: f}
	difference := "Both made the same switches, so they differ in their data alone."
	if reply, _, _ := t.do(job, attemptLimit, nil); reply != nil && reply.Divergence != "" {
		difference = "They first differ " + reply.Divergence + "."
	}
	t.shown, t.result.Failed = s.output, true
	t.report = fmt.Sprintf("foxgo: execution %d (seed %d) failed, but did not repeat when its schedule was replayed:\n    %s\n%s\n"+
		"The test depends on something that foxgo does not control, such as crypto/rand, addresses, files or other processes.",
		f.Execution, t.context.Seed, cmp.Or(f.Message, f.Kind), difference)
	t.result.Findings = append(t.result.Findings, config.Finding{Kind: f.Kind, Message: brief(f) + " (did not repeat)"})
	return true
}

// attempt makes one in a fresh process, and returns its failure or nil.
func (t *test) attempt(prelude []artifact.Earlier, a search.Attempt) *api.Failure {
	job := t.job()
	job.Prelude, job.Attempt = prelude, &a
	if a.Like != nil && a.Like.Kind == api.Crash {
		return t.watchCrash(job, worker.Every)
	}
	reply, death, _ := t.do(job, attemptLimit, nil)
	if death != nil {
		return &api.Failure{Kind: api.Crash, Message: death.Status, Schedule: a.Schedule}
	}
	return reply.Failure
}

// publish traces f and makes it the test's finding. It reports whether f failed again.
func (t *test) publish(s *suspect, f *api.Failure) bool {
	job := t.publication(s, f)
	for i := range repeats {
		reply, _, output := t.do(job, attemptLimit, nil)
		if reply != nil && reply.Report != "" && (reply.Divergence == "" || i > 0) {
			t.acceptFinding(reply, output)
			return true
		}
		job.Attempt.Patience = sched.Normal
	}
	return false
}

func (t *test) publication(s *suspect, f *api.Failure) *worker.Job {
	record := t.context.Record(t.name, *f)
	record.Prelude = s.prelude
	job := t.job()
	job.Prelude, job.Attempt, job.Show, job.Trace, job.Publish, job.Notes = s.prelude, new(search.ToTrace(f)), true, true, &record, s.notes
	return job
}

func (t *test) acceptFinding(reply *worker.Reply, output string) {
	t.shown, t.report, t.result.Failed, t.result.Skipped = output, reply.Report, true, false
	t.result.Findings = append(t.result.Findings, reply.Finding)
}
