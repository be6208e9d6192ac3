package search

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// An exploration is a Range under way.
type exploration struct {
	*Runner
	span    Range
	out     Outcome
	began   int64 // the latest execution, roughly, in real time
	ends    int64 // likewise; 0 for never
	orders  map[uint32]bool
	recent  [64]uint32 // some of those, each at its remainder
	current sched.Spec
	agreed  uint64 // see allEnded; of an execution that has been compared with the fates, and had them all
	first   api.Schedule
	failed  bool // an execution has had a failure that does not count
}

// Explore makes the executions of a range until one fails, or until stop, if it
// is not nil, says so.
func (r *Runner) Explore(span Range, stop func(made int) bool) Outcome {
	if r.explorer == nil || r.next != span.From || r.explorer.Name != span.Name || r.explorer.Near != span.Near {
		r.explorer = strategy.NewExplorer(span.Options)
	}
	x := &exploration{Runner: r, span: span, out: Outcome{Next: span.From, Fates: span.Fates}, orders: map[uint32]bool{}}
	if span.Time > 0 {
		x.ends = sched.RealTime() + int64(span.Time)
	}
	for x.out.Next < span.To && x.step() && (stop == nil || !stop(x.out.Executions)) {
	}
	r.next = x.out.Next
	if x.out.Executions > 0 {
		x.out.Facts = FactsOf(r.Last, x.began)
	}
	x.out.Proof, x.out.Knowledge, x.out.Interleavings = r.explorer.Proof(), r.explorer.Learnt(), slices.Collect(maps.Keys(x.orders))
	if x.failed && x.out.Proof.Ended {
		x.out.Proof = strategy.Proof{Ended: true, Doubt: "some schedules fail in a way that is known or excused"}
	}
	return x.out
}

// step makes the next execution, and reports whether the range goes on.
func (x *exploration) step() bool {
	out, number, isFirst := &x.out, x.out.Next, x.out.Next == x.span.From
	spec := &x.current
	x.describe(spec)
	spec.Patience = x.span.Patience
	if !isFirst || !x.span.Whole {
		spec.Deadline = x.ends
	}
	x.explorer.Prepare(number, spec)
	x.began = sched.RoughTime()
	x.run(number, spec)
	e := x.Last
	x.explorer.Finish(e)
	out.Next++
	if e.Abandoned && e.Failure.Kind == sched.None {
		if e.MaxSteps > 0 && e.Steps >= e.MaxSteps {
			x.count(e)
		}
		return false // its goroutines may hold locks
	}
	x.count(e)
	x.note(e, isFirst)

	f := x.verdict(number)
	if f != nil && x.counts(f) {
		out.Failure = f
		if !isFirst {
			out.After = &x.first
		}
		return false
	}
	x.failed = x.failed || f != nil
	failed := e.Failure.Kind != sched.None && !e.Failure.Late
	out.Witness, out.Spoilt = nil, out.Spoilt || failed || e.Aborted
	if isFirst {
		x.first, out.Passed = x.Schedule(), !failed
	}

	out.Sequential = x.explorer.Sequential() && (x.Subject.Judge == nil || !x.span.Thorough)
	out.Over = out.Sequential || x.explorer.Over(x.span.IfProved) || e.Nested
	out.Cold = x.span.IfCold && x.explorer.NeedsFreshProcesses()
	// The race detector would not report that race again.
	return !out.Over && !out.Cold && e.Failure.Kind != sched.Race && (x.ends == 0 || !sched.Past(x.ends))
}

func (x *exploration) count(e *sched.Execution) {
	x.out.Executions++
	x.out.Yields = max(x.out.Yields, e.Steps-e.LibrarySteps)
	order := uint32(e.Order >> 32)
	if recent := &x.recent[order%uint32(len(x.recent))]; (*recent != order || order == 0) && len(x.orders) < maxInterleavings {
		*recent, x.orders[order] = order, true
	}
}

func (x *exploration) counts(f *api.Failure) bool {
	return (x.span.Like == nil || Same(f, x.span.Like)) && !x.ignores(f.Kind, f.Key)
}

func (x *exploration) ignores(kind, key string) bool {
	return slices.ContainsFunc(x.span.Ignored, func(i Ignored) bool {
		return i.Kind == kind && i.Key == key && (!i.Overtook || x.Last.Overtook)
	})
}

// verdict returns the failure that the latest execution has shown, or nil.
func (x *exploration) verdict(number int) *api.Failure {
	if x.Leaks == "fail" {
		x.Leaked = x.findLeak(func(t *sched.Task) bool { return !x.ignores(api.Leak, leakKey(t)) })
	}
	seen := x.seen(x.TellApart)
	if x.Last.Failure.Late {
		seen = nil
	}
	var d difference
	if seen == nil {
		d = x.compare()
		seen = d.failure
	}
	f := x.judge(seen)
	if f == nil {
		return nil
	}
	f.Execution = number
	if Same(d.failure, f) {
		x.out.Witness = new(d.other)
		if d.earlier {
			x.out.Witness, f.Schedule = new(f.Schedule), d.other
			f.Preemptions = len(f.Schedule.Turns) // at most; repeating it will tell
		}
	}
	return f
}

// note says where control was lost, and what the test always leaves behind.
func (x *exploration) note(e *sched.Execution, isFirst bool) {
	add := func(text string) {
		if text != "" && !slices.Contains(x.out.Notes, text) {
			x.out.Notes = append(x.out.Notes, text)
		}
	}
	add(LostControl(e))
	if e.Failure.Kind == sched.Refused {
		add("some schedules were given up: " + e.Failure.Message)
	}
	if isFirst && x.span.From <= 2 && x.span.Near == nil && x.Leaks == "auto" && x.Subject.Judge == nil {
		for _, text := range x.leftBehind() {
			add("leaves behind " + text)
		}
	}
}

// LostControl says what has run beside an execution's goroutines, or returns "".
func LostControl(e *sched.Execution) string {
	switch {
	case e.Lost != nil && len(e.Tasks) > 2:
		who := e.Lost.Label
		if !e.Lost.RunsTest() {
			who = "the goroutine started at " + trace.Place(trace.Function(e.LostFrom))
		}
		return who + " ran for a second without a yield, so the others were run beside it; if it waits in a dependency, add that to --deps"
	case e.Outsider != 0 && !strings.HasPrefix(trace.Function(e.Outsider).Func, "runtime."): // finalizers and signals are expected
		f := trace.Function(e.Outsider)
		return fmt.Sprintf("a goroutine outside the execution, started in %s (%s), woke one of the test's", f.Func, trace.Place(f))
	}
	return ""
}

// Local is the Executor that makes all executions in this process.
type Local struct{ *Runner }

// Explore implements Executor.
func (l Local) Explore(_ Setting, span Range) (Outcome, error) {
	span.Whole = true
	return l.Runner.Explore(span, nil), nil
}

// Try implements Executor. It does not cut an attempt short: the process has to go on.
func (l Local) Try(_ Setting, a Attempt) (Trial, error) { return l.Runner.Try(a, nil), nil }

// Native implements Executor.
func (Local) Native(Setting, time.Duration) (*NativeRun, error) { return nil, nil }

// Isolates implements Executor.
func (Local) Isolates() bool { return false }

// Now implements Executor.
func (Local) Now() time.Duration { return time.Duration(sched.RealTime()) }

// Swollen returns a function that reports whether the process's memory has since grown too much.
func Swollen() func() bool {
	before := sched.Memory()
	return func() bool { return sched.Memory() > before+MaxGrowth }
}
