package harness

import (
	"testing"

	"github.com/foxgo/foxgo/harness/internal/search"
	"github.com/foxgo/foxgo/harness/internal/spec"
)

// A Machine describes a system of type S, and its model of type M. Once it is
// complete, parallel tests may share it. A mistake in it is reported by the
// test that checks it.
type Machine[S, M any] struct{ spec spec.Machine }

// New returns a machine without a model. Its specification is another instance
// of the system, to which the same calls are made one at a time.
func New[S any](system func(*Env) S) *Machine[S, S] {
	m := newMachine[S, S](system)
	m.spec.Model, m.spec.OwnModel = m.spec.System, true
	return m
}

// NewWithModel returns a machine whose specification is a model. Commands
// change the model in place, so M is usually a pointer or a map.
func NewWithModel[S, M any](system func(*Env) S, model func() M) *Machine[S, M] {
	m := newMachine[S, M](system)
	m.spec.Model = func(*spec.Env) any { return model() }
	if model == nil {
		m.spec.Mistakef("the constructor of the model is nil")
	}
	return m
}

func newMachine[S, M any](system func(*Env) S) *Machine[S, M] {
	m := &Machine[S, M]{}
	m.spec.System = func(env *spec.Env) any { return system((*Env)(env)) }
	if system == nil {
		m.spec.Mistakef("the constructor of the system is nil")
	}
	return m
}

// Invariant adds a condition on the system, which is checked after every
// command, on that command's goroutine. Other branches may be running then, so
// holds must use the system as a concurrent client would.
func (m *Machine[S, M]) Invariant(name string, holds func(S) error) *Machine[S, M] {
	if holds == nil {
		m.spec.Mistakef("invariant %q is nil", name)
	}
	m.spec.Invariants = append(m.spec.Invariants, spec.Invariant{Name: name, Holds: func(system, _ any) error { return holds(as[S](system)) }})
	return m
}

// Agreement adds a condition on the system and the model together. It is
// checked after every command for as long as the model's state is certain: up
// to the first branch or unknown outcome, and so throughout most sequential programs.
func (m *Machine[S, M]) Agreement(name string, holds func(S, M) error) *Machine[S, M] {
	if holds == nil {
		m.spec.Mistakef("agreement %q is nil", name)
	}
	m.spec.Agreements = append(m.spec.Agreements, spec.Invariant{Name: name, Holds: func(system, model any) error {
		return holds(as[S](system), as[M](model))
	}})
	return m
}

// Check tests the machine with sequential programs and then with parallel ones.
// It ends the test at the first finding.
func (m *Machine[S, M]) Check(t testing.TB, options ...Option) {
	t.Helper()
	search.Check(t, &m.spec, collect(options))
}

// CheckSequential is like Check, with sequential programs only.
func (m *Machine[S, M]) CheckSequential(t testing.TB, options ...Option) {
	t.Helper()
	o := collect(options)
	o.Sequential = true
	search.Check(t, &m.spec, o)
}

// as undoes a conversion to any, which loses the type of a nil interface.
func as[T any](v any) T {
	t, _ := v.(T)
	return t
}
