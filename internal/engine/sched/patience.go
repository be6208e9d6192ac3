package sched

// When an execution that goes on and on is given up.

// A moment is a point in an execution.
type moment struct {
	time         int64
	steps, ticks int
}

func (e *Execution) moment() moment { return moment{e.Now(), e.Steps, e.ticks} }

// progress is what patience is measured from. It starts afresh with each top-level test.
type progress struct {
	began     moment
	idleTicks int    // ticks that led to no counted work
	testRan   bool   // a test's own goroutine has run since the last tick
	testLast  moment // the tick before which one last did
}

// limits returns those that apply now.
func (e *Execution) limits() limits {
	if e.Steps < e.MinSteps {
		return Patient.limits()
	}
	return e.Patience.limits()
}

// Onset returns about how many steps the execution had made when its tests
// were blocked for good, or 0 if they are not.
func (e *Execution) Onset() int {
	for _, t := range e.Tasks {
		if t.isTest() && t.State != Done && !t.Older && !e.Stranded(t) {
			return 0
		}
	}
	return e.testLast.steps
}

// allSpinning is called when no task has changed anything for a long time.
func (e *Execution) allSpinning() {
	e.Unfair, e.Hurried = true, true
	if e.idle() {
		return
	}
	e.idleRounds++
	if e.draining || e.idleRounds >= e.limits().idleRounds || e.Outside {
		e.giveUp()
	}
}

// charge lets time pass for the work done, and ends an execution that has
// waited for too long.
func (e *Execution) charge() {
	d := e.busy - e.charged
	e.charged = e.busy
	waiting := e.waiting + e.walked*walkPatience
	tooLong := e.Steps-e.began.steps > maxSteps && e.depth > 0
	switch {
	case waiting > e.limits().effort, tooLong && waiting > Normal.limits().effort:
		e.giveUp()
	case tooLong && !e.Package: // the package's run is the test, however long it takes
		e.abort(Failure{Kind: Refused, Message: "one execution of it takes too many steps"})
	case e.busy > freeEffort && !e.draining:
		e.Unfair, e.Hurried = true, true
		steady := steadyEffort * min(turnEffort/max(e.pace(0), 1), 10) // fast loops take that much longer
		d <<= min(max(e.waiting-steady, 0)/(steadyEffort/4), 10)
		if _, away, open, _, _ := hostOutside(); away || open && e.world.ioWaiters > 0 {
			e.awaitOutside(d)
		} else if e.world.ioWaiters > 0 {
			e.await(0)
		}
		e.advance(d)
	}
}

// giveUp ends an execution whose goroutines run on and on.
func (e *Execution) giveUp() {
	if e.draining {
		e.over, e.unsettled = true, true
	} else {
		e.abort(Failure{Kind: e.endlessKind()})
	}
}

// tooManyTicks reports whether the clock has jumped so often that the
// execution will not end.
func (e *Execution) tooManyTicks() bool {
	if e.waited || !e.counted {
		e.idleTicks++
	}
	if e.testRan {
		e.testLast = e.moment()
	}
	e.waited, e.counted, e.testRan = false, false, false
	if e.depth == 0 {
		return false
	}
	l, now := e.limits(), e.Now()
	since := e.began.time
	endless := e.idleTicks > l.ticks && now-since > l.time || e.idleTicks > l.mostTicks
	// Heartbeats make each second costly, so there the test's own wait is what counts.
	if !endless && e.Steps-e.testLast.steps > l.steps && now-e.testLast.time > l.stepsTime && e.ticks-e.testLast.ticks > 100 {
		endless, since = true, e.testLast.time
	}
	if endless && e.ticks%16 == 0 {
		// The clock may yet reach a timer that has been pending all along. Unless
		// the test waits for it, that is left for the patient to find out. So it
		// is in any case once a hang has lasted for the MinSteps that were expected.
		expected := e.Patience == Hasty && e.MinSteps > 0
		if _, age := hostLastTimer(horizon); age <= (now-since)/2 || l != Patient.limits() && (expected || !e.testMayAwaitTimer()) {
			return true
		}
	}
	return now > 10*horizon
}

// testMayAwaitTimer reports whether a test's own goroutine sleeps, or is in a select.
func (e *Execution) testMayAwaitTimer() bool {
	for _, t := range e.Tasks {
		if t.isTest() && t.State == Blocked && (t.Wait == WaitSleep || t.Wait == WaitSelect) {
			return true
		}
	}
	return false
}

// endlessKind names an execution that does not end. It is a deadlock if all
// that still runs is older than the execution, or only answers a ticker. A
// goroutine that spins, or sleeps and looks again, makes it a livelock.
func (e *Execution) endlessKind() Kind {
	tests := e.unfinishedTests()
	for _, t := range e.Tasks {
		ours := !t.Older && (t.Test == 0 || tests[t.Test])
		if ours && e.Looping(t) && (t.State == Ready || t.Wait == WaitSleep || t.test || t.Index == 0) {
			return Livelock
		}
	}
	return Deadlock
}

// Looping reports whether t takes part in the livelock that ended the execution.
func (e *Execution) Looping(t *Task) bool {
	return t.State == Ready || t.State == Blocked && !e.quiet && t.lastTick > (e.began.ticks+e.ticks)/2
}

// Stranded reports whether t, started in an execution that has run to its end,
// is blocked for ever. Those that a timer keeps waking are not.
func (e *Execution) Stranded(t *Task) bool {
	return !t.Older && t.State == Blocked && t.Wait != WaitSleep && !waitsOutside(t) && !e.Looping(t) && !e.unsettled
}

// abandonIfDue ends the execution, or its search, at its Deadline or MaxSteps.
func (e *Execution) abandonIfDue() {
	if !hostPass.late && (e.MaxSteps == 0 || e.Steps < e.MaxSteps) || e.depth == 0 {
		return
	}
	if e.Finish {
		e.weight, e.Strategy, e.MaxSteps = maxTurns, nil, 0
		hostPass.late, hostPass.deadline = false, 0
		return
	}
	e.over, e.Aborted, e.Abandoned = true, true, true
}
