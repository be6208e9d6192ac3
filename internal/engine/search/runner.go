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

// A Runner executes one subject in this process.
type Runner struct {
	Driver  *sched.Driver
	Subject api.Subject
	Stall   time.Duration
	Timeout time.Duration // virtual; 0 for none
	Leaks   string
	// TellApart says that hangs at different places are different failures.
	TellApart bool
	// Keep says that the next execution is the first in the process, and that
	// the goroutines it leaves behind stay alive. See package sched.
	Keep bool
	// Before, if set, may change each execution's Spec. number is 0 outside a search.
	Before func(number int, spec *sched.Spec)

	// Last is the latest execution, and Leaked the subject of its leak, if any.
	Last   *sched.Execution
	Leaked *sched.Task

	explorer *strategy.Explorer // of the last range, for one that goes on from there
	next     int
}

// Continue makes r like other, but for the search that it has under way.
func (r *Runner) Continue(other *Runner) {
	explorer, next := r.explorer, r.next
	*r = *other
	r.explorer, r.next = explorer, next
}

// Try makes an attempt. observer may be nil.
func (r *Runner) Try(a Attempt, observer sched.Observer) Trial {
	var spec sched.Spec
	r.describe(&spec)
	strategy.Follow(a.Schedule, &spec)
	spec.Observer, spec.Patience, spec.MinSteps, spec.RealTime = observer, a.Patience, a.MinSteps, a.RealTime
	switch {
	case a.Few != nil:
		a.Few.Prepare(&spec)
	case a.Eager:
		spec.Strategy = strategy.Eager()
	}
	like := api.Failure{}
	if a.Like != nil {
		like = *a.Like
	}
	if like.Kind == api.Timeout {
		spec.Timeout = int64(r.Timeout)
	}
	begin := sched.RealTime()
	r.run(0, &spec)

	var trial Trial
	if like.Kind == api.Leak {
		r.Leaked = r.findLeak(func(t *sched.Task) bool { return leakKey(t) == like.Key })
		trial.Ended = slices.ContainsFunc(r.Last.Tasks, func(t *sched.Task) bool { return t.State == sched.Done && leakKey(t) == like.Key })
	} else if r.Leaks == "fail" {
		r.Leaked = r.findLeak(nil)
	}
	seen := r.seen(rules[like.Kind].hang && like.Key != "")
	if r.Last.Failure.Late && !Same(seen, &like) {
		seen = nil
	}
	trial.Facts, trial.Late = FactsOf(r.Last, begin), r.Last.Abandoned
	trial.Failure = r.judge(seen)
	if f := trial.Failure; f != nil && a.Few == nil && !a.Eager && len(f.Schedule.Turns) > longSchedule {
		// The turns after those that were given follow by themselves.
		f.Schedule.Turns = f.Schedule.Turns[:min(len(a.Schedule.Turns), len(f.Schedule.Turns))]
	}
	return trial
}

// Sample makes one execution whose schedule the seed decides, and returns its failure or nil.
func (r *Runner) Sample(seed uint64) *api.Failure {
	var spec sched.Spec
	r.describe(&spec)
	spec.Seed, spec.Strategy, spec.Patience = seed, strategy.Sample(seed), sched.Patient
	r.run(0, &spec)
	return r.judgeAlone()
}

// Aside is as in api.Engine. It leaves the execution that another Runner of the same Driver has made as it is.
func (r *Runner) Aside(seed uint64, shuffled bool, patience sched.Patience) *api.Failure {
	var spec sched.Spec
	r.describe(&spec)
	spec.Seed, spec.Patience, spec.Mute, spec.IgnoreRaces = seed, patience, true, true
	if shuffled {
		spec.Strategy = strategy.Sample(seed)
	}
	r.Keep = false
	r.Last = r.Driver.RunAside(&spec)
	return r.judgeAlone()
}

// judgeAlone judges an execution that there is no other to compare with.
func (r *Runner) judgeAlone() *api.Failure {
	r.Leaked = r.findLeak(nil)
	if r.Last.Failure.Late {
		return r.judge(nil)
	}
	return r.judge(r.seen(false))
}

// describe makes spec that of the next execution, with no decisions.
func (r *Runner) describe(spec *sched.Spec) {
	*spec = sched.Spec{}
	spec.Body, spec.Stuck, spec.Frugal = r.Subject.Body, r.Subject.Stuck, r.Subject.Frugal
	spec.Stall, spec.Keep = int64(r.Stall), r.Keep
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
	s := api.Schedule{Seed: e.Seed, Turns: slices.Clone(e.Turns), Picks: slices.Clone(e.Picks), Paces: e.Paces}
	if e.Rules != sched.CurrentRules {
		s.Rules = e.Rules
	}
	return s
}

// FactsOf describes an execution that began at the given real time.
func FactsOf(e *sched.Execution, began int64) Facts {
	facts := Facts{
		Sequential: e.Choices == 0 && !e.Chance, Exposed: e.Outside || e.Exposed || e.Measured || e.Lost != nil,
		Overtook: e.Overtook, Hurried: e.Hurried, CutSleep: e.CutSleep,
		Virtual: time.Duration(e.Slept()), Real: time.Duration(sched.RealTime() - began),
	}
	switch e.Failure.Kind {
	case sched.Refused:
		facts.Refusal = e.Failure.Message
	case sched.Deadlock, sched.Livelock:
		facts.Where, facts.Onset = where(e), e.Onset()
	}
	return facts
}

// judge lets the subject replace what the scheduler saw, and completes the failure.
func (r *Runner) judge(seen *api.Failure) *api.Failure {
	counts := r.Last.PausedFor == 0 || seen != nil && r.countsAfterPause(seen)
	f := seen
	if r.Subject.Judge != nil {
		f = r.Subject.Judge(seen)
	}
	if f == nil || !counts || r.Last.PausedFor > 0 && !rules[f.Kind].afterPause {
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
func (r *Runner) seen(tellApart bool) *api.Failure {
	if r.Last.Failure.Kind == sched.None && r.Leaked != nil {
		return &api.Failure{Kind: api.Leak, Key: leakKey(r.Leaked)}
	}
	return Describe(r.Last, tellApart)
}

// Describe returns the kind, key and message of an execution's failure, or nil.
func Describe(e *sched.Execution, tellApart bool) *api.Failure {
	place := ""
	f := &e.Failure
	if tellApart && (f.Kind == sched.Deadlock || f.Kind == sched.Livelock) {
		place = where(e)
	}
	switch f.Kind {
	case sched.TestFailed:
		return &api.Failure{Kind: api.Failed, Key: fmt.Sprintf("%s@%08x", f.Test, f.Site), Message: f.Message}
	case sched.Panic:
		return &api.Failure{Kind: api.Panic, Key: fmt.Sprintf("%08x", f.Site), Message: trace.Describe(f.Value)}
	case sched.Crash:
		return &api.Failure{Kind: api.Crash, Key: f.Message, Message: f.Message}
	case sched.Deadlock:
		return &api.Failure{Kind: api.Deadlock, Key: place}
	case sched.Livelock:
		return &api.Failure{Kind: api.Livelock, Key: place}
	case sched.Race:
		return &api.Failure{Kind: api.DataRace}
	case sched.Timeout:
		return outlasts(time.Duration(e.Timeout))
	case sched.Obstructed:
		return &api.Failure{Kind: api.Obstructed, Message: f.Message}
	}
	return nil
}

func outlasts(timeout time.Duration) *api.Failure {
	return &api.Failure{Kind: api.Timeout, Message: fmt.Sprintf("under this schedule the test would outlast go test's -timeout of %v", timeout)}
}

// where returns a hash of the sites at which the goroutines of a hang are blocked for good.
func where(e *sched.Execution) string {
	var sites []uint32
	for _, t := range e.Tasks {
		if e.Stranded(t) && t.LastSite() != 0 {
			sites = append(sites, t.LastSite())
		}
	}
	slices.Sort(sites)
	var hash uint64
	for _, site := range slices.Compact(sites) {
		hash = sched.Mix(hash + uint64(site))
	}
	return fmt.Sprintf("%08x", uint32(hash))
}

// ToTrace returns the attempt that repeats f for its report. A hang is
// given up where f was.
func ToTrace(f *api.Failure) Attempt {
	a := Attempt{Schedule: f.Schedule, Like: f}
	a.MinSteps = f.Steps
	if rules[f.Kind].hang {
		a.Patience = sched.Hasty
	}
	return a
}
