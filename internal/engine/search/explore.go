package search

import (
	"slices"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/strategy"
)

// A Range is a run of consecutive executions of a search. What they do depends
// on the Range alone, so it does not matter who makes them, or when.
type Range struct {
	strategy.Options
	From, To int           // execution numbers; To is not made
	Time     time.Duration // 0 is no limit; one execution is made in any case
	Fates    Fates
	Like     *api.Failure // if set, other failures do not count
	IfCold   bool         // stop as soon as the test is seen to need fresh processes
	IfProved bool         // stop as soon as every schedule has been covered
}

// An Outcome is the result of a Range.
type Outcome struct {
	Next      int // the number of the first execution that was not made
	Failure   *api.Failure
	Witness   *api.Schedule // for a leak under "auto": one in which the goroutine ends
	First     api.Schedule  // of the first execution
	Cold      bool
	Proof     strategy.Proof
	Knowledge strategy.Knowledge
	Fates     Fates
}

// Explore makes the executions of a range until one fails, or until stop, if it
// is not nil, says so.
func (r *Runner) Explore(span Range, stop func(made int) bool) Outcome {
	x := strategy.NewExplorer(span.Options)
	out := Outcome{Next: span.From, Fates: span.Fates}
	if out.Fates.Of == nil {
		out.Fates.Of = map[uint32]Fate{}
	}
	begin := sched.RealTime()
	for out.Next < span.To {
		number := out.Next
		out.Next++
		spec := r.spec()
		x.Prepare(number, &spec)
		r.run(number, &spec)
		x.Finish(r.Last)
		if number == span.From {
			out.First = r.Schedule()
		}
		if f := r.verdict(number, &out); f != nil && (span.Like == nil || Same(f, span.Like)) {
			out.Failure = f
			break
		}

		made := out.Next - span.From
		if out.Cold = span.IfCold && made == strategy.ColdTrial && x.Cold(); out.Cold ||
			r.Last.Nested || r.Last.Failure.Kind == sched.Plain || x.Over(span.IfProved) ||
			span.Time > 0 && time.Duration(sched.RealTime()-begin) > span.Time || stop != nil && stop(made) {
			break
		}
	}
	out.Proof, out.Knowledge = x.Proof(), x.Learnt()
	return out
}

// verdict returns the failure that the latest execution has shown, or nil.
func (r *Runner) verdict(number int, out *Outcome) *api.Failure {
	var other Fate
	switch r.Leaks {
	case "fail":
		r.Leaked = r.findLeak(func(t *sched.Task) bool { return !slices.Contains(out.Fates.Dismissed, leakKey(t)) })
	case "auto":
		r.Leaked, other = r.compare(&out.Fates)
	}
	f := r.judge()
	if f == nil {
		return nil
	}
	f.Execution, out.Witness = number, nil
	if f.Kind == api.Leak && r.Leaks == "auto" && r.Leaked != nil {
		earlier := out.Fates.Schedules[other.Schedule]
		out.Witness = &earlier
		if !other.Ended { // it is the earlier execution that fails
			out.Witness, f.Schedule = new(f.Schedule), earlier
			f.Preemptions = len(f.Schedule.Turns) // at most; repeating it will tell
		}
	}
	return f
}

// Learn returns what following a schedule shows about the subject.
func (r *Runner) Learn(s api.Schedule) strategy.Knowledge {
	return r.Explore(Range{Options: strategy.Options{Near: &s}, From: 1, To: 2}, nil).Knowledge
}
