package sched

// A turn of a loop counts as turnEffort, whatever it does. A loop that does a
// millisecond's work in each, until a deadline, would then run a thousand times
// as long as in plain Go. So the package's run measures such loops, and later
// executions are given the result: they do not depend on real time.

// A stopwatch times the waiting loops, since the scheduler was last idle.
type stopwatch struct {
	began int64 // in real time
	busy  int64 // the effort until then
	turns int64
	sites [8]uint32
}

// pace returns the effort of a turn of the loop at a site. Site 0 stands for all others.
func (e *Execution) pace(site uint32) int64 {
	usual := int64(turnEffort)
	for _, p := range e.Paces {
		switch p.Site {
		case site:
			return p.Nanos
		case 0:
			usual = p.Nanos
		}
	}
	return usual
}

// timeTurns gives a Pace to the loops that have kept the scheduler busy for
// long, while far less virtual time has passed.
func (e *Execution) timeTurns(site uint32, n int64) {
	w := &e.stopwatch
	w.sites[site%uint32(len(w.sites))] = site
	w.turns += n
	if w.turns%8 >= n { // reading the time is not free
		return
	}
	now := RealTime()
	if w.began == 0 {
		*w = stopwatch{began: now, busy: e.busy}
		return
	}
	real, virtual := now-w.began, e.busy-w.busy
	if real < paceWindow {
		return
	}
	if real > 2*virtual {
		nanos := int64(turnEffort)
		for 2*nanos < real/w.turns { // the nearest power of 4 is mostly the same in every run
			nanos *= 4
		}
		for _, site := range w.sites {
			e.setPace(site, nanos)
		}
		e.busy += real - virtual
	}
	*w = stopwatch{}
}

func (e *Execution) setPace(site uint32, nanos int64) {
	if site == 0 || nanos <= e.pace(site) {
		return
	}
	paces := []Pace{{site, nanos}} // a copy, since failures keep the list as it was
	for _, p := range e.Paces {
		if p.Site != site && len(paces) < maxPaces {
			paces = append(paces, p)
		}
	}
	e.Paces = paces
}
