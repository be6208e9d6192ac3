package spec

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/foxgo/foxgo/harness/internal/value"
)

// An Oracle presents a mutable model as an automaton with immutable states.
//
// A model cannot be copied, so a state is the calls that lead to it, and the
// oracle goes back by making a new model and repeating them. Each transition is
// worked out once, and states with equal fingerprints are merged.
type Oracle struct {
	Start *State

	machine *Machine
	newEnv  func() *Env
	merged  map[string]*State
	live    *instance
	running atomic.Pointer[Activity]
}

// A State is a state of the model.
type State struct {
	before *State
	via    *Transition
	print  string // the model's fingerprint; "" if it has none
	next   []*Transition
}

// A Transition is what a call does in a state.
type Transition struct {
	Call     *Call
	To       *State // nil if the call blocks or panics, or if its precondition is false
	Blocked  bool
	Panicked bool // only a system that is its own model may; the fault is the system's
	Want     any
}

// An Activity is a piece of the model's code that is running.
type Activity struct {
	part string
	from *State
	call *Call // nil in the constructor and the cleanup
}

func (a *Activity) String() string {
	if a.call == nil {
		return a.part + " of the model"
	}
	return a.part + " of " + describe(a.from.calls(a.call))
}

type instance struct {
	at      *State
	env     *Env
	model   any
	results map[value.RefID]any // of the calls that may be referred to
}

// NewOracle returns an oracle that makes its models in environments from newEnv.
func NewOracle(m *Machine, newEnv func() *Env) *Oracle {
	return &Oracle{Start: &State{}, machine: m, newEnv: newEnv, merged: map[string]*State{}}
}

// Differs reports whether the model is known to be different in the two states.
func (s *State) Differs(other *State) bool {
	return s.print != "" && other.print != "" && s.print != other.print
}

// calls returns a sequence that leads to s, followed by last.
func (s *State) calls(last *Call) []*Call {
	calls := []*Call{last}
	for ; s.before != nil; s = s.before {
		calls = append(calls, s.via.Call)
	}
	slices.Reverse(calls)
	return calls
}

// Step returns what call does in state s.
func (o *Oracle) Step(s *State, call *Call) *Transition {
	for _, t := range s.next {
		if t.Call == call {
			return t
		}
	}
	o.moveTo(s)
	t := &Transition{Call: call}
	if o.apply(t) {
		t.To = o.stateAfter(s, t)
		o.live.at = t.To
	}
	s.next = append(s.next, t)
	return t
}

// Model returns the model in state s. It is valid until the oracle's next use.
func (o *Oracle) Model(s *State) any {
	o.moveTo(s)
	return o.live.model
}

// Confirm makes call in state s again, many times, to expose a model whose
// results are a matter of chance.
func (o *Oracle) Confirm(s *State, call *Call) {
	t := o.Step(s, call)
	for range 32 {
		o.Release()
		o.moveTo(s)
		o.repeat(t)
	}
	o.Release()
}

// Release cleans up the model. The oracle makes another if it needs one.
func (o *Oracle) Release() {
	if live := o.live; live != nil {
		o.live = nil
		o.run(&Activity{part: "the cleanup"}, live.env.Close)
	}
}

// run calls the model's code, in view of [Oracle.Running], and blames it for a panic.
func (o *Oracle) run(a *Activity, f func()) {
	defer func() {
		if r := recover(); r != nil {
			panic(blame(a.String(), r))
		}
	}()
	o.running.Store(a)
	f()
	o.running.Store(nil)
}

func (o *Oracle) moveTo(s *State) {
	switch {
	case o.live != nil && o.live.at == s:
	case s.before != nil:
		o.moveTo(s.before)
		o.repeat(s.via)
	default:
		o.Release()
		o.live = &instance{at: s, env: o.newEnv()}
		o.run(&Activity{part: "the constructor"}, func() { o.live.model = o.machine.Model(o.live.env) })
	}
}

// repeat makes a known transition on the live model.
func (o *Oracle) repeat(t *Transition) {
	from, again := o.live.at, &Transition{Call: t.Call}
	taken := o.apply(again)
	switch {
	case taken != (t.To != nil) || again.Blocked != t.Blocked:
		panic(o.nondeterministic(from, t.Call, "went ahead once and not another time"))
	case !taken:
		return
	case value.Show(again.Want) != value.Show(t.Want) && !t.Call.Command.Accepts(again.Want, t.Want):
		panic(o.nondeterministic(from, t.Call, fmt.Sprintf("returned %s once and %s another time", value.Show(t.Want), value.Show(again.Want))))
	}
	o.live.at = t.To
}

func (o *Oracle) nondeterministic(from *State, call *Call, how string) *Mistake {
	if o.machine.OwnModel {
		return Mistakef("the system is nondeterministic, so it cannot be its own model: %s %s; "+
			"leave that command out, or give it a Check function that allows both", describe(from.calls(call)), how)
	}
	return Mistakef("the model is nondeterministic: %s %s; "+
		"it must not depend on time, chance, the order of a map or an earlier model", describe(from.calls(call)), how)
}

// apply makes t.Call on the live model, fills in all of t but To, and reports
// whether the call went ahead.
func (o *Oracle) apply(t *Transition) bool {
	live, call, c := o.live, t.Call, t.Call.Command
	for _, id := range call.Refs {
		if _, ok := live.results[id]; !ok {
			return false
		}
	}
	arg, enabled := call.Bind(func(id value.RefID) any { return live.results[id] }), true
	if c.When != nil {
		o.run(&Activity{"the precondition", live.at, call}, func() { enabled = c.When(live.model, arg) })
	}
	if enabled && c.Blocks != nil {
		o.run(&Activity{"the Blocks function", live.at, call}, func() { t.Blocked = c.Blocks(live.model, arg) })
	}
	if !enabled || t.Blocked {
		return false
	}
	var result any
	o.run(&Activity{"the model", live.at, call}, func() {
		if o.machine.OwnModel {
			defer func() { t.Panicked = recover() != nil }()
		}
		result = c.Model(live.model, arg)
	})
	if t.Panicked {
		o.Release()
		return false
	}
	if c.Referenced {
		if live.results == nil {
			live.results = map[value.RefID]any{}
		}
		live.results[call.ID] = result
	}
	t.Want = c.Snapshot(result)
	return true
}

// stateAfter returns the state of the live model, which has just made t from s.
func (o *Oracle) stateAfter(s *State, t *Transition) *State {
	next := &State{before: s, via: t}
	if o.machine.OwnModel {
		return next // its own goroutines may be changing it
	}
	print, ok := value.Fingerprint(o.live.model)
	if !ok {
		return next
	}
	next.print = print
	if o.live.results != nil {
		if print, ok = value.Fingerprint(value.Tuple{o.live.model, o.live.results}); !ok {
			return next
		}
	}
	if known := o.merged[print]; known != nil {
		return known
	}
	o.merged[print] = next
	return next
}

// Running returns what the model is doing, or nil. Any goroutine may ask.
func (o *Oracle) Running() *Activity { return o.running.Load() }

// describe names the last of some calls, and the few that came before it.
func describe(calls []*Call) string {
	last := len(calls) - 1
	if last == 0 {
		return calls[0].String()
	}
	var before []string
	for _, c := range calls[:last] {
		before = append(before, c.String())
	}
	if shown := 8; last > shown {
		before = append([]string{"..."}, before[last-shown:]...)
	}
	return fmt.Sprintf("%s, after %s,", calls[last], strings.Join(before, ", "))
}
