package strategy

import "github.com/foxgo/foxgo/internal/engine/sched"

// Few has an execution preempt at most so many times, at random, and be random
// wherever a task blocks. It serves to find a failure again with fewer preemptions.
func Few(seed uint64, k Knowledge, preemptions int, spec *sched.Spec) {
	sites := new(Sites)
	sites.load(k)
	f := &few{}
	f.reset(newRandom(seed, sites), min(preemptions, maxPoints), k.Length)
	spec.Strategy, spec.Private, spec.Pauses = f, sites.private, false
}

type few struct{ pct }

func (f *few) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if f.skips(cur) {
		return cur
	}
	if cur == nil {
		e.Clock.Priority = 1 // firing a timer early would be a preemption
		if e.Together() {
			e.Clock.Priority = 0
		}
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
