package sched

// A Failure is the first thing that went wrong in an execution.
type Failure struct {
	Kind    Kind
	Task    *Task  // that failed or panicked
	Site    uint32 // of its last yield
	Test    string // that failed
	Message string
	Value   any // of the panic, after its Error or String method if it has one
	Steps   int
}

// A Kind is a way to fail.
type Kind uint8

// The kinds.
const (
	None Kind = iota
	TestFailed
	Panic
	Deadlock
	Livelock
	Race
	Plain // no failure: the test has to be run without the scheduler
)

// fail records f, if it is the first. The execution goes on without its
// strategy, so that the test can clean up.
func (e *Execution) fail(f Failure) {
	// After the test has ended and the clock has jumped, a real process would
	// most likely be gone.
	if e.Failure.Kind != None || e.lateTicks > 0 {
		return
	}
	if f.Kind != Plain && hostRaces() > e.races {
		f = Failure{Kind: Race, Task: f.Task, Test: f.Test}
	}
	if f.Kind == TestFailed && e.measures > 1 {
		f = Failure{Kind: Plain, Message: "it fails after measuring memory, of which the scheduler uses some"}
	}
	if f.Task != nil {
		e.endTurn(f.Task, untilBlocked)
	}
	f.Steps = e.Steps
	e.Failure, e.Strategy = f, nil
	e.notify(Failed, f.Task)
}

// Halt ends the execution before the task that Performs or has Resumed does
// anything more. An Observer may call it.
func (e *Execution) Halt() { e.over, e.Aborted = true, true }

// abort ends the execution at once.
func (e *Execution) abort(f Failure) {
	e.fail(f)
	e.over, e.Aborted = true, !e.draining
}

func onPanic(t *Task, value any) bool {
	e := t.exec
	if e.depth == 0 {
		return false
	}
	e.collect()
	// Package testing runs a test's cleanups before it lets a panic go on.
	if f := &e.Failure; f.Kind == Panic && f.Task == t {
		f.Value = value
	}
	e.abort(Failure{Kind: Panic, Task: t, Site: t.Site, Value: value})
	t.State = Panicked
	e.Aborted = true
	return true
}

// finish ends an execution in which nothing more can happen.
func (e *Execution) finish() {
	switch {
	case e.draining:
		e.over = true
	case e.Stuck != nil && e.Failure.Kind == None:
		stuck := e.Stuck
		e.Stuck = nil
		hostSpawn(stuck, e.epoch)
	default:
		e.quiet = true
		e.abort(Failure{Kind: Deadlock})
	}
}

// Looping reports whether t takes part in the livelock that ended the execution.
func (e *Execution) Looping(t *Task) bool {
	return t.State == Ready || t.State == Blocked && !e.quiet && t.lastTick > e.ticks/2
}

// Stranded reports whether t, started in an execution that has run to its end,
// is blocked for ever. Those that a timer keeps waking are not.
func (e *Execution) Stranded(t *Task) bool {
	return !t.Older && t.State == Blocked && t.Wait != WaitSleep && !waitsOutside(t) && !e.Looping(t) && !e.unsettled
}
