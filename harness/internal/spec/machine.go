// Package spec holds a machine with its types erased, and runs its model.
package spec

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
)

// A Machine describes an API.
type Machine struct {
	System     func(*Env) any
	Model      func(*Env) any
	OwnModel   bool // the model is another instance of the system
	Commands   []*Command
	Invariants []Invariant // of the system alone
	Agreements []Invariant // between the system and the model
	Finals     []Invariant // of the system, once all is quiet
	Mistakes   []string    // made while describing it

	// Of a machine that is made from the methods of a type:
	Closes bool      // its cleanup is the method Close
	Stop   func(any) // may end the goroutines of a system that has no Close; or nil

	// ByValue says why the commands cannot change the model, or is "".
	ByValue string
	// Checked is called when a check begins.
	Checked func()

	drawing sync.Mutex // parallel tests may share a machine
	scope   *Scope
}

// An Invariant is a named condition.
type Invariant struct {
	Name  string
	Holds func(system, model any) error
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
	var notes string
	for _, c := range m.Commands {
		switch {
		case c.Method == nil:
		case c.Method.Mistake != "":
			return &Mistake{Text: c.Method.Mistake}
		case c.Run == nil && c.Weight > 0:
			return Mistakef("%s has a weight, but %s", c.Name, cmp.Or(c.Method.Note, "it cannot be a command"))
		case c.Method.Note != "":
			notes += "\n" + c.Method.Note
		}
	}
	if !slices.ContainsFunc(m.Commands, func(c *Command) bool { return c.Run != nil }) {
		return Mistakef("it has no commands; add some with Do, DoWith, Call, CallWith or AddMethods%s", notes)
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
		return Mistakef("no command is ever enabled: every weight is 0%s", notes)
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

// Add adds a command, in place of any method of the same name.
func (m *Machine) Add(c *Command) {
	i := slices.IndexFunc(m.Commands, func(old *Command) bool { return old.Name == c.Name && old.Method != nil })
	if i < 0 {
		m.Commands = append(m.Commands, c)
	} else {
		m.Commands[i] = c
	}
}

// Learns reports whether some command is learnt.
func (m *Machine) Learns() bool { return slices.ContainsFunc(m.Commands, (*Command).Learnt) }

// Rehearsed reports whether the model must run in executions of its own.
func (m *Machine) Rehearsed() bool {
	return m.OwnModel || slices.ContainsFunc(m.Commands, func(c *Command) bool { return c.Waits })
}
