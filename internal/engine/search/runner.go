// Package search explores and minimises within one process. Ordinary tests and
// the harness share it.
package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// A Runner executes one subject.
type Runner struct {
	Driver  *sched.Driver
	Subject api.Subject
	Stall   time.Duration
	Leaks   string
	// Keep says that the next execution is the first in the process, and that
	// the goroutines it leaves behind stay alive. See package sched.
	Keep bool
	// Before, if set, may change each execution's Spec. number is 0 outside a search.
	Before func(number int, spec *sched.Spec)

	// Last is the latest execution, and Leaked the subject of its leak, if any.
	Last   *sched.Execution
	Leaked *sched.Task
}

// An Attempt is one execution, whose schedule is given or nearly so.
type Attempt struct {
	Schedule api.Schedule
	Few      *Few         // if set, it is made up instead, with Schedule's seed
	Like     *api.Failure // the failure that is expected
	Patience sched.Patience
}

// Few describes a random schedule with few preemptions.
type Few struct {
	Seed        uint64
	Preemptions int
	Knowledge   strategy.Knowledge
}

// Same reports whether a, which may be nil, is the same failure as b.
func Same(a, b *api.Failure) bool { return a != nil && a.Kind == b.Kind && a.Key == b.Key }

// Try makes an attempt and returns its failure, or nil. observer may be nil.
func (r *Runner) Try(a Attempt, observer sched.Observer) *api.Failure {
	spec := r.spec()
	spec.Seed, spec.Strategy, spec.Observer, spec.Patience = a.Schedule.Seed, strategy.Follow(a.Schedule), observer, a.Patience
	if a.Few != nil {
		spec.Strategy = strategy.Few(a.Few.Seed, a.Few.Knowledge, a.Few.Preemptions)
	}
	r.run(0, &spec)
	if a.Like != nil && a.Like.Kind == api.Leak {
		r.Leaked = r.findLeak(func(t *sched.Task) bool { return leakKey(t) == a.Like.Key })
	} else if r.Leaks == "fail" {
		r.Leaked = r.findLeak(nil)
	}
	return r.judge()
}

func (r *Runner) spec() sched.Spec {
	return sched.Spec{Body: r.Subject.Body, Stuck: r.Subject.Stuck, Stall: int64(r.Stall), Keep: r.Keep}
}

func (r *Runner) run(number int, spec *sched.Spec) {
	if r.Before != nil {
		r.Before(number, spec)
	}
	r.Keep, r.Leaked = false, nil
	r.Last = r.Driver.Run(spec)
}

// Schedule returns the decisions of the latest execution.
func (r *Runner) Schedule() api.Schedule {
	e := r.Last
	return api.Schedule{Seed: e.Seed, Turns: slices.Clone(e.Turns), Picks: slices.Clone(e.Picks)}
}

// judge returns the failure of the latest execution, or nil.
func (r *Runner) judge() *api.Failure {
	f := r.seen()
	if r.Subject.Judge != nil {
		f = r.Subject.Judge(f)
	}
	if f == nil {
		return nil
	}
	e := r.Last
	f.Preemptions, f.Steps, f.Schedule = e.Preemptions, e.Steps, r.Schedule()
	if e.Failure.Kind != sched.None {
		f.Steps = e.Failure.Steps
	}
	return f
}

// seen returns the failure that the scheduler saw in the latest execution.
func (r *Runner) seen() *api.Failure {
	f := &r.Last.Failure
	switch f.Kind {
	case sched.TestFailed:
		return &api.Failure{Kind: api.Failed, Key: fmt.Sprintf("%s@%08x", f.Test, f.Site), Message: f.Message}
	case sched.Panic:
		return &api.Failure{Kind: api.Panic, Key: fmt.Sprintf("%08x", f.Site), Message: trace.Describe(f.Value)}
	case sched.Deadlock:
		return &api.Failure{Kind: api.Deadlock}
	case sched.Livelock:
		return &api.Failure{Kind: api.Livelock}
	case sched.Race:
		return &api.Failure{Kind: api.DataRace}
	}
	if r.Leaked != nil {
		return &api.Failure{Kind: api.Leak, Key: leakKey(r.Leaked)}
	}
	return nil
}

// Sample makes one execution whose schedule the seed decides, and returns its failure or nil.
func (r *Runner) Sample(seed uint64) *api.Failure {
	spec := r.spec()
	spec.Seed, spec.Strategy = seed, strategy.Sample(seed)
	r.run(0, &spec)
	r.Leaked = r.findLeak(nil)
	return r.judge()
}

// ToTrace returns the attempt that repeats f for its report. That needs only
// the first turns of a loop that never ends.
func ToTrace(f *api.Failure) Attempt {
	a := Attempt{Schedule: f.Schedule, Like: f}
	if (f.Kind == api.Livelock || f.Kind == api.Deadlock) && f.Steps < 100_000 {
		a.Patience = sched.Hasty
	}
	return a
}
