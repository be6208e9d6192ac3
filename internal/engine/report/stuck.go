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
	releaser   int    // for a channel or a WaitGroup, the stuck goroutine whose code would end the wait
}

// awaited returns the goroutines that w waits for, as far as they are known.
func (w wait) awaited() []int {
	list := []int{w.writer, w.releaser}
	for _, h := range w.holds {
		list = append(list, h.g)
	}
	return slices.DeleteFunc(list, func(g int) bool { return g == none })
}

// A standstill is who waits for what at the end of an execution.
type standstill struct {
	waits []wait // the most telling first
	cycle []int  // each waits for the next, and the last for the first
}

// hangs reports whether f is of a kind in which the test never ends.
func (f *Finding) hangs() bool {
	return f.Kind == api.Deadlock || f.Kind == api.Timeout || f.Kind == api.Obstructed
}

// findStandstill looks at a hang, a leak, and a test that may have failed
// because others hang: it has given up after a timer, or they wait in a cycle.
func (t *trace) findStandstill() standstill {
	all, order := t.findWaits()
	s := standstill{cycle: findCycle(order, all)}
	if !t.hangs() && t.Kind != api.Leak {
		switch {
		case len(s.cycle) > 0:
			order = slices.DeleteFunc(order, func(g int) bool { return t.remoteness(g) > onSignal && !slices.Contains(s.cycle, g) })
		case t.gaveUp():
			order = slices.DeleteFunc(order, func(g int) bool { return t.remoteness(g) > onGroup })
		default:
			return standstill{}
		}
	}
	slices.SortStableFunc(order, t.compareWaits)
	if len(s.cycle) > 0 {
		first := slices.Index(s.cycle, slices.MinFunc(s.cycle, t.compareWaits))
		s.cycle = slices.Concat(s.cycle[first:], s.cycle[:first])
	} else if len(order) > 0 {
		blamed := t.blame(order, all)
		order = slices.Insert(slices.DeleteFunc(order, func(g int) bool { return g == blamed }), 0, blamed)
	}

	inCycle := map[int]bool{}
	for _, g := range s.cycle {
		s.waits, inCycle[g] = append(s.waits, all[g]), true
	}
	type likeness struct {
		at    Frame
		waits Wait
		lock  string
	}
	groups := map[likeness]int{}
	for _, g := range order {
		gr := &t.Goroutines[g]
		like := likeness{top(gr.Stack), gr.Waits, all[g].lock}
		switch i, ok := groups[like]; {
		case inCycle[g]:
		case ok:
			s.waits[i].goroutines = append(s.waits[i].goroutines, g)
		default:
			groups[like], s.waits = len(s.waits), append(s.waits, all[g])
		}
	}
	return s
}

// findWaits returns the wait of each goroutine that is stuck, and those goroutines in order.
func (t *trace) findWaits() (all map[int]wait, order []int) {
	all = map[int]wait{}
	writers := map[string]int{}
	for g, gr := range t.Goroutines {
		if gr.State != Leaked && (gr.State != Blocked || t.Kind == api.Leak) {
			continue
		}
		w := wait{goroutines: []int{g}, writer: none, releaser: none}
		if gr.Waits.onLock() {
			w.lock = cmp.Or(t.locks.owed[g].lock, gr.On)
			w.holds = t.locks.held[w.lock]
		}
		if gr.Waits == WaitLock && w.lock != "" {
			writers[w.lock] = g
		}
		all[g], order = w, append(order, g)
	}
	for n, g := range order {
		const most = 64 // keeps a crowd of goroutines from being compared in pairs
		w := all[g]
		if writer, ok := writers[w.lock]; ok && t.Goroutines[g].Waits == WaitReadLock && (len(w.holds) == 0 || w.holds[0].reading) {
			w.holds, w.writer = nil, writer
		}
		if n < most {
			w.releaser = t.releaser(g, order[:min(len(order), most)])
		}
		all[g] = w
	}
	return all, order
}

// gaveUp reports whether the goroutine that failed was last woken by a timer,
// itself or through others, as by the cancellation of a context.
func (t *trace) gaveUp() bool {
	const handOvers, memory = 3, 200 // events
	i := t.failure
	for range handOvers {
		for n := 0; i != none && t.Events[i].Op != Resume && t.links[i].prev != none && n < memory; n++ {
			i = t.links[i].prev
		}
		switch {
		case i == none:
			return false
		case t.who(i) == none || t.Goroutines[t.who(i)].Role == TimerFunc:
			return true
		}
		i = t.after(i)
	}
	return false
}

// How far a stuck goroutine is likely to be from the cause of a hang.
const (
	onLock    = iota // nothing waits long for a lock by design
	onSignal         // it has something to send, or waits for a Cond
	onChannel        // it waits for an answer, or for its first job
	onGroup          // it waits for other goroutines
	serving          // it has been at the same wait before, so it waits for its next job
	idle             // it waits for time to pass, or for the outside
)

func (t *trace) remoteness(g int) int {
	gr := &t.Goroutines[g]
	switch op := t.waitingOperation(g); {
	case len(gr.Stack) == 0 || gr.Older && !gr.Waits.onLock():
		return idle
	case gr.Waits.onLock():
		return onLock
	case gr.Waits == WaitSend || gr.Waits == WaitCond:
		return onSignal
	case gr.Waits == WaitGroup:
		return onGroup
	case gr.Waits != WaitReceive && gr.Waits != WaitSelect, op != none && t.Events[op].Kind >= TimerChannel:
		return idle
	case gr.Role == Test && op == none: // in t.Run
		return onGroup
	case gr.Role == Ordinary && t.visits[goroutineAt{g, top(gr.Stack)}] > 1:
		return serving
	}
	return onChannel
}

// waitingOperation returns the event of the operation in which g is blocked at the end, or none.
func (t *trace) waitingOperation(g int) int {
	if last := t.lasts[g]; last != none {
		if op := t.links[last].prev; op != none && t.blocks(op) && t.Events[op].Op != Call {
			return op
		}
	}
	return none
}

// compareWaits orders stuck goroutines, the likeliest cause first. It goes by
// their places, and not by what they did when, so that every schedule that ends
// in the same waits blames the same one.
func (t *trace) compareWaits(a, b int) int {
	ga, gb := &t.Goroutines[a], &t.Goroutines[b]
	outsideTest := func(g *Goroutine) int {
		if g.Role == Test || g.Role == Branch || inTest(g.Start) {
			return 0
		}
		return 1
	}
	return cmp.Or(t.remoteness(a)-t.remoteness(b), outsideTest(ga)-outsideTest(gb),
		cmp.Compare(top(ga.Stack).File, top(gb.Stack).File), top(ga.Stack).Line-top(gb.Stack).Line)
}

// blame returns the stuck goroutine that the test waits for, through any number
// of others. order has the likeliest first.
func (t *trace) blame(order []int, waits map[int]wait) int {
	g := order[0]
	if i := slices.IndexFunc(order, t.isTest); i >= 0 {
		g = order[i]
	}
	for seen := map[int]bool{g: true}; ; seen[g] = true {
		w, gr := waits[g], &t.Goroutines[g]
		// Where it is not known whom g waits for, the more ordinary its wait is, the less another's must stand out.
		next, limit := w.awaited(), onLock
		switch {
		case t.remoteness(g) == onGroup:
			limit = serving
		case inTest(top(gr.Stack)) && t.remoteness(g) >= onChannel:
			limit = onSignal
		}
		if len(next) == 0 && t.remoteness(g) >= onChannel {
			next = slices.DeleteFunc(slices.Clone(order), func(other int) bool { return t.remoteness(other) > limit })
		}
		i := slices.IndexFunc(order, func(other int) bool { return !seen[other] && slices.Contains(next, other) })
		if i < 0 {
			return g
		}
		g = order[i]
	}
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
		for _, next := range w.awaited() {
			if cycle := visit(next); cycle != nil {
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
