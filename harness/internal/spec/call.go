package spec

import (
	"fmt"
	"reflect"
	"slices"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness/internal/value"
)

// A Call is a command with its argument. It is not changed once made.
type Call struct {
	ID      value.RefID // from 1; it survives shrinking
	Command *Command
	Variant
	Seed   uint32 // draws Arg again, in the same scope
	Given  int    // if Arg was given by hand: the call's number, from 1, in the fixed program
	Arg    any
	Text   string // of Arg
	Leaves []value.Leaf
	Refs   []value.RefID // the calls whose results Arg holds

	immutable bool
}

// A Variant is what the program decides about a call, besides its argument.
type Variant struct {
	Receiver  value.Peer
	Cancelled bool // its context is cancelled at some time after it begins
}

// Bind returns the argument for one use, with its stand-ins replaced.
func (c *Call) Bind(b value.Binding) any {
	if c.immutable {
		return c.Arg
	}
	return value.Bind(c.Arg, b)
}

// HasContext reports whether the argument holds a context.
func (c *Call) HasContext() bool {
	return slices.ContainsFunc(c.Leaves, func(l value.Leaf) bool { return l.Context })
}

// NeedsPeer reports whether the call concerns a second system.
func (c *Call) NeedsPeer() bool {
	return c.Receiver > 0 || slices.ContainsFunc(c.Leaves, func(l value.Leaf) bool { return l.Peer })
}

// With returns the same call in another variant.
func (c *Call) With(v Variant) *Call {
	again := *c
	again.Variant = v
	return &again
}

// WithID returns the same call under another identity.
func (c *Call) WithID(id value.RefID) *Call {
	again := *c
	again.ID = id
	return &again
}

func (c *Call) String() string { return c.Command.Name + "(" + c.Text + ")" }

// A Scope is what a generator may look at, at one place in a program.
type Scope struct {
	Model  func() any
	Calls  []*Call // those that are certain to have returned
	Branch int     // its number, from 1; 0 outside the branches
	// Nanoseconds asks for methods' durations in the unit that older replay files have.
	Nanoseconds bool
}

// Scope returns the scope of the draw in progress.
func (m *Machine) Scope() *Scope {
	if m.scope == nil {
		panic("harness: a generator from FromModel, Refs or Branch can be used only by the commands of its own machine")
	}
	return m.scope
}

// Disabled is the panic of a generator that has nothing to offer in its scope.
type Disabled struct{}

// Draw makes a call of c from a seed, or returns nil if its generator has nothing to offer.
func (m *Machine) Draw(c *Command, id value.RefID, seed uint32, scope *Scope) *Call {
	if c.Arg == nil {
		return &Call{ID: id, Command: c, Seed: seed, immutable: true}
	}
	arg, drawn := m.example(c, seed, scope)
	if !drawn {
		return nil
	}
	call := NewCall(c, id, arg)
	call.Seed = seed
	return call
}

// NewCall makes a call of c with the given argument.
func NewCall(c *Command, id value.RefID, arg any) *Call {
	call := &Call{ID: id, Command: c, Arg: arg, Text: value.Show(arg), Leaves: value.Leaves(arg), immutable: immutable(arg)}
	if arg == nil && c.Arg == nil {
		call.Text = ""
	}
	if !call.immutable {
		call.Arg = value.Copy(arg) // it may be a part of the model
	}
	for _, leaf := range call.Leaves {
		if leaf.Ref != 0 {
			call.Refs = append(call.Refs, leaf.Ref)
		}
	}
	return call
}

func immutable(arg any) bool {
	if tuple, ok := arg.(value.Tuple); ok {
		return !slices.ContainsFunc(tuple, func(v any) bool { return !immutable(v) })
	}
	return arg == nil || value.Immutable(reflect.TypeOf(arg))
}

// example draws one value. Panics are caught inside rapid, which would
// otherwise try a thousand times more and then hide their cause.
func (m *Machine) example(c *Command, seed uint32, scope *Scope) (arg any, drawn bool) {
	m.drawing.Lock()
	defer m.drawing.Unlock()
	m.scope = scope
	defer func() { m.scope = nil }()

	var mistake *Mistake
	rapid.Custom(func(t *rapid.T) bool {
		defer func() {
			r := recover()
			if _, disabled := r.(Disabled); r != nil && !disabled && fmt.Sprintf("%T", r) != "rapid.invalidData" {
				mistake = blame("the generator of "+c.Name, r)
			}
		}()
		anyBit.Draw(t, "") // rapid rejects a generator that draws nothing
		arg = c.Arg.Draw(t, "")
		drawn = true
		return true
	}).Example(int(seed))
	if mistake != nil {
		panic(mistake)
	}
	return arg, drawn
}

var anyBit = rapid.Bool()
