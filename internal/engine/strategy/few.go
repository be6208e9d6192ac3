package strategy

import "github.com/foxgo/foxgo/internal/engine/sched"

// Few returns a strategy that preempts at most so many times, at random among
// about length decisions, and is random wherever a task blocks. It serves to
// find a failure again with fewer preemptions.
func Few(seed uint64, k Knowledge, preemptions int) sched.Strategy {
	sites := new(Sites)
	sites.load(k)
	f := &few{}
	f.reset(newRandom(seed, sites), min(preemptions, maxPoints), k.Length)
	return f
}

type few struct{ pct }

func (f *few) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if f.skips(cur) {
		return cur
	}
	if cur == nil {
		e.Clock.Priority = 1 // firing a timer early would be a preemption
		return f.highest(e.Ready)
	}
	f.decisions++
	for _, point := range f.points {
		if point == f.decisions {
			f.demote(cur)
			e.Clock.Priority = 0
			return f.highest(e.Ready)
		}
	}
	return cur
}
