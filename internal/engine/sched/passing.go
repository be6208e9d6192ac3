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

// Sets of operations, a bit for each.
const (
	// passable may be passed if nothing is to be decided or observed.
	passable uint64 = 1<<OpRead | 1<<OpWrite | 1<<OpAtomicRead | 1<<OpLock | 1<<OpUnlock | 1<<OpTryLock | 1<<OpRLock | 1<<OpRUnlock |
		1<<OpSend | 1<<OpReceive | 1<<OpClose | 1<<OpLen | 1<<OpGroupAdd | 1<<OpGroupWait | 1<<OpSelect | 1<<OpAny |
		1<<OpSocketRead | 1<<OpSocketWrite
	// polling look at shared state, and neutral do not even that. All others change some.
	polling uint64 = 1<<OpRead | 1<<OpAtomicRead | 1<<OpLen | 1<<OpLock | 1<<OpTryLock | 1<<OpRLock | 1<<OpSelect
	neutral uint64 = 1<<OpLoop | 1<<OpUnlock | 1<<OpRUnlock | 1<<OpGosched
)

// noSites is an empty set.
var noSites Private

// grant lets t, which is about to run, pass the yields that cannot matter.
func (e *Execution) grant(t *Task) {
	if e.Rules < 2 || len(e.atMaps) > 0 || t.spin.watched != nil || e.Observer != nil && e.Attention == Everything {
		return
	}
	s := &t.spin
	n := int64(min(maxGrant, countsOfProgress-1-s.counts%countsOfProgress, libraryYieldsToGiveWay-1-s.library%libraryYieldsToGiveWay))
	n = min(n, effortStep-1-(e.busy-e.charged), int64(countsToGiveWay-1-s.walks%countsToGiveWay))
	if s.due != 0 {
		n = min(n, int64(s.due-t.Steps-1))
	}

	ops, private := passable, &noSites
	if s.site == 0 { // in a loop, it matters whether the write changes anything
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
	if s.depth == 0 || e.waiting+n <= freeEffort { // otherwise it matters where on the stack the loop is
		ops |= 1 << OpCount
	}
	ops |= 1 << OpWalk
	if p := &hostPass; n > 0 {
		p.left, p.granted, p.ops, p.private = n, n, ops, private
	}
}

// catchUp accounts for the yields that the current task has passed, and ends its grant.
func (e *Execution) catchUp() {
	p, t := &hostPass, e.Current
	all, library, counts, walks, seen := int(p.granted-p.left), int(p.library), int(p.counts), int(p.walks), p.seen
	p.left, p.granted, p.library, p.counts, p.walks, p.seen = 0, 0, 0, 0, 0, 0
	if all <= 0 || t == nil {
		return
	}
	e.Steps += all
	e.LibrarySteps += library
	t.spin.library += library
	if library > 0 {
		e.noteActivity()
	}
	if seen != 0 {
		t.Steps, t.lastSite = t.Steps+all-library, p.site
	}
	t.Access = Access{Site: t.lastSite}
	t.spin.read = t.spin.read || seen&polling != 0
	if seen&^(polling|neutral) != 0 {
		e.noteChange(t)
	}
	if counts > 0 {
		t.spin.counts += counts
		e.counted = true
		e.spend(int64(counts) * countEffort)
	}
	e.walk(&t.spin, walks)
}
