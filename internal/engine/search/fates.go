package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// Fates serve the failures that count only if another schedule is without them:
// a goroutine that is stranded, a failure long after the test has returned, and
// a test that outlasts its timeout. One that always happens is how the test is written.
type Fates struct {
	Of        map[uint32]Fate // by a goroutine's ID, or one of the two below
	Schedules []api.Schedule
	Turns     int // in all the schedules
}

// No goroutine has these IDs.
const (
	lateFate    = 0
	timeoutFate = sched.ClockID
)

// A Fate is the first outcome that was seen.
type Fate struct {
	Failure  *api.Failure `json:",omitempty"` // nil if all went well
	Schedule int          // index in Fates.Schedules
}

// FirstFates returns the fates after an execution that took so much virtual time.
func FirstFates(s api.Schedule, took, timeout time.Duration) Fates {
	return Fates{Of: map[uint32]Fate{timeoutFate: {Failure: overdue(took, timeout)}}, Schedules: []api.Schedule{s}}
}

func overdue(took, timeout time.Duration) *api.Failure {
	if timeout == 0 || took <= timeout {
		return nil
	}
	return outlasts(timeout)
}

// A difference is a failure that one of two executions has.
type difference struct {
	failure *api.Failure
	other   api.Schedule // of the earlier execution
	earlier bool         // it is the one that fails
}

// compare adds the latest execution to the fates, and returns how it differs from an earlier one, if it does.
func (x *exploration) compare() (d difference) {
	e, fates := x.Last, &x.out.Fates
	if e.Nested || !e.Failure.Late && !finished(e) {
		return d
	}
	ended := x.allEnded(e)
	if ended != 0 && ended == x.agreed {
		return d
	}
	x.agreed = ended
	index := len(fates.Schedules)
	differs := func(id uint32, f *api.Failure) bool {
		fate, known := fates.Of[id]
		if fate.Failure != nil || e.PausedFor > 0 {
			x.agreed = 0
		}
		switch {
		case known && f != nil && fate.Failure == nil:
			d = difference{f, fates.Schedules[fate.Schedule], false}
		case e.PausedFor > 0: // it is no witness
		case known && f == nil && fate.Failure != nil:
			d = difference{new(*fate.Failure), fates.Schedules[fate.Schedule], true}
		case !known:
			x.record(id, Fate{f, index})
		}
		if d.failure != nil && x.ignores(d.failure.Kind, d.failure.Key) {
			d = difference{}
		}
		return d.failure != nil
	}

	if e.Failure.Late {
		differs(lateFate, x.seen(false))
		return d
	}
	if differs(lateFate, nil) || differs(timeoutFate, overdue(time.Duration(e.Took), x.Timeout)) || x.Leaks != "auto" {
		return d
	}
	for _, t := range e.Tasks[1:] {
		var leak *api.Failure
		switch {
		case t.Older || t.RunsTest():
			continue
		case e.Stranded(t) && (e.PausedFor == 0 || underTest(t)):
			leak = &api.Failure{Kind: api.Leak, Key: leakKey(t)}
		case t.State != sched.Done:
			continue
		}
		if differs(t.ID, leak) {
			x.Leaked = t
			break
		}
	}
	return d
}

// allEnded returns a hash of an execution's goroutines if all have ended well and in time, and
// otherwise 0. Most executions of a search have the same, and need not be looked at again.
func (x *exploration) allEnded(e *sched.Execution) (hash uint64) {
	if e.Failure.Late || overdue(time.Duration(e.Took), x.Timeout) != nil {
		return 0
	}
	for _, t := range e.Tasks {
		if t.State != sched.Done {
			return 0
		}
		hash += sched.Mix(uint64(t.ID))
	}
	return hash
}

// record keeps a fate of the latest execution, and its schedule, if there is room.
func (x *exploration) record(id uint32, fate Fate) {
	fates := &x.out.Fates
	if len(fates.Of) >= maxFates {
		return
	}
	if fate.Schedule == len(fates.Schedules) {
		if fates.Turns >= maxFateTurns {
			return
		}
		fates.Schedules, fates.Turns = append(fates.Schedules, x.Schedule()), fates.Turns+len(x.Last.Turns)
	}
	if fates.Of == nil {
		fates.Of = map[uint32]Fate{}
	}
	fates.Of[id] = fate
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

// leftBehind describes the first few goroutines that the latest execution has left behind.
func (r *Runner) leftBehind() []string {
	const few, looks = 3, 100
	var found []string
	looked := 0
	for _, t := range r.Last.Tasks {
		if !finished(r.Last) || len(found) == few || looked == looks {
			break
		}
		if t.State == sched.Done || t.Older {
			continue
		}
		looked++
		if text := trace.Whereabouts(t); !slices.Contains(found, text) {
			found = append(found, text)
		}
	}
	return found
}
