package spec

import (
	"context"

	"github.com/foxgo/foxgo/harness/internal/value"
)

// An Instance is one live model, with the results that later calls may refer to.
type Instance struct {
	Env   *Env
	Model any

	machine *Machine
	peer    any // a second one, made when a call first needs it
	results map[value.RefID]any
}

// NewInstance returns an instance whose model is still to be made by Construct.
func NewInstance(m *Machine, env *Env) *Instance { return &Instance{Env: env, machine: m} }

// Construct makes the model.
func (in *Instance) Construct() { in.Model = in.machine.Model(in.Env) }

func (in *Instance) system(p value.Peer) any {
	if p == 0 {
		return in.Model
	}
	if in.peer == nil {
		in.peer = in.machine.Model(in.Env)
	}
	return in.peer
}

// bind returns the receiver and the argument of a call, or false if it refers
// to a result that the instance lacks.
func (in *Instance) bind(ctx context.Context, call *Call) (target, arg any, ok bool) {
	for _, id := range call.Refs {
		if _, ok := in.results[id]; !ok {
			return nil, nil, false
		}
	}
	binding := value.Binding{Result: func(id value.RefID) any { return in.results[id] }, Context: ctx, System: in.system}
	return in.system(call.Receiver), call.Bind(binding), true
}

// keep remembers the result of a call, if later ones may refer to it.
func (in *Instance) keep(call *Call, result any) {
	if !call.Command.Referenced {
		return
	}
	if in.results == nil {
		in.results = map[value.RefID]any{}
	}
	in.results[call.ID] = result
}

// Follow makes on the model a call to which the system returned got. It reports
// whether the model allows that.
func (in *Instance) Follow(call *Call, got any) bool {
	target, arg, ok := in.bind(context.Background(), call)
	if !ok {
		return false
	}
	result, ok := Event{Call: call}.Seeing(got).apply(target, arg)
	in.keep(call, result)
	return ok
}

// An Event is a call as it is put to the model.
type Event struct {
	*Call
	// Patient lets time pass until the call returns. Otherwise a call that has not
	// returned once nothing can run is taken to wait.
	Patient bool
	// Settles lets the oracle's time to settle pass before the call.
	Settles bool
	// Aborted cancels the call's context beforehand.
	Aborted bool

	sees bool   // the model is shown got
	got  any    // the system's result
	text string // of got; "" if that does not identify it
}

// Seeing returns the event with the system's result, if the model wants to see that.
func (e Event) Seeing(got any) Event {
	if e.Command.Allows != nil && !panicked(got) {
		e.sees, e.got = true, got
		if text, complete := value.Append(nil, got); complete {
			e.text = string(text)
		}
	}
	return e
}

// is reports whether two events are the same but for their patience.
func (e Event) is(other Event) bool {
	return e.Call == other.Call && e.Settles == other.Settles && e.Aborted == other.Aborted &&
		e.sees == other.sees && e.text == other.text && (!e.sees || e.text != "")
}

// apply runs the model's function, and reports whether the model allows the event.
func (e Event) apply(target, arg any) (result any, allowed bool) {
	if e.sees {
		return e.got, e.Command.Allows(target, arg, value.Copy(e.got))
	}
	return e.Command.Call(e.Command.Model, target, arg), true
}
