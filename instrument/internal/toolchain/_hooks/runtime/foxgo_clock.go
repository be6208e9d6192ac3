package runtime

// Virtual time. Controlled goroutines outside a synctest bubble read this
// clock. Their timers are on no P's heap: package sched fires them.

import (
	"internal/abi"
	"unsafe"
)

// foxTimer is the part of a timer that belongs to the scheduler.
type foxTimer struct {
	virtual bool
	listed  bool           // in foxClock.timers
	epoch   uint32         // of the goroutine that made it
	order   uint64         // breaks ties
	delay   int64          // that it was last set to
	task    unsafe.Pointer // that last set it; nil for a deadline of I/O
}

var foxClock struct {
	now  int64 // on the scale of nanotime
	wall int64 // added to now, gives nanoseconds since 1970

	lock    mutex
	timers  []*timer // unordered, and stopped ones are removed lazily
	soonest int64    // no timer is due earlier
	order   uint64
}

func foxVirtual() bool { return foxOn && foxActor().fox.controlled() }

// foxReadClock never returns the same time twice, as tests expect of a real
// clock. It speeds up for code without yields that polls it.
func foxReadClock() int64 {
	f := &foxActor().fox
	if f.state == foxRunning {
		foxClock.now++
		if f.reads++; f.reads > 10000 {
			foxClock.now += int64(f.reads)
		}
	}
	return foxClock.now
}

func foxNow() (sec int64, nsec int32, mono int64) {
	mono = foxReadClock()
	wall := mono + foxClock.wall
	return wall / 1e9, int32(wall % 1e9), mono
}

// foxNanotime is the caller's clock.
func foxNanotime() int64 {
	if foxVirtual() {
		return foxClock.now
	}
	return nanotime()
}

// foxTimerNow is t's clock.
func foxTimerNow(t *timer) int64 {
	if t.fox.virtual {
		return foxClock.now
	}
	return nanotime()
}

// foxArm is called first by timer.modify. It converts when from the caller's
// clock to the timer's.
func foxArm(t *timer, when int64) int64 {
	if !foxOn || t.isFake {
		return when
	}
	actor, heaped := foxActor(), t.astate.Load()&timerHeaped != 0
	virtual, onHeap := actor.fox.controlled(), inheap(uintptr(unsafe.Pointer(t)))
	if virtual && !heaped && (!t.fox.virtual || !onHeap) {
		t.fox.virtual, t.fox.epoch = true, actor.fox.epoch
	}
	if virtual != t.fox.virtual && when != maxWhen {
		when = max(1, when+foxTimerNow(t)-foxNanotime())
	}
	if t.fox.virtual {
		lock(&foxClock.lock)
		foxClock.order++
		t.fox.order, t.fox.delay = foxClock.order, max(0, when-foxClock.now)
		if onHeap && virtual {
			t.fox.task = actor.fox.task
		}
		unlock(&foxClock.lock)
	}
	return when
}

// foxList stands in for adding t, which is locked, to a heap.
func foxList(t *timer) {
	if t.when == 0 {
		return
	}
	lock(&foxClock.lock)
	if !t.fox.listed {
		t.fox.listed = true
		foxClock.timers = append(foxClock.timers, t)
	}
	foxClock.soonest = min(foxClock.soonest, t.when)
	unlock(&foxClock.lock)
}

func foxSleep(ns int64) {
	gp := getg()
	if foxEnter() != nil { // the timer must not fire before gp is parked
		foxLeave(nil)
	}
	if gp.fox.sleep == nil {
		gp.fox.sleep = new(timer)
		gp.fox.sleep.init(nil, nil)
	}
	when := foxClock.now + ns
	if when < 0 {
		when = maxWhen
	}
	gp.fox.sleep.modify(when, 0, goroutineReady, gp, 0)
	gopark(nil, nil, waitReasonSleep, traceBlockSleep, 2)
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

// foxScan returns the first and the last timer that are due by the limit and,
// if awaited is set, can let a goroutine run.
func foxScan(limit int64, awaited bool) (first, last *timer) {
	c := &foxClock
	lock(&c.lock)
	c.soonest = maxWhen
	kept := c.timers[:0]
	for _, t := range c.timers {
		// A timer's channel is also filled on demand, and blocking on it lists the timer again.
		if t.when == 0 || awaited && t.isChan && t.blocked == 0 && t.when > c.now+1e9 {
			t.fox.listed = false
			continue
		}
		kept = append(kept, t)
		c.soonest = min(c.soonest, t.when)
		if t.when > limit || awaited && !foxAwaited(t) {
			continue
		}
		if first == nil || t.when < first.when || t.when == first.when && t.fox.order < first.fox.order {
			first = t
		}
		if last == nil || t.when > last.when {
			last = t
		}
	}
	clear(c.timers[len(kept):])
	c.timers = kept
	unlock(&c.lock)
	return first, last
}

// foxTimers returns how long it is until the first and the last of the timers
// that foxScan finds, or -1 if there is none. oldest is how long ago the last
// was set.
//
//go:linkname foxTimers
func foxTimers(within int64, awaited bool) (first, last, oldest int64) {
	now := foxClock.now
	if foxClock.soonest-now > within {
		return -1, -1, 0
	}
	a, z := foxScan(now+within, awaited)
	if a == nil {
		return -1, -1, 0
	}
	if z.period == 0 {
		oldest = z.fox.delay - (z.when - now)
	}
	return max(0, a.when-now), max(0, z.when-now), oldest
}

// foxFire fires the first timer that is due, and returns the task that set it
// and for how long.
//
//go:linkname foxFire
func foxFire() (fired bool, task unsafe.Pointer, delay int64) {
	if foxClock.soonest > foxClock.now {
		return false, nil, 0
	}
	t, _ := foxScan(foxClock.now, false)
	if t == nil {
		return false, nil, 0
	}
	task, delay = t.fox.task, t.fox.delay
	foxOnBehalf(task, t.fox.epoch, func() {
		// A race context of its own keeps a timer from ordering unrelated goroutines.
		ts := &getg().m.p.ptr().timers
		shared := ts.raceCtx
		ts.raceCtx = 0
		t.lock()
		if t.when == 0 || t.when > foxClock.now {
			t.unlock()
		} else {
			t.unlockAndRun(foxClock.now, nil)
		}
		if raceenabled && ts.raceCtx != 0 {
			racectxend(ts.raceCtx)
		}
		ts.raceCtx = shared
	})
	return true, task, delay
}

// foxOnBehalf runs timers on the system stack for the holder of the baton.
// Goroutines that they start count as the task's.
func foxOnBehalf(task unsafe.Pointer, epoch uint32, run func()) {
	systemstack(func() {
		g0 := getg()
		curg := g0.m.curg
		g0.m.curg = nil // or a timer would inherit its race context
		g0.fox.state, g0.fox.task, g0.fox.epoch, g0.fox.reads = foxRunning, task, epoch, 0
		run()
		g0.fox.state, g0.fox.task = foxFree, nil
		g0.m.curg = curg
	})
}

// foxBubbleState is the state for the system stack while root fires the timers
// of its synctest bubble.
func foxBubbleState(root *g, firing bool) {
	g0 := getg()
	g0.fox.state, g0.fox.task = foxFree, nil
	if firing && root.fox.controlled() {
		g0.fox.state, g0.fox.task = root.fox.state, root.fox.task
	}
}

// foxRestart sets the clock to now, and every timer back to its full delay.
// Timers made by the goroutines of the execution numbered forget are dropped.
//
//go:linkname foxRestart
func foxRestart(now int64, forget uint32) {
	c := &foxClock
	c.now = now
	if len(c.timers) == 0 {
		return
	}
	lock(&c.lock)
	kept := c.timers[:0]
	for _, t := range c.timers {
		if t.when == 0 || t.fox.epoch == forget {
			t.fox.listed = false
			continue
		}
		delay := t.fox.delay
		if t.period > 0 {
			delay = t.period
		}
		if t.when = now + delay; t.when < 0 {
			t.when = maxWhen
		}
		kept = append(kept, t)
	}
	clear(c.timers[len(kept):])
	c.timers, c.soonest = kept, 0
	unlock(&c.lock)
}

//go:linkname foxAdvance
func foxAdvance(d int64) int64 {
	foxClock.now += d
	return foxClock.now
}

// foxSetWall makes the virtual clock show the given nanoseconds since 1970.
//
//go:linkname foxSetWall
func foxSetWall(unix int64) { foxClock.wall = unix - foxClock.now }
