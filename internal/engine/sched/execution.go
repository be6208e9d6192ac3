package sched

import "unsafe"

// A Strategy makes the decisions of an execution.
type Strategy interface {
	// Next returns the one of e.Ready that runs next. cur is the running task
	// if it can go on, and nil otherwise. Next is not asked when cur is the
	// only candidate, nor at a yield whose access is not Shared. With
	// Spec.Pauses it is asked while any timer is pending, and may return
	// &LongPause if e.CanPause.
	Next(e *Execution, cur *Task) *Task
	// GaveWay says that t is spinning, and should run after the others. It is
	// no candidate in the call of Next that follows.
	GaveWay(t *Task)
	// Case returns which of the n ready cases of t's nth select is taken. The
	// seed suggests drawn. If t is the clock, the cases are timers that are due together.
	Case(t *Task, nth, n, drawn int) int
}

// An Execution is one run of a Spec. It is valid until its driver's next.
type Execution struct {
	Spec
	Scene
	Result
	state
}

// A Scene is an execution at one moment, as its Strategy and Observer see it.
type Scene struct {
	Tasks   []*Task // in the order in which they entered; the first runs Body
	Ready   []*Task // those that can run, longest waiting first; the clock too, if a timer may fire
	Current *Task   // the one that runs, or ran last
	Clock   Task
	Passing uint32 // the site, during a Passes event

	// During a Fired event: for how long the timer was set, and after the yield at which site.
	Delay  int64
	SetAt  uint32
	Paused int64 // if not 0, the length of the long pause that lets it fire

	// The Observer may set these. Ignored must be Spec.Private if there is a Strategy.
	Attention Attention
	Ignored   *Private
}

// state is the private part of an execution.
type state struct {
	*lasting
	serial      uint32
	suspended   bool
	over        bool
	races       int     // reported before the execution began
	newest      *Task   // the last to become ready in this turn
	takers      []*Task // waiting in Take
	marks       int64
	atMaps      []*Task          // ready, and about to enter a map
	resting     []unsafe.Pointer // timers; see restLeftovers
	testsBegun  int              // top-level ones
	settlers    []*Task          // waiting in Settle
	settleTurns int              // times that a task has given way meanwhile
	weight      int              // of Turns; see maxTurns
	labelled    bool             // the Observer is Labelled
	grants
	timing
	progress
	effort
}

// Default chooses as Go's own scheduler would on one processor: the running
// task, else the one that it started or woke last, else the longest waiting.
// A timer fires only when nothing else can run, and with it those of the same instant.
func (e *Execution) Default(cur *Task) *Task {
	switch {
	case cur != nil:
		return cur
	case e.Together():
		return &e.Clock
	case e.newest != nil:
		return e.newest
	case e.Ready[0] == &e.Clock:
		return e.Ready[1]
	}
	return e.Ready[0]
}

// inLibrary marks the operation of a yield that is Library.
const inLibrary = 0x80

// onYield is called by the running task at each yield that it does not pass. It
// returns the goroutine that gets the baton, or nil if the task goes on.
func onYield(t *Task, op Op, site uint32, text string, addr, typ unsafe.Pointer) goroutine {
	e := t.exec
	library := op&inLibrary != 0
	if e.Statements && e.Observer != nil && !library {
		e.Passing = site
		e.notify(Passes, t)
	}
	if op == OpStep && !hostPass.overflow {
		return nil
	}
	e.collect()
	if op == OpStep { // a recursion may have no other yields
		e.overflowed(t)
		return e.pass(nil)
	}
	if t.spin.watched != nil {
		e.compare(t)
	}
	t.Op, t.Site, t.Addr, t.Type, t.Text, t.Library = op&^inLibrary, site, addr, typ, text, library
	e.Steps++
	if library {
		t.Visit = hostPass.visit
	} else {
		t.Steps++
		t.lastSite = site
	}
	e.notify(Announced, t)

	giveWay := library && e.inLibrary(t)
	if !t.Shared() || len(e.atMaps) > 0 || hostPass.late || hostPass.overflow || e.MaxSteps != 0 {
		e.examine(t)
	}
	next := t
	switch {
	case e.over:
	case giveWay || t.spin.due != 0 && t.Steps >= t.spin.due:
		next = e.giveWay(t)
	case !t.Shared() || len(e.Ready) >= Crowd && e.Steps%(1+len(e.Ready)/Crowd) != 0 || t.spin.turnsAlone > turnsAloneUnpreempted:
	default:
		e.offerClock()
		if e.Strategy != nil && len(e.Ready) > 1 || e.mayPause() {
			next = e.decide(t)
		} else if len(e.Ready) > 1 {
			e.noteChoice()
		}
	}
	return e.pass(next)
}

// examine deals with what a yield means besides a chance to switch.
func (e *Execution) examine(t *Task) {
	switch {
	case t.Library:
	case t.Op == OpLoop, t.Op == OpCount, t.Op == OpWalk, t.Op == OpGosched:
		e.turnOfLoop(t)
	case t.Op == OpCollect: // finalizers are not under control
		e.Outside = true
	case t.Op == OpMeasure:
		e.makeRoom()
	case t.Op == OpSkip:
		e.abort(Failure{Kind: Refused, Task: t, Message: "it has a //foxgo:skip directive"})
	case t.entersMap():
		e.checkMap(t)
	}
	if hostPass.overflow {
		e.overflowed(t)
	}
	e.abandonIfDue()
}

// makeRoom allocates what the scheduler may need while the test measures memory.
func (e *Execution) makeRoom() {
	if e.Measured && len(e.spare) > 0 && len(e.Turns) < cap(e.Turns) {
		return
	}
	e.Measured = true
	e.Turns = append(make([]Turn, 0, 2*len(e.Turns)+reserve), e.Turns...)
	e.Tasks = append(make([]*Task, 0, len(e.Tasks)+reserve), e.Tasks...)
	e.Ready = append(make([]*Task, 0, len(e.Ready)+reserve), e.Ready...)
	for len(e.spare) < reserve {
		e.spare = append(e.spare, new(Task))
	}
}

// pass returns the goroutine that gets the baton so that next runs.
func (e *Execution) pass(next *Task) goroutine {
	if next == nil || e.over {
		return hostDriver()
	}
	if next.State == taking {
		return next.g
	}
	if next != e.Current {
		e.Current, e.newest = next, nil
	}
	next.lastTick = e.ticks
	e.testRan = e.testRan || next.isTest()
	if len(e.atMaps) > 0 {
		e.leaveMap(next)
	}
	if hostHasTimers {
		e.Unfired = e.Unfired || e.CanPause()
		e.Overtook = e.Overtook || e.clockReady && !e.together
	}
	if next.Resuming {
		next.Resuming = false
		e.notify(Resumed, next)
	} else {
		if !next.Op.in(neutral) {
			e.noteAccess(next)
		}
		e.notify(Performs, next)
	}
	if e.over {
		return hostDriver()
	}
	if e.Steps >= e.nextGrant {
		e.grant(next)
	}
	return next.g
}

func (e *Execution) noteChoice() {
	if e.Failure.Kind == None {
		e.Choices++
	}
}

// waitAtMap notes that t, which has been switched away from, may be about to enter a map.
func (e *Execution) waitAtMap(t *Task) {
	if t.entersMap() && e.Rules > 1 {
		e.atMaps = append(e.atMaps, t)
	}
}

// decide asks the strategy who runs next, and fires the timers that it picks.
// cur is the running task, if it can go on. Some task must be ready.
func (e *Execution) decide(cur *Task) *Task {
	for preempted := false; ; {
		if len(e.Ready) > 1 {
			e.noteChoice()
		}
		var next *Task
		if e.Strategy != nil {
			next = e.Strategy.Next(e, cur)
		} else {
			next = e.Default(cur)
		}
		if next == cur {
			return cur
		}
		if !preempted && (cur != nil || next == &LongPause || next == &e.Clock && !e.together) {
			preempted = true
			e.Preemptions++
		}
		if cur != nil {
			e.endTurn(cur, cur.Steps)
			e.notify(Preempted, cur)
			e.waitAtMap(cur)
			cur = nil
		}
		switch next {
		case &e.Clock:
			e.endTurn(next, untilBlocked)
			e.fireEarly()
		case &LongPause:
			e.endTurn(next, longPause)
			e.pause()
		default:
			return next
		}
	}
}

// decided reports whether the schedule is complete, although the execution is not.
func (e *Execution) decided() bool { return e.Failure.Kind != None || e.weight >= maxTurns }

func (e *Execution) endTurn(t *Task, step int) {
	if e.decided() || e.depth == 0 {
		return
	}
	e.Turns = append(e.Turns, Turn{})
	turn := &e.Turns[len(e.Turns)-1] // filling it in place is twice as fast
	turn.G, turn.Mark, turn.Step = t.ID, t.Mark, step
	if step != untilBlocked {
		turn.Site = t.Site
		if t.Library {
			turn.Visit = t.Visit
		}
	}
	e.weight += 1 + len(e.Ready)/Crowd
	if e.decided() {
		e.Strategy = nil
	}
}

// stop takes the running task out of the running, and returns its successor,
// or nil if no task is ready.
func (e *Execution) stop(t *Task, state State, event Event) *Task {
	e.collect()
	if t.spin.watched != nil {
		e.compare(t)
	}
	t.State = state
	e.dequeue(t)
	e.endTurn(t, untilBlocked)
	e.notify(event, t)
	return e.successor()
}

// successor returns who runs when the current task cannot, or nil if no task is ready.
func (e *Execution) successor() *Task {
	e.offerClock()
	if len(e.Ready) == 0 || len(e.Ready) == 1 && e.clockReady {
		return e.nextTaker()
	}
	return e.decide(nil)
}

func onExit(t *Task) goroutine {
	e := t.exec
	if t.Index == 0 && e.depth > 0 {
		e.draining, e.Took = true, e.Slept()
	}
	next := e.stop(t, Done, Exited)
	t.Addr = nil // or the collector would keep it
	return e.pass(next)
}

func onTouch(t *Task, channel unsafe.Pointer) {
	if e := t.exec; e.Observer != nil {
		e.Observer.Touch(e, t, channel)
	}
}

func onChoose(t *Task, n, drawn int) int { return t.exec.choose(t, n, drawn) }

// choose returns which of n cases t takes.
func (e *Execution) choose(t *Task, n, drawn int) int {
	t.selects++
	e.noteChoice()
	if e.Strategy == nil {
		return drawn
	}
	pick := e.Strategy.Case(t, t.selects, n, drawn)
	if pick != drawn {
		e.Picks = append(e.Picks, Pick{G: t.ID, Nth: t.selects, Case: pick})
	}
	return pick
}

// drive hands out the baton until the execution is over. wait is why the
// current task gave it back.
func (e *Execution) drive(wait string) {
	for !e.over {
		var next *Task
		if wait != "" {
			next = e.block(e.Current, wait)
		} else {
			e.collect()
			next = e.successor()
		}
		wait = ""
		e.abandonIfDue()
		switch {
		case e.over:
		case next != nil:
			if g := e.pass(next); g != hostDriver() {
				wait = hostResume(g)
			}
		case !e.idle():
			e.finish()
		}
	}
}

func (e *Execution) block(t *Task, wait string) *Task {
	t.Wait, t.Resuming = wait, true
	switch wait {
	case waitIO:
		e.world.startWaiting(t)
	case waitNoYields:
		e.Lost = t
		e.LostFrom, _ = t.GoStatement()
	case waitOverflow:
		e.collect()
		e.overflowed(t)
		return nil
	}
	next := e.stop(t, Blocked, Stopped)
	if t.spin.alone && wait != WaitSleep && !waitsOutside(t) {
		e.abort(Failure{Kind: Obstructed, Task: t, Site: t.lastSite, Message: "it waits for another goroutine"})
	}
	return next
}
