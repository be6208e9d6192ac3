package sched

// An Op is what a yield announces: the one thing that the goroutine does to
// shared state before its next yield.
type Op uint8

// The operations. This is the only list: the overlay gives package runtime a
// copy, in which OpRead is called foxOpRead.
const (
	// These announce nothing shared, and so are never decisions.
	OpStep  Op = iota // before a call, in a function that has had no yield yet
	OpLoop            // a turn of a loop that may be waiting for another goroutine
	OpCount           // a turn of a loop that advances towards its end by itself
	OpWalk            // a turn of one that moves on by itself, but may have no end, as along a list
	OpCase            // a case of a select was taken
	OpGo              // a go statement whose function begins with a yield
	OpSkip            // the test asks to be run without the scheduler

	// Addr is the variable and Type its type. For a map, Addr is the map itself and Type is nil.
	OpRead
	OpWrite
	OpAtomicRead
	OpAtomicWrite // also Add, Swap, CompareAndSwap, And, Or

	// Addr is the sync.Mutex or sync.RWMutex, and Type its type.
	OpLock
	OpUnlock
	OpTryLock // also TryRLock
	OpRLock
	OpRUnlock

	// Addr is the channel itself.
	OpSend
	OpReceive
	OpClose
	OpLen

	// Addr is the sync.WaitGroup.
	OpGroupAdd // also Done
	OpGroupGo  // Go, with a function that begins with a yield
	OpGroupWait

	// Addr stands for the listener or the connection, and is the same at both its ends.
	OpDial
	OpAccept
	OpSocketRead
	OpSocketWrite
	OpSocketClose

	OpSelect // its operands are evaluated; the runtime learns the channels
	OpAny    // may touch anything; Addr, if not nil, is the receiver, for the report

	// These are announced by the runtime or by this package.
	OpGosched
	OpCollect // runtime.GC is about to run
	OpMeasure // runtime.ReadMemStats is
	OpStart   // a new goroutine, whose function begins with a yield
	OpMark    // a harness command begins or returns

	opCount
)

// An opSet has a bit for each of its operations.
type opSet uint64

func (op Op) in(s opSet) bool { return s>>(op&63)&1 != 0 }

// What operations have in common.
const (
	// onOperand are shared if they have an Addr, and onAnything in any case. The others touch nothing shared.
	onOperand  opSet = 1<<OpSelect - 1<<OpRead // from OpRead to the one before OpSelect
	onAnything opSet = 1<<OpSelect | 1<<OpAny | 1<<OpMark

	observing opSet = 1<<OpRead | 1<<OpAtomicRead | 1<<OpLen // they leave their operand as it was
	unordered opSet = 1<<OpRead | 1<<OpWrite                 // they do not synchronise
	onChannel opSet = 1<<OpSend | 1<<OpReceive | 1<<OpClose | 1<<OpLen | 1<<OpSelect

	// To a loop, polling only look at shared state, and neutral do not even that. All others change some.
	polling opSet = observing | 1<<OpLock | 1<<OpTryLock | 1<<OpRLock | 1<<OpSelect
	neutral opSet = 1<<OpLoop | 1<<OpUnlock | 1<<OpRUnlock | 1<<OpGosched
)

// What a blocked task waits for. The runtime's foxWaitsFor names them.
const (
	WaitLock     = "lock"
	WaitReadLock = "read lock"
	WaitSend     = "send"
	WaitReceive  = "receive"
	WaitSelect   = "select"
	WaitGroup    = "WaitGroup"
	WaitSocket   = "socket"
	WaitSleep    = "sleep"
	waitOverflow = "stack overflow"
	waitIO       = "I/O"
	waitSyscall  = "system call"
	waitNoYields = "code without yields"
)

// waits is what a task waits for that blocks in an operation.
var waits = [opCount]string{
	OpLock:        WaitLock,
	OpRLock:       WaitReadLock,
	OpSend:        WaitSend,
	OpReceive:     WaitReceive,
	OpGroupWait:   WaitGroup,
	OpDial:        WaitSocket,
	OpAccept:      WaitSocket,
	OpSocketRead:  WaitSocket,
	OpSocketWrite: WaitSocket,
	OpSelect:      WaitSelect,
}
