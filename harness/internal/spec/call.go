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
	Seed    uint32 // draws Arg again, in the same scope
	Arg     any
	Text    string // of Arg
	Leaves  []value.Leaf
	Refs    []value.RefID // the calls whose results Arg holds

	immutable bool
}

// Bind returns the argument for one use, with its references resolved.
func (c *Call) Bind(resolve func(value.RefID) any) any {
	if c.immutable {
		return c.Arg
	}
	return value.Copy(c.Arg, resolve)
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
	Model func() any
	Calls []*Call // those that are certain to have returned
}

// Scope returns the scope of the draw in progress.
func (m *Machine) Scope() *Scope {
	if m.scope == nil {
		panic("harness: a generator from FromModel or Refs can be used only by the commands of its own machine")
	}
	return m.scope
}

// Disabled is the panic of a generator that has nothing to offer in its scope.
type Disabled struct{}

// Draw makes a call of c from a seed, or returns nil if its generator has nothing to offer.
func (m *Machine) Draw(c *Command, id value.RefID, seed uint32, scope *Scope) *Call {
	call := &Call{ID: id, Command: c, Seed: seed, immutable: true}
	if c.Arg == nil {
		return call
	}
	var drawn bool
	if call.Arg, drawn = m.example(c, seed, scope); !drawn {
		return nil
	}
	call.Text, call.Leaves, call.immutable = value.Show(call.Arg), value.Leaves(call.Arg), immutable(call.Arg)
	if !call.immutable {
		call.Arg = value.Copy(call.Arg, nil) // it may be a part of the model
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
