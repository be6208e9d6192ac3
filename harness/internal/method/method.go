// Package method makes commands of a type's methods, by reflection.
package method

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// Add adds to m a command for each named method of the system, or for all.
func Add(m *spec.Machine, system, model reflect.Type, names []string) {
	all := len(names) == 0
	if all {
		names = exported(system)
		noteByValue(m, system, names)
	}
	var added []*maker
	for _, name := range names {
		if all && m.Command(name) != nil {
			continue
		}
		k := &maker{machine: m, system: system, Command: &spec.Command{Name: name, Weight: 1, Method: &spec.Method{Learnt: m.OwnModel}}}
		err := k.bind(model)
		if err != nil {
			k.leaveOut(err, all)
		} else {
			added = append(added, k)
		}
		if all && m.OwnModel && lockMethod(system, name) {
			k.Weight, k.Method.Note = 0, ""
		}
		m.Add(k.Command)
	}
	for _, k := range added {
		if err := k.planArguments(added); err != nil {
			k.leaveOut(err, all)
		}
	}
}

// exported returns the names of a type's methods, but for Close.
func exported(t reflect.Type) []string {
	var names []string
	for method := range t.Methods() {
		if method.IsExported() && method.Name != "Close" {
			names = append(names, method.Name)
		}
	}
	return names
}

// noteByValue explains the methods that a system lacks because it is not a pointer.
func noteByValue(m *spec.Machine, system reflect.Type, names []string) {
	for _, name := range exported(reflect.PointerTo(system)) {
		if slices.Contains(names, name) || m.Command(name) != nil {
			continue
		}
		why := byValue("system", system, name)
		method := &spec.Method{Note: fmt.Sprintf("method %s is left out: %v", name, why)}
		if len(names) == 0 || value.Immutable(system) {
			method.Mistake = why.Error()
		}
		m.Add(&spec.Command{Name: name, Method: method})
	}
}

// A mismatch is a reason to leave out a method that the user cannot have meant.
type mismatch struct{ error }

func byValue(role string, t reflect.Type, name string) error {
	return mismatch{fmt.Errorf("the %s, a %v, is passed by value, and %s has a pointer receiver; make it a *%[2]v", role, t, name)}
}

// A maker makes the command of one method.
type maker struct {
	*spec.Command
	machine   *spec.Machine
	system    reflect.Type
	signature reflect.Type // without the receiver

	drains   []bool // for each result: it is an iterator or a channel to read to its end
	visits   bool   // the result ends with the calls of its callbacks
	outputAt []int  // if there are any, it ends with what became of these arguments
}

func (k *maker) leaveOut(why error, all bool) {
	k.Weight, k.Run, k.Model = 0, nil, nil
	k.Method.Note = fmt.Sprintf("method %s is left out: %v", k.Name, why)
	if _, unmeant := errors.AsType[mismatch](why); unmeant || !all {
		k.Method.Mistake = fmt.Sprintf("method %s cannot be a command: %v", k.Name, why)
	}
}

// bind finds the method in the system and in the model.
func (k *maker) bind(model reflect.Type) error {
	method, signature, err := find("system", k.system, k.Name)
	if err != nil {
		return err
	}
	modelMethod, modelSignature, err := find("model", model, k.Name)
	if err != nil {
		return err
	}
	if signature != modelSignature {
		return fmt.Errorf("it is a %v in the system and a %v in the model; "+
			"make them agree, write the command with Call, or leave it out with Without", signature, modelSignature)
	}
	k.signature, k.Run, k.Model = signature, k.caller(method), k.caller(modelMethod)
	k.Method.Accept, k.Method.Source = k.accept, k.source
	return k.planResults()
}

// find returns a method, and its type without its receiver.
func find(role string, receiver reflect.Type, name string) (reflect.Method, reflect.Type, error) {
	m, ok := receiver.MethodByName(name)
	switch _, ofPointer := reflect.PointerTo(receiver).MethodByName(name); {
	case !ok && ofPointer:
		return m, nil, byValue(role, receiver, name)
	case !ok || !m.IsExported():
		return m, nil, fmt.Errorf("%v has no exported method of that name", receiver)
	case receiver.Kind() == reflect.Interface:
		return m, m.Type, nil
	}
	return m, reflect.Zero(receiver).Method(m.Index).Type(), nil
}

// caller returns a command's function that calls m.
func (k *maker) caller(m reflect.Method) func(target, arg any) any {
	return func(target, arg any) any {
		f, in := m.Func, append(make([]reflect.Value, 0, 8), reflect.ValueOf(target))
		if !f.IsValid() {
			f, in = in[0].MethodByName(m.Name), in[:0]
		}
		args, _ := arg.(value.Tuple)
		var seen *visitor
		if k.visits {
			seen = &visitor{}
		}
		for i, arg := range args {
			in = append(in, pass(arg, k.parameter(i), seen))
		}
		var before value.Tuple
		if k.outputAt != nil {
			before, _ = value.Copy(k.outputs(args)).(value.Tuple)
		}
		result := k.results(f.Call(in))
		if k.visits {
			result = append(result, seen.close())
		}
		if k.outputAt != nil {
			result = append(result, changes(before, k.outputs(args)))
		}
		return result
	}
}

// Ender returns a function that calls the named method, if it needs no arguments; or nil.
func Ender(system reflect.Type, name string) func(any) {
	_, signature, err := find("", system, name)
	if err != nil || signature.NumIn() > 0 {
		return nil
	}
	return func(s any) { reflect.ValueOf(s).MethodByName(name).Call(nil) }
}

// Stopper returns a function that may end a system's goroutines, or nil. It calls
// one of the commands, unless that has been left out since.
func Stopper(system reflect.Type, commands []*spec.Command) func(any) {
	for _, c := range commands {
		if stop := Ender(system, c.Name); stop != nil && stops(c.Name) {
			return func(s any) {
				defer func() { _ = recover() }() // the program may have stopped it already
				if c.Weight > 0 {
					stop(s)
				}
			}
		}
	}
	return nil
}
