// Package library is the engine as foxgo's library packages see it.
package library

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// Tally is what the searches of one test add to the summary.
type Tally struct {
	Executions int
	Findings   []config.Finding
	Notes      []string
	Replayed   bool   // the file to replay was one of theirs
	Error      string // why it did not repeat
}

// An Engine implements api.Engine. Context is set before a test runs. The other
// fields are touched only by the goroutine that has taken the scheduler.
type Engine struct {
	Context *artifact.Context
	Tally   Tally
	used    bool // an execution has been made, and its leftovers kept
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

// Settings implements api.Engine.
func (en *Engine) Settings() api.Settings {
	c := en.Context
	return api.Settings{Seed: c.Seed, Runs: c.Runs, Time: c.Time, Given: c.BudgetGiven, Strategy: c.Strategy, Shard: c.Shard, Shards: c.Shards}
}

// with calls f as the driver of a runner.
func (en *Engine) with(subject api.Subject, f func(*search.Runner)) {
	driver := sched.Take()
	if driver == nil {
		panic("foxgo: an execution cannot be started from outside the test's own goroutines")
	}
	defer driver.Release()
	r := &search.Runner{Driver: driver, Subject: subject, Stall: en.Context.Stall, Leaks: en.Context.Leaks, Keep: !en.used}
	f(r)
	en.used = !r.Keep
}

// Run implements api.Engine.
func (en *Engine) Run(subject api.Subject, s api.Schedule) (f *api.Failure) {
	en.with(subject, func(r *search.Runner) {
		en.Tally.Executions++
		f = r.Try(search.Attempt{Schedule: s}, nil)
	})
	return f
}

// Sample implements api.Engine.
func (en *Engine) Sample(subject api.Subject, seed uint64) (f *api.Failure) {
	en.with(subject, func(r *search.Runner) {
		en.Tally.Executions++
		r.Leaks = "fail"
		f = r.Sample(seed)
	})
	return f
}

// Explore implements api.Engine.
func (en *Engine) Explore(subject api.Subject, s api.Search) (result api.Result) {
	en.with(subject, func(r *search.Runner) {
		r.Leaks = cmp.Or(s.Leaks, r.Leaks)
		span := search.Range{
			Options: strategy.Options{Seed: s.Seed, Name: cmp.Or(s.Strategy, en.Context.Strategy), Preemptions: en.Context.Preemptions, Near: s.Near},
			From:    1, To: cmp.Or(s.Runs, math.MaxInt-1) + 1, Time: s.Time, Like: s.Like, IfProved: true,
		}
		out := r.Explore(span, nil)
		result = api.Result{Executions: out.Next - 1, Exhausted: out.Proof.All, Failure: out.Failure}
		en.Tally.Executions += result.Executions
		if f := r.Last.Failure; f.Kind == sched.Plain {
			en.Tally.Notes = append(en.Tally.Notes, "a search ended early: "+f.Message)
		}
	})
	return result
}

// Minimise implements api.Engine.
func (en *Engine) Minimise(subject api.Subject, f api.Failure) api.Failure {
	if f.Kind == api.DataRace { // which is reported once in a process
		return f
	}
	en.with(subject, func(r *search.Runner) {
		m := search.Minimiser{Try: func(a search.Attempt) *api.Failure { return r.Try(a, nil) }, Knowledge: r.Learn(f.Schedule), Samples: 200}
		least := m.Minimise(f)
		if !search.Endless(&f) || search.Same(r.Try(search.Attempt{Schedule: least.Schedule, Like: &f}, nil), &f) {
			f = least
		}
	})
	return f
}

// Report implements api.Engine.
func (en *Engine) Report(name string, subject api.Subject, f api.Failure, payload []byte, describe func() []api.Operation) (text string) {
	en.with(subject, func(r *search.Runner) {
		var finding report.Finding
		tracer := trace.New()
		r.Try(search.ToTrace(&f), tracer)
		tracer.Fill(&finding, r.Last, r.Leaked)
		if describe != nil {
			finding.Operations = describe()
		}
		record := en.Context.Record(name, f)
		record.Payload = payload
		var short config.Finding
		text, short = en.Context.Publish(&finding, &record)
		en.Tally.Findings = append(en.Tally.Findings, short)
	})
	return text
}

// Saved implements api.Engine.
func (en *Engine) Saved(name string) (findings []api.Saved, only bool, err error) {
	en.with(api.Subject{}, func(*search.Runner) {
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
		en.Tally.Replayed = en.Tally.Replayed || only
	})
	return findings, only, err
}

// Replay implements api.Engine.
func (en *Engine) Replay(subject api.Subject, s api.Saved) (f *api.Failure, err error) {
	en.with(subject, func(r *search.Runner) {
		tracer := trace.New()
		tracer.AtStep = Breakpoint(en.Context)
		en.Tally.Executions++
		if f = r.Try(search.Attempt{Schedule: s.Failure.Schedule, Like: &s.Failure}, tracer); f != nil {
			f.Execution = s.Failure.Execution
			return
		}
		err = NotRepeated(s.File, tracer.Divergence(r.Last, s.Failure.Schedule.Turns))
		en.Tally.Error = err.Error()
	})
	return f, err
}

// Note implements api.Engine.
func (en *Engine) Note(text string) {
	en.with(api.Subject{}, func(*search.Runner) { en.Tally.Notes = append(en.Tally.Notes, text) })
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
