package sched

// timing is an execution's use of virtual time.
type timing struct {
	start      int64
	idled      int64 // time that passed while nothing could run, or in long pauses
	clockReady bool  // the clock is in Ready
	together   bool  // it has stopped at an instant at which further timers are due
	realWait   int64 // real time spent waiting for the outside, to no avail
	firing     bool
	ticks      int // times that the clock jumped because nothing could run

	draining  bool // Body has returned
	lateTicks int  // ticks since then
	collected bool // the collector has been run since then
	quiet     bool // it ended with no timer pending
	unsettled bool // it was given up while goroutines could still run
}

// Now returns the virtual time since the execution began.
func (e *Execution) Now() int64 { return hostAdvance(0) - e.start }

// Slept returns the part of that in which nothing could run. The rest says more about foxgo than about the test.
func (e *Execution) Slept() int64 { return e.idled - e.PausedFor }

// Together reports whether the clock is a candidate because it is in the
// middle of an instant. Firing it is then no preemption.
func (e *Execution) Together() bool { return e.together && e.clockReady }

// offerClock makes the clock a candidate if the next timer is due, or would be
// within what is left of Stall. A sleep of exactly Stall is never cut short.
func (e *Execution) offerClock() {
	if hostHasTimers || e.clockReady {
		e.offerTimer()
	}
}

func (e *Execution) offerTimer() {
	first := hostNextTimer(e.Stall, false)
	e.together = e.together && first == 0
	ready := first == 0 || first > 0 && e.Now()-e.idled+first < e.Stall
	switch {
	case !ready || e.draining && first > 0:
		e.withdrawClock()
	case !e.clockReady:
		e.clockReady, e.Clock.Priority = true, 0
		e.Ready = append(e.Ready, &e.Clock)
	}
}

func (e *Execution) withdrawClock() {
	if e.clockReady {
		e.clockReady = false
		e.dequeue(&e.Clock)
	}
}

// fireEarly fires the next timer although a goroutine could run.
func (e *Execution) fireEarly() {
	first := hostNextTimer(e.Stall, false)
	hostAdvance(max(first, 0))
	if !e.fireChosen() {
		e.fired(hostFire())
	}
	e.withdrawClock()
	e.offerClock()
}

// fireChosen fires one of several timers that are due together, as different
// processors could in any order. It reports false if there is no such choice.
func (e *Execution) fireChosen() bool {
	if e.Rules < 2 || e.draining {
		return false
	}
	n, idle := hostCountDue()
	for ; n > 1 && idle; n, idle = hostCountDue() {
		e.fired(hostFireDue(-1))
	}
	return n > 1 && e.fired(hostFireDue(e.choose(&e.Clock, n, 0)))
}

// fired admits the goroutines that a timer has started or woken, and reports whether one did fire.
func (e *Execution) fired(timer firedTimer) bool {
	if timer.fired {
		e.firing, e.SetAt, e.Delay = true, timer.site, timer.delay
		e.notify(Fired, timer.setBy)
		e.collect()
		e.firing = false
	}
	return timer.fired
}

// advance lets d pass, and fires the timers that become due.
func (e *Execution) advance(d int64) {
	hostAdvance(d)
	for e.fired(hostFire()) {
	}
}

// outlastsTimeout ends the execution if it would pass its Timeout within d.
func (e *Execution) outlastsTimeout(d int64) bool {
	if e.Timeout == 0 || e.draining || e.Slept()+d <= e.Timeout {
		return false
	}
	e.abort(Failure{Kind: Timeout})
	return true
}

// idle waits for something to happen when no task can run, or when all that
// can are spinning. It reports whether anything still may.
func (e *Execution) idle() bool {
	e.withdrawClock()
	e.rest()
	if len(e.settlers) > 0 {
		e.settled()
		return true
	}
	if e.draining {
		return e.drain()
	}
	if e.Package && e.ticks-e.began.ticks == ticksOfLeftovers && e.resting == nil {
		e.restLeftovers()
	}
	next := hostNextTimer(horizon, true)
	if e.awaitOutside(next) {
		return true
	}
	if by := e.world.leaveBy; by != 0 && e.depth == 0 && (next < 0 || e.ticks > by) {
		panic("foxgo: TestMain is stuck after the tests")
	}
	if next < 0 {
		return e.depth == 0 && e.awaitForever()
	}
	switch {
	case e.tooManyTicks():
		e.abort(Failure{Kind: e.endlessKind()})
	case e.ticks-e.began.ticks > maxTicks && e.depth > 0:
		e.abort(Failure{Kind: Refused, Message: "its timers fire millions of times in one execution"})
	case !e.outlastsTimeout(next):
		e.tick(next)
	}
	return true
}

// tick jumps over d, to the next timer.
func (e *Execution) tick(d int64) {
	if !e.together {
		d += lateness
	}
	e.ticks++
	e.idled += d
	hostAdvance(d)
	e.together = e.fireChosen()
	if !e.together {
		e.advance(0)
	}
}

// drain lets time pass after Body has returned, to tell the goroutines that
// will end from those that will not. It goes from timer to timer at first, and
// then in leaps, lest a ticker keep a long timeout out of reach.
func (e *Execution) drain() bool {
	alive := false
	for _, t := range e.Tasks {
		alive = alive || !t.Older && t.State != Done
	}
	if !alive || e.Package {
		return false
	}
	if e.RealTime && !e.collected { // a finalizer may be what stops them
		e.collected = true
		e.collectGarbage()
	}
	next := hostNextTimer(day, true)
	if e.awaitOutside(next) {
		return true
	}
	steps := e.Patience.limits().drainTicks
	if next < 0 || e.lateTicks >= 2*steps {
		e.quiet = next < 0
		return false
	}
	e.lateTicks++
	if e.lateTicks == 1 {
		e.ticks, e.began.ticks = 0, 0
		for _, t := range e.Tasks {
			t.lastTick = 0
		}
	}
	if e.lateTicks > steps && e.Now() < horizon {
		next, _ = hostLastTimer(day)
	}
	e.tick(next)
	return true
}
