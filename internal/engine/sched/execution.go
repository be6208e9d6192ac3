package sched

import "unsafe"

// A Strategy makes the decisions of an execution.
type Strategy interface {
	// Next returns the one of e.Ready that runs next. cur is the running task
	// if it can go on, and nil otherwise. Next is not asked when cur is the
	// only candidate, nor at a yield whose access is not Shared.
	Next(e *Execution, cur *Task) *Task
	// GaveWay says that t is spinning, and should run after the others. It is
	// no candidate in the call of Next that follows.
	GaveWay(t *Task)
	// Case returns which of the n ready cases of t's nth select is taken. The
	// seed suggests drawn.
	Case(t *Task, nth, n, drawn int) int
}

// A Turn and a Pick are as in package api.
type (
	Turn = struct {
		G    uint32
		Mark uint32
		Step int
		Site uint32
	}
	Pick = struct {
		G    uint32
		Nth  int
		Case int
	}
)

// untilBlocked is the Step of a Turn that was not cut short.
const untilBlocked = -1

// maxTurns bounds the size of a schedule. After so many, an execution goes on
// without its strategy, which leaves nothing more to record.
const maxTurns = 50_000

// Crowd is the number of candidates that a decision is expected to look at. Of
// n times as many, one yield in n is a decision, and each turn counts as n.
const Crowd = 256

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
	Delay int64
	SetAt uint32
}

// state is the private part of an execution.
type state struct {
	*lasting
	epoch     uint32
	suspended bool
	over      bool
	races     int     // reported before the execution began
	newest    *Task   // the last to become ready in this turn
	takers    []*Task // waiting in Take
	marks     int64
	measures  int  // calls of runtime.ReadMemStats
	weight    int  // of Turns; see maxTurns
	labelled  bool // the Observer is Labelled
	timing
	effort
}

// Default chooses as Go's own scheduler would on one processor: the running
// task, else the one that it started or woke last, else the longest waiting.
// A timer fires only when nothing else can run.
func (e *Execution) Default(cur *Task) *Task {
	switch {
	case cur != nil:
		return cur
	case e.newest != nil:
		return e.newest
	case e.Ready[0] == &e.Clock:
		return e.Ready[1]
	}
	return e.Ready[0]
}

// onYield is called by the running task at each yield. It returns the
// goroutine that gets the baton, or nil if the task goes on.
func onYield(t *Task, op Op, site uint32, text string, addr, typ unsafe.Pointer) goroutine {
	e := t.exec
	if e.Statements && e.Observer != nil {
		e.Passing = site
		e.notify(Passes, t)
	}
	if op == OpStep {
		return nil
	}
	e.collect()
	if t.spin.watched != nil {
		e.compare(t)
	}
	t.Op, t.Site, t.Addr, t.Type, t.Text = op, site, addr, typ, text
	t.Steps++
	e.Steps++
	e.notify(Announced, t)

	switch op {
	case OpLoop, OpCount, OpGosched:
		e.turnOfLoop(t)
	case OpCollect: // finalizers are not under control
		e.Outside = true
	case OpMeasure:
		e.measures++
	case OpSkip:
		e.abort(Failure{Kind: Plain, Message: "it has a //foxgo:skip directive"})
	}

	next := t
	if t.spin.due == t.Steps && !e.over {
		next = e.giveWay(t)
	} else if t.Shared() && (len(e.Ready) < Crowd || e.Steps%(1+len(e.Ready)/Crowd) == 0) {
		if e.offerClock(); len(e.Ready) > 1 && e.Strategy != nil {
			next = e.decide(t)
		} else if len(e.Ready) > 1 && !e.decided() {
			e.Choices++
		}
	}
	return e.pass(next)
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
	if next.Resuming {
		next.Resuming = false
		e.notify(Resumed, next)
	} else {
		e.noteProgress(next)
		e.notify(Performs, next)
	}
	if e.over {
		return hostDriver()
	}
	return next.g
}

// decide asks the strategy who runs next, and fires the timers that it picks.
// cur is the running task, if it can go on. Some task must be ready.
func (e *Execution) decide(cur *Task) *Task {
	for preempted := false; ; {
		if len(e.Ready) > 1 && !e.decided() {
			e.Choices++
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
		if !preempted && (cur != nil || next == &e.Clock) {
			preempted = true
			e.Preemptions++
		}
		if cur != nil {
			e.endTurn(cur, cur.Steps)
			e.notify(Preempted, cur)
			cur = nil
		}
		if next != &e.Clock {
			return next
		}
		e.endTurn(next, untilBlocked)
		e.fireEarly()
	}
}

// decided reports whether the schedule is complete, although the execution is not.
func (e *Execution) decided() bool { return e.Failure.Kind != None || e.weight >= maxTurns }

func (e *Execution) endTurn(t *Task, step int) {
	if e.decided() || e.depth == 0 {
		return
	}
	turn := Turn{G: t.ID, Mark: t.Mark, Step: step}
	if step != untilBlocked {
		turn.Site = t.Site
	}
	e.Turns = append(e.Turns, turn)
	if e.weight += 1 + len(e.Ready)/Crowd; e.decided() {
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
		e.draining = true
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

func onChoose(t *Task, n, drawn int) int {
	e := t.exec
	t.selects++
	if e.decided() {
		return drawn
	}
	e.Choices++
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
		if wait = ""; next != nil {
			wait = hostResume(e.pass(next))
		} else if !e.idle() {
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
	}
	return e.stop(t, Blocked, Stopped)
}
