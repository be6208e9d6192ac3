package runtime

// What a yield announces: the one thing that the goroutine does to shared
// state before its next yield. Package sched has the same list.
const (
	// Yields that announce nothing shared, and so are never decisions.
	foxOpStep  uint8 = iota // before a statement
	foxOpLoop               // a turn of a loop that may be waiting for another goroutine
	foxOpCount              // a turn of a loop that advances towards its end by itself
	foxOpCase               // a case of a select was taken
	foxOpGo                 // a go statement whose function begins with a yield
	foxOpSkip               // the test asks to be run plainly

	// addr is the variable and typ its type. For a map, addr is the map itself and typ is nil.
	foxOpRead
	foxOpWrite
	foxOpAtomicRead
	foxOpAtomicWrite // also Add, Swap, CompareAndSwap, And, Or

	// addr is the sync.Mutex or sync.RWMutex, and typ its type.
	foxOpLock
	foxOpUnlock
	foxOpTryLock // also TryRLock
	foxOpRLock
	foxOpRUnlock

	// addr is the channel itself.
	foxOpSend
	foxOpReceive
	foxOpClose
	foxOpLen

	// addr is the sync.WaitGroup.
	foxOpGroupAdd // also Done
	foxOpGroupGo  // Go, with a function that begins with a yield
	foxOpGroupWait

	foxOpSelect // operands are evaluated; the runtime learns the channels
	foxOpAny    // may touch anything; addr, if not nil, is the receiver, for the report

	// Announced by the runtime itself.
	foxOpGosched
	foxOpCollect // runtime.GC is about to run
	foxOpMeasure // runtime.ReadMemStats is
)
