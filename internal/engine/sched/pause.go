package sched

// LongPause is the task that a Strategy chooses in order to make one. It never changes.
var LongPause = Task{ID: ClockID}

// mayPause reports whether the strategy is to be asked about a long pause.
func (e *Execution) mayPause() bool { return e.Pauses && e.Strategy != nil && hostHasTimers }

// CanPause reports whether LongPause is a candidate: a timer beyond Stall can
// let a goroutine run, and no sleep of the test's own would end with it.
func (e *Execution) CanPause() bool {
	d, _ := e.pauseLength()
	return d > 0
}

// pauseLength returns how long a pause would be. No sleep orders two accesses,
// so for the race detector a pause may also end one that is no longer than Stall.
func (e *Execution) pauseLength() (d int64, cutsSleep bool) {
	if !hostHasTimers || e.clockReady || e.draining {
		return -1, false
	}
	if d = hostNextPause(maxPause, e.Stall); d < 0 && detectsRaces {
		return hostNextTimer(e.Stall, true), true
	}
	return d, false
}

// pause lets the time until the next timer pass, while no goroutine runs.
func (e *Execution) pause() {
	d, cutsSleep := e.pauseLength()
	e.CutSleep = e.CutSleep || cutsSleep
	e.idled += d
	e.PausedFor += d
	e.Paused = d
	e.advance(d)
	e.Paused = 0
	e.offerClock()
}
