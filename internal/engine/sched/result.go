package sched

// A Result is what has come of an execution so far.
type Result struct {
	// The schedule and its measures. They stop at the first failure.
	Turns       []Turn
	Picks       []Pick
	Preemptions int
	Choices     int // decisions with more than one candidate

	Steps    int     // yields, other than those before statements
	Elapsed  int64   // virtual nanoseconds, once it is over
	Failure  Failure // its Kind is None if there was none
	Unfair   bool    // a goroutine was made to give way, so some schedules were ruled out
	Chance   bool    // math/rand or the order of a map was used
	Outside  bool    // the execution waited for the real world
	Lost     *Task   // a task that ran on without yields, and so beside the others
	LostFrom uintptr // its go statement
	Outsider uintptr // where a goroutine begins that is not controlled, and woke one that is
	Nested   bool    // a task took the scheduler
	Aborted  bool    // it ended before Body did
}
