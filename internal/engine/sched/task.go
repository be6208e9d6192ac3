package sched

import "unsafe"

// A Task is a controlled goroutine.
type Task struct {
	g goroutine // first, because the runtime updates it when a coroutine takes over

	// ID is the same in every execution in which the goroutine has the same
	// ancestry: it is a hash of the parent's, a site and a count.
	ID      uint32
	Index   int    // in Execution.Tasks
	Parent  *Task  // nil for the first of an execution
	Origin  uint32 // the site of the parent's last yield before it started
	Test    int    // the number of the top-level test that it belongs to, if above 0; see NextTest
	Label   string
	Planned bool // it was started by Go
	Older   bool // it was started before this execution, and joined it
	State   State
	Wait    string // what it waits for, or last waited for

	// Access is what the task does when it next runs. If Resuming, it has
	// begun that operation, was blocked in it, and now completes it.
	Access
	Resuming bool

	// The task's position.
	Mark  uint32
	Steps int
	Visit uint32 // at a Library yield: to its site, since the last step

	// These are for the strategy, and 0 when the task enters an execution.
	Priority uint64
	Unasked  int // it need not be asked before the task's Steps reach this

	exec         *Execution // that it takes part in, if serial is that execution's
	serial       uint32
	lastSite     uint32 // of its last step
	lineage      uint64 // seeds its random numbers; unlike ID, too wide for two to share
	forgotten    bool   // its timers were dropped
	inIO         bool   // it counts among world.ioWaiters
	test         bool   // it runs a test's function, and so joins no other execution
	waitsForTurn bool   // it is a top-level test, in Parallel
	offspring    offspring
	logged       string // the last that it wrote to a test's log
	selects      int
	child        offspringPlan // of the next goroutine that it starts
	spin         spin
	lastTick     int // the value of Execution.ticks when it last ran
}

// An offspringPlan is what a goroutine is to be: one started by Go, or a top-level test.
type offspringPlan struct {
	id      uint32
	label   string
	test    int
	lineage uint64
}

// A State says whether a Task can run.
type State uint8

// The states.
const (
	Ready State = iota
	Blocked
	Done
	Panicked
	taking // it waits in Take, or drives another execution
)

// ClockID is the ID of the task that stands for the next timer.
const ClockID = 1

// TimerLabel is the Label of a task that runs the function of a timer.
const TimerLabel = "timer"

// RunsTest reports whether t runs the function of a test, which its Label names.
func (t *Task) RunsTest() bool { return t.test }

// isTest reports whether t is a test's own goroutine, or stands for one.
func (t *Task) isTest() bool { return t.test || t.Planned || t.Index == 0 }

// LastSite returns the site of t's last yield in instrumented code.
func (t *Task) LastSite() uint32 { return t.lastSite }

// Stack fills pcs with the return addresses of a task that is neither running
// nor done, and returns their number.
func (t *Task) Stack(pcs []uintptr) int { return hostStack(t.g, pcs) }

// GoStatement returns an address in the statement that started a task that is
// not done, and the address at which its function begins.
func (t *Task) GoStatement() (statement, function uintptr) { return hostOrigin(t.g) }

// ObjectType returns the descriptor of the map or channel in t's Access, or nil
// if it must not be looked into. t must not have run since it announced that.
func (t *Task) ObjectType() unsafe.Pointer {
	if t.exec.Lost != nil { // which may be writing to it
		return nil
	}
	return hostObjectType(t.g)
}

// Mix scrambles the bits of z. It is the finaliser of SplitMix64.
func Mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// derive returns an ID made from another. The top bit keeps it clear of the
// clock's, and of those that the harness picks.
func derive(id, n uint32) uint32 { return uint32(Mix(uint64(id)<<32|uint64(n))) | 1<<31 }

// Sites from which IDs are derived, apart from real ones.
const (
	byTimer    = 1
	leftBehind = 2
)

// offspring counts the goroutines that a task has started. Counting by site
// keeps a goroutine's ID when another, such as a worker started on first use,
// is there only in some executions.
type offspring struct {
	serial uint32
	sites  [4]uint32
	counts [5]uint32 // the last is for all further sites
}

func (o *offspring) count(serial, site uint32) uint32 {
	if o.serial != serial {
		*o = offspring{serial: serial}
	}
	i := 0
	for i < len(o.sites) && o.counts[i] != 0 && o.sites[i] != site {
		i++
	}
	if i < len(o.sites) {
		o.sites[i] = site
	}
	o.counts[i]++
	return o.counts[i]
}

// collect catches up with the running task, and admits the goroutines that
// have been started or woken.
func (e *Execution) collect() {
	if hostPass.behind || hostNews.head != 0 {
		e.collectAll()
	}
}

func (e *Execution) collectAll() {
	if hostPass.behind {
		e.catchUp()
	}
	for hostNews.head != 0 {
		if g, t, parent := hostNextNews(); t == nil {
			e.born(g, parent)
		} else {
			e.woken(t)
		}
	}
}

func (e *Execution) born(g goroutine, parent *Task) {
	t := e.newTask()
	t.g, t.Parent, t.Op = g, parent, OpAny
	if parent == nil {
		t.ID, t.Op = derive(e.depth, uint32(len(e.Tasks))), OpStart
		t.lineage = uint64(t.ID)
	} else {
		e.name(t, parent)
	}
	e.admit(t)
	e.notify(Born, t)
}

func (e *Execution) newTask() *Task {
	n := len(e.spare) - 1
	if n < 0 {
		return new(Task)
	}
	t := e.spare[n]
	e.spare = e.spare[:n]
	*t = Task{}
	return t
}

func (e *Execution) name(t, parent *Task) {
	id, site, plan := parent.ID+parent.Mark, parent.lastSite, parent.child
	if e.Rules > 1 && parent.Mark != 0 {
		id = derive(parent.ID, parent.Mark)
	}
	if parent.serial == e.serial {
		t.Test = parent.Test
	}
	switch {
	case e.firing:
		site, t.Label = byTimer, TimerLabel
		if parent.serial != e.serial {
			site = leftBehind
		}
	case plan.id != 0:
		t.ID, t.lineage, t.Label, t.Op, t.Planned = plan.id, uint64(plan.id), plan.label, OpStart, true
		parent.child = offspringPlan{}
		return
	case plan.test != 0:
		t.Test, parent.child = plan.test, offspringPlan{}
		if e.Rules > 1 {
			t.ID, t.lineage = uint32(Mix(plan.lineage))|1<<31, plan.lineage
			return
		}
	case parent.Op == OpGo || parent.Op == OpGroupGo:
		t.Op = OpStart
	}
	nth := parent.offspring.count(e.serial, site)
	t.ID, t.Origin = derive(derive(id, site), nth), site
	t.lineage = Mix(Mix(parent.lineage+uint64(parent.Mark)) ^ (uint64(site)<<32 | uint64(nth)))
}

func (e *Execution) woken(t *Task) {
	e.world.stopWaiting(t)
	t.State = Ready
	switch {
	case t.exec == e && t.serial == e.serial:
		e.enqueue(t)
	case t.test && t.exec.suspended && t.serial == t.exec.serial:
		return // it runs when its own execution goes on
	default:
		e.join(t)
	}
	e.notify(Woken, t)
}

// join admits a goroutine that is older than the execution.
func (e *Execution) join(t *Task) {
	if !t.Older { // or it would share its ID with its like in this execution
		t.ID, t.lineage = derive(t.ID, leftBehind), Mix(t.lineage+leftBehind)
	}
	for i := 0; i < len(e.Tasks); i++ {
		if e.Tasks[i].ID == t.ID {
			t.ID, t.lineage, i = derive(t.ID, leftBehind), Mix(t.lineage+leftBehind), -1
		}
	}
	t.Older, t.Mark, t.Steps, t.Priority, t.Unasked, t.selects, t.spin = true, 0, 0, 0, 0, 0, spin{}
	hostHide(t.g, false)
	e.admit(t)
	e.notify(Joined, t)
}

func (e *Execution) admit(t *Task) {
	t.exec, t.serial, t.Index, t.lastTick = e, e.serial, len(e.Tasks), 0
	e.Tasks = append(e.Tasks, t)
	e.reseed(t)
	e.enqueue(t)
}

func (e *Execution) reseed(t *Task) {
	stream := uint64(t.ID)<<32 | uint64(t.Mark)
	if e.Rules > 1 {
		stream = Mix(t.lineage) + uint64(t.Mark)
	}
	hostBind(t.g, t, Mix(e.Seed^stream))
}

func (e *Execution) enqueue(t *Task) {
	e.Ready = append(e.Ready, t)
	e.newest = t
}

func (e *Execution) dequeue(t *Task) {
	if e.newest == t {
		e.newest = nil
	}
	if len(e.Ready) > Crowd && e.Ready[0] == t {
		e.Ready = e.Ready[1:]
		return
	}
	last := len(e.Ready) - 1
	i := last
	for i >= 0 && e.Ready[i] != t {
		i--
	}
	if i < 0 {
		return
	}
	for ; i < last; i++ { // for a few, faster than copy
		e.Ready[i] = e.Ready[i+1]
	}
	e.Ready = e.Ready[:last]
}
