package strategy

import (
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// A learner watches an execution for sites whose accesses conflict with
// another goroutine's. It errs on the side of conflict: of all that can order
// two accesses, it knows only a lock that both hold, and the go statement.
type learner struct {
	sites *Sites
	brief bool // it ignores the sites that are known to be private

	// The keys keep the variables alive, so that no address is used twice. That
	// would look like a conflict, and depend on when the collector runs.
	cells map[unsafe.Pointer]int32 // index in uses of a variable's latest
	uses  []use
	locks map[unsafe.Pointer]uint64 // a bit for each
	tasks []taskFacts

	visits map[uint32]visit // by site
	places []Place
	placed map[[2]uint32]int // index in places, by task and site
	digest uint64            // of the yields in instrumented code, in order
	stops  int               // times that a task blocked while a long pause was possible

	begun   bool
	from    int    // the execution's steps until then
	timers  uint64 // sched.TimersSet then
	company bool   // since then, the test has not been the only thing that can happen
	watched int    // yields
	stopped bool
}

// A use is the latest access to a variable by one task at one site.
type use struct {
	site   uint32
	task   int32
	before int32 // the variable's next use, or -1
	write  bool
	step   int
	held   lockset
}

type lockset struct{ write, read uint64 }

func (a lockset) excludes(b lockset) bool { return a.write&(b.write|b.read)|a.read&b.write != 0 }

type taskFacts struct {
	born int
	held lockset
}

type visit struct {
	op      sched.Op
	library bool
	count   int // of the yields at which another task could have run
	pauses  int // at which a long pause was possible
}

func (l *learner) reset(sites *Sites, brief bool) {
	if l.cells == nil {
		l.placed = map[[2]uint32]int{}
		l.cells, l.locks, l.visits = map[unsafe.Pointer]int32{}, map[unsafe.Pointer]uint64{}, map[uint32]visit{}
	}
	l.forget()
	clear(l.placed)
	clear(l.visits)
	*l = learner{
		sites: sites, brief: brief, cells: l.cells, locks: l.locks, visits: l.visits, placed: l.placed,
		uses: l.uses[:0], tasks: l.tasks[:0], places: l.places[:0],
	}
}

// forget lets go of the user's memory.
func (l *learner) forget() {
	clear(l.cells)
	clear(l.locks)
	l.uses = l.uses[:0]
}

func (l *learner) Touch(*sched.Execution, *sched.Task, unsafe.Pointer) {}

func (l *learner) Observe(e *sched.Execution, event sched.Event, t *sched.Task) {
	if !l.begun {
		l.begun, l.from, l.timers, e.Attention = true, e.Steps, sched.TimersSet(), sched.Nothing
	}
	switch {
	case l.stopped:
	case event == sched.Born && t.Label != sched.TimerLabel: // a timer could have fired sooner
		l.facts(t).born = e.Steps
	case event == sched.Stopped && e.CanPause():
		l.stops++
	case event != sched.Performs && event != sched.Resumed:
	case t.Op == sched.OpMeasure: // the test is not to count the learner's memory
		l.stop(e)
	case t.Op == sched.OpCollect:
		l.forget()
	case l.watches(e, t) && event == sched.Performs:
		l.perform(e, t)
	}
}

// watches reports whether what t does now can conflict with anything, and sets the learner's attention.
func (l *learner) watches(e *sched.Execution, t *sched.Task) bool {
	if !l.company {
		l.company = len(e.Ready) > 1 || t.Index > 0 && !t.RunsTest() || sched.TimersSet() != l.timers
		if !l.company {
			return false
		}
		e.Attention, e.Ignored = sched.Everything, l.sites.private
	}
	l.watched++
	switch {
	case l.watched > maxWatch:
		l.stop(e)
		return false
	case l.brief || l.watched > closeWatch:
		e.Attention = sched.Conflicts
		return !e.Ignored.Has(t.Site)
	}
	return true
}

func (l *learner) stop(e *sched.Execution) {
	l.stopped, e.Attention = true, sched.Nothing
	l.forget()
}

func (l *learner) facts(t *sched.Task) *taskFacts {
	for len(l.tasks) <= t.Index {
		l.tasks = append(l.tasks, taskFacts{})
	}
	return &l.tasks[t.Index]
}

func (l *learner) perform(e *sched.Execution, t *sched.Task) {
	if !t.Library {
		l.digest = sched.Mix(l.digest ^ uint64(t.Site))
	}
	if learnt(t.Op) {
		l.sites.add(t.Site, t.Op)
	}
	if !t.Shared() {
		return
	}
	v := l.visits[t.Site]
	v.op, v.library = t.Op, t.Library
	if len(e.Ready) > 1 {
		v.count++
	}
	if e.Unfired && e.CanPause() {
		v.pauses++
	}
	l.visits[t.Site] = v
	// A goroutine that runs alone here may have company in another schedule. The
	// test's own is most likely setting up, or checking the result.
	if len(e.Ready) > 1 || t.Parent != nil && !t.RunsTest() {
		l.place(t)
	}
	facts := l.facts(t)
	if learnt(t.Op) {
		l.access(e, t, facts)
	}
	switch t.Op {
	case sched.OpLock:
		facts.held.write |= l.bit(t.Addr)
	case sched.OpRLock:
		facts.held.read |= l.bit(t.Addr)
	case sched.OpUnlock:
		facts.held.write &^= l.bit(t.Addr)
	case sched.OpRUnlock:
		facts.held.read &^= l.bit(t.Addr)
	case sched.OpTryLock:
		l.sites.tryLock = true
	}
}

func (l *learner) place(t *sched.Task) {
	key := [2]uint32{t.ID, t.Site}
	if i, ok := l.placed[key]; ok {
		l.places[i].Count++
	} else if len(l.places) < 16*maxPlaces {
		l.placed[key] = len(l.places)
		l.places = append(l.places, Place{t.ID, t.Site, t.Op, 1})
	}
}

func (l *learner) bit(lock unsafe.Pointer) uint64 {
	bit, ok := l.locks[lock]
	if !ok {
		bit = 1 << (len(l.locks) % 64)
		l.locks[lock] = bit
	}
	return bit
}

func (l *learner) access(e *sched.Execution, t *sched.Task, facts *taskFacts) {
	if len(l.uses) >= maxUses {
		clear(l.cells)
		l.uses = l.uses[:0]
	}
	now := use{site: t.Site, task: int32(t.Index), before: -1, step: e.Steps, held: facts.held}
	now.write = !t.Observes() && t.Op != sched.OpRLock
	// Variables are told apart by their first byte, which would miss a
	// conflict between a whole struct and one of its fields.
	if t.Plain() && t.Size() > 3*unsafe.Sizeof(uintptr(0)) {
		l.sites.conflict(t.Site)
	}

	if latest, ok := l.cells[t.Addr]; ok {
		now.before = latest
	}
	own := int32(-1)
	for i, n := now.before, 0; i >= 0 && n < maxUsesPerCell; i, n = l.uses[i].before, n+1 {
		switch old := &l.uses[i]; {
		case old.task == now.task:
			if old.site == now.site {
				own = i
			}
		case (old.write || now.write) && old.step > facts.born && !old.held.excludes(now.held):
			l.sites.conflict(now.site)
			l.sites.conflict(old.site)
		}
	}
	if own >= 0 {
		now.before = l.uses[own].before
		l.uses[own] = now
		return
	}
	l.cells[t.Addr] = int32(len(l.uses))
	l.uses = append(l.uses, now)
}

// end adds what the execution has shown, besides its sites, to k.
func (l *learner) end(k *Knowledge, e *sched.Execution) {
	decisions, chances, all := 0, l.stops, l.stops
	for site, v := range l.visits {
		all += v.pauses
		if l.sites.matters(&sched.Access{Op: v.op, Site: site}) {
			decisions += v.count
			chances += v.pauses
		}
		k.Sockets = k.Sockets || v.op == sched.OpSocketWrite
	}
	// Spinning can make one execution far longer than the rest, so an estimate moves halfway.
	halfway := func(old, seen int) int {
		if old == 0 {
			return seen
		}
		return (min(seen, 4*old) + old + 1) / 2
	}
	k.Length = halfway(k.Length, decisions)
	if !e.Abandoned {
		k.Steps = halfway(k.Steps, max(e.Steps-l.from, 1))
	}
	if e.PausedFor == 0 || e.Package {
		k.PauseChances, k.AllPauseChances = halfway(k.PauseChances, chances), halfway(k.AllPauseChances, all)
	}
	k.Partial = l.stopped
	k.Places = mergePlaces(k.Places, l.places)
	l.sites.unknown = false
	l.forget()
}

// A Learner learns from a part of an execution that no Explorer has prepared.
type Learner struct {
	learner
	known Sites
}

// Begin starts afresh. The Learner is then to be given the execution's events.
func (l *Learner) Begin() {
	l.known = Sites{}
	l.known.load(Knowledge{})
	l.reset(&l.known, false)
}

// End returns what has been learnt since.
func (l *Learner) End(e *sched.Execution) Knowledge {
	var k Knowledge
	l.end(&k, e)
	return l.known.save(k)
}
