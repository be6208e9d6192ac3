package search

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// learn finds out the habits of the learnt commands from sequential programs.
// These are the same for every seed, so that a replay knows what the search knew.
func (s *search) learn() {
	if !s.machine.Learns() {
		return
	}
	random := rand.New(rand.NewPCG(1, 1))
	shape := program.Shape{Prefix: program.Range{Min: studyLength / 2, Max: studyLength}}
	for i := range studyPrograms + studyProgramsEach*len(s.machine.Commands) {
		if _, some := s.timeLeft(); !some && !s.settings.Given {
			return
		}
		oracle := s.newOracle()
		s.consult(oracle, func() {
			if i == 0 && s.machine.Stop != nil {
				s.stops = s.rehearse(spec.Sequence{}).Leaked && s.rehearse(spec.Sequence{Stop: true}).Ending == spec.Ending{}
			}
			steps, _ := s.generate(oracle, program.Brief{Shape: shape}, random)
			pause := studyPauses[0]
			if s.controlled {
				pause = studyPauses[i%len(studyPauses)]
			}
			s.study(oracle, steps.Events(s.habits), fewRepeats, pause)
		})
	}
}

// revise changes a command's habit, and reports whether that is news.
func (s *search) revise(c *spec.Command, change func(*spec.Habit)) bool {
	before := s.habits[c.Name]
	after := before
	change(&after)
	if reflect.DeepEqual(before, after) {
		return false
	}
	s.habits[c.Name] = after
	s.tally.Habits[c.Name] = after
	s.lessons++
	return true
}

// observe notes what a call did in a sequence.
func (s *search) observe(t *spec.Transition) {
	if !t.Command.Learnt() {
		return
	}
	habit := s.habits[t.Command.Name]
	_, complete := value.Append(nil, t.Want)
	waits, sleeps := t.Waits() && t.Patient, s.controlled && t.To != nil && t.Moved
	if waits && !habit.Waits || sleeps && !habit.Sleeps || t.To != nil && !habit.Returns || !complete && !habit.Opaque || t.Panic != "" && habit.Panic == "" {
		s.revise(t.Command, func(h *spec.Habit) {
			h.Waits, h.Sleeps, h.Returns, h.Opaque = h.Waits || waits, h.Sleeps || sleeps, h.Returns || t.To != nil, h.Opaque || !complete
			if h.Panic == "" {
				h.Panic = t.Panic
			}
		})
	}
}

// waiters returns the commands that need the scheduler to see when they wait.
func (s *search) waiters() []string {
	var names []string
	for _, c := range s.machine.Commands {
		if c.MayWait() && s.expectsWait(c) {
			names = append(names, c.Name)
		}
	}
	return names
}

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

// doubt studies the sequence that comes nearest to explaining p.history, and
// reports whether it has learnt anything.
func (p *plan) doubt(v *consistency.Verdict) (learnt bool) {
	h := &p.history
	if p.doubts >= maxDoubts && p.steps.Width() > 1 {
		return false
	}
	p.doubts++
	t := &trial{plan: p, h: h}
	pauses := studyPauses[:1]
	if p.controlled && (h.elapsed >= spec.Instant || h.trouble == hung) {
		pauses = append(slices.Clone(studyPauses), h.elapsed)
	}
	p.mistake = p.watch(p.oracle, func() {
		order := v.Orders[0]
		if !slices.Contains(order, v.Breaks) {
			order = append(slices.Clone(order), v.Breaks)
		}
		learnt = p.study(p.oracle, t.events(t.byEnd(order)), manyRepeats, pauses...) ||
			p.study(p.oracle, t.events(t.byEnd(nil)), fewRepeats, pauses...) || t.learnFromSelf(v)
	})
	return learnt && p.mistake == nil
}

// learnFromSelf takes a history that goes wrong before any calls overlap for
// what it is: one more run of a sequence, with another outcome.
func (t *trial) learnFromSelf(v *consistency.Verdict) bool {
	h := t.h
	if h.trouble != noTrouble || slices.ContainsFunc(t.steps, func(s program.Step) bool { return s.Retry }) {
		return false
	}
	_, op, transition := t.breach(v)
	step := t.steps[h.steps[op]]
	if !step.Command.Learnt() || step.Command.Check != nil || h.ops[op].Status != consistency.Returned || t.steps.Width() > 1 && step.Stage != program.Prefix {
		return false
	}
	if transition == nil || transition.To == nil {
		return t.revise(step.Command, erratic)
	}
	return t.revise(step.Command, func(habit *spec.Habit) { *habit = habit.Allowing(h.results[op], transition.Want) })
}

// forgive reports whether p.history, in a probe, is consistent but for the result
// of a method that reads the whole collection. It then makes a note of that
// method, which is not compared again.
func (p *plan) forgive(v *consistency.Verdict) bool {
	h := &p.history
	if p.options.Probe == nil || h.trouble != noTrouble || p.mistake != nil {
		return false
	}
	lenient, blamed := h.clone(), -1
	for op, step := range h.steps {
		if slices.Contains(p.options.Probe.Whole, p.steps[step].Command.Name) && !h.claims[op].excused && h.ops[op].Status == consistency.Returned {
			lenient.claims[op].excused = true
			if blamed < 0 || op == v.Breaks {
				blamed = op
			}
		}
	}
	if blamed < 0 || p.check(&lenient).Answer != consistency.Consistent {
		return false
	}
	// Of several, blame the last that has to be excused.
	for op := range h.ops {
		if lenient.claims[op].excused && !h.claims[op].excused {
			lenient.claims[op].excused = false
			if p.check(&lenient).Answer != consistency.Consistent {
				lenient.claims[op].excused, blamed = true, op
			}
		}
	}
	o := &outcome{history: *h}
	var others []string
	for op, step := range h.steps {
		if op != blamed && h.ops[op].Lane > 0 {
			others = append(others, p.callText(step))
		}
	}
	relation := map[bool]string{true: "beside", false: "after the parallel calls"}[h.ops[blamed].Lane > 0]
	p.tally.Unsteady[p.steps[h.steps[blamed]].Command.Name] = fmt.Sprintf("%s %s %s", p.stepText(o, h.steps[blamed]), relation, strings.Join(others, ", "))
	return true
}
