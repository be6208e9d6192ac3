package method

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

var (
	contextType = reflect.TypeFor[context.Context]()
	errorType   = reflect.TypeFor[error]()

	errDrawn = errors.New("an error")
	// The times that are drawn are long past, a second later, and far ahead.
	times = []any{time.Unix(1e9, 0).UTC(), time.Unix(1e9+1, 0).UTC(), time.Unix(4e9, 0).UTC()}
)

// durationUnit is above the clock's noise, and so short that timeouts race and
// that a loop which polls the clock soon ends.
const durationUnit = 2 * spec.Instant

// A draw makes one argument.
type draw func(*rapid.T) any

// A resultRef is a reference to the results of an earlier call; see [value.RefID].
type resultRef struct {
	Results any
	ID      value.RefID
}

// parameter returns the type of argument i.
func (k *maker) parameter(i int) reflect.Type {
	if last := k.signature.NumIn() - 1; k.signature.IsVariadic() && i >= last {
		return k.signature.In(last).Elem()
	}
	return k.signature.In(i)
}

// planArguments gives the command its generator. Others' results may be among the arguments.
func (k *maker) planArguments(others []*maker) error {
	var draws []draw
	for i := range k.signature.NumIn() {
		t := k.parameter(i)
		optional := k.Learnt() && k.signature.IsVariadic() && i == k.signature.NumIn()-1
		switch d := k.drawer(t, others); {
		case optional && (d == nil || t.Kind() == reflect.Func):
		case d == nil:
			return fmt.Errorf("arguments of type %v cannot be generated; write the command with DoWith or CallWith", t)
		default:
			draws = append(draws, d)
		}
	}
	if len(draws) > 0 {
		k.Arg = rapid.Custom(func(t *rapid.T) any {
			args := make(value.Tuple, len(draws))
			for i, d := range draws {
				args[i] = d(t)
			}
			rapid.Bool().Draw(t, "") // rapid rejects a generator that draws nothing, as for a context alone
			return args
		})
	}
	return nil
}

// drawer returns a way to make values of a type, or nil.
func (k *maker) drawer(t reflect.Type, others []*maker) draw {
	switch {
	case t == contextType:
		return func(*rapid.T) any { return value.Context{} }
	case !k.Learnt():
		return plain(t)
	case k.isPeer(t):
		k.Method.TakesPeer = true
		return sampled(value.Peer(1), value.Peer(0))
	case t.Kind() == reflect.Func:
		return k.callback(t)
	case t == reflect.TypeFor[time.Duration]():
		count := plain(t)
		return func(source *rapid.T) any {
			n, _ := count(source).(time.Duration)
			if k.machine.Scope().Nanoseconds {
				return n
			}
			return n * durationUnit
		}
	}
	if d := richer(t); d != nil {
		return d
	}
	return k.reference(t, others)
}

func plain(t reflect.Type) draw {
	g := small(t, 0)
	if g == nil {
		return nil
	}
	return func(source *rapid.T) any { return g.Draw(source, "arg").Interface() }
}

// richer is like plain, with times and errors.
func richer(t reflect.Type) draw {
	switch t {
	case reflect.TypeFor[time.Time]():
		return sampled(times...)
	case errorType:
		return sampled(nil, errDrawn)
	}
	return plain(t)
}

func sampled(values ...any) draw {
	g := rapid.SampledFrom(values)
	return func(t *rapid.T) any { return g.Draw(t, "arg") }
}

// isPeer reports whether a parameter is for another value of the system's type.
// An interface from elsewhere, such as io.Reader, may fit by accident.
func (k *maker) isPeer(t reflect.Type) bool {
	named := k.system
	if named.Kind() == reflect.Pointer {
		named = named.Elem()
	}
	return t == k.system || t.Kind() == reflect.Interface && t.NumMethod() > 0 && t.PkgPath() == named.PkgPath() && k.system.Implements(t)
}

// callback returns a way to make functions that return constants.
func (k *maker) callback(t reflect.Type) draw {
	var draws []draw
	for result := range t.Outs() {
		d := richer(result)
		switch {
		case d == nil:
			d = func(*rapid.T) any { return nil }
		case result.Kind() == reflect.Bool && t.NumOut() == 1 && k.signature.NumIn() == 1:
			d = func(*rapid.T) any { return true } // a visitor, which is to see all
		}
		draws = append(draws, d)
	}
	return func(source *rapid.T) any {
		returns := make(value.Tuple, len(draws))
		for i, d := range draws {
			returns[i] = d(source)
		}
		return value.Callback{Returns: returns}
	}
}

// reference returns a way to pass on what other methods have returned, or nil if none returns a t.
func (k *maker) reference(t reflect.Type, others []*maker) draw {
	var sources []*spec.Command
	for _, other := range others {
		if other != k && slices.Contains(slices.Collect(other.signature.Outs()), t) {
			other.Referenced, sources = true, append(sources, other.Command)
		}
	}
	if len(sources) == 0 {
		return nil
	}
	return func(source *rapid.T) any {
		var refs []any
		for _, call := range k.machine.Scope().Calls {
			if slices.Contains(sources, call.Command) {
				refs = append(refs, resultRef{ID: call.ID})
			}
		}
		if len(refs) == 0 {
			panic(spec.Disabled{})
		}
		return sampled(refs...)(source)
	}
}

// pass returns a bound argument as a value of type t. seen may be nil.
func pass(arg any, t reflect.Type, seen *visitor) reflect.Value {
	switch arg := arg.(type) {
	case nil:
		return reflect.Zero(t)
	case resultRef:
		results, _ := arg.Results.(value.Tuple)
		for _, result := range results {
			if result != nil && reflect.TypeOf(result).AssignableTo(t) {
				return reflect.ValueOf(result)
			}
		}
		return reflect.Zero(t)
	case value.Callback:
		return reflect.MakeFunc(t, func(in []reflect.Value) []reflect.Value {
			seen.visit(in)
			out := make([]reflect.Value, len(arg.Returns))
			for i, result := range arg.Returns {
				out[i] = pass(value.Copy(result), t.Out(i), nil).Convert(t.Out(i))
			}
			return out
		})
	}
	return reflect.ValueOf(arg)
}

// accept implements [spec.Method.Accept].
func (k *maker) accept(args []any) (value.Tuple, error) {
	if n := k.signature.NumIn(); len(args) != n && (!k.signature.IsVariadic() || len(args) < n-1) {
		return nil, fmt.Errorf("is a %v, and is given %d arguments", k.signature, len(args))
	}
	tuple := slices.Clone(value.Tuple(args))
	for i, arg := range args {
		switch t, v := k.parameter(i), reflect.ValueOf(arg); {
		case t == contextType:
			tuple[i] = value.Context{}
		case arg == nil || v.Type().AssignableTo(t):
		case v.CanConvert(t) && (v.Kind() == reflect.String) == (t.Kind() == reflect.String):
			tuple[i] = v.Convert(t).Interface()
		default:
			return nil, fmt.Errorf("needs a %v as argument %d, and is given a %T", t, i+1, arg)
		}
	}
	return tuple, nil
}
