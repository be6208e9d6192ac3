package sched

import "unsafe"

// Loops. The rewriter tells those that advance by themselves (OpCount, OpWalk) from
// those that may be waiting for another goroutine (OpLoop). A turn of the
// second kind is clean if it reads shared state and changes none. Finding that
// out costs several times what a quick turn does, so a goroutine whose turns
// have long been work is trusted for a while: they are taken to be so still.
//
// A goroutine that keeps looping gives way, so that every strategy is fair.
// While goroutines stay busy, time passes, so that their timers fire. And an
// execution that waits for too long is a livelock; see patience.go.

// spin is a task's recent history in loops.
type spin struct {
	site    uint32 // of the last waiting loop that was inspected
	pace    int64  // of that loop
	work    int    // inspected turns in a row that were not clean
	trusted int    // turns to come that are not inspected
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

// inspected reports whether the task is in a turn that may turn out clean.
func (s *spin) inspected() bool { return s.site != 0 && s.trusted == 0 }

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

// noteAccess is called as t performs an access that is not neutral.
func (e *Execution) noteAccess(t *Task) {
	if len(e.Ready) > 1 && t.Shared() && !e.Private.Has(t.Site) { // another could have come first
		e.Order = (e.Order ^ e.Order>>32 ^ uint64(t.ID)<<32 ^ uint64(t.Site)) * 0x9e3779b97f4a7c15
	}
	switch s := &t.spin; {
	case t.Library, t.Op == OpCase && t.Text == "default":
	case t.Op.in(polling):
		s.read = true
	case t.Op == OpAtomicWrite && s.inspected() && t.Addr != nil:
		// A compare-and-swap that fails is a read. That is worth finding out only in a loop.
		s.read, s.watched, s.size, s.before = true, t.Addr, min(t.Size(), unsafe.Sizeof(s.before)), [2]uint64{}
		Peek(unsafe.Pointer(&s.before), s.watched, s.size)
	default:
		e.noteChange(t)
	}
}

// compare ends the watch that noteAccess began.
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
	if s.counts%countsOfProgress == 0 || e.waiting > freeEffort && hostPass.depth <= s.depth {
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
	if s.depth == 0 || hostPass.depth < s.depth {
		s.depth = hostPass.depth
	}
	if s.trusted > 0 {
		s.trusted--
	} else {
		e.inspectTurn(s, site)
	}
	e.spendTurns(s, site, 1)
	return s.clean >= cleanTurnsToGiveWay || s.turns >= turnsToGiveWay || int64(s.turns)*s.pace >= timeSlice
}

// inspectTurn finds out whether the turn that has just ended was clean.
func (e *Execution) inspectTurn(s *spin, site uint32) {
	sameLoop := s.site == site
	s.site, s.pace = site, max(e.pace(site), 1)
	if !s.read || s.dirty {
		s.clean = 0
		s.work++
		if s.work >= turnsToTrust && e.Rules > 1 {
			s.trusted = int(min(trustedTurns, trustedEffort/s.pace))
		}
		return
	}
	if e.cleanTurns == 0 {
		e.lull++
	}
	e.cleanTurns++
	s.cleanIn, s.work = e.lull, 0
	s.clean++
	if !sameLoop {
		s.clean = 0
	}
}

// spendTurns accounts for so many turns of waiting loops, and begins the next.
func (e *Execution) spendTurns(s *spin, site uint32, n int64) {
	s.counts, s.read, s.dirty = 0, false, false
	s.turns += int(n)
	e.waited = true
	e.busy += n * s.pace
	e.waiting += n * turnEffort
	if e.Package {
		e.timeTurns(site, n)
	}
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
