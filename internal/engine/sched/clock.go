package sched

// Nanoseconds.
const (
	microsecond = 1e3
	millisecond = 1e6
	second      = 1e9
	minute      = 60 * second
	day         = 24 * 60 * minute
	// horizon is how far ahead a timer may be and still fire. Those beyond it mean "never".
	horizon = 10 * 365 * day
)

// lateness is how far the clock jumps past a timer. A real sleep never ends on
// the dot, and tests count on that: what another goroutine did just after their
// sleep of d began is more than d ago when it ends.
const lateness = microsecond

// timing is an execution's use of virtual time.
type timing struct {
	start      int64
	idled      int64 // time that passed while nothing could run
	clockReady bool  // the clock is in Ready
	firing     bool
	ticks      int // times that the clock jumped because nothing could run
	vain       int // of those, the ones since a goroutine last did honest work

	draining  bool // Body has returned
	lateTicks int  // ticks since then
	quiet     bool // it ended with no timer pending
	unsettled bool // it was given up while goroutines could still run
}

// Now returns the virtual time since the execution began.
func (e *Execution) Now() int64 { return hostAdvance(0) - e.start }

// offerClock makes the clock a candidate if the next timer is due, or would be
// within what is left of Stall. A sleep of exactly Stall is never cut short.
func (e *Execution) offerClock() {
	if hostHasTimers || e.clockReady {
		e.offerTimer()
	}
}

func (e *Execution) offerTimer() {
	first := hostNextTimer(e.Stall, false)
	ready := first == 0 || first > 0 && e.Now()-e.idled+first < e.Stall
	if !ready || e.draining && first > 0 {
		e.withdrawClock()
	} else if !e.clockReady {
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
	e.fire()
	e.withdrawClock()
	e.offerClock()
}

// fire fires the first timer that is due, if there is one.
func (e *Execution) fire() bool {
	fired, setBy, site, delay := hostFire()
	if fired {
		e.firing, e.SetAt, e.Delay = true, site, delay
		e.notify(Fired, setBy)
		e.collect()
		e.firing = false
	}
	return fired
}

// advance lets d pass, and fires the timers that become due.
func (e *Execution) advance(d int64) {
	hostAdvance(d)
	for e.fire() {
	}
}

// idle waits for something to happen when no task can run, or when all that
// can are spinning. It reports whether anything still may.
func (e *Execution) idle() bool {
	e.withdrawClock()
	e.rest()
	if e.draining {
		return e.drain()
	}
	next := hostNextTimer(horizon, true)
	if e.awaitOutside(next) {
		return true
	}
	if next < 0 {
		return e.depth == 0 && e.awaitForever()
	}
	switch {
	case e.tooManyTicks():
		e.abort(Failure{Kind: e.endlessKind()})
	case e.ticks > maxTicks && e.depth > 0:
		e.abort(Failure{Kind: Plain, Message: "its timers fire millions of times in one execution"})
	default:
		e.tick(next)
	}
	return true
}

// tick jumps over d, to the next timer.
func (e *Execution) tick(d int64) {
	d += lateness
	e.ticks++
	e.idled += d
	e.advance(d)
}

// drain lets time pass after Body has returned, to tell the goroutines that
// will end from those that will not. It goes from timer to timer at first, and
// then in leaps, lest a ticker keep a long timeout out of reach.
func (e *Execution) drain() bool {
	alive := false
	for _, t := range e.Tasks {
		alive = alive || !t.Older && t.State != Done
	}
	if !alive {
		return false
	}
	if e.awaitOutside(0) {
		return true
	}
	next := hostNextTimer(day, true)
	steps := e.Patience.limits().drainTicks
	if next < 0 || e.lateTicks >= 2*steps {
		e.quiet = next < 0
		return false
	}
	if e.lateTicks++; e.lateTicks == 1 {
		e.ticks = 0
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
