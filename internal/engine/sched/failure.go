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
	// Late says that it came after Body had returned and the clock had jumped,
	// when a real process might have been gone.
	Late bool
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
	Crash // a fatal error, or os.Exit
	Timeout
	Obstructed
	Refused // no failure: the test has to be run without the scheduler
)

// fail records f, if it is the first. The execution goes on without its
// strategy, so that the test can clean up.
func (e *Execution) fail(f Failure) {
	// Once the clock leaps, goroutines no longer run between the timers.
	if e.Failure.Kind != None || e.lateTicks > e.Patience.limits().drainTicks || e.lateTicks > 0 && f.Kind == Refused {
		return
	}
	f.Late = e.lateTicks > 0
	if f.Kind != Refused && e.raced() {
		f = Failure{Kind: Race, Task: f.Task, Test: f.Test}
	}
	if f.Task != nil && f.Task.State != Blocked {
		e.endTurn(f.Task, untilBlocked)
	}
	f.Steps = e.Steps
	e.Failure, e.Strategy = f, nil
	e.notify(Failed, f.Task)
}

func (e *Execution) raced() bool { return hostRaces() > e.races && !e.IgnoreRaces }

// Forgive lets an execution that has failed, and goes on, fail again. An Observer may call it.
func (e *Execution) Forgive() { e.Failure, e.races = Failure{}, hostRaces() }

// Over reports whether the execution has ended.
func (e *Execution) Over() bool { return e.over }

// Halt ends the execution before the task that Performs or has Resumed does
// anything more. An Observer may call it.
func (e *Execution) Halt() { e.over, e.Aborted = true, true }

// abort ends the execution at once.
func (e *Execution) abort(f Failure) {
	e.over, e.Aborted = true, !e.draining
	e.fail(f)
}

// onEnd is called when t would end the process: by a crash if that is not "",
// and otherwise by a panic. It reports whether the execution ends instead.
func onEnd(t *Task, panicValue any, crash string) bool {
	e := t.exec
	if e.depth == 0 {
		return false
	}
	e.collect()
	// Package testing runs a test's cleanups before it lets a panic go on.
	if f := &e.Failure; f.Kind == Panic && f.Task == t {
		f.Value = panicValue
	}
	f := Failure{Kind: Panic, Task: t, Site: t.lastSite, Value: panicValue}
	if crash != "" {
		f.Kind, f.Message = Crash, crash
	}
	e.die(f)
	return true
}

// StackOverflow is the Message of that Crash.
const StackOverflow = "fatal error: stack overflow"

func (e *Execution) overflowed(t *Task) {
	hostPass.overflow = false
	e.die(Failure{Kind: Crash, Task: t, Site: t.lastSite, Message: StackOverflow})
}

// die ends the execution with a task that must never run again.
func (e *Execution) die(f Failure) {
	e.abort(f)
	f.Task.State, e.Aborted = Panicked, true
}

// finish ends an execution in which nothing more can happen.
func (e *Execution) finish() {
	switch {
	case e.draining:
		e.over = true
	case e.Stuck != nil && e.Failure.Kind == None:
		stuck := e.Stuck
		e.Stuck = nil
		hostSpawn(stuck, e.serial)
	default:
		e.quiet = true
		e.abort(Failure{Kind: Deadlock})
	}
}
