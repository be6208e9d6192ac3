// Package trace records an execution as typed events, for its report. It is
// used only when a failure is replayed, and it does not change the schedule.
package trace

import (
	"cmp"
	"time"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// A Tracer observes one execution.
type Tracer struct {
	// AtStep, if set, is called on a goroutine's own stack as it reaches each yield.
	AtStep func(e *sched.Execution)
	// Steps is the step at which the execution is expected to fail. Without it, the
	// events before the failure of a long execution are not recorded.
	Steps int
	// HaltAt, if not 0, is the step in which the process is known to crash. The
	// execution is halted there, once the turns in HaltAfter have been taken.
	HaltAt, HaltAfter int
	halted            bool

	symbols
	values
	tasks    []*task
	events   []*event
	gap      gap
	objects  map[objectKey]*object
	calls    map[call]*stack // the latest at each call, which may have set a timer
	helpers  map[string]bool // the functions that have called t.Helper
	yielding map[string]bool // the files that are known to have yields
	turnEnds []report.Frame  // the place of the last yield of each turn
	failed   bool
	races    int    // that the race detector had reported when the execution began; -1 after its first
	timer    *event // the one that is firing, or nil
}

// An event is a report.Event whose references are yet to be turned into names and indices.
type event struct {
	report.Event
	stack  *stack
	object *object
	after  *event
}

type call struct {
	by   *sched.Task
	site uint32
}

// A task is what the tracer knows of a goroutine. It stays as it was at the failure.
type task struct {
	*sched.Task
	start report.Frame
	born  int // the number of events before it
	state report.State
	waits report.Wait
	stack *stack
	step  int
	inGap bool           // it has done something that is not recorded
	loop  []report.Frame // the outermost waiting loop that it has turned in lately

	last      *event // its latest
	operation *event // its latest that may have to wait
	waker     *event
	chosen    *event // the Case of its select, until the clause begins

	// Its last event, while that waits for the value written.
	writing *event
	access  sched.Access
	mapType unsafe.Pointer // of the map that it accesses, or nil
	before  report.Value
}

// New returns a Tracer that has seen nothing.
func New() *Tracer {
	return &Tracer{
		values: newValues(), objects: map[objectKey]*object{}, calls: map[call]*stack{},
		helpers: map[string]bool{}, yielding: map[string]bool{},
	}
}

// ShowsLabels makes a Tracer sched.Labelled.
func (*Tracer) ShowsLabels() {}

// Halted reports whether the execution has reached HaltAt.
func (tr *Tracer) Halted() bool { return tr.halted }

// Observe implements sched.Observer.
func (tr *Tracer) Observe(e *sched.Execution, what sched.Event, st *sched.Task) {
	for len(tr.turnEnds) < len(e.Turns) {
		var end report.Frame
		if t := tr.member(e.Current); t != nil {
			end = first(t.stack.frames)
		}
		tr.turnEnds = append(tr.turnEnds, end)
	}
	tr.noteRace(tr.member(e.Current))
	switch t := tr.member(st); {
	case tr.failed:
	case tr.skips(e, what, t):
		tr.haltIfDue(e, what, t)
	case what == sched.Born || what == sched.Joined:
		tr.enter(e, st, what == sched.Born)
	case what == sched.Fired:
		tr.fired(e, st)
	case t == nil: // a deadlock or a livelock
		tr.failed = tr.failed || what == sched.Failed
	case what == sched.Woken:
		tr.woken(e, t)
	default:
		tr.timer = nil
		tr.complete(t)
		tr.follow(e, what, t)
		tr.haltIfDue(e, what, t)
	}
}

//go:linkname racesReported runtime.foxRaces
func racesReported() int

// noteRace marks the latest operation of t, if the race detector has just reported it.
func (tr *Tracer) noteRace(t *task) {
	if t == nil || tr.failed || tr.gap.open || tr.races < 0 || racesReported() == tr.races {
		return
	}
	tr.races = -1
	if ev := cmp.Or(t.operation, t.last); ev != nil {
		ev.Raced = true
	}
}

// follow records what the task that has the baton does.
func (tr *Tracer) follow(e *sched.Execution, what sched.Event, t *task) {
	if what != sched.Stopped && what != sched.Resumed && t.Op != sched.OpCase {
		tr.addChosen(e, t)
	}
	switch what {
	case sched.Announced:
		tr.announced(e, t)
	case sched.Performs:
		tr.perform(e, t)
	case sched.Stopped:
		tr.blocks(e, t)
	case sched.Resumed:
		ev := tr.add(e, t, report.Resume)
		ev.Waits, ev.object, ev.after = t.waits, t.awaited(), t.waker
	case sched.Preempted:
		tr.add(e, t, report.Preempt).Text = t.Text
	case sched.Yielded:
		tr.add(e, t, report.Spin).Text = t.Text
	case sched.Exited:
		t.state, t.stack = report.Done, new(stack)
		tr.add(e, t, report.Exit)
	case sched.Failed:
		tr.fails(e, t)
	}
}

func (tr *Tracer) haltIfDue(e *sched.Execution, what sched.Event, t *task) {
	if (what == sched.Performs || what == sched.Resumed) && tr.HaltAt > 0 && e.Steps >= tr.HaltAt && len(e.Turns) >= tr.HaltAfter {
		tr.add(e, t, report.Crash)
		t.state, tr.failed, tr.halted = report.Panicked, true, true
		e.Halt()
	}
}

func (tr *Tracer) announced(e *sched.Execution, t *task) {
	t.stack, t.step = tr.here(), e.Steps
	if !t.Library && len(t.stack.standard) == 0 {
		tr.yielding[first(t.stack.frames).File] = true
	}
	if t.Op == sched.OpAny {
		tr.calls[call{t.Task, t.Site}] = t.stack
	}
	if tr.AtStep != nil {
		tr.AtStep(e)
	}
}

func (tr *Tracer) enter(e *sched.Execution, st *sched.Task, born bool) {
	if len(tr.tasks) == 0 {
		setTracer(tr.notice)
		tr.races = racesReported()
	}
	statement, _ := st.GoStatement()
	t := &task{Task: st, start: first(tr.stack([]uintptr{statement}).frames), state: report.Runnable, stack: new(stack)}
	tr.tasks = append(tr.tasks, t)
	if !born {
		return
	}
	t.born = tr.count()
	if tr.timer != nil {
		t.start, t.waker, tr.timer.Other = first(tr.timer.stack.frames), tr.timer, st.Index
	} else if parent := tr.member(st.Parent); parent != nil {
		if !st.Planned && t.start.File == "" {
			t.start = first(parent.stack.frames)
		}
		if !tr.gap.open {
			ev := tr.add(e, parent, report.Go)
			ev.Text, ev.Other = parent.Text, st.Index
		}
	}
}

// member returns the record of st, or nil if it takes no part in the execution.
func (tr *Tracer) member(st *sched.Task) *task {
	if st == nil || st.Index >= len(tr.tasks) || tr.tasks[st.Index].Task != st {
		return nil
	}
	return tr.tasks[st.Index]
}

func (tr *Tracer) count() int { return len(tr.events) + tr.gap.dropped }

// add records an event of t, or of the clock if t is nil.
func (tr *Tracer) add(e *sched.Execution, t *task, op report.Op) *event {
	ev := &event{Event: report.Event{G: -1, Op: op, Other: -1, Step: e.Steps, Time: time.Duration(e.Now())}, stack: new(stack)}
	if t != nil {
		if t.last == nil {
			ev.after = t.waker // the timer whose function it runs, if it does
		}
		ev.G, ev.stack, ev.Step, t.last = t.Index, t.stack, t.step, ev
	}
	tr.events = append(tr.events, ev)
	return ev
}

func (tr *Tracer) blocks(e *sched.Execution, t *task) {
	if t.State != sched.Blocked {
		return
	}
	t.state, t.waits, t.stack, t.waker = report.Blocked, report.Wait(t.Wait), tr.stackOf(t.Task), nil
	ev := tr.add(e, t, report.Block)
	ev.Waits, ev.object = t.waits, t.awaited()
}

// awaited returns the object for which t waits. That is not the operand of its
// last operation if it has gone on into code without yields.
func (t *task) awaited() *object {
	if t.operation == nil || t.operation.object == nil {
		return nil
	}
	if t.Wait == t.Access.Wait() || t.Op == sched.OpAny && t.Type != nil && typeOf(t.Type).PkgPath() == "sync" {
		return t.operation.object
	}
	return nil
}

func (tr *Tracer) woken(e *sched.Execution, t *task) {
	t.state = report.Runnable
	switch current := tr.member(e.Current); {
	case tr.timer != nil:
		t.waker, tr.timer.Other = tr.timer, t.Index
	case current != nil && current.state != report.Blocked && current.state != report.Done: // or it is the outside world
		t.waker = current.operation
		handOver(current, t)
	}
}

func (tr *Tracer) fired(e *sched.Execution, setBy *sched.Task) {
	tr.timer = tr.add(e, nil, report.Timer)
	tr.timer.Delay, tr.timer.Paused = time.Duration(e.Delay), time.Duration(e.Paused)
	if setAt := tr.calls[call{setBy, e.SetAt}]; setAt != nil {
		tr.timer.stack = setAt
	}
}

func (tr *Tracer) fails(e *sched.Execution, t *task) {
	tr.failed = true
	if e.Failure.Kind == sched.Race {
		return
	}
	if here := tr.here(); len(here.frames)+len(here.standard) > 0 {
		t.stack = here
	}
	switch e.Failure.Kind {
	case sched.TestFailed:
		t.stack = &stack{frames: tr.outsideHelpers(t.stack.frames)}
		tr.add(e, t, report.Fail)
	case sched.Panic:
		t.state = report.Panicked
		tr.add(e, t, report.Panic)
	case sched.Crash:
		if t.operation != nil && t.operation.Op == report.Write { // it has not been made
			t.operation.Value = report.Value{}
		}
		t.state = report.Panicked
		tr.add(e, t, report.Crash)
	case sched.Obstructed:
		t.state = report.Looping
		tr.blocks(e, t)
	}
}

// outsideHelpers returns a stack from the frame at which "go test" would place a message.
func (tr *Tracer) outsideHelpers(frames []report.Frame) []report.Frame {
	for len(frames) > 1 && tr.helpers[frames[0].Func] {
		frames = frames[1:]
	}
	return frames
}
