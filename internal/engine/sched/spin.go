package sched

import "unsafe"

// Loops. The rewriter tells those that advance by themselves (OpCount, OpWalk) from
// those that may be waiting for another goroutine (OpLoop). A turn of the
// second kind is clean if it reads shared state and changes none.
//
// A goroutine that keeps looping gives way, so that every strategy is fair.
// While goroutines stay busy, time passes, so that their timers fire. And an
// execution that waits for too long is a livelock; see patience.go.

// spin is a task's recent history in loops.
type spin struct {
	site    uint32 // of the last waiting loop
	turns   int    // of waiting loops, since it last gave way
	clean   int    // in a row, of that loop
	counts  int    // turns of counted loops since the last turn of a waiting one
	walks   int    // turns of OpWalk
	library int    // yields in code without yields
	cleanIn uint64 // effort.lull at its last clean turn
	read    bool   // in this turn
	dirty   bool
	depth   uintptr // on the stack, of the outermost waiting loop so far

	gaveWay uint64 // times, for looping
	due     int    // if not 0, it gives way when its Steps reach this

	alone      bool // it has to get on without the others
	turnsAlone int

	watched unsafe.Pointer // the operand of an atomic write under way
	size    uintptr
	before  [2]uint64
}

// effort is an execution's recent history in loops.
type effort struct {
	busy       int64  // since nothing could run
	charged    int64  // the part of it that the clock has seen
	waiting    int64  // the part since the last progress, at the usual pace
	walked     int64  // turns of OpWalk since then
	lull       uint64 // counts the runs of clean turns
	cleanTurns int    // in a row, by any task
	idleRounds int    // times that they reached cleanTurnsToIdle, with no timer pending
	waited     bool   // a waiting loop has turned since the last tick
	counted    bool   // a counted loop has
	lateTurns  int    // times that a task gave way after Body had returned, or while one waits in Take
	stopwatch  stopwatch
}

func (f *effort) rest() {
	f.busy, f.charged, f.waiting, f.walked, f.cleanTurns, f.stopwatch = 0, 0, 0, 0, 0, stopwatch{}
}

func (f *effort) spend(d int64) {
	f.busy += d
	f.waiting += d
}

// noteChange notes that t has changed shared state.
func (e *Execution) noteChange(t *Task) {
	t.spin.dirty = true
	e.noteActivity()
}

// noteActivity notes that not all is clean turns.
func (e *Execution) noteActivity() { e.cleanTurns, e.idleRounds = 0, 0 }

// noteProgress is called as t performs its access.
func (e *Execution) noteProgress(t *Task) {
	switch s, op := &t.spin, uint64(1)<<t.Op; {
	case t.Library, op&neutral != 0, t.Op == OpCase && t.Text == "default":
	case op&polling != 0:
		s.read = true
	case t.Op == OpAtomicWrite && s.site != 0 && t.Addr != nil:
		// A compare-and-swap that fails is a read. That is worth finding out only in a loop.
		s.read, s.watched, s.size, s.before = true, t.Addr, min(t.Size(), unsafe.Sizeof(s.before)), [2]uint64{}
		Peek(unsafe.Pointer(&s.before), s.watched, s.size)
	default:
		e.noteChange(t)
	}
}

// compare ends the watch that noteProgress began.
func (e *Execution) compare(t *Task) {
	s := &t.spin
	var after [2]uint64
	Peek(unsafe.Pointer(&after), s.watched, s.size)
	s.watched = nil
	if after != s.before {
		e.noteChange(t)
	}
}

// turnOfLoop accounts for a turn of a loop, or a call of Gosched.
func (e *Execution) turnOfLoop(t *Task) {
	s := &t.spin
	giveWay := false
	switch t.Op {
	case OpCount:
		giveWay = e.countedTurn(s)
	case OpWalk:
		e.walk(s, 1)
		giveWay = s.walks%countsToGiveWay == 0
	case OpLoop:
		giveWay = e.waitingTurn(s, t.Site)
	default:
		e.waited = true
		e.spend(turnEffort)
	}
	if s.alone {
		e.turnAlone(t)
		return
	}

	switch {
	case e.cleanTurns < cleanTurnsToIdle || len(e.takers) > 0 || int64(e.cleanTurns)*e.pace(0) < cleanTurnsToIdle*turnEffort:
		if e.busy-e.charged >= effortStep {
			e.charge()
		}
	case e.allTakePart():
		e.allSpinning()
	default: // it has kept another from running
		s.due = t.Steps
	}
	if t.Op == OpGosched {
		s.due = t.Steps
	} else if giveWay && s.due == 0 {
		s.gaveWay++
		s.due = t.Steps + delay(s.gaveWay)
	}
}

func (e *Execution) countedTurn(s *spin) (giveWay bool) {
	e.counted = true
	e.spend(countEffort)
	s.counts++
	// A counted loop around the waiting ones shows that they have ended.
	if s.counts%countsOfProgress == 0 || e.waiting > freeEffort && s.depth > 0 && hostDepth() < s.depth {
		e.waiting, e.walked = 0, 0
	}
	return s.counts%countsToGiveWay == 0
}

func (e *Execution) walk(s *spin, turns int) {
	s.walks += turns
	e.walked += int64(turns)
	e.busy += int64(turns) * countEffort
}

// allTakePart reports whether every task that can run has had one of the latest clean turns.
func (e *Execution) allTakePart() bool {
	for _, t := range e.Ready {
		if t != &e.Clock && t.spin.cleanIn != e.lull {
			return false
		}
	}
	return true
}

func (e *Execution) waitingTurn(s *spin, site uint32) (giveWay bool) {
	if depth := hostDepth(); s.depth == 0 || depth < s.depth {
		s.depth = depth
	}
	clean := s.read && !s.dirty
	if clean {
		if e.cleanTurns == 0 {
			e.lull++
		}
		e.cleanTurns++
		s.cleanIn = e.lull
	}
	s.clean++
	if !clean || s.site != site {
		s.clean = 0
	}
	s.site, s.counts, s.read, s.dirty = site, 0, false, false
	s.turns++

	pace := e.pace(site)
	e.waited = true
	e.busy += pace
	e.waiting += turnEffort
	if e.Package {
		e.timeTurn(site)
	}
	return s.clean >= cleanTurnsToGiveWay || s.turns >= turnsToGiveWay || int64(s.turns)*pace >= timeSlice
}

// turnAlone is turnOfLoop for a task that has to get on without the others.
func (e *Execution) turnAlone(t *Task) {
	if t.Op == OpCount || t.Op == OpWalk {
		return
	}
	t.spin.turnsAlone++
	if t.spin.turnsAlone > turnsAloneObstructed {
		e.abort(Failure{Kind: Obstructed, Task: t, Site: t.lastSite, Message: "it spins until another goroutine has run"})
	}
}

// inLibrary accounts for a yield in code without yields, and reports whether t is to give way.
func (e *Execution) inLibrary(t *Task) bool {
	e.LibrarySteps++
	e.noteActivity()
	t.spin.library++
	if t.spin.library%libraryYieldsToGiveWay != 0 {
		return false
	}
	if t.spin.alone {
		t.spin.turnsAlone += libraryYieldsToGiveWay
		e.turnAlone(t)
		return false
	}
	e.spend(libraryYieldsToGiveWay * libraryEffort)
	if e.busy-e.charged >= effortStep {
		e.charge()
	}
	return true
}

// delay returns the yields that a loop passes before it gives way for the nth
// time. Were it always to do so at one place, where it holds a lock, it would
// starve the others. Long delays are rare, so that spinning stays cheap.
func delay(n uint64) int {
	if n < 3 {
		return 0
	}
	return int(Mix(n) % min(2*(n&-n), 4096))
}

// giveWay lets another task run instead of t, if one can.
func (e *Execution) giveWay(t *Task) *Task {
	t.spin.clean, t.spin.turns, t.spin.due = 0, 0, 0
	if posted, _, _, _, _ := hostOutside(); posted || e.world.ioWaiters > 0 {
		e.await(0)
	}
	if len(e.settlers) > 0 {
		e.settleTurns++
		if e.settleTurns > turnsToSettle {
			e.settled()
		}
	}
	if e.draining || len(e.takers) > 0 {
		e.lateTurns++
		switch patience := e.Patience.limits().drainTicks; {
		case e.lateTurns <= 10*patience && (!e.Package || e.lateTurns <= 10*Normal.limits().drainTicks):
		case e.draining:
			e.giveUp()
			return t
		default:
			return e.nextTaker()
		}
	}
	e.offerClock()
	if len(e.Ready) == 1 || len(e.Ready) == 2 && e.clockReady {
		return t
	}
	e.Unfair = true
	e.dequeue(t)
	e.newest = nil
	e.endTurn(t, t.Steps)
	e.notify(Yielded, t)
	if e.Strategy != nil {
		e.Strategy.GaveWay(t)
	}
	e.noteChoice()
	e.waitAtMap(t)
	next := e.decide(nil)
	e.Ready = append(e.Ready, t)
	return next
}
