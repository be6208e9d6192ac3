// Package api is the boundary between foxgo's library packages and the engine
// that the overlay links into a test binary.
//
// The two sides are compiled from different copies of this package: the
// library's comes from the user's module graph, the engine's from the foxgo
// command. Every type here is therefore an alias of an unnamed type, which
// makes the copies identical to the compiler.
package api

import "time"

// Version identifies this boundary. Raise it with any change to a type or to
// the meaning of a field.
const Version = 2

// A Turn lets one goroutine run up to a position. A position is a mark (see
// Engine.Mark; 0 before the first) and the number of yields passed since it.
type Turn = struct {
	G    uint32 // the goroutine, or Clock
	Mark uint32
	Step int    // the turn ends at this yield; Blocked if it ends only when the goroutine blocks or exits
	Site uint32 // the site of that yield, to notice changed code; 0 if unknown
	// Visit is not 0 if the turn ends inside a call of code without yields that
	// follows that yield: at this visit to Site, which stands for a function there.
	Visit uint32
}

const (
	// Clock is the Turn.G that fires the next timer.
	Clock = 1
	// Blocked is the Turn.Step of a turn that was not preempted.
	Blocked = -1
	// Pause is the Turn.Step of the clock's turn in a long pause.
	Pause = 0
)

// A Pick overrides the seed's choice among the ready cases of one select.
type Pick = struct {
	G    uint32
	Nth  int // among the goroutine's selects that had several ready cases
	Case int // among the ready cases
}

// A Pace is the virtual time that each turn of a slow loop takes. Site 0
// stands for all other loops that may be waiting.
type Pace = struct {
	Site  uint32
	Nanos int64
}

// A Schedule is the decisions of one execution. Following one is tolerant: a
// turn whose goroutine cannot run is skipped, and after the last turn nobody
// is preempted.
type Schedule = struct {
	Seed  uint64 // decides select, map order and math/rand
	Turns []Turn
	Picks []Pick
	Paces []Pace
	Rules uint8 // 1 if it comes from a replay file of that version; otherwise 0
}

// The kinds of failure.
const (
	Failed          = "test failure"
	Panic           = "panic"
	Deadlock        = "deadlock"
	Livelock        = "livelock"
	Leak            = "leak"
	DataRace        = "data race"
	Crash           = "crash"
	Timeout         = "timeout"
	Obstructed      = "obstructed"
	NotLinearizable = "not linearizable"
)

// A Failure is a failing execution. Two failures are the same when Kind and
// Key are.
type Failure = struct {
	Kind        string
	Key         string
	Message     string
	Execution   int // its number in the search, from 1
	Preemptions int
	Steps       int
	Schedule    Schedule
}

// A Subject is something to execute many times in this process.
type Subject = struct {
	// Body is the first goroutine of each execution. The execution ends when
	// Body has returned and nothing else can run, or when it fails.
	Body func()
	// Judge, if set, is called outside the scheduler after every execution,
	// with the failure that the scheduler saw (any kind but NotLinearizable) or
	// with nil. Its result replaces that failure; the engine
	// fills in the fields after Message. Everything that the execution did
	// happens before the call.
	Judge func(seen *Failure) *Failure
	// Stuck, if set, runs as a new goroutine of the execution, once, when Body
	// has not returned, nothing can run and no timer is pending. It may look
	// at what is blocked and release it; the execution then goes on.
	Stuck func()
	// Frugal makes an allocation of 64 MiB or more a Crash. Arguments that are
	// made up can lead real code to take all the memory there is.
	Frugal bool
}

// A Search is the budget and the method of one exploration.
type Search = struct {
	Seed     uint64
	Runs     int           // 0: no limit
	Time     time.Duration // real time; 0: no limit
	Strategy string        // "": the FOXGO_STRATEGY setting
	Leaks    string        // "": the FOXGO_LEAKS setting
	Near     *Schedule     // if set, is followed first, and varied before the strategy takes over
	// Like, if set, is the only failure that counts. It is returned as it is
	// found; any other search confirms and minimises its failure.
	Like *Failure
	// Saved, if set, is a finding to try in place of a search, with the budget that all such get.
	Saved *Saved
	// Learnt, if set, is from the Result of the last search of this subject.
	// This one goes on from there, with Runs and Time as a further budget.
	// If the last one found a failure, that no longer counts.
	Learnt   any
	Hasty    bool // give up early on executions that do not end; a failure is rechecked with patience
	Thorough bool // go on even if the subject seems to have no choices
}

// A Result is what an exploration found.
type Result = struct {
	Executions int
	Exhausted  bool     // every schedule was covered
	Caveats    []string // what that left out, in clauses that can follow "all schedules"
	Failure    *Failure // the first one, or nil

	Interleavings int // distinct orders of conflicting accesses that earlier searches had not seen
	Conflicts     int // sites at which two goroutines have conflicted
	Yields        int // in instrumented code, in the longest execution
	Learnt        any
}

// An Operation is one call in a harness program, for the HTML report.
type Operation = struct {
	Lane       int    // 0 for the prefix and suffix, branches from 1
	Text       string // the call and its result
	Start, End int64  // as returned by Engine.Mark; End is -1 if it never returned
	Order      int    // its place, from 1, in the longest order that fits; 0 if outside it
	Breaks     bool   // its result is the one that no order explains
}

// A Saved is a finding read from a replay file.
type Saved = struct {
	File    string
	Payload []byte // the caller's own description of the subject, as JSON
	Failure Failure
}

// Settings are the user's choices for this run.
type Settings = struct {
	Seed          uint64
	Runs          int           // 0: no limit
	Time          time.Duration // 0: no limit
	Given         bool          // the user set Runs or Time; otherwise they are the defaults
	Strategy      string
	Workers       int
	Shard, Shards int
}

// Engine is what the overlay offers to the library. A test that calls Explore
// or Run conducts its own search, and is itself executed once.
type Engine = interface {
	// Yield is a yield placed by hand.
	Yield()
	// Controlled reports whether the calling goroutine runs under the scheduler.
	// It does not in examples, benchmarks, fuzz targets and tests run natively;
	// there the methods below must not be called.
	Controlled() bool
	Settings() Settings
	// Now is the real time since an arbitrary start. Package time is virtual.
	Now() time.Duration

	// Run makes one execution that follows s, and returns its failure or nil.
	Run(subject Subject, s Schedule) *Failure
	// Sample makes one execution whose schedule the seed alone decides. Any
	// goroutine that it leaves behind is a Leak.
	Sample(subject Subject, seed uint64) *Failure
	// Aside makes one execution that is no part of a search, and returns what the
	// scheduler saw, apart from data races. Any goroutine left behind is a Leak.
	// It has no preemptions unless it is shuffled. A Judge may call it too.
	Aside(subject Subject, seed uint64, shuffled, hasty bool) *Failure
	// Explore searches until an execution fails or the budget ends.
	Explore(subject Subject, s Search) Result
	// Minimise returns the same failure with the fewest preemptions and then
	// the fewest steps that it can find.
	Minimise(subject Subject, f Failure) Failure
	// Report replays f with tracing, writes its replay file with the payload,
	// and returns the text of the finding: the interleaving and the replay
	// command, without f.Message. The caller fails the test with it. The name
	// is the test's, with a suffix "#2", "#3"... for further searches in it.
	// describe, if set, is called after the traced execution has been judged.
	// A known finding is one that the user has accepted, and must not fail the test.
	Report(name string, subject Subject, f Failure, payload []byte, describe func() []Operation) (text string, known bool)
	// Saved returns the findings to try before searching. If only is true the
	// user asked to replay the one returned: nothing else is to be tried, and
	// Replay must be used.
	Saved(name string) (findings []Saved, only bool, err error)
	// Replay follows a saved finding exactly. If it does not fail as recorded,
	// the error says where the execution diverged.
	Replay(subject Subject, s Saved) (*Failure, error)
	// Note adds a line about the test to the summary of the run.
	Note(text string)
	// Remind adds such a line when the test ends, unless done has been called.
	Remind(text string) (done func())
	// Divide calls search for the parts from 0 on, some of them in other
	// processes that run the same test, until one fails or returns no tally. It
	// returns the tallies up to there. One that fails has been searched here too.
	Divide(name string, parts int, search func(part int) (tally []byte, failed bool)) [][]byte

	// Go starts f as a goroutine with a fixed identity (above 1) and a label
	// for reports, so that schedules survive changes to the other goroutines.
	Go(id uint32, label string, f func())
	// Alone says whether the caller must now get on without the others. If it
	// then blocks or spins, the execution fails as Obstructed.
	Alone(on bool)
	// Settle returns once no other goroutine can run, or all that can are
	// spinning. The clock stands still.
	Settle()
	// Mark is a yield that restarts the calling goroutine's position at mark,
	// if mark is not 0, and shows label in the trace, if it is not nil (it is
	// called only when tracing). It returns a logical time that grows with
	// every call in the execution. It adds no happens-before edge.
	Mark(mark uint32, label func() string) int64
}
