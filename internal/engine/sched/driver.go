package sched

// world is what the executions of a process have in common.
type world struct {
	epoch     uint32 // of the latest execution
	outermost *Execution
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

// boot puts the main goroutine under control. epoch is the virtual time, in
// seconds since 1970.
func boot(epoch string) {
	w := &theWorld
	w.epoch = 1
	e := &Execution{state: state{lasting: &lasting{world: w}, epoch: w.epoch}}
	e.Clock.ID, e.Patience = ClockID, endless
	main := &Task{ID: derive(0, 0), exec: e, epoch: e.epoch}
	e.Tasks, e.Ready, e.Current = []*Task{main}, []*Task{main}, main
	w.outermost = e
	hostStart(main, e.drive, onYield, onExit, onPanic, onTouch, onChoose)

	var seconds int64
	for _, digit := range []byte(epoch) {
		seconds = seconds*10 + int64(digit-'0')
	}
	SetWall(seconds * second)
}

// A Driver runs executions, one after the other.
type Driver struct {
	self    *Task // in the suspended execution
	outer   goroutine
	epoch   uint32
	start   int64   // the virtual time at which each execution starts
	carried []*Task // older goroutines that can run
	clean   bool    // nothing refers to the tasks of the last execution
	lasting lasting
	exec    Execution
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
	outer, epoch := hostTake()
	return suspend(t, outer, epoch)
}

func (e *Execution) queueTaker(t *Task) {
	e.Nested, e.Strategy, e.Observer = true, nil, nil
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

func suspend(t *Task, outer goroutine, epoch uint32) *Driver {
	e := t.exec
	e.suspended = true
	e.withdrawClock()
	d := &Driver{self: t, outer: outer, epoch: epoch, start: hostAdvance(0)}
	for _, r := range e.Ready {
		if !r.test {
			d.carried = append(d.carried, r)
		}
	}
	d.lasting = lasting{world: e.world, depth: e.depth + 1}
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
		t.exec, t.epoch, t.Index = e, e.epoch, i
		if t.State == Ready {
			e.enqueue(t)
		}
	}
	for _, t := range d.carried {
		if t.exec != e {
			e.join(t)
		}
	}
	hostWantSteps(false)
	hostRelease(d.outer, d.epoch)
}

// Run makes one execution. It ends when Body has returned and the other
// goroutines have settled, or when it cannot go on.
func (d *Driver) Run(spec *Spec) *Execution {
	e := d.blank()
	e.Spec = *spec
	if e.Observer != nil {
		_, e.labelled = e.Observer.(Labelled)
	}
	hostWantSteps(e.Statements)
	hostTookChance()

	hostSpawn(e.Body, e.epoch)
	e.collect()
	for _, t := range d.carried {
		e.join(t)
	}
	e.drive("")

	hostJoin()
	if hostRaces() > e.races {
		e.lateTicks = 0
		e.fail(Failure{Kind: Race})
	}
	e.Chance = hostTookChance()
	e.Elapsed = hostAdvance(0) - d.start
	d.tidy(e)
	return e
}

// blank returns an execution that has nothing of the last but its buffers.
func (d *Driver) blank() *Execution {
	e := &d.exec
	if d.clean {
		d.lasting.spare = append(d.lasting.spare, e.Tasks...)
	}
	tasks, ready, turns, picks := e.Tasks[:0], e.Ready[:0], e.Turns[:0], e.Picks[:0]
	*e = Execution{} // and not a literal with the fields, which would be made and then copied
	e.Tasks, e.Ready, e.Turns, e.Picks = tasks, ready, turns, picks
	d.lasting.world.epoch++
	e.lasting, e.epoch, e.races = &d.lasting, d.lasting.world.epoch, hostRaces()
	e.Clock.ID, e.Clock.Op, e.start = ClockID, OpAny, d.start
	return e
}

// tidy decides the fate of the goroutines that outlive e, and prepares the
// clock for the next execution.
func (d *Driver) tidy(e *Execution) {
	d.carried, d.clean = d.carried[:0], !e.Keep && !e.Nested
	for _, t := range e.Tasks {
		d.clean = d.clean && t.State == Done && !t.Older
		switch {
		case t.State == Done:
		case t.Older && !t.forgotten || e.Keep:
			if t.State == Ready {
				d.carried = append(d.carried, t)
			}
		default:
			e.world.stopWaiting(t)
			t.forgotten = true
			hostHide(t.g, true)
		}
	}
	if e.Keep {
		d.start += e.Elapsed
		hostRestart(d.start, 0)
	} else {
		hostRestart(d.start, e.epoch)
	}
}
