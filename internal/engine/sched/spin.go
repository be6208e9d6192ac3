package sched

import "unsafe"

// Loops. The rewriter tells those that advance by themselves (OpCount) from
// those that may be waiting for another goroutine (OpLoop). A turn of the
// second kind is clean if it reads shared state and changes none.
//
// A goroutine that keeps looping gives way, so that every strategy is fair.
// While goroutines stay busy, time passes, so that their timers fire. And an
// execution that waits for too long is a livelock.
const (
	cleanTurnsToGiveWay = 10
	turnsToGiveWay      = 500
	countsToGiveWay     = 50_000

	// cleanTurnsToIdle is when an execution in which all turns are clean
	// counts as one in which nothing can run.
	cleanTurnsToIdle = 1000
	// honestCounts is the length of a counted loop that is taken for progress.
	honestCounts = 10_000

	// Effort is in nanoseconds that the loops might take in plain Go.
	turnEffort  = microsecond
	countEffort = 1
	effortStep  = 100 * microsecond // time passes in steps of this
	freeEffort  = 10 * millisecond  // it stands still for so long
	plainEffort = second            // after so much in vain, its speed keeps doubling

	// An execution that goes beyond these is not worth exploring.
	maxSteps = 300_000_000
	maxTicks = 5_000_000
)

// Patience is how long an execution may wait before that counts as for ever.
// It does not affect an execution that ends.
type Patience uint8

// The degrees of patience.
const (
	Normal  Patience = iota // for the search
	Hasty                   // for repeating what is known to be endless
	Patient                 // for confirming it
	endless
)

type limits struct {
	effort     int64 // without progress or rest
	barren     int   // rounds of clean turns, with no timer pending
	ticks      int   // in vain
	time       int64 // that those ticks must also cover
	mostTicks  int   // in vain, however little time they cover
	drainTicks int
}

func (p Patience) limits() limits {
	switch p {
	case Hasty:
		return limits{5 * millisecond, 1, 100, 0, 100, 20}
	case Patient:
		return limits{30 * second, 1000, 200_000, 10 * minute, 3_000_000, 20_000}
	case endless:
		return limits{1 << 62, 1 << 30, 1 << 30, 1 << 62, 1 << 30, 0}
	}
	return limits{4 * second, 10, 5000, 10 * minute, 300_000, 20}
}

// spin is a task's recent history in loops.
type spin struct {
	site   uint32 // of the last waiting loop
	turns  int    // of waiting loops, since it last gave way
	clean  int    // in a row, of that loop
	counts int    // turns of counted loops since the last turn of a waiting one
	read   bool   // in this turn
	dirty  bool
	depth  uintptr // on the stack, of the outermost waiting loop so far

	gaveWay uint64 // times, for looping
	due     int    // if not 0, it gives way when its Steps reach this

	watched unsafe.Pointer // the operand of an atomic write under way
	size    uintptr
	before  [2]uint64
}

// effort is an execution's recent history in loops.
type effort struct {
	busy       int64 // since nothing could run
	charged    int64 // the part of it that the clock has seen
	fruitless  int64 // since then, or since the last honest work
	cleanTurns int   // in a row, by any task
	barren     int
	waited     bool // a waiting loop has turned since the last tick
	counted    bool // a counted loop has
	lateTurns  int  // times that a task gave way after Body had returned, or while one waits in Take
}

func (f *effort) rest() { f.busy, f.charged, f.fruitless, f.cleanTurns = 0, 0, 0, 0 }

// noteProgress is called as t performs its access.
func (e *Execution) noteProgress(t *Task) {
	s := &t.spin
	switch t.Op {
	case OpRead, OpAtomicRead, OpLen, OpLock, OpTryLock, OpRLock, OpSelect:
		s.read = true
	case OpLoop, OpUnlock, OpRUnlock, OpGosched:
	case OpAtomicWrite:
		// A compare-and-swap that fails is a read. That is worth finding out only in a loop.
		if s.site != 0 && t.Addr != nil {
			s.read, s.watched, s.size, s.before = true, t.Addr, min(t.Size(), unsafe.Sizeof(s.before)), [2]uint64{}
			Peek(unsafe.Pointer(&s.before), s.watched, s.size)
			break
		}
		fallthrough
	default:
		if t.Op != OpCase || t.Text != "default" {
			s.dirty, e.cleanTurns, e.barren = true, 0, 0
		}
	}
}

// compare ends the watch that noteProgress began.
func (e *Execution) compare(t *Task) {
	s := &t.spin
	var after [2]uint64
	Peek(unsafe.Pointer(&after), s.watched, s.size)
	if s.watched = nil; after != s.before {
		s.dirty, e.cleanTurns, e.barren = true, 0, 0
	}
}

// turnOfLoop accounts for a turn of a loop, or a call of Gosched.
func (e *Execution) turnOfLoop(t *Task) {
	s := &t.spin
	giveWay := false
	switch t.Op {
	case OpCount:
		e.counted = true
		e.busy += countEffort
		e.fruitless += countEffort
		if s.counts++; s.counts%honestCounts == 0 {
			e.fruitless = 0
			giveWay = s.counts%countsToGiveWay == 0
		} else if s.depth > 0 && hostDepth() < s.depth { // it is around the waiting loops, so they have ended
			e.fruitless = 0
		}
	case OpLoop:
		if depth := hostDepth(); s.depth == 0 || depth < s.depth {
			s.depth = depth
		}
		if s.read && !s.dirty {
			e.cleanTurns++
		}
		if s.clean++; !s.read || s.dirty || s.site != t.Site {
			s.clean = 0
		}
		s.site, s.counts, s.read, s.dirty = t.Site, 0, false, false
		s.turns++
		giveWay = s.clean >= cleanTurnsToGiveWay || s.turns >= turnsToGiveWay
		fallthrough
	default:
		e.waited = true
		e.busy += turnEffort
		e.fruitless += turnEffort
	}

	if e.cleanTurns >= cleanTurnsToIdle && len(e.takers) == 0 {
		e.allSpinning()
	} else if e.busy-e.charged >= effortStep {
		e.charge()
	}
	if t.Op == OpGosched {
		s.due = t.Steps
	} else if giveWay && s.due == 0 {
		s.gaveWay++
		s.due = t.Steps + delay(s.gaveWay)
	}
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

// allSpinning is called when no task has changed anything for a long time.
func (e *Execution) allSpinning() {
	e.Unfair = true
	if e.idle() {
		return
	}
	if e.barren++; e.draining || e.barren >= e.Patience.limits().barren || e.Outside {
		e.giveUp()
	}
}

// charge lets time pass for the work done, and ends an execution that has
// waited for too long.
func (e *Execution) charge() {
	d := e.busy - e.charged
	e.charged = e.busy
	tooLong := e.Steps > maxSteps && e.depth > 0
	switch {
	case e.fruitless > e.Patience.limits().effort, tooLong && e.fruitless > Normal.limits().effort:
		e.giveUp()
	case tooLong:
		e.abort(Failure{Kind: Plain, Message: "one execution of it takes too many steps"})
	case e.busy > freeEffort && !e.draining:
		e.Unfair = true
		d <<= min(max(e.fruitless-plainEffort, 0)/(plainEffort/4), 10)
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
		e.abort(Failure{Kind: Livelock})
	}
}

// giveWay lets another task run instead of t, if one can.
func (e *Execution) giveWay(t *Task) *Task {
	t.spin.clean, t.spin.turns, t.spin.due = 0, 0, 0
	if posted, _, _, _, _ := hostOutside(); posted || e.world.ioWaiters > 0 {
		e.await(0)
	}
	if e.draining || len(e.takers) > 0 {
		if e.lateTurns++; e.lateTurns > 10*e.Patience.limits().drainTicks {
			if e.draining {
				e.giveUp()
				return t
			}
			return e.nextTaker()
		}
	}
	if e.offerClock(); len(e.Ready) == 1 || len(e.Ready) == 2 && e.clockReady {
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
	if !e.decided() {
		e.Choices++
	}
	next := e.decide(nil)
	e.Ready = append(e.Ready, t)
	return next
}

// tooManyTicks reports whether the clock has jumped so often that the
// execution will not end.
func (e *Execution) tooManyTicks() bool {
	if e.waited || !e.counted {
		e.vain++
	}
	e.waited, e.counted = false, false
	l, now := e.Patience.limits(), e.Now()
	if e.depth > 0 && (e.vain > l.ticks && now > l.time || e.vain > l.mostTicks) && e.vain%16 == 0 {
		// The clock may yet reach a timer that has been pending all along.
		if _, age := hostLastTimer(horizon); age <= now/2 {
			return true
		}
	}
	return e.depth > 0 && now > 10*horizon
}

// endlessKind names an execution in which only timers make anything happen. If
// the goroutines that they wake are tickers' servants, the others are
// deadlocked; a goroutine that sleeps and looks again is polling.
func (e *Execution) endlessKind() Kind {
	for _, t := range e.Tasks {
		if e.Looping(t) && !t.Older && (t.State == Ready || t.Wait == WaitSleep || t.test || t.Index == 0) {
			return Livelock
		}
	}
	return Deadlock
}
