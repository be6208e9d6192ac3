package suite

// Execution 1: the whole package, as go test runs it.

import (
	"cmp"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// A packageRun is one process that runs the package, or what earlier ones have left of it.
type packageRun struct {
	*suite
	rounds    *[]*round // of all the processes
	current   *round
	divisions *divisions
	began     time.Time
	spoilt    bool // a test has been cut short, in this process or by the death of another

	code               int
	prologue, epilogue string // what it printed before and after the tests
	timedOut           bool
	died               bool // in a test
}

// A round is one call of M.Run.
type round struct {
	worker.Round
	tests []*test // as in Round.Tests
}

// runPackage runs and searches all the tests, and returns the exit status.
func (s *suite) runPackage() (code int, err error) {
	var rounds []*round
	var last *packageRun
	for goOn := true; goOn; {
		p := &packageRun{suite: s, rounds: &rounds, spoilt: last != nil}
		if err := p.execute(); err != nil {
			return 0, err
		}
		if last == nil {
			_, _ = io.WriteString(s.out, p.prologue)
		}
		last = p
		settled := 0
		for _, r := range rounds {
			n, err := s.searchRound(r)
			if err != nil {
				return 0, err
			}
			settled += n
		}
		// Tests are left if the process died, or if -failfast stopped at what has proved no failure.
		left := slices.ContainsFunc(rounds, func(r *round) bool { return slices.ContainsFunc(r.tests, (*test).pending) })
		goOn = left && settled > 0 && !p.timedOut && !s.stopped()
	}
	return s.conclude(last, rounds)
}

// stopped reports whether -failfast ends the run.
func (s *suite) stopped() bool { return s.FailFast && s.failed() }

func (s *suite) failed() bool { return slices.ContainsFunc(s.status.Tests, config.Test.Fails) }

func (p *packageRun) execute() error {
	job := p.packageJob()
	for _, r := range *p.rounds {
		for i, t := range r.tests {
			if !t.pending() {
				job.Package.Done[r.Number] = append(job.Package.Done[r.Number], i)
			}
		}
	}
	w, err := p.start(job, nil, worker.Options{Epoch: p.context.Epoch, Capture: true})
	if err != nil {
		return err
	}
	defer w.Close()
	p.began, p.divisions = time.Now(), newDivisions(p.suite, w)
	defer p.divisions.close()
	_, death := w.Do(job, 0, p.hear)
	output := w.Output()
	if !death.Started && death.Code != 0 {
		return noWorkers("a second process of the test binary does not get through init and TestMain (" + death.Status + ")")
	}
	p.code = death.Code
	p.distribute(output)
	if r := p.current; r != nil && !r.Over {
		p.blameDeath(r, output, death)
	}
	return nil
}

func (s *suite) packageJob() *worker.Job {
	return &worker.Job{
		Context: &s.context, Invocation: s.invocation, Shares: s.context.Workers > 1,
		Package: &worker.Package{Seed: strategy.Seed(s.context.Seed, 1), Done: map[int][]int{}},
	}
}

// hear takes the worker's news.
func (p *packageRun) hear(news *worker.Progress) {
	switch {
	case news.Round != nil && news.Round.Over:
		p.current.Over = true
		p.addSites(news.Round.Sites)
	case news.Round != nil:
		p.beginRound(*news.Round)
	case news.Request != nil:
		p.divisions.serveMain(p.current.tests[news.Request.Test], *news.Request)
	case news.First != nil:
		p.update(p.current.tests[news.First.Index], *news.First)
	}
}

func (p *packageRun) beginRound(news worker.Round) {
	if p.pool.StartLimit == 0 {
		p.pool.StartLimit = startLimit + startFactor*time.Since(p.began)
	}
	if i := slices.IndexFunc(*p.rounds, func(r *round) bool { return r.Number == news.Number }); i >= 0 {
		p.current = (*p.rounds)[i]
		p.current.Over = false
		return
	}
	p.current = &round{Round: news}
	times := map[string]int{}
	for _, name := range news.Tests {
		p.current.tests = append(p.current.tests, p.newTest(p.current, name, times[name]))
		times[name]++
	}
	*p.rounds = append(*p.rounds, p.current)
	p.progress(func(s *config.Status) { s.Total += len(news.Tests) })
}

func (p *packageRun) update(t *test, first worker.First) {
	failsNow := first.Failure != nil && t.first.Failure == nil
	t.first = first
	if failsNow {
		p.noteFailure(t)
	}
	p.spoilt = p.spoilt || first.CutShort
	switch first.Stage {
	case worker.Running:
		p.announceRunning(t.name, "running the package")
	case worker.Ended:
		p.divisions.end(t)
	}
}

func (s *suite) announceRunning(name, doing string) {
	s.progress(func(s *config.Status) { s.Running, s.Doing, s.Executions, s.Elapsed, s.Left = name, doing, 0, 0, 0 })
}

// noteFailure keeps what had happened when t failed.
func (p *packageRun) noteFailure(t *test) {
	t.spoilt, t.company, t.companyTook = p.spoilt, nil, time.Since(p.began)
	for _, other := range p.current.tests {
		if other == t || other.first.Stage != worker.NotBegun && other.repeatable() {
			t.company = append(t.company, other.name)
		} else if other.first.Stage != worker.NotBegun {
			t.spoilt = true
		}
	}
	t.pend(t.first.Failure, "")
}

// blameDeath fails the test during which the process ended.
func (p *packageRun) blameDeath(r *round, output string, death *worker.Death) {
	p.died = true
	i := slices.IndexFunc(r.tests, func(t *test) bool { return t.first.Stage == worker.Running })
	if i < 0 {
		i = slices.IndexFunc(r.tests, (*test).pending)
	}
	if i < 0 {
		return
	}
	t, message := r.tests[i], crashMessage(output, death)
	schedule := api.Schedule{Seed: strategy.Seed(p.context.Seed, 1)}
	t.first.Stage, t.first.CutShort, t.first.Schedule = worker.Ended, true, schedule
	p.timedOut = strings.HasPrefix(message, "panic: test timed out after")
	if p.timedOut {
		t.result.Failed = true
	} else if t.first.Failure == nil {
		t.first.Failure = &api.Failure{Kind: api.Crash, Key: message, Message: message, Schedule: schedule}
		t.first.Facts = search.Facts{Real: time.Since(p.began)}
		p.noteFailure(t)
	}
}

// distribute gives each test its part of the worker's output.
func (p *packageRun) distribute(output string) {
	p.prologue, output, _ = strings.Cut(output, worker.ShowMark)
	for _, r := range *p.rounds {
		var log string
		log, output, _ = strings.Cut(output, worker.DoneMark)
		parts := splitByTest(log)
		for _, t := range slices.Backward(r.tests) { // one that was cut short by another's failure has run again
			if own := parts[t.name]; len(own) > 0 && !t.settled && t.first.Stage != worker.NotBegun {
				t.shown, parts[t.name] = own[len(own)-1], own[:len(own)-1]
			}
		}
		var after string
		after, output, _ = strings.Cut(output, worker.ShowMark)
		p.epilogue += after
	}
}

// conclude prints what followed the tests, and returns the exit status.
func (s *suite) conclude(p *packageRun, rounds []*round) (code int, err error) {
	code, epilogue := p.code, p.epilogue
	known := slices.ContainsFunc(s.status.Tests, func(t config.Test) bool { return len(t.Findings) > 0 })
	switch {
	case s.failed():
		code = max(code, 1)
		if p.died {
			code, epilogue = 1, s.Format.framed("FAIL\n")
		}
	case code == 0:
	case !strings.Contains(epilogue, "--- FAIL") && (known || excused(rounds) && s.sleepsTooLong(rounds)):
		code = 0
	default:
		if code, epilogue, err = s.concludeNatively(p, rounds); err != nil {
			return 0, err
		}
	}
	_, _ = io.WriteString(s.out, s.Format.verdict(epilogue, code == 0, s.Measures))
	return code, nil
}

// excused reports whether a package whose tests have all passed had a failure in its run.
func excused(rounds []*round) bool {
	return slices.ContainsFunc(rounds, func(r *round) bool {
		return slices.ContainsFunc(r.tests, func(t *test) bool { return t.first.Failure != nil || t.first.CutShort })
	})
}

// sleepsTooLong reports whether a test can pass only in virtual time, so that go test has no verdict to ask for.
func (s *suite) sleepsTooLong(rounds []*round) bool {
	const usualTimeout = 10 * time.Minute
	limit := cmp.Or(s.invocation.Timeout, usualTimeout)
	return slices.ContainsFunc(rounds, func(r *round) bool {
		return slices.ContainsFunc(r.tests, func(t *test) bool { return t.first.Facts.Virtual > limit })
	})
}

// concludeNatively deals with a run that has failed although no test has: by
// an example, by TestMain, or by a failure that has been excused. It counts if
// it does so without foxgo too.
func (s *suite) concludeNatively(p *packageRun, rounds []*round) (code int, epilogue string, err error) {
	job := s.packageJob()
	_, death, output, err := s.do(job, nil, worker.Options{Capture: true}, 0, nil)
	if err != nil {
		return 0, "", err
	}
	epilogue = output
	if i := strings.LastIndex(output, worker.DoneMark); i >= 0 {
		epilogue = output[i+len(worker.DoneMark):]
	}
	code = death.Code
	if code != 0 {
		if original, passed, ok := s.runOriginal(nil, nil, 0); ok && passed {
			code, epilogue = 0, s.Format.framed("PASS\n")
		} else if ok && strings.Contains(output, "--- FAIL") && !strings.Contains(epilogue, "--- FAIL") {
			epilogue = "foxgo: without the scheduler, the package's tests fail:\n" + indent(original) + epilogue
		}
	}
	switch last := len(s.status.Tests) - 1; {
	case code != 0 && !strings.Contains(epilogue, "--- FAIL"):
		s.status.Tests = append(s.status.Tests, config.Test{Name: "TestMain", Failed: true, Alone: true})
	case code == 0 && !excused(rounds) && last >= 0:
		s.status.Tests[last].Notes = append(s.status.Tests[last].Notes,
			"what follows the tests (examples, fuzz seeds, the end of TestMain) fails under the scheduler, and was judged without it")
	}
	if code < 0 { // a signal
		code = 1
	}
	return code, unmark(epilogue), nil
}
