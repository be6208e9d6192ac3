package sched

// Most yields cannot matter: one goroutine runs alone, or nobody else touches
// what it does. The runtime lets the holder of the baton pass those for the cost
// of counting them. The execution must be the same as if they had been announced,
// because it is replayed with all of them: so a grant ends before anything
// that depends on the count of steps, and catchUp does their bookkeeping.

// Attention is which yields an Observer wants to hear of.
type Attention uint8

// The degrees of attention.
const (
	Everything Attention = iota
	Conflicts            // not those at Scene.Ignored
	Nothing              // only those at which something else happens
)

// passable may be passed if nothing is to be decided or observed.
const passable opSet = 1<<OpRead | 1<<OpWrite | 1<<OpAtomicRead | 1<<OpLock | 1<<OpUnlock | 1<<OpTryLock | 1<<OpRLock | 1<<OpRUnlock |
	1<<OpSend | 1<<OpReceive | 1<<OpClose | 1<<OpLen | 1<<OpGroupAdd | 1<<OpGroupWait | 1<<OpSelect | 1<<OpAny |
	1<<OpSocketRead | 1<<OpSocketWrite

// noSites is an empty set.
var noSites Private

// grants keeps an execution from paying for grants that are hardly used, as
// when it switches at every other yield.
type grants struct {
	nextGrant int // the steps at which one is worth trying
	unused    int // steps that the latest ones have added to that
}

// grant lets t, which is about to run, pass the yields that cannot matter.
func (e *Execution) grant(t *Task) {
	e.unused = min(2*e.unused+1, stepsBeforePassing)
	e.nextGrant = e.Steps + e.unused/4
	if e.Rules < 2 || len(e.atMaps) > 0 || t.spin.watched != nil || e.Observer != nil && e.Attention == Everything {
		return
	}
	s := &t.spin
	n := int64(min(maxGrant, countsOfProgress-1-s.counts%countsOfProgress, libraryYieldsToGiveWay-1-s.library%libraryYieldsToGiveWay))
	room := effortStep - 1 - (e.busy - e.charged)
	n = min(n, room, int64(countsToGiveWay-1-s.walks%countsToGiveWay))
	if s.due != 0 {
		n = min(n, int64(s.due-t.Steps-1))
	}

	ops, private := passable, &noSites
	if !s.inspected() {
		ops |= 1 << OpAtomicWrite
	}
	switch e.offerClock(); {
	case e.Observer != nil && e.Attention == Conflicts:
		ops, private = 0, e.Ignored
		if e.Strategy != nil && e.Private != e.Ignored {
			return
		}
	case len(e.Ready) == 1 && !e.mayPause(), e.Strategy == nil && e.Choices > 0:
	case e.Strategy != nil && t.Steps+1 < t.Unasked:
		n = min(n, int64(t.Unasked-t.Steps-1))
	case e.Strategy != nil && e.Private != nil:
		ops, private = 0, e.Private
	default:
		return
	}
	if n <= 0 {
		return
	}
	ops |= 1 << OpWalk
	turns := e.passableTurns(s, room-n*countEffort)
	if s.depth == 0 || e.waiting+n*countEffort+turns*turnEffort <= freeEffort { // otherwise it matters where on the stack the loop is
		ops |= 1 << OpCount
	}
	p := &hostPass
	p.granted, p.ops, p.private, p.turns, p.outermost = n, ops, private, turns, s.depth
	p.behind = true
}

// passableTurns returns how many turns of waiting loops can be passed with so much effort.
func (e *Execution) passableTurns(s *spin, effort int64) int64 {
	if s.trusted == 0 || s.alone || e.cleanTurns >= cleanTurnsToIdle {
		return 0
	}
	turns := int64(s.turns)
	return max(0, min(int64(s.trusted)-1, turnsToGiveWay-1-turns, min(timeSlice-1-turns*s.pace, effort)/s.pace))
}

// catchUp accounts for the yields that the current task has passed, and ends its grant.
func (e *Execution) catchUp() {
	p, t := hostPass.passed, e.Current
	hostPass.granted, hostPass.passed, hostPass.behind = 0, passed{}, false
	if p.steps+p.library == 0 || t == nil {
		return
	}
	if p.steps+p.library > 1 {
		e.unused = 0
	}
	s := &t.spin
	e.Steps += int(p.steps + p.library)
	e.LibrarySteps += int(p.library)
	s.library += int(p.library)
	if p.library > 0 {
		e.noteActivity()
	}
	if p.steps > 0 {
		t.Steps, t.lastSite = t.Steps+int(p.steps), p.site
	}
	t.Access = Access{Site: t.lastSite}
	s.read = s.read || p.seen&polling != 0
	if p.seen&^(polling|neutral) != 0 {
		e.noteChange(t)
	}
	if p.turns > 0 {
		s.trusted -= int(p.turns)
		e.spendTurns(s, s.site, p.turns)
	}
	if p.counts > 0 {
		s.counts += int(p.counts - p.countsAtTurn)
		e.counted = true
		e.spend(p.counts * countEffort)
	}
	e.walk(s, int(p.walks))
}
