package strategy

import (
	"slices"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// A program is goroutines that each make a list of accesses. It stands in for
// the scheduler, so that strategies can be tested without the overlay.
type program [][]access

type access struct {
	op       sched.Op
	variable int
}

func writes(variables ...int) (list []access) {
	for _, v := range variables {
		list = append(list, access{sched.OpAtomicWrite, v})
	}
	return list
}

// An event is the nth access of a goroutine.
type event struct{ g, nth int }

// run makes one execution, and returns its accesses in order, and its preemptions.
func (p program) run(s sched.Strategy, o sched.Observer) (order []event, preemptions int, e *sched.Execution) {
	var memory [8]byte
	e = new(sched.Execution)
	notify := func(event sched.Event, t *sched.Task) {
		if o != nil {
			o.Observe(e, event, t)
		}
	}
	announce := func(t *sched.Task) {
		a := p[t.Index][t.Steps]
		t.Access = sched.Access{Op: a.op, Site: uint32(100*(t.Index+1) + t.Steps), Addr: unsafe.Pointer(&memory[a.variable])}
		notify(sched.Announced, t)
	}
	for g := range p {
		t := &sched.Task{ID: uint32(g + 2), Index: g, Parent: new(sched.Task), Planned: true, Access: sched.Access{Op: sched.OpStart}}
		e.Tasks, e.Ready = append(e.Tasks, t), append(e.Ready, t)
		notify(sched.Born, t)
		announce(t)
	}

	var cur *sched.Task
	for len(e.Ready) > 0 {
		next := cur
		if cur == nil || len(e.Ready) > 1 {
			next = s.Next(e, cur)
		}
		if cur != nil && next != cur {
			preemptions++
		}
		notify(sched.Performs, next)
		order = append(order, event{next.Index, next.Steps})
		next.Steps++
		cur = next
		if next.Steps < len(p[next.Index]) {
			announce(next)
			continue
		}
		e.Ready, cur = slices.DeleteFunc(e.Ready, func(t *sched.Task) bool { return t == next }), nil
		notify(sched.Exited, next)
	}
	return order, preemptions, e
}

// allInstrumented is the stack of a program: it has no code without yields.
type allInstrumented struct{}

func (allInstrumented) passes(uint32)     {}
func (allInstrumented) look() (bool, int) { return false, 1 }

// noPause stands in for the runtime's hook. No timer is ever pending here.
//
//go:linkname noPause runtime.foxNextPause
func noPause(int64, int64) int64 { return -1 }

var _ = noPause
