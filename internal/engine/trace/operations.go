package trace

import (
	"cmp"
	"reflect"
	"strings"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// operations are those that make an event, and which.
var operations = map[sched.Op]report.Op{
	sched.OpRead: report.Read, sched.OpWrite: report.Write, sched.OpAtomicRead: report.AtomicRead, sched.OpAtomicWrite: report.AtomicWrite,
	sched.OpLock: report.Lock, sched.OpUnlock: report.Unlock, sched.OpTryLock: report.TryLock, sched.OpRLock: report.RLock, sched.OpRUnlock: report.RUnlock,
	sched.OpSend: report.Send, sched.OpReceive: report.Receive, sched.OpClose: report.Close, sched.OpLen: report.Read,
	sched.OpSelect: report.Select, sched.OpCase: report.Case,
	sched.OpGroupAdd: report.GroupAdd, sched.OpGroupWait: report.GroupWait,
	sched.OpDial: report.Dial, sched.OpAccept: report.Accept,
	sched.OpSocketRead: report.SocketRead, sched.OpSocketWrite: report.SocketWrite, sched.OpSocketClose: report.SocketClose,
	sched.OpAny: report.Call, sched.OpLoop: report.Loop, sched.OpCount: report.Loop, sched.OpWalk: report.Loop, sched.OpMark: report.Begin,
}

// socketCalls tells apart the calls that are one operation to the scheduler.
var socketCalls = map[string]report.Op{
	"net.Listen()": report.Listen, "socket.Shutdown()": report.Shutdown,
	"socket.SetDeadline()": report.SocketSetting, "socket.SyscallConn()": report.SocketSetting,
}

// perform records the operation that t has announced, and is about to do.
func (tr *Tracer) perform(e *sched.Execution, t *task) {
	t.operation = nil
	op, listed := operations[t.Op]
	switch {
	case t.Op == sched.OpCollect:
		tr.alive = nil
		return
	case op == report.Case:
		tr.beginClause(e, t)
		return
	case op == report.Loop:
		t.turnOfLoop()
	case t.Library && t.stack.testing && len(t.stack.frames) == 0: // package testing's own, such as the end of t.Context
		return
	case t.Channel(): // even a nil channel is worth an event
	case !listed || !t.Shared() || t.Steps == 0 && len(t.stack.standard)+len(t.stack.frames) == 0: // the last is a goroutine's start
		return
	}
	ev := tr.add(e, t, op)
	ev.Text, ev.object, t.operation = t.Text, tr.use(t, &t.Access), ev
	if t.Library && (op == report.AtomicRead || op == report.AtomicWrite) {
		ev.Text = "" // it is only the name of the function
	}
	t.mapType = nil
	if t.Plain() && t.Type == nil {
		t.mapType = t.ObjectType()
	}
	switch op {
	case report.Read, report.AtomicRead:
		ev.Value = tr.operand(&t.Access, t.mapType)
	case report.Write, report.AtomicWrite, report.TryLock:
		t.writing, t.access, t.before = ev, t.Access, tr.operand(&t.Access, t.mapType)
		if op == report.TryLock && method(t.Text) == "TryRLock" {
			ev.Op = report.TryRLock
		}
	case report.Dial, report.SocketClose:
		ev.Op = cmp.Or(socketCalls[t.Text], op)
	case report.Close:
		if ev.object != nil {
			ev.object.closed = ev
		}
	case report.Call:
		ev.Value = tr.lockOfCond(&t.Access)
	case report.Begin:
		if t.Steps > 1 { // the steps begin anew with each command
			ev.Op = report.Return
		}
	}
}

// method returns the name of the last function that some source text calls.
func method(text string) string {
	name := strings.TrimSuffix(text, "()")
	return name[strings.LastIndexByte(name, '.')+1:]
}

func (t *task) turnOfLoop() {
	frames := t.stack.frames
	if t.Op == sched.OpLoop && (len(t.loop) == 0 || len(frames) <= len(t.loop) || t.loop[0].Func != frames[len(frames)-len(t.loop)].Func) {
		t.loop = frames
	}
}

// operand returns the present value of what a accesses.
func (tr *Tracer) operand(a *sched.Access, mapType unsafe.Pointer) report.Value {
	switch {
	case mapType != nil:
		return tr.entries(typeOf(mapType), a.Addr)
	case a.Type == nil:
		return report.Value{}
	case a.Op == sched.OpTryLock: // only to see whether it changes
		state := make([]byte, a.Size())
		sched.Peek(unsafe.Pointer(&state[0]), a.Addr, a.Size())
		return report.Value{Text: string(state)}
	}
	return tr.value(typeOf(a.Type), a.Addr)
}

// complete fills in what t's last operation has written.
func (tr *Tracer) complete(t *task) {
	ev := t.writing
	if ev == nil {
		return
	}
	after := tr.operand(&t.access, t.mapType)
	switch {
	case t.access.Op == sched.OpTryLock && after == t.before:
		ev.Outcome = report.NotReady
	case ev.Op == report.Write:
		ev.Value = after
	case ev.Op == report.AtomicWrite:
		ev.Value, ev.Old = after, t.before
		if after == t.before && strings.Contains(t.access.Text, "CompareAndSwap") {
			ev.Outcome = report.NoSwap
		}
	}
	t.writing, t.access = nil, sched.Access{}
}

// lockOfCond returns the lock of the sync.Cond whose method a calls, if it is
// one. Wait lets go of that and takes it again, without an event.
func (tr *Tracer) lockOfCond(a *sched.Access) report.Value {
	if a.Type == nil || a.Addr == nil {
		return report.Value{}
	}
	t := typeOf(a.Type)
	if t.Kind() != reflect.Struct || t.PkgPath() != "sync" || t.Name() != "Cond" {
		return report.Value{}
	}
	field, _ := t.FieldByName("L")
	return report.Value{Refers: tr.lockAt(peek[[2]unsafe.Pointer](unsafe.Add(a.Addr, field.Offset))[1])}
}
