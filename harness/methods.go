package harness

import (
	"reflect"
	"slices"

	"github.com/foxgo/foxgo/harness/internal/method"
	"github.com/foxgo/foxgo/harness/internal/spec"
)

// Methods returns a machine without a model whose commands are the named
// methods of S, or all its exported methods. See [Machine.AddMethods].
//
// If S has a method Close without arguments, and it is not named, it is called
// at the end of each execution. Failing that, Stop or Shutdown is, if it ends
// goroutines that the constructor has started.
func Methods[S any](system func() S, names ...string) *Machine[S, S] {
	if system == nil {
		return New[S](nil)
	}
	var m *Machine[S, S]
	closer := method.Ender(reflect.TypeFor[S](), "Close")
	m = New(func(env *Env) S {
		s := system()
		if m.spec.Closes {
			switch s := any(s).(type) {
			case interface{ Close() }:
				env.Cleanup(s.Close)
			case interface{ Close() error }:
				env.Cleanup(func() { _ = s.Close() })
			}
		}
		return s
	})
	m.spec.Closes = !slices.Contains(names, "Close") && (closer != nil || reflect.TypeFor[S]().Kind() == reflect.Interface)
	m.AddMethods(names...)
	if closer == nil {
		m.spec.Stop = method.Stopper(reflect.TypeFor[S](), m.spec.Commands)
	}
	return m
}

// AddMethods adds a command for each named method of S. If there is a model, it
// must have the same methods. With no names, it adds every exported method but
// Close, and leaves out, with a note, those whose arguments it cannot make.
//
// Arguments come from small ranges, so that calls collide: numbers from 0 to 3,
// the strings "a", "b" and "c", and short slices, maps and structs of those. A
// variadic parameter gets one value.
//
// Without a model, a method is specified by whatever it does in sequential
// programs, as the package's comment describes. It may then also take callbacks,
// options, times, errors, another S, and what other methods return.
func (m *Machine[S, M]) AddMethods(names ...string) *Machine[S, M] {
	method.Add(&m.spec, reflect.TypeFor[S](), reflect.TypeFor[M](), names)
	return m
}

// Without leaves out the named commands. Leaving out Close keeps [Methods] from calling it.
func (m *Machine[S, M]) Without(names ...string) *Machine[S, M] {
	for _, name := range names {
		switch c := m.spec.Command(name); {
		case c != nil:
			c.Weight = 0
			if c.Method != nil {
				c.Method.Note, c.Method.Mistake = "", ""
			}
		case name == "Close":
			m.spec.Closes = false
		default:
			m.spec.Mistakef("Without names %s, which is not a command", name)
		}
	}
	return m
}

// Method returns the command that was made from the named method, so that it can
// be refined. Its argument and its result are the lists of the method's own.
func (m *Machine[S, M]) Method(name string) *Command[M, []any, []any] {
	c := m.spec.Command(name)
	if c == nil || c.Method == nil {
		m.spec.Mistakef("Method names %s, which is not a command that was made from a method", name)
		c = &spec.Command{Name: name}
	}
	return &Command[M, []any, []any]{&m.spec, c}
}
