package sched

import "unsafe"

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
	// Library says that the yield is inside the operation, which code without
	// yields has called. Site then stands for the calling function and the operation.
	Library bool
}

// Size returns the size of the operand. A map or channel counts as one byte.
func (a *Access) Size() uintptr {
	if a.Type == nil {
		return 1
	}
	return *(*uintptr)(a.Type)
}

// Plain reports whether a is a read or a write that does not synchronise.
func (a *Access) Plain() bool { return a.Op.in(unordered) }

// Shared reports whether a can affect another goroutine, or be affected by one.
// Only such a yield is a decision.
func (a *Access) Shared() bool { return a.Op.in(onOperand) && a.Addr != nil || a.Op.in(onAnything) }

// Observes reports whether a leaves its operand as it was.
func (a *Access) Observes() bool { return a.Op.in(observing) }

// Channel reports whether a uses a channel.
func (a *Access) Channel() bool { return a.Op.in(onChannel) }

// Wait returns the Task.Wait of a task that blocks in a, or "" if that is not known.
func (a *Access) Wait() string { return waits[a.Op] }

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
