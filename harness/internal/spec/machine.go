// Package spec holds a machine with its types erased, and runs its model.
package spec

import (
	"errors"
	"fmt"
	"sync"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness/internal/value"
)

// A Machine describes an API.
type Machine struct {
	System     func(*Env) any
	Model      func(*Env) any
	OwnModel   bool // the model is another instance of the system
	Commands   []*Command
	Invariants []Invariant // of the system alone
	Agreements []Invariant // between the system and the model
	Mistakes   []string    // made while describing it
	Notes      []string    // about it, for the user

	drawing sync.Mutex // parallel tests may share a machine
	scope   *Scope
}

// An Invariant is a named condition.
type Invariant struct {
	Name  string
	Holds func(system, model any) error
}

// A Command is one operation. Its optional functions are nil if not given.
type Command struct {
	Name       string
	Weight     int
	Arg        *rapid.Generator[any] // nil if it takes none
	Run, Model func(target, arg any) any
	When       func(model, arg any) bool
	Blocks     func(model, arg any) bool
	Check      func(got, want any) bool
	Unknown    func(result any) bool
	Key        func(arg any) string

	HasResult       bool
	ImmutableResult bool
	Idempotent      bool
	Referenced      bool // its results are arguments
}

// Snapshot returns a result as it is now, whatever later calls do to it.
func (c *Command) Snapshot(result any) any {
	if c.ImmutableResult {
		return result
	}
	return value.Copy(result, nil)
}

// Accepts reports whether the system may return got where the model returns want.
func (c *Command) Accepts(got, want any) bool {
	if c.Check != nil {
		defer Blame("the Check function of %s", c.Name)
		return c.Check(got, want)
	}
	return !c.HasResult || same(got, want)
}

func same(got, want any) bool {
	switch got := got.(type) {
	case error:
		if want, ok := want.(error); ok && errors.Is(got, want) {
			return true
		}
	case value.Tuple:
		want := want.(value.Tuple)
		for i := range got {
			if !same(got[i], want[i]) {
				return false
			}
		}
		return true
	}
	return value.Show(got) == value.Show(want)
}

// Mistakef records a mistake in the description.
func (m *Machine) Mistakef(format string, args ...any) {
	m.Mistakes = append(m.Mistakes, fmt.Sprintf(format, args...))
}

// Validate returns the first mistake that shows without running anything, or nil.
func (m *Machine) Validate() *Mistake {
	if len(m.Mistakes) > 0 {
		return &Mistake{Text: m.Mistakes[0]}
	}
	if len(m.Commands) == 0 {
		return Mistakef("it has no commands; add some with Do, DoWith, Call, CallWith or AddMethods")
	}
	weighted := false
	for _, c := range m.Commands {
		if c.Weight < 0 {
			return Mistakef("%s has a negative weight, %d; use 0 to leave a command out", c.Name, c.Weight)
		}
		if m.Command(c.Name) != c {
			return Mistakef("two commands are named %s; rename one", c.Name)
		}
		weighted = weighted || c.Weight > 0
	}
	if !weighted {
		return Mistakef("no command is ever enabled: every weight is 0")
	}
	return nil
}

// Command returns the command with the given name, or nil.
func (m *Machine) Command(name string) *Command {
	for _, c := range m.Commands {
		if c.Name == name {
			return c
		}
	}
	return nil
}
