package program

import (
	"errors"
	"fmt"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// A SavedStep is a step in a replay file.
type SavedStep struct {
	ID      uint32 `json:"id"`
	Stage   int    `json:"stage"`
	Lane    int    `json:"lane"`
	Command string `json:"command"`
	Arg     string `json:"arg,omitempty"` // as text, to notice a changed generator
	Seed    uint32 `json:"seed"`
	Retry   bool   `json:"retry,omitempty"`

	Receiver  uint8 `json:"receiver,omitempty"`
	Cancelled bool  `json:"cancelled,omitempty"`
	Given     int   `json:"given,omitempty"` // its number in the fixed program
}

// Limits on any program, generated or loaded.
const (
	MaxSteps      = 10_000
	MaxBranches   = 100
	MaxLaneLength = 255 // of a branch, with its retries
)

// Save describes a program for [Load].
func Save(p Program) []SavedStep {
	saved := make([]SavedStep, len(p))
	for i, s := range p {
		saved[i] = SavedStep{uint32(s.ID), s.Stage, s.Lane, s.Command.Name, s.Text, s.Seed, s.Retry, uint8(s.Receiver), s.Cancelled, s.Given}
	}
	return saved
}

// Load returns the saved program, or says why the machine cannot make it.
// fixed is the program that the check is given by hand, if any.
func Load(m *spec.Machine, o *spec.Oracle, fixed Program, saved []SavedStep) (Program, error) {
	if len(saved) > MaxSteps {
		return nil, fmt.Errorf("it has more than %d commands", MaxSteps)
	}
	var p Program
	for i, s := range saved {
		at, id := Place{s.Stage, s.Lane}, value.RefID(s.ID)
		if id == 0 || p.Index(id) >= 0 || !at.valid() || s.Receiver > 1 || s.Given < 0 || i > 0 && at.Compare(p[i-1].Place) < 0 ||
			at.Lane > 0 && i >= MaxLaneLength && p[i-MaxLaneLength].Place == at {
			return nil, fmt.Errorf("its command %d is damaged", i+1)
		}
		command := m.Command(s.Command)
		if command == nil || command.Run == nil {
			return nil, fmt.Errorf("the machine has no command %q", s.Command)
		}
		call := &spec.Call{ID: id, Command: command, Seed: s.Seed, Text: s.Arg}
		if s.Given > 0 {
			if s.Given > len(fixed) || fixed[s.Given-1].String() != call.String() {
				return nil, fmt.Errorf("the fixed program no longer has %s", call)
			}
			call = fixed[s.Given-1].WithID(id)
		}
		p = append(p, Step{call.With(spec.Variant{Receiver: value.Peer(s.Receiver), Cancelled: s.Cancelled}), at, s.Retry})
	}
	built, ok := Rebuild(m, o, p)
	if !ok {
		return nil, errors.New("one of its commands is no longer enabled")
	}
	for i, s := range built {
		if s.Text != p[i].Text {
			return nil, fmt.Errorf("the generator of %s no longer draws %s", s.Command.Name, p[i].Text)
		}
	}
	return built, nil
}

func (p Place) valid() bool {
	if p.Stage == Prefix || p.Stage == Suffix {
		return p.Lane == 0
	}
	return Prefix < p.Stage && p.Stage < Suffix && 1 <= p.Lane && p.Lane <= MaxBranches
}
