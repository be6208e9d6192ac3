package suite

// A test is the search.Executor that has workers make its executions.

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/files"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// Isolates implements search.Executor.
func (*test) Isolates() bool { return true }

// Now implements search.Executor.
func (t *test) Now() time.Duration { return time.Since(t.began) }

// job returns one that runs the tests of a setting, but does not say how.
func (t *test) job(setting search.Setting) *worker.Job {
	job := &worker.Job{
		Context: &t.context, Invocation: t.invocation, Round: t.round.Number, Tests: setting.Tests, Prelude: setting.Prelude, Keep: true,
	}
	if file := setting.Saved; file != nil {
		c := t.context
		c.Epoch, c.Stall, c.Leaks, c.Flags = file.Epoch, file.Stall, file.Leaks, withTestFlags(c.Flags, file.Flags)
		if len(file.Tests) > 0 { // they have to be selected
			c.Run, c.Skip = file.Run, file.Skip
		}
		job.Context = &c
		if file.Invocation != nil {
			job.Invocation = *file.Invocation
		}
	}
	return job
}

// isTestFlag reports whether a recorded flag is the test binary's, and not the build's.
func isTestFlag(flag string) bool { return flag == "-short" || strings.HasPrefix(flag, "-parallel=") }

// withTestFlags returns the build's flags of one list, and the test binary's of another.
func withTestFlags(build, test []string) []string {
	return slices.Concat(
		slices.DeleteFunc(slices.Clone(build), isTestFlag),
		slices.DeleteFunc(slices.Clone(test), func(flag string) bool { return !isTestFlag(flag) }))
}

// args returns the command line of a worker: the user's, or that with which a saved finding was made.
func (s *suite) args(job *worker.Job, saved *artifact.File) []string {
	args := append(slices.Clone(s.TestArgs), "-test.bench=", "-test.fuzz=")
	if saved != nil {
		args = slices.DeleteFunc(args, func(arg string) bool { return strings.HasPrefix(arg, "-test.parallel=") })
		args = append(args, "-test.short=false", "-test.v="+strconv.FormatBool(job.Invocation.Verbose))
		for _, flag := range withTestFlags(nil, saved.Flags) {
			args = append(args, "-test."+flag[1:])
		}
	}
	return append(args, job.Invocation.Args...)
}

func (s *suite) start(job *worker.Job, saved *artifact.File, o worker.Options) (*worker.Process, error) {
	if s.oneAtATime {
		s.pool.Wait()
	}
	o.Args = s.args(job, saved)
	if saved != nil {
		o.Rules = saved.Failure.Schedule.Rules
	}
	return s.pool.Start(o)
}

// do has a fresh worker do one job, and returns its output too.
func (s *suite) do(job *worker.Job, saved *artifact.File, o worker.Options, limit time.Duration, progress func(*worker.Progress)) (*worker.Reply, *worker.Death, string, error) {
	for {
		p, err := s.start(job, saved, o)
		if err != nil {
			return nil, nil, "", err
		}
		reply, death := p.Do(job, limit, progress)
		output := p.Output()
		p.Close()
		if death == nil || death.Started {
			return reply, death, output, nil
		}
		if err := s.notStarted(death); err != nil {
			return nil, nil, "", err
		}
	}
}

// notStarted deals with a worker that has not got as far as its job. It returns nil if another try may.
func (s *suite) notStarted(death *worker.Death) error {
	if s.oneAtATime {
		return noWorkers("a further process of the test binary does not get through init and TestMain (" + death.Status + ")")
	}
	s.oneAtATime = true
	return nil
}

// doIn is do for a job with a scheduler.
func (t *test) doIn(setting search.Setting, job *worker.Job, limit time.Duration, progress func(*worker.Progress)) (*worker.Reply, *worker.Death, string, error) {
	t.dropReused()
	race := job.Attempt != nil && job.Attempt.Like != nil && job.Attempt.Like.Kind == api.DataRace
	options := worker.Options{Epoch: job.Context.Epoch, Capture: job.Show || job.Announce != 0 || race}
	reply, death, output, err := t.do(job, setting.Saved, options, limit, progress)
	return reply, death, worker.Shown(output), err
}

func (t *test) dropReused() {
	if t.reused != nil {
		t.reused.Close()
		t.reused = nil
	}
}

// Try implements search.Executor.
func (t *test) Try(setting search.Setting, a search.Attempt) (search.Trial, error) {
	job := t.job(setting)
	job.Attempt = &a
	if a.Reuse {
		return t.tryReusing(setting, job)
	}
	pausedRace := a.Like != nil && a.Like.Kind == api.DataRace && strategy.Pauses(a.Schedule)
	reply, death, output, err := t.doIn(setting, job, a.Limit, nil)
	switch {
	case err != nil:
		return search.Trial{}, err
	case death != nil && death.Late:
		return search.Trial{Late: true}, nil
	case death != nil:
		return t.watchCrash(setting, job, worker.Every, a.Limit)
	case pausedRace && !reply.Trial.Facts.CutSleep && !racesUnderTest(output):
		reply.Trial.Failure = nil
	}
	return reply.Trial, nil
}

// raceAccess matches the race detector's account of one access, with its stack.
var raceAccess = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?m)^(?:Previous )?(?:[Aa]tomic )?(?:[Rr]ead|[Ww]rite) at .*\n((?:  .*\n)+)`)
})

// racesUnderTest reports whether the race detector has named two accesses of which neither is the test's own.
func racesUnderTest(output string) bool {
	for _, access := range raceAccess().FindAllStringSubmatch(output, 2) {
		lines := strings.Split(access[1], "\n") // a function, then its place
		i := 0
		for i+3 < len(lines) && strings.HasPrefix(strings.TrimSpace(lines[i]), "runtime.") {
			i += 2
		}
		if file, _, _ := strings.Cut(strings.TrimSpace(lines[i+1]), ".go:"); files.OfTests(file + ".go") {
			return false
		}
	}
	return true
}

func (t *test) tryReusing(setting search.Setting, job *worker.Job) (search.Trial, error) {
	if t.reused == nil {
		p, err := t.start(job, setting.Saved, worker.Options{Epoch: job.Context.Epoch})
		if err != nil {
			return search.Trial{}, err
		}
		t.reused = p
	} else {
		job.Keep, job.Prelude = false, nil
	}
	reply, death := t.reused.Do(job, job.Attempt.Limit, nil)
	if death != nil || reply.Trial.Swollen {
		t.dropReused()
	}
	if death != nil {
		return search.Trial{Late: death.Late}, nil
	}
	return reply.Trial, nil
}

// record returns the replay file's content for a finding.
func (t *test) record(f search.Finding) artifact.Record {
	job := t.job(f.Setting)
	record := job.Context.Record(t.owner(f.Test).name, f.Failure)
	record.Prelude, record.Invocation = f.Setting.Prelude, &job.Invocation
	if len(f.Setting.Tests) > 1 {
		record.Tests = f.Setting.Tests
	}
	return record
}

func (t *test) publication(f search.Finding) *worker.Job {
	job := t.job(f.Setting)
	job.Attempt, job.Show, job.Trace, job.Publish, job.Notes = new(search.ToTrace(&f.Failure)), true, true, new(t.record(f)), f.Notes
	return job
}

// publish traces a finding and makes it the test's.
func (t *test) publish(f search.Finding, deadline time.Duration) (search.Reported, error) {
	const tries = 4 // for a test that deals with the outside world
	job, untraced := t.publication(f), ""
	for i := 0; i < tries && t.Now() < deadline; i++ {
		reply, death, output, err := t.doIn(f.Setting, job, deadline-t.Now(), nil)
		switch {
		case err != nil:
			return search.NotRepeated, err
		case death != nil:
			job.Halt = f.Failure.Kind == api.Crash
		case reply.Report != "" && (reply.Divergence == "" || i > 0):
			return t.owner(f.Test).accept(reply, cmp.Or(untraced, output)), nil
		case f.Failure.Kind == api.DataRace && !job.Raced:
			if untraced, err = t.showRace(f, deadline); err != nil {
				return search.NotRepeated, err
			}
			job.Raced = untraced != ""
		case job.Attempt.Patience == sched.Hasty:
			job.Attempt.Patience = sched.Normal
		default:
			job.Attempt.Patience = sched.Patient
		}
	}
	return search.NotRepeated, nil
}

// showRace returns the detector's report on an execution that is neither traced nor
// shown, or "" if there is none. A tracer's work can make the detector forget an
// access, and the locks of a test's log can order two.
func (t *test) showRace(f search.Finding, deadline time.Duration) (string, error) {
	job := t.job(f.Setting)
	job.Attempt = new(search.ToTrace(&f.Failure))
	reply, death, output, err := t.doIn(f.Setting, job, max(deadline-t.Now(), 1), nil)
	if err != nil || death != nil || !search.Same(reply.Trial.Failure, &f.Failure) {
		return "", err
	}
	return output, nil
}

// accept makes a published finding the test's.
func (t *test) accept(reply *worker.Reply, output string) search.Reported {
	t.result.Findings = append(t.result.Findings, reply.Finding)
	if reply.Finding.Known {
		return search.Known
	}
	t.shown, t.report, t.result.Failed, t.result.Skipped = partOf(t.name, output), reply.Report, true, false
	return search.Shown
}
