package worker

import (
	"io"
	"slices"
	"time"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/library"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
)

// runPackage runs this round's tests as go test does, with no preemption. A
// panic or a hang ends only the execution: another takes up the tests that are left.
func (s *server) runPackage(job *Job) (ran, ok bool) {
	run, skip := s.Patterns()
	round := Round{Number: s.Round, Tests: s.Select(run, skip), Run: run, Skip: skip}
	send(message{Progress: &Progress{Round: &round}})
	_, _ = io.WriteString(s.stdout, ShowMark)
	var left []int
	for i := range round.Tests {
		if !slices.Contains(job.Package.Done[s.Round], i) {
			left = append(left, i)
		}
	}

	ok = true
	if s.driver == nil {
		ok = s.Run(round.Tests, marked{s.stdout}, job.Invocation.Timeout)
		left = nil
	}
	for seed := job.Package.Seed; len(left) > 0 && (ok || !s.FailFast); seed++ { // or goroutines would draw the same numbers again
		p := s.newPackageRun(job, &round, left)
		p.execute(seed)
		ok, left = ok && !p.failed, p.left()
	}
	_, _ = io.WriteString(s.stdout, DoneMark)
	round.Over, round.Sites = true, append(s.whole.Sites(), s.meetings.Sites()...)
	send(message{Progress: &Progress{Round: &round}})
	return len(round.Tests) > 0, ok
}

// A packageRun is one execution of a package's tests, and its Observer.
type packageRun struct {
	*server
	job    *Job
	names  []string
	tests  []firstRun // test number n is at n-1
	failed bool

	learner  strategy.Learner
	learning bool
	parallel int // tests that have called Parallel, and not ended
	steps    int // of the execution, that have been put down to a test
	last     *sched.Execution
}

type firstRun struct {
	First
	steps       int
	timers      uint64
	began, real int64
}

func (s *server) newPackageRun(job *Job, round *Round, indices []int) *packageRun {
	p := &packageRun{server: s, job: job}
	for _, i := range indices {
		p.names, p.tests = append(p.names, round.Tests[i]), append(p.tests, firstRun{First: First{Index: i}})
	}
	return p
}

func (p *packageRun) execute(seed uint64) {
	r := p.runner(p.job)
	if total := p.job.Context.Total; total > 0 && p.job.Context.Time == 0 { // for those that conduct their own search
		c := *p.job.Context
		c.Time = max(total/time.Duration(len(p.names)+1), time.Millisecond)
		engine.Context = &c
	}
	if engine.Share != nil {
		engine.Share = func(request library.Request) library.Answer {
			request.Test = p.tests[max(request.Test, 1)-1].Index
			return share(request)
		}
	}
	spec := &sched.Spec{
		Body: func() { p.Run(p.names, marked{p.stdout}, p.job.Invocation.Timeout) },
		Seed: seed, Observer: p, Stall: int64(r.Stall), Patience: sched.Patient, Keep: true, Package: true,
	}
	if p.job.Context.HTML != "" {
		p.whole.Watch(spec)
	}
	e := p.driver.Run(spec)
	p.last = e
	if e.Failure.Kind != sched.None {
		t := p.fail(e)
		t.CutShort = e.Aborted
		p.end(e, blame(e, p.names))
	}
}

// left returns the tests that the execution was to run, and has not.
func (p *packageRun) left() (indices []int) {
	for _, t := range p.tests {
		if t.Stage != Ended && p.last.Aborted {
			indices = append(indices, t.Index)
		}
	}
	return indices
}

func (p *packageRun) Touch(*sched.Execution, *sched.Task, unsafe.Pointer) {}

func (p *packageRun) Observe(e *sched.Execution, event sched.Event, t *sched.Task) {
	if c := e.Current; c != nil && c.Test > 0 {
		p.tests[c.Test-1].steps += e.Steps - p.steps
	}
	p.steps = e.Steps
	if p.learning {
		p.learner.Observe(e, event, t)
	} else {
		e.Attention = sched.Nothing
	}
	if event == sched.Failed && (e.Failure.Kind == sched.TestFailed || e.Failure.Kind == sched.Race) && !e.Over() {
		p.tell(p.fail(e))
		e.Forgive()
	}
	if t == nil || t.Test <= 0 {
		return
	}

	switch test := &p.tests[t.Test-1]; event {
	case sched.TestBegins:
		p.begin(e, test)
	case sched.TestWaits:
		test.Stage, test.Parallel, p.learning = Waiting, true, false
		p.parallel++
		p.tell(test)
	case sched.TestGoesOn:
		test.Stage, test.began, test.real = Running, e.Slept(), sched.RealTime()
		if !p.learning {
			p.learn()
		}
		p.tell(test)
	case sched.TestEnds:
		p.end(e, t.Test)
	}
}

func (p *packageRun) learn() {
	p.learner.Begin()
	p.learning = true
}

func (p *packageRun) tell(t *firstRun) { send(message{Progress: &Progress{First: &t.First}}) }

// begin starts the execution's measures afresh, for a test.
func (p *packageRun) begin(e *sched.Execution, t *firstRun) {
	t.Stage, t.began, t.real, t.timers = Running, e.Slept(), sched.RealTime(), sched.TimersSet()
	e.TookChance()
	e.Result = sched.Result{Steps: e.Steps, Turns: e.Turns[:0], Picks: e.Picks, Failure: e.Failure}
	p.learn()
	p.tell(t)
}

// fail puts the execution's failure down to a test, and returns that.
func (p *packageRun) fail(e *sched.Execution) *firstRun {
	t := &p.tests[blame(e, p.names)-1]
	if e.Failure.Kind == sched.Refused {
		t.Facts.Refusal = e.Failure.Message
	} else if t.Failure == nil {
		p.failed = true
		t.Failure = search.Describe(e, p.job.Context.Known != "")
		t.Failure.Schedule, t.Failure.Steps = api.Schedule{Seed: e.Seed, Paces: e.Paces}, e.Steps
	}
	return t
}

// end tells what the execution has shown of the numbered test.
func (p *packageRun) end(e *sched.Execution, number int) {
	t := &p.tests[number-1]
	defer p.tell(t)
	if t.Stage == Ended { // it has failed later
		return
	}
	t.Stage, t.Schedule = Ended, api.Schedule{Seed: e.Seed, Paces: e.Paces}
	e.TookChance()
	facts := search.FactsOf(e, t.real)
	facts.Virtual, facts.Refusal = time.Duration(e.Slept()-t.began), t.Facts.Refusal
	t.Facts, t.Own, t.Notes = facts, engine.TakeTally(number), engine.TakeReminders(number)
	if lost := search.LostControl(e); lost != "" {
		t.Notes = append(t.Notes, lost)
	}
	t.Goroutines = e.LeftRunning(number)
	unfired := e.Unfired && sched.TimersSet() != t.timers && p.job.Context.Pauses
	t.Concurrent = !facts.Sequential || unfired || t.Goroutines || t.Parallel

	if t.Parallel {
		p.parallel--
	}
	switch {
	case !p.learning:
	case !t.Parallel:
		t.Knowledge, p.learning = p.learner.End(e), false
	case p.parallel == 0:
		t.Group, p.learning = new(p.learner.End(e)), false
		t.Group.Unfired = e.Unfired
	}
	if !t.Concurrent {
		t.Knowledge = strategy.Knowledge{}
	}
	t.Knowledge.Steps, t.Knowledge.Unfired = max(t.steps, 1), e.Unfired && !t.Parallel
}
