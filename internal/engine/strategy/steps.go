package strategy

import (
	"slices"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// history is an execution as a sequence of steps.
type history struct {
	steps     []step
	open      bool // the last step is under way
	switching bool // the strategy has picked a task, which has not yet begun its step
	gaveWay   bool
	ticked    bool // the clock has jumped since the last step
	tasks     []taskHistory
	frames    frames
	entries   entries
}

// A step is what one task does from one decision to the next.
type step struct {
	footprint
	task    int // index in history.tasks; the clock has the first
	id      uint32
	node    *node // where it was picked, if there was a choice
	after   int   // the step that started or woke its task, or -1
	barrier bool  // it comes after all earlier steps, because the clock jumped
	blocked bool
	clock   []int32 // for each task, its last step that happens before this one, plus 1
}

// A footprint is all that a step may touch.
type footprint struct {
	sched.Access
	extra    extra
	channels []unsafe.Pointer // of its select, once it has been performed
	claims   []unsafe.Pointer // those of a waiting select that it has decided, which no other can then
	group    unsafe.Pointer   // the WaitGroup whose Go started the task
}

// extra is what a step does besides the access that was announced.
type extra uint8

const (
	opaque   extra = 1 << iota // it runs code without yields, so it may touch anything
	leaves                     // it ends the task, and so calls the group's Done
	branches                   // it has a select with a choice
)

type taskHistory struct {
	task     *sched.Task
	after    int
	group    unsafe.Pointer
	hosted   bool // code without yields goes on when its function returns
	foreign  bool // its stack has such code under the last yield
	call     call
	channels []unsafe.Pointer // of its last select
}

func (h *history) reset() {
	clear(h.steps)
	clear(h.tasks)
	h.steps, h.tasks = h.steps[:0], append(h.tasks[:0], taskHistory{after: -1})
	h.open, h.switching, h.gaveWay, h.ticked = false, false, false, false
	h.entries = entries{}
}

// widen adds to the footprint of the step under way.
func (h *history) widen(more extra) {
	if h.open {
		h.steps[len(h.steps)-1].extra |= more
	}
}

// pending returns the footprint of t's next step, as far as it is known.
func (h *history) pending(e *sched.Execution, t *sched.Task) footprint {
	if t == &e.Clock {
		return footprint{extra: opaque}
	}
	facts := &h.tasks[t.Index+1]
	f := footprint{Access: t.Access, group: facts.group}
	if t.Resuming && t.Channel() && !facts.foreign { // its partner has completed the operation
		f.Op = sched.OpStart
	}
	if facts.foreign || f.Op == sched.OpAny {
		f.extra = opaque
	}
	return f
}

func (a *footprint) conflicts(b *footprint) bool {
	switch {
	case (a.extra|b.extra)&opaque != 0:
		return true
	case a.extra&leaves != 0 && b.touches(a.group), b.extra&leaves != 0 && a.touches(b.group):
		return true
	case slices.ContainsFunc(a.claims, b.touches), slices.ContainsFunc(b.claims, a.touches):
		return true
	case a.Op == sched.OpSelect && a.channels != nil:
		return slices.ContainsFunc(a.channels, b.touches)
	case b.Op == sched.OpSelect && b.channels != nil:
		return slices.ContainsFunc(b.channels, a.touches)
	}
	return a.Conflicts(&b.Access)
}

// touches reports whether f may use the given channel or WaitGroup.
func (f *footprint) touches(object unsafe.Pointer) bool {
	if f.Op == sched.OpSelect && (f.channels == nil || slices.Contains(f.channels, object)) {
		return true
	}
	return f.Shared() && f.Addr == object || f.extra&leaves != 0 && f.group == object
}

// mutexSize tells a sync.Mutex from a sync.RWMutex.
const mutexSize = 8

func locksMutex(a *sched.Access) bool {
	return a.Op == sched.OpLock && a.Addr != nil && a.Size() == mutexSize
}

// wouldBlock reports whether t is about to lock a Mutex that is locked.
func wouldBlock(t *sched.Task) bool {
	if !locksMutex(&t.Access) {
		return false
	}
	var state int32
	sched.Peek(unsafe.Pointer(&state), t.Addr, unsafe.Sizeof(state))
	return state&1 != 0
}

func (x *tree) Touch(_ *sched.Execution, t *sched.Task, channel unsafe.Pointer) {
	if !x.open {
		return
	}
	s := &x.steps[len(x.steps)-1]
	s.channels = append(s.channels, channel)
	x.tasks[t.Index+1].channels = s.channels
	if s.Op != sched.OpSelect {
		s.extra |= opaque
	}
}

func (x *tree) Observe(e *sched.Execution, event sched.Event, t *sched.Task) {
	if x.asleep || x.doubt != "" {
		return
	}
	switch event {
	case sched.Born, sched.Joined:
		facts := taskHistory{task: t, after: len(x.steps) - 1, hosted: t.Op != sched.OpStart || t.Parent == nil}
		if event == sched.Born && !facts.hosted && !t.Planned && t.Parent.Op == sched.OpGroupGo {
			facts.group = t.Parent.Addr
		}
		facts.foreign = event == sched.Joined || t.Parent == nil
		facts.call.open = facts.hosted && t.Parent != nil
		x.tasks = append(x.tasks, facts)
	case sched.Passes:
		x.frames.passes(e.Passing)
		if c := &x.tasks[t.Index+1].call; c.open {
			foreign, depth := x.frames.stack.look()
			x.entries.resolve(t, c, foreign || depth <= c.depth)
		}
	case sched.Announced:
		if t.Op == sched.OpCollect || t.Op == sched.OpMeasure { // the steps take memory, and keep their operands alive
			x.doubt = "the test runs the collector, or measures memory"
			x.reset()
			return
		}
		if t.Shared() || t.Op == sched.OpLoop || t.Op == sched.OpGosched {
			facts := &x.tasks[t.Index+1]
			foreign, depth := x.frames.stack.look()
			facts.foreign = foreign
			if !t.Library {
				facts.call = call{mayEnter(&t.Access), depth}
			}
		}
	case sched.Performs, sched.Resumed:
		if x.switching || t.Shared() {
			x.closeStep(e)
			x.openStep(e, t)
			if event == sched.Resumed && t.Channel() && !x.tasks[t.Index+1].foreign {
				x.steps[len(x.steps)-1].Op = sched.OpStart
			}
		}
	case sched.Woken:
		facts := &x.tasks[t.Index+1]
		facts.after = len(x.steps) - 1
		if x.open && t.Wait == sched.WaitSelect {
			s := &x.steps[facts.after]
			s.claims = append(s.claims, facts.channels...)
		}
	case sched.Fired:
		if x.open && x.steps[len(x.steps)-1].task != 0 {
			x.closeStep(e)
		}
		x.ticked = x.ticked || !x.open
	case sched.Stopped:
		x.entries.resolve(t, &x.tasks[t.Index+1].call, true)
		x.stopped(t)
	case sched.Exited:
		x.entries.resolve(t, &x.tasks[t.Index+1].call, true)
		if facts := &x.tasks[t.Index+1]; facts.hosted {
			x.widen(opaque)
		} else if facts.group != nil {
			x.widen(leaves)
		}
	}
}

// stopped notes that t has blocked. If its access cannot explain that, it has
// gone on into code without yields.
func (x *tree) stopped(t *sched.Task) {
	if !x.open {
		return
	}
	s := &x.steps[len(x.steps)-1]
	s.blocked = true
	if t.Wait != t.Access.Wait() {
		s.extra |= opaque
		x.tasks[t.Index+1].foreign = true
	}
}

func (x *tree) openStep(e *sched.Execution, t *sched.Task) {
	s := step{footprint: x.pending(e, t), id: t.ID, node: x.picked, barrier: x.ticked, after: -1}
	if t != &e.Clock {
		s.task = t.Index + 1
		s.after, x.tasks[s.task].after = x.tasks[s.task].after, -1
	}
	x.steps = append(x.steps, s)
	x.open, x.switching, x.picked, x.gaveWay, x.ticked = true, false, nil, false, false
	if slices.ContainsFunc(x.sleep, func(s sleeper) bool { return s.id == t.ID }) {
		x.steps, x.open, x.asleep = x.steps[:len(x.steps)-1], false, true
	}
	if len(x.steps) > maxTreeSteps || len(e.Ready) >= sched.Crowd-1 || x.modest && len(x.steps) > modestTreeSteps {
		x.doubt = "an execution of the test has too many steps"
	}
}

// closeStep ends the step under way, and wakes the sleepers that conflict with it.
func (x *tree) closeStep(e *sched.Execution) {
	if !x.open {
		return
	}
	x.open = false
	s := &x.steps[len(x.steps)-1]
	if n := s.node; n != nil && s.task != 0 && !slices.ContainsFunc(n.begun, func(b sleeper) bool { return b.id == s.id }) {
		n.begun = append(n.begun, sleeper{s.id, s.extra})
	}
	var still []sleeper
	for _, sleeper := range x.sleep {
		if t := find(e.Ready, sleeper.id); t != nil && sleeper.extra&branches == 0 {
			next := x.pending(e, t)
			if next.extra |= sleeper.extra; !next.conflicts(&s.footprint) {
				still = append(still, sleeper)
			}
		}
	}
	x.sleep = still
}
