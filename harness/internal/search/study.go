package search

import (
	"fmt"
	"slices"
	"time"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// A study is one sequence, repeated under other seeds, schedules and clocks.
type study struct {
	*search
	path    []*spec.Transition // the first time
	repeats []repeat
}

type repeat struct {
	spec.Transcript
	paused bool
}

// study learns what it can from repeating some events, and reports whether that
// is anything. It belongs inside consult.
func (s *search) study(oracle *spec.Oracle, events []spec.Event, repeats int, pauses ...time.Duration) bool {
	oracle.Expected = events
	defer func() { oracle.Expected = nil }()
	state := oracle.Start
	for _, e := range events {
		if t := oracle.Take(state, e); t.After != nil {
			state = t.After
		}
	}
	y := &study{search: s, path: state.Path()}
	turns := spec.Turns(y.path)
	extend := func(to int) {
		for i := len(y.repeats); i < to; i++ {
			y.repeats = append(y.repeats, repeat{Transcript: s.rehearse(spec.Sequence{Turns: turns, Seed: uint64(i + 1), Hurry: i > 0, Settle: oracle.Settle})})
		}
	}
	extend(repeats)
	if c, _ := y.lesson(); c != nil {
		extend(manyRepeats)
	}
	for _, pause := range pauses {
		y.repeats = append(y.repeats, repeat{s.rehearse(spec.Sequence{Turns: turns, Pause: pause, Settle: oracle.Settle}), true})
	}
	before := s.lessons
	for {
		c, change := y.lesson()
		if c == nil || !s.revise(c, change) {
			return s.lessons != before
		}
	}
}

// lesson returns the first change of habit that the repeats call for, or nil.
func (y *study) lesson() (*spec.Command, func(*spec.Habit)) {
	for turn, t := range y.path {
		if y.habits[t.Command.Name].Erratic {
			break
		}
		for _, r := range y.repeats {
			if c, change := y.lessonAt(turn, r); c != nil {
				return c, change
			}
		}
	}
	return nil, nil
}

func timed(h *spec.Habit) { h.Timed = true }

func erratic(h *spec.Habit) { h.Erratic = true }

func (y *study) lessonAt(turn int, r repeat) (*spec.Command, func(*spec.Habit)) {
	t := y.path[turn]
	if turn > len(r.Effects) || turn == len(r.Effects) && (!r.Stuck || len(t.Returns) == 0) {
		return nil, nil // a panic under some schedules is for the search to report
	}
	otherClock := r.paused || y.controlled && turn < len(r.Effects) && (r.Effects[turn].Elapsed-t.Elapsed).Abs() >= spec.Instant
	culprit := y.firstDiffering(turn, r)
	if turn == len(r.Effects) {
		// It waits for a call that returned the first time. Without a cause, that is for the search too.
		switch c := t.Returns[0].Call.Command; {
		case otherClock && !y.habits[c.Name].Timed:
			return c, timed
		case !otherClock && culprit != nil:
			return culprit, erratic
		}
		return nil, nil
	}
	for _, got := range r.Effects[turn].Returns {
		c, habit := got.Call.Command, y.habits[got.Call.Command.Name]
		want, returned := t.Result(got.Call)
		if returned && c.Accepts(got.Result, want, habit) {
			continue
		}
		if first, second := y.repeats[0].Model, y.repeats[1].Model; returned && samePointer(first, second) && !otherClock {
			panic(sharedSystem(fmt.Sprintf("%s returned %s once and %s another time", got.Call, value.Show(want), value.Show(got.Result))))
		}
		looser := habit.Allowing(got.Result, want)
		switch learnt := c.Learnt() && c.Check == nil; {
		case returned && learnt && looser.Ignored() == habit.Ignored():
			return c, func(h *spec.Habit) { h.Parts = looser.Parts }
		case otherClock && !habit.Timed && (learnt || y.controlled):
			return c, timed
		case otherClock || !learnt:
		case !returned:
			return y.lastOpaque(turn, c), erratic
		case culprit != nil && y.followsEarlier(turn, got.Call, want):
			return culprit, erratic
		default:
			return c, func(h *spec.Habit) { h.Parts = looser.Parts }
		}
	}
	return nil, nil
}

// firstDiffering returns the first learnt command before a turn whose result in a
// repeat is not as it was the first time, in whatever order; or nil.
func (y *study) firstDiffering(turn int, r repeat) *spec.Command {
	for i, t := range y.path[:turn] {
		got, _ := r.Effects[i].Result(t.Call)
		if t.Command.Learnt() && y.habits[t.Command.Name].Varies() && value.ShowUnordered(got) != value.ShowUnordered(t.Want) {
			return t.Command
		}
	}
	return nil
}

// followsEarlier reports whether a call's result differs only where an earlier
// one does, as that of Contains does after Pop has removed any element.
func (y *study) followsEarlier(turn int, call *spec.Call, want any) bool {
	agreeing := 0
	for _, r := range y.repeats {
		if r.paused || turn >= len(r.Effects) || y.firstDiffering(turn, r) != nil {
			continue
		}
		got, returned := r.Effects[turn].Result(call)
		if !returned || value.ShowUnordered(got) != value.ShowUnordered(want) {
			return false
		}
		agreeing++
	}
	return agreeing >= agreeingRepeats
}

// lastOpaque returns the last command before a turn that returned a handle, such
// as an iterator whose goroutine holds a lock; or else c.
func (y *study) lastOpaque(turn int, c *spec.Command) *spec.Command {
	for _, t := range slices.Backward(y.path[:turn]) {
		if y.habits[t.Command.Name].Opaque {
			return t.Command
		}
	}
	return c
}
