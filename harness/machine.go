package harness

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/foxgo/foxgo/harness/internal/search"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
	"github.com/foxgo/foxgo/internal/bridge"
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
	switch t := reflect.TypeFor[M](); t.Kind() {
	case reflect.Pointer, reflect.Map, reflect.Chan, reflect.Func, reflect.Interface:
	default:
		if t.Size() > 0 {
			m.spec.ByValue = fmt.Sprintf("the model, a %v, is passed by value, so commands change only a copy of it; make it a *%[1]v", t)
		}
	}
	return m
}

func newMachine[S, M any](system func(*Env) S) *Machine[S, M] {
	m := &Machine[S, M]{}
	m.spec.System = func(env *spec.Env) any { return system((*Env)(env)) }
	if system == nil {
		m.spec.Mistakef("the constructor of the system is nil")
	}
	if t := reflect.TypeFor[S](); value.HoldsLock(t) {
		m.spec.Mistakef("the system, a %v, is passed by value, so each command would get its own copy of it and of its locks; make it a *%[1]v", t)
	}
	if engine := bridge.Engine; engine != nil {
		m.spec.Checked = engine.Remind(fmt.Sprintf("a machine for %v was built and never checked; call its method Check", reflect.TypeFor[S]()))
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

// Finally adds a condition on the system, which is checked once all is quiet:
// after the suffix, when no goroutine can run. holds may look inside the system.
func (m *Machine[S, M]) Finally(name string, holds func(S) error) *Machine[S, M] {
	if holds == nil {
		m.spec.Mistakef("invariant %q is nil", name)
	}
	m.spec.Finals = append(m.spec.Finals, spec.Invariant{Name: name, Holds: func(system, _ any) error { return holds(as[S](system)) }})
	return m
}

// Check tests the machine with sequential programs and then with parallel ones.
// It ends the test at the first finding; see [Findings].
func (m *Machine[S, M]) Check(t testing.TB, options ...Option) {
	t.Helper()
	search.Check(t, &m.spec, collect(t, options))
}

// CheckSequential is like Check, with sequential programs only.
func (m *Machine[S, M]) CheckSequential(t testing.TB, options ...Option) {
	t.Helper()
	o := collect(t, options)
	o.Sequential = true
	search.Check(t, &m.spec, o)
}

// as undoes a conversion to any, which loses the type of a nil interface.
func as[T any](v any) T {
	t, ok := v.(T)
	if tuple, isTuple := v.(value.Tuple); isTuple && !ok {
		t, _ = any([]any(tuple)).(T)
	}
	return t
}
