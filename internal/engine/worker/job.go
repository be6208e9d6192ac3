package worker

import (
	"fmt"
	"io"
	"time"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/library"
	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// A server does jobs.
type server struct {
	Host
	stdout io.Writer
	driver *sched.Driver // nil in a worker without a scheduler
}

// Marked returns the writer for a test's log, which sets each write apart from other output to w.
func Marked(w io.Writer) io.Writer { return marked{w} }

type marked struct{ w io.Writer }

func (m marked) Write(p []byte) (int, error) {
	_, err := io.WriteString(m.w, BeginMark+string(p)+EndMark)
	return len(p), err
}

func (s *server) do(job *Job) *Reply {
	reply := new(Reply)
	s.Select(job.Context.Run, job.Context.Skip)
	if job.Plain != nil {
		for i, name := range job.Plain {
			s.body(job, name, i == len(job.Plain)-1, reply)()
		}
		return reply
	}

	engine.Context = job.Context
	r := &search.Runner{Driver: s.driver, Stall: job.Context.Stall, Leaks: job.Context.Leaks}
	for _, earlier := range job.Prelude {
		r.Subject.Body, r.Keep = s.body(job, earlier.Test, false, new(Reply)), true
		r.Try(search.Attempt{Schedule: earlier.Schedule}, nil)
	}
	engine.Tally = library.Tally{}
	r.Subject.Body, r.Keep = s.body(job, job.Test, job.Show, reply), job.Keep
	if job.Announce != 0 {
		r.Before = func(number int, spec *sched.Spec) { announce(job.Announce, number, spec) }
	}
	if job.Range != nil {
		reply.Outcome = r.Explore(*job.Range, heartbeat(job.Range.Name != "exhaustive"))
	} else {
		attempt(job, r, reply)
	}
	describe(job, r, reply)
	return reply
}

// body returns the function that runs the named test once.
func (s *server) body(job *Job, name string, show bool, reply *Reply) func() {
	var out io.Writer
	if show {
		out = marked{s.stdout}
		_, _ = io.WriteString(s.stdout, ShowMark)
	}
	return func() {
		var deadline time.Time
		if job.Timeout > 0 {
			deadline = time.Now().Add(job.Timeout)
		}
		reply.Failed, reply.Skipped = s.Run(name, out, deadline)
	}
}

// maxGrowth is how much memory a range may leave in use, as leaked goroutines
// do. The rest of the range then goes to a fresh process.
const maxGrowth = 512 << 20

// heartbeat returns a function for Runner.Explore that reports progress now and then.
func heartbeat(restartable bool) func(made int) (stop bool) {
	last, memory := sched.RealTime(), sched.Memory()
	return func(made int) bool {
		if now := sched.RealTime(); time.Duration(now-last) > time.Second/4 {
			last = now
			send(message{Progress: &Progress{Made: made}})
		}
		return link.stop.Load() || restartable && sched.Memory() > memory+maxGrowth
	}
}

func attempt(job *Job, r *search.Runner, reply *Reply) {
	a := *job.Attempt
	if !job.Trace {
		reply.Failure, reply.First = r.Try(a, nil), r.Schedule()
		reply.Ended = a.Like != nil && a.Like.Kind == api.Leak && r.Ended(a.Like)
		return
	}

	tracer := trace.New()
	tracer.AtStep = library.Breakpoint(job.Context)
	crashes := job.Publish != nil && a.Like.Kind == api.Crash
	if crashes {
		tracer.HaltAt, tracer.HaltAfter = max(a.Like.Steps, 1), len(a.Schedule.Turns)-1
	}
	reply.Failure = r.Try(a, tracer)
	if crashes && tracer.Halted() {
		reply.Failure = a.Like
	}
	reply.Divergence = tracer.Divergence(r.Last, a.Schedule.Turns)
	if job.Publish == nil || !search.Same(reply.Failure, a.Like) {
		return
	}
	record, finding := *job.Publish, report.Finding{Test: r.Last.Failure.Test, Notes: job.Notes}
	record.Failure.Message, record.Failure.Preemptions = reply.Failure.Message, reply.Failure.Preemptions
	tracer.Fill(&finding, r.Last, r.Leaked)
	reply.Report, reply.Finding = job.Context.Publish(&finding, &record)
}

// describe fills in what the reply says of the last execution.
func describe(job *Job, r *search.Runner, reply *Reply) {
	e := r.Last
	reply.Sequential, reply.Aborted = e.Choices == 0, e.Aborted
	reply.Outside, reply.Elapsed = e.Outside || e.Lost != nil, time.Duration(e.Elapsed)
	switch {
	case e.Nested:
		reply.Own = new(engine.Tally)
	case e.Failure.Kind == sched.Plain:
		reply.Refusal = e.Failure.Message
	}
	switch {
	case e.Lost != nil && len(e.Tasks) > 2:
		reply.Lost = e.Lost.Label + " ran for a second without a yield, so the others were run beside it; if it waits in a dependency, add that to --deps"
		if !e.Lost.RunsTest() {
			reply.Lost = "the goroutine started at " + trace.Place(trace.Function(e.LostFrom)) + reply.Lost[len(e.Lost.Label):]
		}
	case e.Outsider != 0:
		f := trace.Function(e.Outsider)
		reply.Lost = fmt.Sprintf("a goroutine outside the execution, started in %s (%s), woke one of the test's", f.Func, trace.Place(f))
	}
	if job.Show && job.Context.Leaks == "auto" {
		reply.LeftBehind = r.LeftBehind()
	}
}

// announce tells the coordinator of an execution as it happens, in case the
// process does not survive it.
func announce(wanted, number int, spec *sched.Spec) {
	send(message{Progress: &Progress{Number: number, Seed: spec.Seed}})
	if wanted == number || number == 0 {
		spec.Observer = &announcer{next: spec.Observer}
	}
}

type announcer struct {
	next         sched.Observer // may be nil
	turns, picks int            // announced so far
	turnBegan    int
}

func (a *announcer) Touch(e *sched.Execution, t *sched.Task, channel unsafe.Pointer) {
	if a.next != nil {
		a.next.Touch(e, t, channel)
	}
}

func (a *announcer) Observe(e *sched.Execution, event sched.Event, t *sched.Task) {
	if a.next != nil {
		a.next.Observe(e, event, t)
	}
	if event != sched.Performs && event != sched.Resumed {
		return
	}
	if a.turns < len(e.Turns) {
		a.turnBegan = e.Steps
	}
	// A long turn is most likely endless recursion, whose start tells enough.
	if e.Steps-a.turnBegan < 2000 || a.picks < len(e.Picks) {
		send(message{Progress: &Progress{Turns: e.Turns[a.turns:], Picks: e.Picks[a.picks:], Running: t.ID, Steps: e.Steps, Preemptions: e.Preemptions}})
		a.turns, a.picks = len(e.Turns), len(e.Picks)
	}
}
