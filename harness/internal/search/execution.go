package search

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// An execution runs a program on a fresh system, and records what happens. One
// that has ended in good order can be run again.
//
// The record must not hide the system's races from the race detector, so a
// branch writes only its own slots, and branches share no lock. The atomics
// are for an onlooker at an execution that is stuck.
type execution struct {
	*plan
	slots  []slot
	stages [][]*lane

	env      *spec.Env
	systems  [2]any // the second only if the program needs it
	binding  value.Binding
	lockstep *spec.Instance // a model that follows the system while there is only one order of events
	begun    time.Time
	branches sync.WaitGroup
	starting atomic.Int32 // branches that have yet to start, if they wait for each other

	stage     atomic.Int32          // the index of the one that is running
	fault     atomic.Pointer[fault] // the first
	halted    atomic.Bool           // no further call is to start
	abandoned atomic.Bool           // its blocked calls were given up, and the record is final
	cleaning  atomic.Bool           // the program is over
	ended     atomic.Bool           // body has returned
}

// A slot is the record of one step.
type slot struct {
	state      atomic.Uint32
	start, end int64
	raw        any           // the result itself, for references
	result     any           // as it was on return
	elapsed    time.Duration // from the start of the execution to the return
	failed     bool          // the command's MayFail function says so
	slow       bool          // the clock moved during the call

	began, returned func() string // labels for the trace
}

// The states of a slot.
const (
	unstarted = iota
	running
	returned
	unknown
	panicked
)

// A lane is the steps from first to before end, on one goroutine.
type lane struct {
	program.Place
	first, end int
	label      string
	run        func()
	done       atomic.Bool
}

// A fault is a failure that shows without a look at the history.
type fault struct {
	kind, key, message string
	mistake            *spec.Mistake // if it is the machine's
	excusable          bool          // it is none if a sequential order has it too
}

// goroutine is the identity of the branch in a place.
func goroutine(at program.Place) uint32 {
	return uint32(at.Stage*(program.MaxBranches+1) + at.Lane)
}

// canceller is the identity of the goroutine that cancels a call's context.
func canceller(id value.RefID) uint32 { return 1<<30 + uint32(id) }

func newExecution(p *plan) *execution {
	x := &execution{plan: p, slots: make([]slot, len(p.steps))}
	x.binding.Result = func(id value.RefID) any { return x.slots[x.steps.Index(id)].raw }
	x.binding.System = func(peer value.Peer) any { return x.systems[peer] }
	next := 0
	for _, stage := range p.steps.Stages() {
		var lanes []*lane
		for n, steps := range stage.Lanes() {
			l := &lane{Place: steps[0].Place, first: next, end: next + len(steps), label: branchName(n)}
			l.run = func() { x.branch(l) }
			lanes, next = append(lanes, l), l.end
		}
		x.stages = append(x.stages, lanes)
	}
	for i := range x.slots {
		s := &x.slots[i]
		s.began = func() string { return p.callText(i) }
		s.returned = func() string { return p.returnText(i, s.result) }
	}
	return x
}

func (x *execution) reset() {
	for i := range x.slots {
		if s := &x.slots[i]; s.state.Load() != unstarted {
			s.state.Store(unstarted)
		}
	}
	x.env = x.keys.system()
	x.stage.Store(-1)
	x.cleaning.Store(false)
	x.ended.Store(false)
}

// reusable reports whether nothing can touch the record any more.
func (x *execution) reusable() bool { return x.ended.Load() && !x.halted.Load() }

// body is the first goroutine of the execution.
func (x *execution) body() {
	defer x.ended.Store(true)
	defer x.cleanUp()
	x.protect(constructor, false, x.construct)
	for i, lanes := range x.stages {
		if x.halted.Load() {
			return
		}
		for _, l := range lanes {
			l.done.Store(false)
		}
		x.stage.Store(int32(i))
		if lanes[0].Lane == 0 {
			x.runLane(lanes[0])
			continue
		}
		x.lockstep = nil
		if !x.controlled {
			x.starting.Store(int32(len(lanes)))
		}
		x.branches.Add(len(lanes))
		for _, l := range lanes {
			x.scheduler.Go(goroutine(l.Place), l.label, l.run)
		}
		x.branches.Wait()
	}
	x.checkFinals()
}

// constructor is what faults call the making of the system.
const constructor = "the constructor"

func (x *execution) construct() {
	if x.machine.OwnModel {
		x.begun = time.Now()
	}
	x.systems[0] = x.machine.System(x.env)
	if x.peers {
		x.systems[1] = x.machine.System(x.env)
	}
	if x.stops {
		system := x.systems[0]
		x.env.Cleanup(func() { x.machine.Stop(system) })
	}
	if x.awaitsContext {
		x.binding.Context = x.env.Context()
	}
	x.lockstep = newLockstep(x)
}

func (x *execution) cleanUp() {
	x.cleaning.Store(true)
	x.protect("the cleanup", x.machine.Closes || x.stops, x.env.Close)
}

func (x *execution) branch(l *lane) {
	defer x.branches.Done()
	if x.starting.Load() > 0 {
		// Real goroutines overlap only if they set off together.
		x.starting.Add(-1)
		for spins := 1; x.starting.Load() > 0; spins++ {
			if spins%1024 == 0 {
				runtime.Gosched()
			}
		}
	}
	x.runLane(l)
}

func (x *execution) runLane(l *lane) {
	for i := l.first; i < l.end && !x.halted.Load(); i++ {
		if l.Stage == program.Suffix && x.options.Settle > 0 {
			time.Sleep(x.options.Settle)
		}
		command := x.steps[i].Command
		x.protect(command.Name, command.Learnt(), func() { x.call(i) })
		if x.slots[i].state.Load() == running && !x.abandoned.Load() {
			x.slots[i].state.Store(panicked)
		}
		x.checkInvariants(i)
		if l.Lane == 0 && x.runner.interrupted() {
			x.halted.Store(true)
		}
	}
	l.done.Store(true)
}

func (x *execution) call(i int) {
	step, s := &x.steps[i], &x.slots[i]
	for _, id := range step.Refs {
		if x.slots[x.steps.Index(id)].state.Load() != returned {
			x.halted.Store(true) // its outcome is unknown, so there is no result to pass
			return
		}
	}
	start := x.scheduler.Mark(uint32(step.ID), s.began)
	binding := x.binding
	if step.Cancelled {
		binding.Context = x.cancelSoon(i)
	}
	arg := step.Bind(binding)
	if x.abandoned.Load() {
		return
	}
	s.start = start
	s.state.Store(running)
	var began time.Time
	if x.machine.OwnModel {
		began = time.Now()
	}
	raw := x.invoke(step, arg)
	if x.abandoned.Load() {
		return
	}
	if x.machine.OwnModel {
		now := time.Now()
		s.slow, s.elapsed = !x.controlled || now.Sub(began) >= spec.Instant, now.Sub(x.begun)
	}
	c := step.Command
	s.raw, s.result = raw, c.Snapshot(raw)
	s.end = x.scheduler.Mark(0, s.returned)
	s.failed = c.Says("MayFail", c.MayFail, raw)
	if c.Says("Unknown", c.Unknown, raw) {
		s.state.Store(unknown)
	} else {
		s.state.Store(returned)
	}
}

// cancelSoon returns a context for step i, which another goroutine cancels when it gets to run.
func (x *execution) cancelSoon(i int) context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	x.scheduler.Go(canceller(x.steps[i].ID), "canceller", func() {
		x.scheduler.Mark(0, func() string { return "cancels " + x.callText(i) })
		cancel()
	})
	return ctx
}

func (x *execution) invoke(step *program.Step, arg any) any {
	c := step.Command
	if x.options.ObstructionFree && step.Lane > 0 && !x.expectsWait(c) {
		x.scheduler.Alone(true)
		defer x.scheduler.Alone(false)
	}
	return c.Call(c.Run, x.systems[step.Receiver], arg)
}

// protect calls f, and records its panic as a fault.
func (x *execution) protect(what string, excusable bool, f func()) {
	completed := false
	defer func() {
		if completed {
			return
		}
		r := recover()
		if mistake, ok := r.(*spec.Mistake); ok {
			x.fail(&fault{mistake: mistake})
			return
		}
		if r == nil {
			r = "runtime.Goexit was called, as by t.Fatal; return a result instead"
		}
		site := spec.PanicSite()
		x.fail(&fault{kind: api.Panic, key: site, message: fmt.Sprintf("panic in %s at %s: %v", what, site, r), excusable: excusable})
	}()
	f()
	completed = true
}

func (x *execution) fail(f *fault) {
	if !x.abandoned.Load() {
		x.fault.CompareAndSwap(nil, f)
	}
	x.halted.Store(true)
}

// waiting reports whether some calls have not returned, all of them are of
// commands that may wait, and nothing else of the program is under way.
func (x *execution) waiting(mayWait func(*spec.Command) bool) bool {
	stage := x.stage.Load()
	if stage < 0 || x.fault.Load() != nil {
		return false
	}
	some := false
	for _, l := range x.stages[stage] {
		blocked := false
		for i := l.first; i < l.end; i++ {
			blocked = blocked || x.slots[i].state.Load() == running && mayWait(x.steps[i].Command)
		}
		if !blocked && !l.done.Load() {
			return false
		}
		some = some || blocked
	}
	return some
}

// abandon makes the record final. The cleanup that follows may release the
// blocked calls, and what they do then is of no account.
func (x *execution) abandon() {
	x.abandoned.Store(true)
	x.halted.Store(true)
}
