package strategy

import "github.com/foxgo/foxgo/internal/engine/sched"

// ambush is PCT with its change points aimed. The first is at a place that some
// task is known to reach. The second is most likely early in the turn of
// the task that takes over: a bug that needs two preemptions mostly needs the
// second inside the window that the first has opened. PCT draws it from the
// whole execution, and so seldom hits a short task beside a long one.
type ambush struct {
	random
	places []Place
	target Place // its Count is the visits still to come; a Site of 0 is any
	hurry  bool  // the target's task is to get the highest priority
	again  bool  // the second point is still to be chosen
}

// newAmbush aims at the visit that is d.aim of the way through all places.
func newAmbush(d draw) sched.Strategy {
	a := &ambush{random: d.random, places: d.targets, again: true}
	a.hurry = a.below(2) == 0
	visit := scale(d.aim, visits(a.places))
	for _, p := range a.places {
		if visit < p.Count {
			a.target, a.target.Count = p, visit+1
			break
		}
		visit -= p.Count
	}
	return a
}

func (a *ambush) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if a.skips(cur) {
		return cur
	}
	target := &a.target
	if a.hurry {
		if t := find(e.Ready, target.Task); t != nil {
			t.Priority, a.hurry = 1<<64-1, false
		}
	}
	if cur != nil && cur.ID == target.Task && (cur.Site == target.Site || target.Site == 0) {
		if target.Count--; target.Count == 0 {
			a.demote(cur)
		}
	}
	next := a.highest(e.Ready)
	if a.again && target.Count == 0 && next.Priority >= drawnPriorities {
		if n := len(placesOf(a.places, next.ID)); n > 1 {
			*target, a.again = Place{Task: next.ID, Count: 1 + a.below(1+a.below(2*n))}, false
		}
	}
	return next
}
