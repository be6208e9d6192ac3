package search

import (
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/strategy"
)

// An Executor makes the executions of one subject. An error means that foxgo cannot go on.
type Executor interface {
	// Explore makes those of a range, until one fails.
	Explore(Setting, Range) (Outcome, error)
	// Try makes an attempt, in a fresh process if it Isolates.
	Try(Setting, Attempt) (Trial, error)
	// Native runs the subject without the scheduler, for at most so long. It
	// returns nil if that cannot be done.
	Native(s Setting, limit time.Duration) (*NativeRun, error)
	Isolates() bool
	// Now is the real time since an arbitrary start.
	Now() time.Duration
}

// A Setting is what surrounds an ordinary test in an execution.
type Setting struct {
	// Tests are run in this order, as go test would. A name that comes again begins another round of -count.
	Tests   []string
	Prelude []artifact.Earlier // executions that the process makes first
	Saved   *artifact.File     // if set, its options replace the run's
}

// A Range is a run of consecutive executions of a search. What they do depends
// on the Range alone, so it does not matter who makes them, or when.
type Range struct {
	strategy.Options
	From, To int           // execution numbers; To is not made
	Time     time.Duration // 0 is no limit
	Patience sched.Patience
	Fates    Fates
	Like     *api.Failure // if set, other failures do not count
	Ignored  []Ignored    // nor do these

	Whole    bool // its first execution is finished, whatever the time
	Serial   bool // one process makes it all
	Fresh    bool // each execution is to have a process of its own
	IfCold   bool // stop as soon as the test is seen to need fresh processes
	IfProved bool // stop as soon as every schedule has been covered
}

// An Ignored is a failure that has been dealt with.
type Ignored struct {
	Kind, Key string
	Overtook  bool // only where a goroutine has overtaken a short timer
}

// An Outcome is the result of a Range.
type Outcome struct {
	Next       int // the number of the first execution that was not made
	Executions int
	Passed     bool // one has passed as the first of its process

	Failure *api.Failure
	Facts   Facts         // of its execution, or of the last
	Witness *api.Schedule // if the failure is known by comparison: an execution without it
	After   *api.Schedule // if others came before it in its process: the first of them
	Spoilt  bool          // and one of them was cut short, or failed in a way that does not count

	Over          bool // there is no point in another execution with this strategy
	Sequential    bool // because the subject has no choices
	Cold          bool
	Proof         strategy.Proof
	Knowledge     strategy.Knowledge
	Fates         Fates
	Interleavings []uint32 // distinct
	Yields        int      // in instrumented code, in the longest execution
	Notes         []string
}

// An Attempt is one execution, whose schedule is given or nearly so.
type Attempt struct {
	Schedule api.Schedule
	Few      *strategy.Few // if set, it is made up instead, with Schedule's seed
	Eager    bool          // or so: each timer fires as soon as it may
	Like     *api.Failure  // the failure that is expected
	Patience sched.Patience
	MinSteps int           // as in sched.Spec
	RealTime bool          // likewise
	Reuse    bool          // a process that has made other attempts will do
	Limit    time.Duration // of real time; 0 for none
}

// A Trial is the result of an Attempt.
type Trial struct {
	Failure *api.Failure // nil if there was none
	Facts   Facts
	Ended   bool // the goroutine of the attempt's leak
	Late    bool // it did not end within its limit
	Swollen bool // its process holds too much memory to be used again
}

// passed reports whether the attempt ran to its end, with no failure but a leak.
func (t Trial) passed() bool {
	return !t.Late && t.Facts.Refusal == "" && (t.Failure == nil || t.Failure.Kind == api.Leak)
}

// Facts are what is known of an execution besides its failure.
type Facts struct {
	Test       string        // the top-level test to blame
	Where      string        // a hash of where its goroutines are stuck, if it hangs
	Onset      int           // and after how many steps its test was
	Sequential bool          // it had no choices
	Exposed    bool          // the outside world, or foxgo's use of memory, may have made a difference
	Overtook   bool          // as in sched.Result
	Hurried    bool          // likewise
	CutSleep   bool          // likewise
	Refusal    string        // why it has to be run without the scheduler
	Virtual    time.Duration // that it has slept
	Real       time.Duration
}

// A NativeRun is the result of running a test without the scheduler.
type NativeRun struct {
	Passed, Skipped, Hung bool
	Original              bool // it passes only when built without yields
	Output                string
}

// Same reports whether a, which may be nil, is the same failure as b.
func Same(a, b *api.Failure) bool { return a != nil && a.Kind == b.Kind && a.Key == b.Key }
