// Package trace records an execution for its report. It is used only when a
// failure is replayed, and it does not change the schedule.
package trace

import (
	"strconv"
	"time"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// A Tracer observes one execution.
type Tracer struct {
	// AtStep, if set, is called on a goroutine's own stack as it reaches each yield.
	AtStep func(e *sched.Execution)
	// HaltAt, if not 0, is the step in which the process is known to crash. The
	// execution is halted there, once the turns in HaltAfter have been taken.
	HaltAt, HaltAfter int
	halted            bool

	symbols
	values
	tasks    []*task
	events   []event
	dropped  int
	objects  map[objectKey]*object
	calls    map[uint32][]report.Frame // the latest stack at each site of a call, which may have set a timer
	turnEnds []report.Frame            // the place of the last yield of each turn
	failed   bool
	timer    int // index in events of the timer that is firing, or -1
}

type event struct {
	report.Event
	object *object
}

// A task is what the tracer knows of a goroutine.
type task struct {
	*sched.Task
	start  report.Frame
	born   int // the number of events before it
	stack  []report.Frame
	step   int
	loop   []report.Frame // the outermost waiting loop that it has turned in lately
	object *object        // of its last operation

	// Its last event, while that waits for the value written.
	writing int
	access  sched.Access
	table   unsafe.Pointer // the type of the map that it accesses, or nil
	before  string
}

// Of a long execution, the first and the last events are kept.
const (
	maxEvents  = 300_000
	lastEvents = 50_000
)

// New returns a Tracer that has seen nothing.
func New() *Tracer {
	return &Tracer{values: newValues(), objects: map[objectKey]*object{}, calls: map[uint32][]report.Frame{}, timer: -1}
}

// ShowsLabels makes a Tracer sched.Labelled.
func (*Tracer) ShowsLabels() {}

// Touch implements sched.Observer.
func (tr *Tracer) Touch(_ *sched.Execution, t *sched.Task, channel unsafe.Pointer) {
	if tr.failed || t.Op != sched.OpSelect {
		return
	}
	o := tr.use(tr.tasks[t.Index], &sched.Access{Op: sched.OpReceive, Addr: channel})
	if ev := &tr.events[len(tr.events)-1]; ev.G == t.Index && ev.Op == report.Select {
		ev.Channels = append(ev.Channels, o.name)
	}
}

// Observe implements sched.Observer.
func (tr *Tracer) Observe(e *sched.Execution, what sched.Event, st *sched.Task) {
	for len(tr.turnEnds) < len(e.Turns) {
		var end report.Frame
		if tr.member(e.Current) && len(tr.tasks[e.Current.Index].stack) > 0 {
			end = tr.tasks[e.Current.Index].stack[0]
		}
		tr.turnEnds = append(tr.turnEnds, end)
	}
	switch {
	case what == sched.Born || what == sched.Joined:
		tr.enter(e, st, what == sched.Born)
		return
	case tr.failed:
		return
	case what == sched.Fired:
		tr.fired(e, st)
		return
	case st == nil: // a deadlock or a livelock
		tr.failed = true
		return
	}

	t := tr.tasks[st.Index]
	if what != sched.Woken {
		tr.timer = -1
		tr.complete(t)
	}
	switch what {
	case sched.Announced:
		t.stack, t.step = tr.here(), e.Steps
		if t.Op == sched.OpAny {
			tr.calls[t.Site] = t.stack
		}
		if tr.AtStep != nil {
			tr.AtStep(e)
		}
	case sched.Performs:
		tr.perform(e, t)
	case sched.Stopped:
		tr.blocks(e, t)
	case sched.Woken:
		tr.creditTimer(t)
	case sched.Resumed:
		tr.add(e, t, report.Resume, t.Wait, t.object)
	case sched.Preempted:
		tr.add(e, t, report.Preempt, t.Text, nil)
	case sched.Yielded:
		tr.add(e, t, report.Spin, t.Text, nil)
	case sched.Exited:
		t.stack = nil
		tr.add(e, t, report.Exit, "", nil)
	case sched.Failed:
		tr.fails(e, t)
	}
	if (what == sched.Performs || what == sched.Resumed) && tr.HaltAt > 0 && e.Steps >= tr.HaltAt && len(e.Turns) >= tr.HaltAfter {
		tr.add(e, t, report.Fail, "the process crashes", nil)
		tr.failed, tr.halted = true, true
		e.Halt()
	}
}

// Halted reports whether the execution has reached HaltAt.
func (tr *Tracer) Halted() bool { return tr.halted }

func (tr *Tracer) enter(e *sched.Execution, st *sched.Task, born bool) {
	t := &task{Task: st, born: tr.count(), writing: -1}
	tr.tasks = append(tr.tasks, t)
	t.start = tr.started(st)
	if !born {
		t.born = 0
	}
	switch {
	case tr.failed:
	case tr.timer >= 0:
		if timer := tr.events[tr.timer].Stack; born && len(timer) > 0 {
			t.start = timer[0]
		}
		tr.creditTimer(t)
	case born && tr.member(st.Parent):
		parent := tr.tasks[st.Parent.Index]
		if len(parent.stack) > 0 && !st.Planned && t.start.File == "" {
			t.start = parent.stack[0]
		}
		tr.add(e, parent, report.Go, parent.Text, nil).Other = st.Index
	}
}

// member reports whether st takes part in the execution.
func (tr *Tracer) member(st *sched.Task) bool {
	return st != nil && st.Index < len(tr.tasks) && tr.tasks[st.Index].Task == st
}

// started returns the place of the go statement that started t, if it is the user's.
func (tr *Tracer) started(t *sched.Task) report.Frame {
	statement, _ := t.GoStatement()
	if frames := tr.stack([]uintptr{statement}); len(frames) > 0 {
		return frames[0]
	}
	return report.Frame{}
}

func (tr *Tracer) count() int { return len(tr.events) + tr.dropped }

func (tr *Tracer) add(e *sched.Execution, t *task, op report.Op, text string, o *object) *report.Event {
	if len(tr.events) >= maxEvents+lastEvents {
		tr.events = append(tr.events[:maxEvents-lastEvents], tr.events[maxEvents:]...)
		tr.dropped += lastEvents
		for _, t := range tr.tasks {
			t.writing = -1
		}
		tr.timer = -1
	}
	ev := report.Event{G: -1, Op: op, Text: text, Other: -1, Step: e.Steps, Time: time.Duration(e.Now())}
	if t != nil {
		ev.G, ev.Stack, ev.Step = t.Index, t.stack, t.step
	}
	tr.events = append(tr.events, event{ev, o})
	return &tr.events[len(tr.events)-1].Event
}

var rows = [...]report.Op{
	sched.OpRead: report.Read, sched.OpWrite: report.Write, sched.OpAtomicRead: report.AtomicRead, sched.OpAtomicWrite: report.AtomicWrite,
	sched.OpLock: report.Lock, sched.OpUnlock: report.Unlock, sched.OpTryLock: report.TryLock, sched.OpRLock: report.RLock, sched.OpRUnlock: report.RUnlock,
	sched.OpSend: report.Send, sched.OpReceive: report.Receive, sched.OpClose: report.Close, sched.OpLen: report.Read,
	sched.OpGroupAdd: report.Call, sched.OpGroupWait: report.Call, sched.OpAny: report.Call, sched.OpSelect: report.Select,
	sched.OpCase: report.Case, sched.OpLoop: report.Loop, sched.OpCount: report.Loop, sched.OpMark: report.Mark,
}

func (tr *Tracer) perform(e *sched.Execution, t *task) {
	t.object = nil
	switch t.Op {
	case sched.OpCollect:
		tr.alive = nil
		return
	case sched.OpLoop:
		if len(t.loop) == 0 || len(t.stack) <= len(t.loop) || t.loop[0].Func != t.stack[len(t.stack)-len(t.loop)].Func {
			t.loop = t.stack
		}
	case sched.OpCount, sched.OpCase:
	case sched.OpGroupGo: // its row is the Go event
		return
	case sched.OpSend, sched.OpReceive, sched.OpClose: // a nil channel is worth a row
	default:
		if !t.Shared() || t.Steps == 0 && t.Op == sched.OpAny {
			return
		}
	}
	t.object = tr.use(t, &t.Access)
	ev := tr.add(e, t, rows[t.Op], t.Text, t.object)
	if t.table = nil; t.Plain() && t.Type == nil {
		t.table = t.ObjectType()
	}
	switch t.Op {
	case sched.OpRead, sched.OpAtomicRead:
		ev.Value = tr.value(&t.Access, t.table)
	case sched.OpWrite, sched.OpAtomicWrite, sched.OpTryLock:
		t.writing, t.access, t.before = len(tr.events)-1, t.Access, tr.value(&t.Access, t.table)
	}
}

func (tr *Tracer) value(a *sched.Access, table unsafe.Pointer) string {
	switch {
	case table != nil:
		return tr.entries(typeOf(table), a.Addr)
	case a.Type == nil:
		return ""
	case a.Op == sched.OpTryLock:
		state := make([]byte, a.Size())
		sched.Peek(unsafe.Pointer(&state[0]), a.Addr, a.Size())
		return string(state)
	}
	return tr.format(typeOf(a.Type), a.Addr, 1)
}

// complete fills in the value that t's last operation has written.
func (tr *Tracer) complete(t *task) {
	if t.writing < 0 {
		return
	}
	ev, after := &tr.events[t.writing], tr.value(&t.access, t.table)
	switch ev.Value = after; {
	case t.access.Op == sched.OpTryLock:
		ev.Value = strconv.FormatBool(after != t.before)
	case t.access.Op == sched.OpAtomicWrite && after != t.before:
		ev.Value = t.before + " -> " + after
	}
	t.writing, t.access = -1, sched.Access{}
}

func (tr *Tracer) blocks(e *sched.Execution, t *task) {
	if t.State == sched.Blocked {
		t.stack = tr.stackOf(t.Task)
		if !explains(&t.Access, t.Wait) {
			t.object = nil
		}
		tr.add(e, t, report.Block, t.Wait, t.object)
	}
}

// explains reports whether a task that has performed a, and now waits as named,
// waits for a's operand. It may have gone on into code without yields.
func explains(a *sched.Access, wait string) bool {
	if a.Op == sched.OpAny {
		return a.Type != nil && typeOf(a.Type).PkgPath() == "sync"
	}
	return a.Wait() == wait
}

// stackOf returns the user's frames of a task that is not running.
func (s *symbols) stackOf(t *sched.Task) []report.Frame {
	var pcs [64]uintptr
	return s.stack(pcs[:t.Stack(pcs[:])])
}

func (tr *Tracer) fired(e *sched.Execution, setBy *sched.Task) {
	ev := tr.add(e, nil, report.Timer, time.Duration(e.Delay).String()+" timer", nil)
	tr.timer = len(tr.events) - 1
	if !tr.member(setBy) {
		return
	}
	ev.Stack = tr.calls[e.SetAt]
}

func (tr *Tracer) creditTimer(t *task) {
	if tr.timer >= 0 {
		tr.events[tr.timer].Other = t.Index
	}
}

func (tr *Tracer) fails(e *sched.Execution, t *task) {
	text := "the test fails"
	switch e.Failure.Kind {
	case sched.Panic:
		text = "panic"
	case sched.Race:
		tr.failed = true
		return
	}
	if stack := tr.here(); len(stack) > 0 {
		t.stack = stack
	}
	tr.add(e, t, report.Fail, text, nil)
	tr.failed = true
}
