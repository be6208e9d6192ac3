package sched

import "unsafe"

// world is what the executions of a process have in common.
type world struct {
	serial    uint32 // of the latest execution
	outermost *Execution
	leaveBy   int // if not 0, the ticks of the outermost execution after which the process ends
	ioWaiters int // tasks blocked in I/O, other than forgotten ones
}

// lasting is all that a driver's executions have in common, apart from the
// goroutines that it carries from one to the next.
type lasting struct {
	world *world
	depth uint32  // of nesting; 0 for the outermost execution
	spare []*Task // records to use again
}

var theWorld world

// Active reports whether this process has a scheduler.
func Active() bool { return theWorld.outermost != nil }

// Leave says that the process has done its work, and only TestMain may have
// cleaning up to do. If that is stuck on what an execution has left, the process ends at once.
func Leave() {
	if e := theWorld.outermost; e != nil {
		theWorld.leaveBy = e.ticks + ticksToLeave
	}
}

// boot puts the main goroutine under control. start is the virtual time in
// seconds since 1970, a slash, and the rules.
func boot(start string) {
	var seconds int64
	rules := uint8(CurrentRules)
	for i, digit := range []byte(start) {
		if digit == '/' {
			rules = start[i+1] - '0'
			break
		}
		seconds = seconds*10 + int64(digit-'0')
	}

	w := &theWorld
	w.serial = 1
	e := &Execution{state: state{lasting: &lasting{world: w}, serial: w.serial}}
	e.Clock.ID, e.Patience, e.Rules, hostRules = ClockID, endless, rules, rules
	main := &Task{ID: derive(0, 0), exec: e, serial: e.serial}
	e.Tasks, e.Ready, e.Current = []*Task{main}, []*Task{main}, main
	w.outermost = e
	hostStart(main, e.drive, onYield, onExit, onEnd, onTouch, onChoose)
	SetWall(seconds * second)
}

// A Driver runs executions, one after the other.
type Driver struct {
	self        *Task // in the suspended execution
	outer       goroutine
	serial      uint32
	start       int64            // the virtual time at which each execution starts
	carried     []*Task          // older goroutines that can run
	timers      []unsafe.Pointer // of other tests, which are set aside
	lasting     lasting
	main, aside slot
}

// A slot holds a driver's latest execution, whose memory the next one reuses.
type slot struct {
	exec  Execution
	clean bool // nothing else refers to its tasks
}

// Take waits until no other goroutine of the caller's execution can run,
// suspends that execution, and makes the caller a driver. Until Release, the
// caller is an ordinary goroutine: its time is real, and the goroutines that
// it starts are not controlled. Take returns nil if the caller is not
// controlled.
//
//go:norace
func Take() *Driver {
	t := hostEnter()
	if t == nil {
		return nil
	}
	t.exec.queueTaker(t)
	hostLeave(t.exec.pass(t.exec.stop(t, taking, Stopped)))

	hostEnter()
	outer, serial := hostTake()
	return suspend(t, outer, serial)
}

func (e *Execution) queueTaker(t *Task) {
	e.notify(Took, t)
	e.Nested, e.Strategy, e.Deadline, e.MaxSteps = true, nil, 0, 0
	if !e.Package {
		e.Observer = nil
	}
	e.takers = append(e.takers, t)
}

// nextTaker returns a task that waits in Take, or nil.
func (e *Execution) nextTaker() *Task {
	if len(e.takers) == 0 {
		return nil
	}
	t := e.takers[0]
	e.takers = e.takers[:copy(e.takers, e.takers[1:])]
	return t
}

func suspend(t *Task, outer goroutine, serial uint32) *Driver {
	e := t.exec
	e.suspended = true
	e.withdrawClock()
	d := &Driver{self: t, outer: outer, serial: serial, start: hostAdvance(0)}
	// What other tests have left running would make its executions depend on them.
	wanted := func(other *Task) bool { return other.Test == 0 || other.Test == t.Test || !e.Package }
	for _, r := range e.Ready {
		if !r.test && wanted(r) {
			d.carried = append(d.carried, r)
		}
	}
	if e.Package && hostHasTimers {
		d.timers = hostSetAside(wanted)
	}
	d.lasting = lasting{world: e.world, depth: e.depth + 1}
	hostPass.deadline, hostPass.late = 0, false
	hostRestart(d.start, 0)
	return d
}

// Release lets the execution that Take suspended go on.
func (d *Driver) Release() {
	self := d.self
	e := self.exec
	e.suspended, e.Ready, e.Current, e.effort = false, e.Ready[:0], self, effort{}
	self.State = Ready
	for i, t := range e.Tasks {
		t.exec, t.serial, t.Index = e, e.serial, i
		if t.State == Ready {
			e.enqueue(t)
		}
	}
	for _, t := range d.carried {
		if t.exec != e {
			e.join(t)
		}
	}
	hostPutBack(d.timers)
	e.races, hostRules = hostRaces(), e.Rules // the driver has dealt with any
	hostWantSteps(false)
	hostRelease(d.outer, d.serial)
}

// Run makes one execution. It ends when Body has returned and the other
// goroutines have settled, or when it cannot go on.
func (d *Driver) Run(spec *Spec) *Execution { return d.run(&d.main, spec) }

// RunAside is Run, but the result of the last Run stays valid.
func (d *Driver) RunAside(spec *Spec) *Execution { return d.run(&d.aside, spec) }

func (d *Driver) run(s *slot, spec *Spec) *Execution {
	e := d.blank(s)
	e.Spec = *spec
	if e.Observer != nil {
		_, e.labelled = e.Observer.(Labelled)
	}
	if e.Rules == 0 {
		e.Rules = CurrentRules
	}
	hostRules, hostPass.deadline, hostPass.late = e.Rules, e.Deadline, false
	hostPass.frugal = e.Frugal
	hostWantSteps(e.Statements)
	hostTookChance()

	hostSpawn(e.Body, e.serial)
	e.collect()
	for _, t := range d.carried {
		e.join(t)
	}
	e.drive("")

	e.collect()
	hostPass.deadline, hostPass.frugal = 0, false
	hostJoin()
	if e.raced() {
		e.lateTicks = 0
		e.fail(Failure{Kind: Race})
	}
	e.TookChance()
	e.Elapsed = hostAdvance(0) - d.start
	s.clean = d.tidy(e)
	return e
}

// blank returns an execution that has nothing of the last but its Spec and its buffers.
func (d *Driver) blank(s *slot) *Execution {
	e := &s.exec
	if s.clean {
		d.lasting.spare = append(d.lasting.spare, e.Tasks...)
	} else {
		for _, t := range e.Tasks {
			if t.Test > 0 && !t.Older {
				t.Test = earlierTest
			}
		}
	}
	tasks, ready, turns, picks := e.Tasks[:0], e.Ready[:0], e.Turns[:0], e.Picks[:0]
	// Clearing the whole at once, or with a literal that has fields, is several times slower.
	e.Scene = Scene{}
	e.Result = Result{}
	e.state = state{}
	e.Tasks, e.Ready, e.Turns, e.Picks = tasks, ready, turns, picks
	d.lasting.world.serial++
	e.lasting, e.serial, e.races = &d.lasting, d.lasting.world.serial, hostRaces()
	e.Clock.ID, e.Clock.Op, e.start = ClockID, OpAny, d.start
	e.nextGrant = stepsBeforePassing
	return e
}

// TookChance reports whether math/rand or the order of a map was used since
// the last call, and adds that to Chance.
func (e *Execution) TookChance() bool {
	took := hostTookChance()
	e.Chance = e.Chance || took
	return took
}

// tidy decides the fate of the goroutines that outlive e, and prepares the
// clock for the next execution. It reports whether there are none.
func (d *Driver) tidy(e *Execution) (clean bool) {
	// Of a test that was cut short, no real process would have anything left.
	keep := e.Keep && (!e.Aborted || e.Package)
	var cutShort map[int]bool
	if e.Package && e.Aborted {
		cutShort = e.unfinishedTests()
	}
	d.carried, clean = d.carried[:0], !e.Keep && !e.Nested
	for _, t := range e.Tasks {
		clean = clean && t.State == Done && !t.Older
		switch {
		case t.State == Done:
		case t.Older && !t.forgotten || keep && !cutShort[t.Test] && t.Index > 0:
			if t.State == Ready {
				d.carried = append(d.carried, t)
			}
		default:
			e.world.stopWaiting(t)
			t.forgotten = true
			hostHide(t.g, true)
		}
	}
	switch {
	case e.Package:
		d.start += e.Elapsed
		hostSetAside(func(t *Task) bool { return !t.forgotten })
	case keep:
		d.start += e.Elapsed
		hostRestart(d.start, 0)
	default:
		hostRestart(d.start, e.serial)
	}
	return clean
}
