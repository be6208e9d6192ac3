package report

import "time"

// An Event is one thing that a goroutine, or the clock, did.
type Event struct {
	G     int           // index in Goroutines; -1 for the clock
	Step  int           // the execution's count of yields, for "foxgo replay --stop"
	Time  time.Duration // virtual time since the execution began
	Op    Op
	Stack []Frame // the user's frames, innermost first; may be empty
	Inner []Frame // the frames of the library in which it happened, innermost first; empty in the user's code
	Text  string  // the source of the expression concerned ("c.n", "mu.Lock()"), or a command's label

	Object   string   // a stable name for the lock, channel or variable, the same in all its events; may be ""
	Kind     Kind     // of Object; for Select, of a timer's channel if it has one
	Parts    []string // the variables that lie within Object
	Within   string   // the object that Object lies within, named as in Value.Refers; may be ""
	Channels []string // for Select, the channels of its cases
	Shared   bool     // another goroutine touches Object too, and one of them changes it

	Raced bool // the race detector has reported it, as the later of two accesses

	Value   Value // read, written, sent or received
	Old     Value // for AtomicWrite, what was there before
	Outcome Outcome
	Waits   Wait // for Block and Resume

	// After is how many events earlier the one is that this follows from: what
	// woke a Resume, the send or close behind a receive, or the timer that starts
	// a goroutine. It is 0 if unknown.
	After int
	Other int // for Go, the new goroutine; for Timer, the one woken or -1

	Delay  time.Duration // for Timer: for how long it was set
	Paused time.Duration // for Timer: the long pause of the goroutines that could have run
}

// An Op is the kind of an Event.
type Op uint8

// The operations. An operation's event is recorded when it is attempted. If it
// has to wait, Block follows it, and Resume when the goroutine runs again.
const (
	Read Op = iota
	Write
	AtomicRead
	AtomicWrite
	Lock
	Unlock
	RLock
	RUnlock
	TryLock
	TryRLock
	Send
	Receive // if it waits, its Resume has the Value and the Outcome
	Close
	Select
	Case     // the case of a select that was taken, with its channel; NotReady for the default
	GroupAdd // also Done
	GroupWait
	Dial
	Listen
	Accept
	SocketRead
	SocketWrite
	SocketSetting // such as a deadline
	Shutdown      // of one direction
	SocketClose
	Call // of code without yields, such as cond.Signal()
	Go
	Loop    // a turn of a loop begins
	Begin   // a harness command does
	Return  // a harness command does
	Preempt // the goroutine could have gone on; Stack and Text are of what it was about to do
	Spin    // the goroutine gives way, in a spin loop or through Gosched: not a preemption
	Block
	Resume
	Exit
	Timer // it fires; Stack is where it was set, if known
	Fail  // the test fails; Stack begins outside its helpers
	Panic
	Crash // of the process
)

func (op Op) reads() bool    { return op == Read || op == AtomicRead }
func (op Op) writes() bool   { return op == Write || op == AtomicWrite }
func (op Op) onLock() bool   { return Lock <= op && op <= TryRLock }
func (op Op) onSocket() bool { return Dial <= op && op <= SocketClose }
func (op Op) marks() bool    { return op == Begin || op == Return }
func (op Op) fails() bool    { return op >= Fail }

// mayWait reports whether op can be the reason for a Block.
func (op Op) mayWait(w Wait) bool {
	switch op {
	case Lock, RLock, Resume:
		return w.onLock()
	case Send:
		return w == WaitSend
	case Receive:
		return w == WaitReceive
	}
	return op == Select || op == Call || op == GroupWait || op.onSocket()
}

// A Kind is what an object is, where that matters to a report.
type Kind uint8

// The kinds.
const (
	Plain Kind = iota
	Pool       // a sync.Pool
	Group      // a sync.WaitGroup
	Log        // a logger
	TimerChannel
	TickerChannel
)

// An Outcome is how an operation turned out.
type Outcome uint8

// The outcomes.
const (
	AsUsual  Outcome = iota
	NotReady         // a TryLock has failed, or a select has taken its default
	NoSwap           // a CompareAndSwap has found another value
	Closed           // a receive has found its channel closed
	Sent             // a Case is a send
)

// A Value is what a variable held, as a reader sees it.
type Value struct {
	Text     string // "" if unknown
	Refers   string // the name of the object that it points to; may be ""
	Abridged bool   // different values may have this Text
	Entries  bool   // it is all of a map, of which the event concerns one entry
}
