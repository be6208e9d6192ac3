package sched

// A Spec is what is asked of one execution.
type Spec struct {
	Body       func()
	Stuck      func() // started, if not nil, in place of the first deadlock
	Seed       uint64
	Strategy   Strategy // nil is Execution.Default, with no preemption
	Observer   Observer // may be nil
	Stall      int64    // nanoseconds that may pass while a goroutine could run
	Patience   Patience
	Statements bool // the Observer gets Passes events
	Keep       bool // the goroutines left behind keep their timers
}
