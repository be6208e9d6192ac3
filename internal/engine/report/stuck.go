package report

import (
	"cmp"
	"slices"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// A wait is a goroutine that is stuck at the end, or several stuck alike.
type wait struct {
	goroutines []int
	lock       string // the lock wanted, if any
	holds      []hold // those in the way
	writer     int    // for a reader, the waiting writer that it queues behind
}

// stuck returns who waits for what at the end of a deadlock or a leak, the most
// telling first, and the cycle among them if there is one.
func (t *trace) stuck() (waits []wait, cycle []int) {
	all := map[int]wait{}
	writers := map[string]int{}
	var order []int
	for g, gr := range t.Goroutines {
		if gr.State == Leaked || gr.State == Blocked && t.Kind == api.Deadlock {
			w := wait{goroutines: []int{g}, writer: none}
			if gr.Waits == waitsLock || gr.Waits == waitsReadLock {
				w.lock = cmp.Or(t.locks.owed[g].lock, gr.On)
				w.holds = t.locks.held[w.lock]
			}
			if gr.Waits == waitsLock && w.lock != "" {
				writers[w.lock] = g
			}
			all[g], order = w, append(order, g)
		}
	}
	for _, g := range order {
		w := all[g]
		if writer, ok := writers[w.lock]; ok && t.Goroutines[g].Waits == waitsReadLock && (len(w.holds) == 0 || w.holds[0].reading) {
			w.holds, w.writer = nil, writer
			all[g] = w
		}
	}
	cycle = findCycle(order, all)

	inCycle := map[int]bool{}
	for _, g := range cycle {
		waits, inCycle[g] = append(waits, all[g]), true
	}
	slices.SortStableFunc(order, func(a, b int) int { return t.remoteness(a) - t.remoteness(b) })
	type likeness struct {
		at        Frame
		waits, on string
	}
	groups := map[likeness]int{}
	for _, g := range order {
		gr := &t.Goroutines[g]
		like := likeness{top(gr.Stack), gr.Waits, all[g].lock}
		switch i, ok := groups[like]; {
		case inCycle[g]:
		case ok:
			waits[i].goroutines = append(waits[i].goroutines, g)
		default:
			groups[like], waits = len(waits), append(waits, all[g])
		}
	}
	return waits, cycle
}

// remoteness ranks how far a stuck goroutine is likely to be from the cause.
func (t *trace) remoteness(g int) int {
	switch gr := &t.Goroutines[g]; {
	case gr.Older || len(gr.Stack) == 0:
		return 3
	case gr.Waits == waitsGroup:
		return 2
	case gr.Waits == waitsLock || gr.Waits == waitsReadLock:
		return 0
	}
	return 1
}

// findCycle returns goroutines of which each waits for the next, and the last
// for the first.
func findCycle(order []int, waits map[int]wait) []int {
	var path []int
	depth := map[int]int{} // in path, or none once a goroutine is known to lead to no cycle
	var visit func(g int) []int
	visit = func(g int) []int {
		w, stuck := waits[g]
		if d, seen := depth[g]; seen && d != none {
			return path[d:]
		} else if seen || !stuck {
			return nil
		}
		depth[g], path = len(path), append(path, g)
		if cycle := visit(w.writer); cycle != nil {
			return cycle
		}
		for _, h := range w.holds {
			if cycle := visit(h.g); cycle != nil {
				return cycle
			}
		}
		depth[g], path = none, path[:len(path)-1]
		return nil
	}
	for _, g := range order {
		if cycle := visit(g); cycle != nil {
			return cycle
		}
	}
	return nil
}
