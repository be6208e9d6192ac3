package worker

import (
	"io"
	"slices"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/library"
	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// A server does jobs.
type server struct {
	Host
	stdout          io.Writer
	driver          *sched.Driver   // nil in a worker without a scheduler
	whole, meetings search.Meetings // of the package's run, and of other executions
	watched         int             // executions that meetings could have watched
}

// marked is the writer for a test's log. It sets each write apart from other output.
type marked struct{ w io.Writer }

func (m marked) Write(p []byte) (int, error) {
	_, err := io.WriteString(m.w, BeginMark+string(p)+EndMark)
	return len(p), err
}

func (s *server) do(job *Job) *Reply {
	reply := new(Reply)
	s.Select(job.Context.Run, job.Context.Skip)
	if job.Native {
		s.body(job, job.Tests, true)()
		return reply
	}

	r := s.runner(job)
	for _, earlier := range job.Prelude {
		r.Subject.Body, r.Keep = s.body(job, []string{earlier.Test}, false), true
		r.Try(search.Attempt{Schedule: earlier.Schedule, Patience: sched.Patient}, nil)
	}
	engine.TakeTally(1)
	r.Subject.Body, r.Keep = s.body(job, job.Tests, job.Show), job.Keep
	r.Before = func(number int, spec *sched.Spec) {
		if job.Announce != 0 {
			announce(job.Announce, number, spec)
		} else if job.Range != nil {
			s.watch(job, spec)
		}
	}
	if job.Range != nil {
		reply.Outcome = r.Explore(*job.Range, heartbeat(!strategy.Systematic(job.Range.Name)))
		reply.Outcome.Facts.Test = blamed(r.Last, job.Tests)
	} else {
		attempt(job, r, reply)
	}
	reply.Own, reply.Sites = engine.TakeTally(1), s.meetings.Sites()
	return reply
}

// runner readies the engine for a job, and returns a Runner without a subject.
func (s *server) runner(job *Job) *search.Runner {
	c := job.Context
	engine.Context, engine.Invocation, engine.Share = c, job.Invocation, nil
	engine.Before = func(spec *sched.Spec) { s.watch(job, spec) }
	if job.Shares {
		engine.Share = share
	}
	return &search.Runner{Driver: s.driver, Stall: c.Stall, Timeout: job.Invocation.Timeout, Leaks: c.Leaks, TellApart: c.Known != ""}
}

// watch has some executions looked at for the index, if one is wanted: the first few, and one in many.
func (s *server) watch(job *Job, spec *sched.Spec) {
	const few, many = 8, 64
	s.watched++
	if _, traced := spec.Observer.(sched.Labelled); job.Context.HTML != "" && !traced && (s.watched <= few || s.watched%many == 0) {
		s.meetings.Watch(spec)
	}
}

// body returns the function that runs the tests once.
func (s *server) body(job *Job, tests []string, show bool) func() {
	var out io.Writer
	if show {
		out = marked{s.stdout}
		_, _ = io.WriteString(s.stdout, ShowMark)
	}
	return func() { s.Run(tests, out, job.Invocation.Timeout) }
}

// blame returns the number, from 1, of the one of the tests to which an execution's failure belongs.
func blame(e *sched.Execution, tests []string) int {
	number := e.Blame()
	name, _, _ := strings.Cut(e.Failure.Test, "/")
	if number > 0 && (name == "" || name == tests[number-1]) {
		return number
	}
	for i, test := range slices.Backward(tests[:max(number, e.TestsBegun())]) {
		if test == name { // another's goroutine has failed it
			return i + 1
		}
	}
	return max(number, 1)
}

func blamed(e *sched.Execution, tests []string) string { return tests[blame(e, tests)-1] }

// heartbeat returns a function for Runner.Explore that reports progress now and
// then. It ends a range that has left too much memory in use, if the rest can go to a fresh process.
func heartbeat(restartable bool) func(made int) (stop bool) {
	last, swollen := sched.RoughTime(), search.Swollen()
	return func(made int) bool {
		if now := sched.RoughTime(); time.Duration(now-last) > time.Second/4 {
			last = now
			send(message{Progress: &Progress{Made: made}})
		}
		return link.stop.Load() || restartable && swollen()
	}
}

func attempt(job *Job, r *search.Runner, reply *Reply) {
	a, trial := *job.Attempt, &reply.Trial
	var tracer *trace.Tracer
	if job.Trace {
		tracer = trace.New()
		tracer.AtStep = library.Breakpoint(job.Context)
		tracer.Steps = a.Like.Steps
		if job.Halt {
			tracer.HaltAt, tracer.HaltAfter = max(a.Like.Steps, 1), len(a.Schedule.Turns)-1
		}
		*trial = r.Try(a, tracer)
	} else {
		*trial = r.Try(a, nil)
	}
	trial.Facts.Test = blamed(r.Last, job.Tests)
	if r.Leaked != nil && r.Leaked.Test > 0 {
		trial.Facts.Test = job.Tests[r.Leaked.Test-1]
	}
	trial.Swollen = sched.Memory() > search.MaxGrowth
	if tracer == nil {
		return
	}

	if tracer.Halted() || job.Raced {
		trial.Failure = a.Like
	}
	reply.Divergence = tracer.Divergence(r.Last, a.Schedule.Turns)
	if job.Publish == nil || !search.Same(trial.Failure, a.Like) {
		return
	}
	record, finding := *job.Publish, report.Finding{Test: r.Last.Failure.Test, Notes: job.Notes}
	record.Failure.Message, record.Failure.Preemptions = trial.Failure.Message, trial.Failure.Preemptions
	tracer.Fill(&finding, r.Last, r.Leaked)
	reply.Report, reply.Finding = job.Context.Publish(&finding, &record)
}
