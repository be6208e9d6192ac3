// Package report presents findings: as text, as a page and as a replay file.
package report

import (
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// A Finding is a failing execution, confirmed, minimised and traced.
type Finding struct {
	Package     string
	Test        string // with the subtest, if the failure was in one
	Kind        string // one of api's kinds
	Message     string // the panic's value, the test's own message, ...; may have several lines
	Seed        uint64 // the search's
	Execution   int    // the search's first failing execution, from 1
	Preemptions int
	Goroutines  []Goroutine
	Events      []Event
	Dropped     int             // events left out at DroppedAt, because there were too many
	DroppedAt   int             // index in Events
	Operations  []api.Operation // for harness findings
	Notes       []string        // each a sentence for the reader
	Replay      string          // the command that repeats it; "" if there is none
}

// A Frame is a place in the user's source.
type Frame struct {
	Func string // as the runtime names it
	File string // absolute, unless built with -trimpath
	Line int
}

// A Goroutine is one goroutine of the execution, as it was at the end.
type Goroutine struct {
	Label string  // "test", a subtest's name, "branch 1", "timer"; often ""
	Start Frame   // the go statement, or the user's call that led to it; may be zero
	State State   // at the end of the execution
	Stack []Frame // user frames at the end, innermost first; nil if Done
	Waits string  // if Blocked: "lock", "read lock", "receive", "send", "select", "WaitGroup", "Cond", "sleep", "I/O", ...
	On    string  // if Blocked: the name of the object, as in Event.Object; may be ""
	Loop  Frame   // if Looping: the loop that it does not leave
	Older bool    // it was started before this execution, and joined it
}

// A State is how a goroutine ended up.
type State uint8

// The states.
const (
	Done State = iota
	Runnable
	Blocked
	Looping  // part of a livelock
	Leaked   // blocked, and the subject of a leak finding
	Panicked // Stack is where
)

// An Event is one row of the interleaving.
type Event struct {
	G      int           // index in Goroutines; -1 for the clock
	Step   int           // the execution's count of yields, for "foxgo replay --stop"
	Op     Op            // what happened
	Stack  []Frame       // user frames, innermost first; empty for Timer, and may be for others
	Text   string        // the expression concerned ("c.n", "mu.Lock()"), or the mark's label
	Object string        // a stable name for the lock, channel or variable, the same in all its events; may be ""
	Value  string        // the value read or written, formatted; may be ""
	Other  int           // for Go, the new goroutine; for Timer, the one woken or -1
	Shared bool          // another goroutine touches Object too, and one of them changes it
	Time   time.Duration // virtual time since the execution began

	Channels []string // for Select, the channels of its cases, named as in Object
}

// An Op is the kind of an Event.
type Op uint8

// The operations. An operation's event is recorded when it is attempted. If it
// has to wait, Block follows it, and Resume when the goroutine runs again.
const (
	Read Op = iota
	Write
	AtomicRead
	AtomicWrite // Value is "old -> new", or one value if nothing changed
	Lock
	Unlock
	RLock
	RUnlock
	TryLock // Value is "true" or "false"
	Send
	Receive
	Close
	Select
	Case // the case of a select that was taken
	Call // a call of code without yields, such as wg.Wait() or cond.Signal()
	Go
	Loop    // a turn of a loop begins
	Mark    // a harness command begins or returns
	Preempt // the goroutine could have gone on; Stack and Text are of what it was about to do
	Spin    // the goroutine gives way, in a spin loop or through Gosched: not a preemption
	Block   // Text is as Goroutine.Waits
	Resume
	Exit
	Timer // Text says which timer, Stack where it was set if known
	Fail  // the test failed or the goroutine panicked here; Text says which
)
