package search

import (
	"math/rand/v2"
	"reflect"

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

// lacksScheduler reports whether a command cannot be run, as only the scheduler could see when it waits.
func (s *search) lacksScheduler(c *spec.Command) bool {
	return !s.controlled && c.MayWait() && s.expectsWait(c)
}

// needScheduler bans those commands.
func (s *search) needScheduler() (bans program.Bans) {
	for _, c := range s.machine.Commands {
		if s.lacksScheduler(c) {
			bans.Anywhere = append(bans.Anywhere, []string{c.Name})
		}
	}
	return bans
}
