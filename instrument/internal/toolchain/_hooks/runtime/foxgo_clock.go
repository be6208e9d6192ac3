package runtime

// Virtual time. Controlled goroutines outside a synctest bubble read this
// clock. Their timers are on no P's heap: package sched fires them.

import "unsafe"

// foxTimer is the part of a timer that belongs to the scheduler.
type foxTimer struct {
	virtual bool
	slot    int            // its index in foxClock.heap plus 1, or 0
	key     int64          // its place there: when it was due, the last time that anyone looked
	serial  uint32         // of the goroutine that made it
	order   uint64         // breaks ties
	delay   int64          // that it was last set to
	task    unsafe.Pointer // that last set it; nil for a deadline of I/O
	site    uint32         // of that task's last yield
	inTest  bool           // a test's own code last set it
	sleep   bool           // it ends a Sleep
}

var foxClock struct {
	now  int64 // on the scale of nanotime
	wall int64 // added to now, gives nanoseconds since 1970

	lock    mutex
	heap    []*timer
	swept   int   // its length when stopped timers were last removed
	soonest int64 // no timer is due earlier
	order   uint64
}

// foxHasTimers says that the heap may not be empty.
//
//go:linkname foxHasTimers
var foxHasTimers bool

func foxVirtual() bool { return foxOn && foxActor().fox.controlled() }

// foxReadClock never returns the same time twice, as tests expect of a real
// clock. It speeds up for code without yields that polls it. It stands still
// for a timer that is firing, or a fast ticker would be due again at once.
func foxReadClock() int64 {
	gp := foxActor()
	if f := &gp.fox; f.state == foxRunning && gp != gp.m.g0 {
		foxClock.now++
		since := f.sinceStep()
		since.reads++
		if since.reads > 10000 {
			foxClock.now += int64(since.reads)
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
		t.fox.virtual, t.fox.serial = true, actor.fox.serial
	}
	if virtual != t.fox.virtual && when != maxWhen {
		when = max(1, when+foxTimerNow(t)-foxNanotime())
	}
	if t.fox.virtual {
		if actor == getg() && actor.fox.state == foxRunning {
			t.fox.inTest = foxCaller().inTest
			foxRevoke()
		}
		lock(&foxClock.lock)
		foxClock.order++
		t.fox.order, t.fox.delay = foxClock.order, max(0, when-foxClock.now)
		if onHeap && virtual {
			t.fox.task, t.fox.site = actor.fox.task, actor.fox.site
		}
		unlock(&foxClock.lock)
	}
	return when
}

func foxSleep(ns int64) {
	gp := getg()
	if foxEnter() != nil { // the timer must not fire before gp is parked
		foxLeave(nil)
	}
	if gp.fox.sleep == nil {
		gp.fox.sleep = new(timer)
		gp.fox.sleep.init(nil, nil)
		gp.fox.sleep.fox.sleep = true
	}
	when := foxClock.now + ns
	if when < 0 {
		when = maxWhen
	}
	gp.fox.sleep.modify(when, 0, goroutineReady, gp, 0)
	gopark(nil, nil, waitReasonSleep, traceBlockSleep, 2)
}

// foxFired describes a timer that has fired. Package sched declares the same fields.
type foxFired struct {
	fired bool
	task  unsafe.Pointer // that set it
	site  uint32         // where
	delay int64          // for how long
}

// foxFire fires the first timer that is due, if there is one.
//
//go:linkname foxFire
func foxFire() foxFired { return foxFireTimer(foxFirst(foxClock.now, false)) }

func foxFireTimer(t *timer) foxFired {
	if t == nil {
		return foxFired{}
	}
	fired := foxFired{true, t.fox.task, t.fox.site, t.fox.delay}
	foxOnBehalf(fired.task, t.fox.serial, func() {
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
	return fired
}

// foxOnBehalf runs timers on the system stack for the holder of the baton.
// Goroutines that they start count as the task's.
func foxOnBehalf(task unsafe.Pointer, serial uint32, run func()) {
	systemstack(func() {
		g0 := getg()
		curg := g0.m.curg
		g0.m.curg = nil // or a timer would inherit its race context
		g0.fox.state, g0.fox.task, g0.fox.serial = foxRunning, task, serial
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
	if len(c.heap) == 0 {
		return
	}
	lock(&c.lock)
	for _, t := range c.heap {
		if t.when == 0 || t.fox.serial == forget {
			t.fox.slot = 0
			continue
		}
		delay := t.fox.delay
		if t.period > 0 {
			delay = t.period
		}
		if t.when = now + delay; t.when < 0 {
			t.when = maxWhen
		}
	}
	foxSweep()
	unlock(&c.lock)
}

// foxSetAside takes the timers out of the heap whose task is not wanted, and returns them.
//
//go:linkname foxSetAside
func foxSetAside(wanted func(task unsafe.Pointer) bool) (aside []*timer) {
	for _, t := range foxClock.heap {
		if t.when != 0 && t.fox.task != nil && !wanted(t.fox.task) {
			aside = append(aside, t)
		}
	}
	if aside == nil {
		return nil
	}
	lock(&foxClock.lock)
	for _, t := range aside {
		t.fox.slot = 0
	}
	foxSweep()
	unlock(&foxClock.lock)
	return aside
}

//go:linkname foxPutBack
func foxPutBack(aside []*timer) {
	for _, t := range aside {
		foxList(t)
	}
}

// foxTimersSet counts the times that a timer was set.
//
//go:linkname foxTimersSet
func foxTimersSet() uint64 { return foxClock.order }

// foxMutexClock is the clock by which a Mutex finds that a waiter is starving.
func foxMutexClock() int64 {
	if foxRules < 2 {
		return 1
	}
	return foxClock.now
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
