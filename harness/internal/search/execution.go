package search

import (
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
	system   any
	lockstep *lockstep
	branches sync.WaitGroup
	starting atomic.Int32 // branches that have yet to start, if they wait for each other

	stage     atomic.Int32          // the index of the one that is running
	fault     atomic.Pointer[fault] // the first
	halted    atomic.Bool           // no further call is to start
	abandoned atomic.Bool           // its blocked calls were given up, and the record is final
	ended     atomic.Bool           // body has returned
}

// A slot is the record of one step.
type slot struct {
	state      atomic.Uint32
	start, end int64
	raw        any // the result itself, for references
	result     any // as it was on return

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
}

// goroutine is the identity of the branch in a place.
func goroutine(at program.Place) uint32 {
	return uint32(at.Stage*(program.MaxBranches+1) + at.Lane)
}

func newExecution(p *plan) *execution {
	x := &execution{plan: p, slots: make([]slot, len(p.steps))}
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
	x.ended.Store(false)
}

// reusable reports whether nothing can touch the record any more.
func (x *execution) reusable() bool { return x.ended.Load() && !x.halted.Load() }

// body is the first goroutine of the execution.
func (x *execution) body() {
	defer x.ended.Store(true)
	defer x.cleanUp()
	x.protect("the constructor", func() {
		x.system = x.machine.System(x.env)
		x.lockstep = newLockstep(x)
	})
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
}

func (x *execution) cleanUp() { x.protect("the cleanup", x.env.Close) }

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
		x.protect(x.steps[i].Command.Name, func() { x.call(i) })
		if x.slots[i].state.Load() == running && !x.abandoned.Load() {
			x.slots[i].state.Store(panicked)
		}
		x.checkInvariants(i)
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
	arg := step.Bind(func(id value.RefID) any { return x.slots[x.steps.Index(id)].raw })
	start := x.scheduler.Mark(uint32(step.ID), s.began)
	if x.abandoned.Load() {
		return
	}
	s.start = start
	s.state.Store(running)
	raw := step.Command.Run(x.system, arg)
	if x.abandoned.Load() {
		return
	}
	s.raw, s.result = raw, step.Command.Snapshot(raw)
	s.end = x.scheduler.Mark(0, s.returned)
	if step.Command.Unknown != nil && outcomeUnknown(step.Command, raw) {
		s.state.Store(unknown)
	} else {
		s.state.Store(returned)
	}
}

func outcomeUnknown(c *spec.Command, result any) bool {
	defer spec.Blame("the Unknown function of %s", c.Name)
	return c.Unknown(result)
}

// protect calls f, and records its panic as a fault.
func (x *execution) protect(what string, f func()) {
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
		x.fail(&fault{kind: api.Panic, key: site, message: fmt.Sprintf("panic in %s at %s: %v", what, site, r)})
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
// commands that may block, and nothing else of the program is under way.
func (x *execution) waiting() bool {
	stage := x.stage.Load()
	if stage < 0 || x.fault.Load() != nil {
		return false
	}
	some := false
	for _, l := range x.stages[stage] {
		blocked := false
		for i := l.first; i < l.end; i++ {
			blocked = blocked || x.slots[i].state.Load() == running && x.steps[i].Command.Blocks != nil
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
