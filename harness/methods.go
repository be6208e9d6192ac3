package harness

import (
	"fmt"
	"reflect"
	"slices"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// Methods returns a machine without a model whose commands are the named
// methods of S, or all its exported methods. See [Machine.AddMethods].
//
// If S has a method Close without arguments, and it is not named, it is called
// at the end of each execution.
func Methods[S any](system func() S, names ...string) *Machine[S, S] {
	if system == nil {
		return New[S](nil)
	}
	closes := !slices.Contains(names, "Close")
	return New(func(env *Env) S {
		s := system()
		if closes {
			switch s := any(s).(type) {
			case interface{ Close() }:
				env.Cleanup(s.Close)
			case interface{ Close() error }:
				env.Cleanup(func() { _ = s.Close() })
			}
		}
		return s
	}).AddMethods(names...)
}

// AddMethods adds a command for each named method of S. If there is a model, it
// must have the same methods. With no names, it adds every exported method but
// Close, and leaves out, with a note, those whose arguments it cannot make or
// whose results it cannot compare.
//
// Arguments come from small ranges, so that calls collide: numbers from 0 to 3,
// the strings "a", "b" and "c", and short slices, maps and structs of those. A
// variadic parameter gets one value, and a context is context.Background.
func (m *Machine[S, M]) AddMethods(names ...string) *Machine[S, M] {
	system, all := reflect.TypeFor[S](), len(names) == 0
	if all {
		for method := range system.Methods() {
			if method.IsExported() && method.Name != "Close" {
				names = append(names, method.Name)
			}
		}
	}
	for _, name := range names {
		c, err := methodCommand(system, reflect.TypeFor[M](), name)
		switch {
		case err == nil:
			m.spec.Commands = append(m.spec.Commands, c)
		case all:
			m.spec.Notes = append(m.spec.Notes, fmt.Sprintf("method %s is left out: %v", name, err))
		default:
			m.spec.Mistakef("method %s cannot be a command: %v", name, err)
		}
	}
	return m
}

func methodCommand(system, model reflect.Type, name string) (*spec.Command, error) {
	signature, run, err := method(system, name)
	if err != nil {
		return nil, err
	}
	modelSignature, runModel, err := method(model, name)
	if err != nil {
		return nil, err
	}
	if signature != modelSignature {
		return nil, fmt.Errorf("it is a %v in the system and a %v in the model", signature, modelSignature)
	}
	c := &spec.Command{Name: name, Weight: 1, Run: run, Model: runModel, HasResult: signature.NumOut() > 0, ImmutableResult: true}
	for result := range signature.Outs() {
		if kind := result.Kind(); kind == reflect.Func || kind == reflect.Chan {
			return nil, fmt.Errorf("its result of type %v cannot be compared; write the command with Call", result)
		}
		c.ImmutableResult = c.ImmutableResult && value.Immutable(result)
	}
	c.Arg, err = arguments(signature)
	return c, err
}

// arguments returns a generator of a function's arguments, or nil if it needs none.
func arguments(signature reflect.Type) (*rapid.Generator[any], error) {
	var generators []*rapid.Generator[reflect.Value]
	for _, t := range parameters(signature) {
		if t == contextType {
			continue
		}
		g := small(t, 0)
		if g == nil {
			return nil, fmt.Errorf("arguments of type %v cannot be generated; write the command with DoWith or CallWith", t)
		}
		generators = append(generators, g)
	}
	if len(generators) == 0 {
		return nil, nil
	}
	return rapid.Custom(func(t *rapid.T) any {
		args := make(value.Tuple, len(generators))
		for i, g := range generators {
			args[i] = g.Draw(t, "arg").Interface()
		}
		return args
	}), nil
}

// parameters returns the types of the values that a call passes.
func parameters(signature reflect.Type) []reflect.Type {
	types := slices.Collect(signature.Ins())
	if last := len(types) - 1; signature.IsVariadic() {
		types[last] = types[last].Elem()
	}
	return types
}

// method returns the type of a method without its receiver, and a way to call it.
func method(receiver reflect.Type, name string) (reflect.Type, erased, error) {
	m, ok := receiver.MethodByName(name)
	if !ok || !m.IsExported() {
		return nil, nil, fmt.Errorf("%v has no exported method of that name", receiver)
	}
	signature := m.Type
	if receiver.Kind() != reflect.Interface {
		signature = reflect.Zero(receiver).Method(m.Index).Type()
	}
	types := parameters(signature)
	return signature, func(target, arg any) any {
		f, in := m.Func, append(make([]reflect.Value, 0, 8), reflect.ValueOf(target))
		if !f.IsValid() {
			f, in = in[0].MethodByName(name), in[:0]
		}
		args, _ := arg.(value.Tuple)
		for _, t := range types {
			if t == contextType {
				in = append(in, background)
			} else {
				in, args = append(in, reflect.ValueOf(args[0])), args[1:]
			}
		}
		return results(f.Call(in))
	}, nil
}

func results(out []reflect.Value) any {
	switch len(out) {
	case 0:
		return nil
	case 1:
		return out[0].Interface()
	}
	tuple := make(value.Tuple, len(out))
	for i, v := range out {
		tuple[i] = v.Interface()
	}
	return tuple
}
