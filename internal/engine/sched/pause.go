package sched

// mayPause reports whether the strategy is to be asked about a long pause.
func (e *Execution) mayPause() bool { return e.Pauses && e.Strategy != nil && hostHasTimers }

// CanPause reports whether Scene.Pause is a candidate: a timer beyond Stall can
// let a goroutine run, and no sleep of the test's own would end with it.
func (e *Execution) CanPause() bool { return e.pauseLength() > 0 }

func (e *Execution) pauseLength() int64 {
	if !hostHasTimers || e.clockReady || e.draining {
		return -1
	}
	return hostNextPause(maxPause, e.Stall)
}

// pause lets the time until the next timer pass, while no goroutine runs.
func (e *Execution) pause() {
	d := e.pauseLength()
	e.idled += d
	e.PausedFor += d
	e.Paused = d
	e.advance(d)
	e.Paused = 0
	e.offerClock()
}
