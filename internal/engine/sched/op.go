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

// A trait is something that several operations have in common.
type trait uint8

const (
	onOperand  trait = 1 << iota // it is shared if it has an Addr
	onAnything                   // it is shared in any case
	observes                     // it leaves its operand as it was
	unordered                    // it does not synchronise
	usesChannel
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

// operations describes each Op. One that is left out touches nothing shared.
var operations = [opCount]struct {
	traits trait
	wait   string // of a task that blocks in it
}{
	OpRead:        {traits: onOperand | observes | unordered},
	OpWrite:       {traits: onOperand | unordered},
	OpAtomicRead:  {traits: onOperand | observes},
	OpAtomicWrite: {traits: onOperand},
	OpLock:        {onOperand, WaitLock},
	OpUnlock:      {traits: onOperand},
	OpTryLock:     {traits: onOperand},
	OpRLock:       {onOperand, WaitReadLock},
	OpRUnlock:     {traits: onOperand},
	OpSend:        {onOperand | usesChannel, WaitSend},
	OpReceive:     {onOperand | usesChannel, WaitReceive},
	OpClose:       {traits: onOperand | usesChannel},
	OpLen:         {traits: onOperand | usesChannel | observes},
	OpGroupAdd:    {traits: onOperand},
	OpGroupGo:     {traits: onOperand},
	OpGroupWait:   {onOperand, WaitGroup},
	OpDial:        {onOperand, WaitSocket},
	OpAccept:      {onOperand, WaitSocket},
	OpSocketRead:  {onOperand, WaitSocket},
	OpSocketWrite: {onOperand, WaitSocket},
	OpSocketClose: {traits: onOperand},
	OpSelect:      {onAnything | usesChannel, WaitSelect},
	OpAny:         {traits: onAnything},
	OpMark:        {traits: onAnything},
}

func (op Op) is(t trait) bool { return operations[op].traits&t != 0 }
