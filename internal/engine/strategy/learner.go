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
	// The keys keep the variables alive, so that no address is used twice. That
	// would look like a conflict, and depend on when the collector runs.
	cells map[unsafe.Pointer]int32 // index in uses of a variable's latest
	uses  []use
	locks map[unsafe.Pointer]uint64 // a bit for each
	tasks []taskFacts
	// visits counts, by site, the yields at which another task could have run.
	visits map[uint32]visit
	places []Place
	placed map[[2]uint32]int // index in places, by task and site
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
	op    sched.Op
	count int
}

// Bounds on the cost of learning from a long execution.
const (
	maxUses        = 1 << 16
	maxUsesPerCell = 16
)

func (l *learner) reset(sites *Sites) {
	if l.cells == nil {
		l.placed = map[[2]uint32]int{}
		l.cells, l.locks, l.visits = map[unsafe.Pointer]int32{}, map[unsafe.Pointer]uint64{}, map[uint32]visit{}
	}
	l.sites, l.tasks, l.places = sites, l.tasks[:0], l.places[:0]
	clear(l.placed)
	l.forget()
	clear(l.visits)
}

// forget lets go of the user's memory.
func (l *learner) forget() {
	clear(l.cells)
	clear(l.locks)
	l.uses = l.uses[:0]
}

func (l *learner) Touch(*sched.Execution, *sched.Task, unsafe.Pointer) {}

func (l *learner) Observe(e *sched.Execution, event sched.Event, t *sched.Task) {
	switch {
	case event == sched.Born && t.Label != sched.TimerLabel: // a timer could have fired sooner
		l.tasks = append(l.tasks, taskFacts{born: e.Steps})
	case event == sched.Born || event == sched.Joined:
		l.tasks = append(l.tasks, taskFacts{})
	case event != sched.Performs:
	case t.Op == sched.OpCollect:
		l.forget()
	case t.Shared() && len(l.uses) < maxUses && e.Steps < 16*maxUses:
		l.perform(e, t)
	}
}

func (l *learner) perform(e *sched.Execution, t *sched.Task) {
	v := visit{t.Op, l.visits[t.Site].count}
	if len(e.Ready) > 1 {
		v.count++
	}
	l.visits[t.Site] = v
	facts := &l.tasks[t.Index]
	// A goroutine that runs alone here may have company in another schedule. The
	// test's own is most likely setting up, or checking the result.
	if len(e.Ready) > 1 || t.Parent != nil && !t.RunsTest() {
		l.place(t)
	}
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
	now := use{site: t.Site, task: int32(t.Index), before: -1, step: e.Steps, held: facts.held}
	now.write = !t.Observes() && t.Op != sched.OpRLock
	entry := l.sites.add(t.Site)
	// Variables are told apart by their first byte, which would miss a
	// conflict between a whole struct and one of its fields.
	entry.conflict = entry.conflict || t.Plain() && t.Size() > 3*unsafe.Sizeof(uintptr(0))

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
			entry.conflict = true
			l.sites.slot(old.site).conflict = true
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

// decisions returns how many of the execution's yields mattered.
func (l *learner) decisions() int {
	n := 0
	for site, v := range l.visits {
		if l.sites.matters(&sched.Access{Op: v.op, Site: site}) {
			n += v.count
		}
	}
	return n
}
