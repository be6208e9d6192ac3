package strategy

import (
	"slices"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// Few describes an execution that preempts at most so many times, at random, and is
// random wherever a task blocks. It serves to find a failure again with fewer preemptions.
type Few struct {
	Seed        uint64
	Preemptions int
	Knowledge   Knowledge
	// Aims, if there are any, are the only sites at which it preempts. In a long
	// execution, a point drawn from all its decisions would seldom hit the window.
	Aims []uint32
}

// Prepare fills in how the execution is to be decided.
func (o *Few) Prepare(spec *sched.Spec) {
	sites := new(Sites)
	sites.load(o.Knowledge)
	f, r, length := new(few), newRandom(o.Seed, sites), o.Knowledge.Length
	if len(o.Aims) > 0 {
		for range o.Preemptions {
			f.aims = append(f.aims, o.Aims[r.below(len(o.Aims))])
		}
		length = 1 << r.below(maxAimedVisits+1)
	}
	f.reset(r, min(o.Preemptions, maxPoints), length)
	spec.Strategy, spec.Private, spec.Pauses = f, sites.private, false
}

// maxAimedVisits is the logarithm of how many visits to its aims an execution may let go by.
const maxAimedVisits = 6

type few struct {
	pct
	aims []uint32
}

func (f *few) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if f.skips(cur) || cur != nil && len(f.aims) > 0 && !slices.Contains(f.aims, cur.Site) {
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
