package method

import (
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/foxgo/foxgo/harness/internal/value"
)

// maxVisits ends the draining of an iterator that has no end.
const maxVisits = 1000

// planResults decides what a call's result is made of.
func (k *maker) planResults() error {
	t := k.signature
	k.ImmutableResult, k.Method.Results = true, t.NumOut()
	saysFailure := false
	for result := range t.Outs() {
		kind := result.Kind()
		if !k.Learnt() && (kind == reflect.Func || kind == reflect.Chan) {
			return fmt.Errorf("its result of type %v cannot be compared; write the command with Call", result)
		}
		k.drains = append(k.drains, kind == reflect.Func && (result.CanSeq() || result.CanSeq2()) ||
			kind == reflect.Chan && result.ChanDir()&reflect.RecvDir != 0 && k.iterates())
		k.ImmutableResult = k.ImmutableResult && value.Immutable(result)
		saysFailure = saysFailure || result == errorType || result == reflect.TypeFor[bool]()
	}
	if k.Learnt() {
		parameters := slices.Collect(t.Ins())
		// A method with results of its own may call its callback more than once, as in a loop of compare-and-swap.
		k.visits = t.NumOut() == 0 && !k.registers() && slices.ContainsFunc(parameters, func(t reflect.Type) bool { return t.Kind() == reflect.Func })
		for i, parameter := range parameters {
			if t.NumOut() > 0 && !t.IsVariadic() && k.isOutput(parameter) {
				k.outputAt, k.ImmutableResult = append(k.outputAt, i), false
			}
		}
		k.Exclusive, k.Method.Tries = k.configures(), k.tries() && saysFailure
	}
	if saysFailure {
		k.Method.Failed = failed
	}
	k.HasResult = t.NumOut() > 0 || k.visits
	return nil
}

func failed(result any) bool {
	parts, _ := result.(value.Tuple)
	return slices.ContainsFunc(parts, func(part any) bool {
		_, isError := part.(error)
		succeeded, isBool := part.(bool)
		return isError || isBool && !succeeded
	})
}

func (k *maker) results(out []reflect.Value) value.Tuple {
	tuple := make(value.Tuple, len(out), len(out)+1)
	for i, v := range out {
		if k.drains[i] && !v.IsNil() {
			tuple[i] = drain(v)
		} else {
			tuple[i] = v.Interface()
		}
	}
	return tuple
}

func drain(iterator reflect.Value) value.Visits {
	var seen visitor
	if iterator.Type().CanSeq2() {
		for a, b := range iterator.Seq2() {
			if !seen.visit([]reflect.Value{a, b}) {
				break
			}
		}
		return seen.close()
	}
	for v := range iterator.Seq() {
		if !seen.visit([]reflect.Value{v}) {
			break
		}
	}
	return seen.close()
}

// A visitor collects the arguments of a callback until the method returns. The
// method may call it on several goroutines.
type visitor struct {
	mu     sync.Mutex
	visits value.Visits
	closed bool
}

// visit reports whether there is room for more. v may be nil.
func (v *visitor) visit(in []reflect.Value) bool {
	if v == nil {
		return false
	}
	args := make(value.Tuple, len(in))
	for i, arg := range in {
		args[i] = value.Copy(arg.Interface())
	}
	var visit any = value.Visit(args)
	if len(args) == 1 {
		visit = args[0]
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	if !v.closed && len(v.visits) < maxVisits {
		v.visits = append(v.visits, visit)
	}
	return len(v.visits) < maxVisits
}

func (v *visitor) close() value.Visits {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.closed = true
	return v.visits
}

// isOutput reports whether a parameter is a place for plain data, like the buffer of Read.
func (k *maker) isOutput(t reflect.Type) bool {
	return (t.Kind() == reflect.Slice || t.Kind() == reflect.Pointer) && t != k.system && value.Immutable(t.Elem()) && small(t, 0) != nil
}

func (k *maker) outputs(args value.Tuple) (outputs value.Tuple) {
	for _, i := range k.outputAt {
		outputs = append(outputs, args[i])
	}
	return outputs
}

func changes(before, after value.Tuple) value.Changes {
	if reflect.DeepEqual(before, after) {
		return nil
	}
	return value.Changes(after)
}
