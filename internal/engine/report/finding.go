// Package report presents findings: as text and as a page.
package report

import "github.com/foxgo/foxgo/internal/engine/api"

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

// A Frame is a place in the source.
type Frame struct {
	Func     string // as the runtime names it
	File     string // absolute, unless built with -trimpath
	Line     int
	Standard bool // it is in the standard library
}

// A Goroutine is one goroutine of the execution, as it was at the failure.
type Goroutine struct {
	Label  string // "test", a subtest's name, "branch 1", "timer"; often ""
	Role   Role
	Start  Frame // the go statement, or the user's call that led to it; may be zero
	State  State
	Stack  []Frame // outside the standard library, innermost first; nil if Done
	Inside Frame   // where it is in the standard library; may be zero
	Waits  Wait    // if Blocked
	On     string  // if Blocked: the name of the object, as in Event.Object; may be ""
	Loop   Frame   // if Looping: the loop that it does not leave
	Older  bool    // it was started before this execution, and joined it

	Unrecorded bool // some of its events are among the Dropped
}

// A Role is what a goroutine is there for.
type Role uint8

// The roles.
const (
	Ordinary  Role = iota
	Test           // it runs the function of a test or a subtest
	Branch         // of a harness program
	TimerFunc      // it runs the function of a timer
)

// A State is how a goroutine ended up.
type State uint8

// The states.
const (
	Done State = iota
	Runnable
	Blocked
	Looping  // it keeps running, or being woken, in an execution that does not end
	Leaked   // blocked, and the subject of a leak finding
	Panicked // Stack is where
)

// A Wait is what a blocked goroutine waits for. One that is not listed here is
// shown by its name, such as "I/O".
type Wait string

// The waits.
const (
	WaitLock     Wait = "lock"
	WaitReadLock Wait = "read lock"
	WaitSend     Wait = "send"
	WaitReceive  Wait = "receive"
	WaitSelect   Wait = "select"
	WaitCond     Wait = "Cond"
	WaitGroup    Wait = "WaitGroup"
	WaitSocket   Wait = "socket"
	WaitSleep    Wait = "sleep"
)

func (w Wait) onLock() bool { return w == WaitLock || w == WaitReadLock }
