package search

import (
	"fmt"
	"slices"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// Fates are what became of goroutines in the executions so far. Under "auto", a
// leak is a goroutine that ends in one execution and is stranded in another.
type Fates struct {
	Of        map[uint32]Fate // by ID
	Schedules []api.Schedule
	Turns     int      // in all the schedules
	Dismissed []string // the keys of leaks that were not confirmed
}

// A Fate is the first outcome seen for a goroutine.
type Fate struct {
	Ended    bool
	Schedule int // index in Fates.Schedules
}

func leakKey(t *sched.Task) string { return fmt.Sprintf("%08x", t.ID) }

func finished(e *sched.Execution) bool {
	return e.Failure.Kind == sched.None && !e.Aborted && !e.Nested
}

// findLeak returns a goroutine that the latest execution has left behind and
// that wanted, if it is not nil, accepts.
func (r *Runner) findLeak(wanted func(*sched.Task) bool) *sched.Task {
	e := r.Last
	if !finished(e) || r.Leaks == "ignore" {
		return nil
	}
	var found *sched.Task
	for _, t := range e.Tasks {
		switch {
		case t.State == sched.Done || t.Older || wanted != nil && !wanted(t):
		case e.Stranded(t):
			return t
		case r.Leaks == "fail" && found == nil:
			found = t
		}
	}
	return found
}

// Ended reports whether the goroutine of the given leak ended in the latest execution.
func (r *Runner) Ended(leak *api.Failure) bool {
	return slices.ContainsFunc(r.Last.Tasks, func(t *sched.Task) bool { return t.State == sched.Done && leakKey(t) == leak.Key })
}

// compare adds the latest execution to the fates. If that shows a leak, it
// returns the goroutine and its other fate.
func (r *Runner) compare(fates *Fates) (*sched.Task, Fate) {
	e := r.Last
	if !finished(e) || e.Outside {
		return nil, Fate{}
	}
	index := len(fates.Schedules)
	for _, t := range e.Tasks[1:] {
		ended := t.State == sched.Done
		if t.Older || t.RunsTest() || !ended && !e.Stranded(t) {
			continue
		}
		switch fate, known := fates.Of[t.ID]; {
		case known && fate.Ended != ended && !slices.Contains(fates.Dismissed, leakKey(t)):
			return t, fate
		case known || len(fates.Of) >= maxFates:
		case index < len(fates.Schedules):
			fates.Of[t.ID] = Fate{ended, index}
		case fates.Turns < maxFateTurns:
			fates.Of[t.ID] = Fate{ended, index}
			fates.Schedules, fates.Turns = append(fates.Schedules, r.Schedule()), fates.Turns+len(e.Turns)
		}
	}
	return nil, Fate{}
}

// Bounds on the size of Fates, which go to and from every worker.
const (
	maxFates     = 1 << 14
	maxFateTurns = 100_000
)

// LeftBehind describes the first few goroutines that the latest execution has left behind.
func (r *Runner) LeftBehind() []string {
	var found []string
	for _, t := range r.Last.Tasks {
		if !finished(r.Last) || len(found) == 3 {
			break
		}
		if t.State != sched.Done && !t.Older {
			if text := trace.Whereabouts(t); !slices.Contains(found, text) {
				found = append(found, text)
			}
		}
	}
	return found
}
