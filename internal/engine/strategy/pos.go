package strategy

import "github.com/foxgo/foxgo/internal/engine/sched"

// pos is partial-order sampling (Yuan, Yang and Gu, CAV 2018): each pending
// access has a random priority, the highest is performed, and those that
// conflict with it draw again.
type pos struct{ random }

func newPOS(d draw) sched.Strategy { return &pos{d.random} }

func (p *pos) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if p.skips(cur) {
		return cur
	}
	best := p.highest(e.Ready)
	// Starting and resuming are no accesses: the one that follows inherits the priority.
	if best.Op == sched.OpStart || best.Resuming || !best.Shared() && best.Priority >= drawnPriorities {
		return best
	}
	for _, t := range e.Ready {
		if likelyConflict(&t.Access, &best.Access) {
			t.Priority = 0
		}
	}
	best.Priority = 0
	return best
}

// likelyConflict is Access.Conflicts, less the assumption that code without
// yields touches everything, which would turn the strategy into a random walk.
func likelyConflict(a, b *sched.Access) bool {
	if a.Op == sched.OpAny || b.Op == sched.OpAny {
		return a.Op == b.Op && a.Addr == b.Addr
	}
	return a.Conflicts(b)
}
