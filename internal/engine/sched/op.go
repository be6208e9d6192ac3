package sched

import "unsafe"

// An Op is what a yield announces: the one thing that the goroutine does to
// shared state before its next yield. The list, with what each means, is in the
// runtime's hooks; the last few are this package's own.
type Op uint8

// The operations.
const (
	OpStep Op = iota
	OpLoop
	OpCount
	OpCase
	OpGo
	OpSkip

	OpRead
	OpWrite
	OpAtomicRead
	OpAtomicWrite

	OpLock
	OpUnlock
	OpTryLock
	OpRLock
	OpRUnlock

	OpSend
	OpReceive
	OpClose
	OpLen

	OpGroupAdd
	OpGroupGo
	OpGroupWait

	OpSelect
	OpAny

	OpGosched
	OpCollect
	OpMeasure

	OpStart // a new goroutine, whose function begins with a yield
	OpMark  // a harness command begins or returns
)

// The sites of marks.
const (
	markBegin = 2
	markEnd   = 3
)

// An Access is an announced operation.
type Access struct {
	Op   Op
	Site uint32
	Addr unsafe.Pointer // nil if the operand is on the stack, and so private
	Type unsafe.Pointer // the runtime's descriptor of *Addr; nil for maps and channels
	Text string
}

// Size returns the size of the operand. A map or channel counts as one byte.
func (a *Access) Size() uintptr {
	if a.Type == nil {
		return 1
	}
	return *(*uintptr)(a.Type)
}

// Plain reports whether a is a read or a write that does not synchronise.
func (a *Access) Plain() bool { return a.Op == OpRead || a.Op == OpWrite }

// Shared reports whether a can affect another goroutine, or be affected by one.
// Only such a yield is a decision.
func (a *Access) Shared() bool {
	switch a.Op {
	case OpSelect, OpAny, OpMark:
		return true
	}
	return OpRead <= a.Op && a.Op <= OpGroupWait && a.Addr != nil
}

// Observes reports whether a leaves its operand as it was.
func (a *Access) Observes() bool {
	return a.Op == OpRead || a.Op == OpAtomicRead || a.Op == OpLen
}

// Channel reports whether a uses a channel.
func (a *Access) Channel() bool { return OpSend <= a.Op && a.Op <= OpLen || a.Op == OpSelect }

// Wait returns the Task.Wait of a task that blocks in a, or "" if that is not known.
func (a *Access) Wait() string {
	switch a.Op {
	case OpLock:
		return "lock"
	case OpRLock:
		return "read lock"
	case OpSend:
		return "send"
	case OpReceive:
		return "receive"
	case OpSelect:
		return "select"
	case OpGroupWait:
		return "WaitGroup"
	}
	return ""
}

// Conflicts reports whether the order of a and b may matter.
func (a *Access) Conflicts(b *Access) bool {
	switch {
	case !a.Shared() || !b.Shared():
		return false
	case a.Op == OpAny || b.Op == OpAny:
		return true
	case a.Op == OpMark || b.Op == OpMark:
		return a.Op == b.Op && a.Site != b.Site // only a call and a return tell which command came first
	case a.Op == OpSelect || b.Op == OpSelect:
		return a.Channel() && b.Channel()
	case a.Observes() && b.Observes():
		return false
	}
	x, y := uintptr(a.Addr), uintptr(b.Addr)
	return x < y+b.Size() && y < x+a.Size()
}
