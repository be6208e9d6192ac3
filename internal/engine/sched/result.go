package sched

// A Result is what has come of an execution so far.
type Result struct {
	// The schedule and its measures. They stop at the first failure.
	Turns       []Turn
	Picks       []Pick
	Preemptions int
	Choices     int    // 0 if no decision had more than one candidate
	Order       uint64 // a hash of the order of the accesses that may conflict

	Steps        int     // yields, other than OpStep
	LibrarySteps int     // those of them in code without yields
	Took         int64   // virtual nanoseconds that it had Slept when Body returned
	PausedFor    int64   // in long pauses
	Elapsed      int64   // in all, once it is over
	Failure      Failure // its Kind is None if there was none

	// What may have made a difference, and was not the strategy's to decide.
	Unfair   bool // a goroutine was made to give way, so some schedules were ruled out
	Hurried  bool // time passed while goroutines were busy
	Chance   bool // math/rand or the order of a map was used
	Unfired  bool // a long pause would have let a timer fire while a goroutine could run
	CutSleep bool // a pause may have ended a short sleep of the test's, after which only a data race counts
	Overtook bool // a timer within Stall could have fired, and a goroutine ran instead
	Outside  bool // the execution waited for the real world
	Exposed  bool // the real world might have acted, had it been given longer
	Measured bool // it read the statistics of memory, of which an Observer uses some

	Lost     *Task   // a task that ran on without yields, and so beside the others
	LostFrom uintptr // its go statement
	Outsider uintptr // where a goroutine begins that is not controlled, and woke one that is

	Nested    bool // a task took the scheduler
	Aborted   bool // it ended before Body did
	Abandoned bool // for its Deadline or MaxSteps
}
