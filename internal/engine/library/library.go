// Package library is the engine as foxgo's library packages see it.
package library

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// An Engine implements api.Engine. Its exported fields are set before a test
// runs. The others are touched only by the goroutine that has taken the scheduler.
type Engine struct {
	Context    *artifact.Context
	Invocation artifact.Invocation
	// Share, if set, has other processes take parts of a division.
	Share func(Request) Answer
	// Before, if set, may change each execution's Spec.
	Before func(*sched.Spec)

	tallies   map[int]*Tally // by top-level test
	reminders *reminder
	driver    *sched.Driver // while the scheduler is taken
	used      bool          // an execution has been made, and its leftovers kept
	outside   bool          // one has dealt with the outside world
}

var _ api.Engine = (*Engine)(nil)

// Yield implements api.Engine.
func (*Engine) Yield() { sched.Yield() }

// Controlled implements api.Engine.
func (en *Engine) Controlled() bool { return sched.Controlled() && en.Context != nil }

// Now implements api.Engine.
func (*Engine) Now() time.Duration { return time.Duration(sched.RealTime()) }

// Go implements api.Engine.
func (*Engine) Go(id uint32, label string, f func()) { sched.Go(id, label, f) }

// Mark implements api.Engine.
func (*Engine) Mark(mark uint32, label func() string) int64 { return sched.Mark(mark, label) }

// Alone implements api.Engine.
func (*Engine) Alone(on bool) { sched.Alone(on) }

// Settle implements api.Engine.
func (*Engine) Settle() { sched.Settle() }

// Settings implements api.Engine.
func (en *Engine) Settings() api.Settings {
	c := en.Context
	return api.Settings{
		Seed: c.Seed, Runs: c.Runs, Time: c.Time, Given: c.BudgetGiven, Strategy: c.Strategy,
		Workers: c.Workers, Shard: c.Shard, Shards: c.Shards,
	}
}

// with calls f as the driver of a runner, with the tally of the caller's test.
func (en *Engine) with(subject api.Subject, f func(*search.Runner, *Tally)) {
	test := sched.Test()
	driver := sched.Take()
	if driver == nil {
		panic("foxgo: an execution cannot be started from outside the test's own goroutines")
	}
	outer := en.driver
	defer driver.Release()
	defer func() { en.driver = outer }()
	en.driver = driver
	r := en.runner(subject)
	f(r, en.tally(test))
	en.used = en.used || !r.Keep
	en.outside = en.outside || r.Last != nil && r.Last.Outside
}

func (en *Engine) runner(subject api.Subject) *search.Runner {
	c := en.Context
	return &search.Runner{
		Driver: en.driver, Subject: subject, Stall: c.Stall, Timeout: en.Invocation.Timeout, Leaks: c.Leaks,
		TellApart: c.Known != "", Keep: !en.used, Before: en.prepare,
	}
}

func (en *Engine) prepare(_ int, spec *sched.Spec) {
	spec.Mute, spec.Finish = true, true
	if en.Before != nil {
		en.Before(spec)
	}
}

// Run implements api.Engine.
func (en *Engine) Run(subject api.Subject, s api.Schedule) (f *api.Failure) {
	en.with(subject, func(r *search.Runner, tally *Tally) {
		tally.Executions++
		f = r.Try(search.Attempt{Schedule: s}, nil).Failure
	})
	return f
}

// Sample implements api.Engine.
func (en *Engine) Sample(subject api.Subject, seed uint64) (f *api.Failure) {
	en.with(subject, func(r *search.Runner, tally *Tally) {
		tally.Executions++
		r.Leaks, r.Before = "fail", nil // what it logs, and its failure, are the test's
		f = r.Sample(seed)
	})
	return f
}

// Aside implements api.Engine.
func (en *Engine) Aside(subject api.Subject, seed uint64, shuffled, hasty bool) (f *api.Failure) {
	run := func(r *search.Runner, _ *Tally) {
		r.Leaks = "fail"
		f = r.Aside(seed, shuffled, patience(hasty, sched.Final))
	}
	if sched.Controlled() || en.driver == nil {
		en.with(subject, run)
	} else { // the caller is a Judge, and so the driver
		run(en.runner(subject), nil)
		en.used = true
	}
	return f
}

func patience(hasty bool, otherwise sched.Patience) sched.Patience {
	if hasty {
		return sched.Hasty
	}
	return otherwise
}

// A session is a search that can go on.
type session struct {
	runner search.Runner
	judge  search.Judge
}

func (en *Engine) newSession(s api.Search) *session {
	c, x := en.Context, new(session)
	x.judge = search.Judge{
		Executor: search.Local{Runner: &x.runner}, Like: s.Like, Patience: patience(s.Hasty, sched.Normal),
		Options: strategy.Options{
			Seed: s.Seed, Name: cmp.Or(s.Strategy, c.Strategy), Preemptions: c.Preemptions, Pauses: c.Pauses, Near: s.Near,
			Thorough: s.Thorough, Brief: !s.Thorough,
		},
	}
	return x
}

// Explore implements api.Engine.
func (en *Engine) Explore(subject api.Subject, s api.Search) (result api.Result) {
	en.with(subject, func(r *search.Runner, tally *Tally) {
		x, goesOn := s.Learnt.(*session)
		if !goesOn {
			x = en.newSession(s)
		}
		r.Leaks = cmp.Or(s.Leaks, r.Leaks)
		x.runner.Continue(r)
		defer func() { r.Keep, r.Last = x.runner.Keep, x.runner.Last }()
		j, last := &x.judge, 0
		j.GoOn()
		if s.Runs > 0 {
			last = j.Next() - 1 + s.Runs
		}
		before := j.Verdict
		defer boundStacks(j)()
		// Local has no errors.
		if s.Saved != nil {
			_ = j.TrySaved(search.Setting{}, *s.Saved, s.Time)
		} else {
			_ = j.Search(last, s.Time)
		}
		result = x.result(before)
		tally.add(result, j.Notes)
	})
	return result
}

// overflowStack is the limit on stacks while an overflow is examined. Each
// attempt leaves one behind, and this process cannot be replaced.
const overflowStack = 1 << 20

// boundStacks sees to that, and returns the function that undoes it.
func boundStacks(j *search.Judge) (undo func()) {
	usual := 0
	j.Doing = func(_ string, f *search.Finding) {
		if f != nil && f.Failure.Key == sched.StackOverflow && usual == 0 {
			usual = debug.SetMaxStack(overflowStack)
		}
	}
	if j.Like != nil {
		j.Doing("", &search.Finding{Failure: *j.Like})
	}
	return func() {
		if usual != 0 {
			debug.SetMaxStack(usual)
		}
	}
}

// result returns what has been added to the verdict since before.
func (x *session) result(before search.Verdict) api.Result {
	j := &x.judge
	result := api.Result{
		Executions: j.Executions - before.Executions, Interleavings: j.Interleavings - before.Interleavings,
		Exhausted: j.Sequential || j.Proof != nil && j.Proof.All, Conflicts: len(j.Learnt().Conflicting), Yields: j.Yields, Learnt: x,
	}
	if j.Proof != nil {
		result.Caveats = j.Proof.Caveats.Clauses()
	}
	if j.Found != nil {
		result.Failure = new(j.Found.Failure)
	}
	return result
}

// Minimise implements api.Engine.
func (en *Engine) Minimise(subject api.Subject, f api.Failure) api.Failure {
	en.with(subject, func(r *search.Runner, _ *Tally) {
		j := &search.Judge{Executor: search.Local{Runner: r}, Like: &f}
		defer boundStacks(j)()
		f, _ = j.Minimise(f) // Local has no errors
	})
	return f
}

// Report implements api.Engine.
func (en *Engine) Report(name string, subject api.Subject, f api.Failure, payload []byte, describe func() []api.Operation) (text string, known bool) {
	en.with(subject, func(r *search.Runner, tally *Tally) {
		var finding report.Finding
		tracer := trace.New()
		tracer.Steps = f.Steps
		if again := r.Try(search.ToTrace(&f), tracer).Failure; again == nil && f.Kind != api.DataRace {
			finding.Notes = []string{"It did not repeat when its schedule was replayed, so it depends on more than the schedule."}
		}
		tracer.Fill(&finding, r.Last, r.Leaked)
		if describe != nil {
			finding.Operations = describe()
		}
		record := en.Context.Record(name, f)
		record.Payload, record.Invocation = payload, &en.Invocation
		published, short := en.Context.Publish(&finding, &record)
		tally.Findings = append(tally.Findings, short)
		text, known = published, short.Known
	})
	return text, known
}

// Saved implements api.Engine.
func (en *Engine) Saved(name string) (findings []api.Saved, only bool, err error) {
	en.with(api.Subject{}, func(_ *search.Runner, tally *Tally) {
		var files []artifact.File
		if path := en.Context.Replay; path != "" {
			files = []artifact.File{{Path: path}}
			files[0].Record, err = artifact.ReadFile(path)
		} else {
			files, err = en.Context.Saved()
		}
		for _, file := range files {
			if file.Test == name && file.Payload != nil {
				findings = append(findings, api.Saved{File: file.Path, Payload: file.Payload, Failure: file.Failure})
			}
		}
		only = en.Context.Replay != "" && len(findings) > 0
		tally.Replayed = tally.Replayed || only
	})
	return findings, only, err
}

// Replay implements api.Engine.
func (en *Engine) Replay(subject api.Subject, s api.Saved) (f *api.Failure, err error) {
	en.with(subject, func(r *search.Runner, tally *Tally) {
		tracer := trace.New()
		tracer.AtStep = Breakpoint(en.Context)
		tally.Executions++
		f = r.Try(search.Attempt{Schedule: s.Failure.Schedule, Like: &s.Failure}, tracer).Failure
		if f != nil {
			f.Execution = s.Failure.Execution
			return
		}
		err = NotRepeated(s.File, tracer.Divergence(r.Last, s.Failure.Schedule.Turns))
		tally.Error = err.Error()
	})
	return f, err
}

// NotRepeated is the error for a replay that did not fail. divergence is from trace.
func NotRepeated(file, divergence string) error {
	const next = `If the code was changed to fix it, run "foxgo test" to search again.`
	if divergence == "" {
		return errors.New(file + ": the schedule was followed to its end, and the recorded failure did not happen. " + next)
	}
	return fmt.Errorf("%s: the schedule no longer fits the code: it diverged %s. %s", file, divergence, next)
}

// Breakpoint returns a Tracer's AtStep that stops a debugger at the step that
// the user has asked for, or nil.
func Breakpoint(c *artifact.Context) func(*sched.Execution) {
	if !c.Debug || c.Stop == 0 {
		return nil
	}
	return func(e *sched.Execution) {
		if e.Steps == c.Stop {
			runtime.Breakpoint()
		}
	}
}
