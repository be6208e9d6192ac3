package harness

import (
	"context"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// A Ref is the result of an earlier call, such as a new account's id, in the
// argument of a later one. It may be the whole argument or any part of it.
type Ref[T any] struct {
	// Value is what the system returned, in a function that runs on the system,
	// and what the model returned, in one that runs on the model. It is not set
	// while arguments are being drawn.
	Value T
	id    value.RefID
}

// Refs returns a generator of references to this command's results. One from the
// prefix serves everywhere. One from a branch serves later in that branch and
// after its round, and never in a branch beside it. A command that draws from
// the generator is not enabled until there is one to draw.
func (c *Command[M, A, R]) Refs() *rapid.Generator[Ref[R]] {
	c.spec.Referenced = true
	return rapid.Custom(func(t *rapid.T) Ref[R] {
		var refs []Ref[R]
		for _, call := range c.machine.Scope().Calls {
			if call.Command == c.spec {
				refs = append(refs, Ref[R]{id: call.ID})
			}
		}
		if len(refs) == 0 {
			panic(spec.Disabled{})
		}
		return rapid.SampledFrom(refs).Draw(t, "ref")
	})
}

// FromModel returns a generator for m's commands that looks at the model. If
// choose returns nil, the command is not enabled. It must not change the model.
//
// In a branch, the model has seen what came before the round, and the branch's
// own calls. Use [Command.When] for what must hold whatever other branches do.
func FromModel[S, M, A any](m *Machine[S, M], choose func(M) *rapid.Generator[A]) *rapid.Generator[A] {
	return rapid.Custom(func(t *rapid.T) A {
		g := choose(as[M](m.spec.Scope().Model()))
		if g == nil {
			panic(spec.Disabled{})
		}
		return g.Draw(t, "arg")
	})
}

// Branch returns a generator for m's commands of the number of the call's branch:
// from 1, or 0 in the prefix and the suffix. It stands for a worker's identity.
func (m *Machine[S, M]) Branch() *rapid.Generator[int] {
	return rapid.Custom(func(t *rapid.T) int { return rapid.Just(m.spec.Scope().Branch).Draw(t, "branch") })
}

// Contexts returns a generator of contexts for commands that wait. Some calls have
// theirs cancelled by another goroutine: at once, while they wait, or too late.
// The model's context is never cancelled, so say with [Command.MayFail] what a
// cancelled call returns. One that stays blocked is a deadlock.
func Contexts() *rapid.Generator[context.Context] {
	return rapid.Just[context.Context](value.Context{})
}
