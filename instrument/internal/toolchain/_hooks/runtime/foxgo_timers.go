package runtime

// The heap of virtual timers. It hears of a timer that is set, but not of one
// that is stopped, or that a receive has fired: a timer may be due later than
// its key says, or never, but not earlier.

import (
	"internal/abi"
	_ "unsafe" // for go:linkname
)

// foxList stands in for adding t, which is locked, to a P's heap.
func foxList(t *timer) {
	if t.when == 0 {
		return
	}
	c := &foxClock
	lock(&c.lock)
	if t.fox.slot == 0 {
		if len(c.heap) > 2*c.swept+64 {
			foxSweep()
		}
		c.heap = append(c.heap, t)
		t.fox.slot = len(c.heap)
	}
	foxSift(t)
	foxHasTimers = true
	unlock(&c.lock)
}

func foxEarlier(a, b *timer) bool {
	return a.fox.key < b.fox.key || a.fox.key == b.fox.key && a.fox.order < b.fox.order
}

// foxSift brings t's key up to date, and moves t to its place.
func foxSift(t *timer) {
	heap, slot := foxClock.heap, t.fox.slot
	t.fox.key = t.when
	swap := func(other *timer) {
		heap[slot-1], other.fox.slot, slot = other, slot, other.fox.slot
	}
	for slot > 1 && foxEarlier(t, heap[slot/2-1]) {
		swap(heap[slot/2-1])
	}
	for 2*slot <= len(heap) {
		child := heap[2*slot-1]
		if 2*slot < len(heap) && foxEarlier(heap[2*slot], child) {
			child = heap[2*slot]
		}
		if !foxEarlier(child, t) {
			break
		}
		swap(child)
	}
	heap[slot-1], t.fox.slot = t, slot
	foxClock.soonest = heap[0].fox.key
}

// foxSweep makes the heap anew, without the timers that are stopped or have no slot.
func foxSweep() {
	c := &foxClock
	old := c.heap
	c.heap, c.soonest = old[:0], maxWhen
	for _, t := range old {
		if t.when == 0 || t.fox.slot == 0 {
			t.fox.slot = 0
			continue
		}
		c.heap = append(c.heap, t)
		t.fox.slot = len(c.heap)
		foxSift(t)
	}
	c.swept, foxHasTimers = len(c.heap), len(c.heap) > 0
	clear(old[c.swept:])
}

// foxSettle sees to it that the top of the heap has a true key.
func foxSettle() {
	c := &foxClock
	for len(c.heap) > 0 && (c.heap[0].when == 0 || c.heap[0].when != c.heap[0].fox.key) {
		if top, n := c.heap[0], len(c.heap)-1; top.when == 0 {
			c.heap[0], c.heap[n].fox.slot = c.heap[n], 1
			c.heap[n], c.heap, top.fox.slot = nil, c.heap[:n], 0
		}
		if c.soonest = maxWhen; len(c.heap) > 0 {
			foxSift(c.heap[0])
		}
	}
	foxHasTimers = len(c.heap) > 0
}

// foxAwaited reports whether firing t can let a goroutine run.
func foxAwaited(t *timer) bool {
	if t.isChan {
		return t.blocked > 0
	}
	// With asynctimerchan=1, the channel is known only as the argument.
	if arg := efaceOf(&t.arg); t.period > 0 && arg._type != nil && arg._type.Kind() == abi.Chan {
		return (*hchan)(arg.data).qcount == 0
	}
	return true
}

// A foxSearch looks for the first or the last timer that is due by the limit
// and, if awaited is set, can let a goroutine run.
type foxSearch struct {
	limit         int64
	awaited, last bool
	sleeps        bool // only those for which foxTestSleeps holds count
	found         *timer
}

func (s *foxSearch) run() *timer {
	lock(&foxClock.lock)
	foxSettle()
	s.below(1)
	unlock(&foxClock.lock)
	return s.found
}

func (s *foxSearch) below(slot int) {
	if slot > len(foxClock.heap) {
		return
	}
	t := foxClock.heap[slot-1]
	if t.fox.key > s.limit {
		return
	}
	if t.when != 0 && t.when <= s.limit && (!s.awaited || foxAwaited(t)) && (!s.sleeps || foxTestSleeps(t)) {
		if !s.last {
			s.found, s.limit = t, t.when-1
		} else if s.found == nil || t.when > s.found.when {
			s.found = t
		}
	}
	s.below(2 * slot)
	s.below(2*slot + 1)
}

func foxFirst(limit int64, awaited bool) *timer {
	if foxClock.soonest > limit {
		return nil
	}
	return (&foxSearch{limit: limit, awaited: awaited}).run()
}

// foxNextTimer returns how long it is until the first timer, or -1 if there is
// none within so long.
//
//go:linkname foxNextTimer
func foxNextTimer(within int64, awaited bool) int64 {
	if t := foxFirst(foxClock.now+within, awaited); t != nil {
		return max(0, t.when-foxClock.now)
	}
	return -1
}

// foxLastTimer is foxNextTimer for the last that is awaited. age is how long
// ago it was set, or last fired.
//
//go:linkname foxLastTimer
func foxLastTimer(within int64) (last, age int64) {
	now := foxClock.now
	t := (&foxSearch{limit: now + within, awaited: true, last: true}).run()
	if t == nil {
		return -1, 0
	}
	return max(0, t.when-now), max(t.fox.delay, t.period) - (t.when - now)
}
