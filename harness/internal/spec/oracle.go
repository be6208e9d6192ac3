package spec

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/foxgo/foxgo/harness/internal/value"
)

// An Oracle presents a mutable model as an automaton with immutable states.
//
// A model cannot be copied, so a state is the calls that lead to it, and the
// oracle goes back by making a new model and repeating them. Each transition is
// worked out once. A plain model is called directly, and its states with equal
// fingerprints are merged. One that may wait, read the clock or start goroutines
// is rehearsed; see [Sequence].
type Oracle struct {
	Start *State

	// For a machine that is rehearsed:
	Rehearse func(Sequence) Transcript
	Settle   time.Duration
	Expected []Event // likely to be asked next, and so worked out in the same execution

	machine *Machine
	newEnv  func() *Env
	merged  map[string]*State
	live    *Instance
	liveAt  *State
	running atomic.Pointer[Activity]
}

// A State is a state of the model.
type State struct {
	Waiting []*Call // those that have begun and not returned

	before *State
	via    *Transition
	print  string // the model's fingerprint; "" if it has none
	next   []*Transition
	ending *Ending // of a sequence that stops here
}

// A Transition is what a call does in a state.
type Transition struct {
	Event
	Effect
	// After is the next state, in which the call may still be waiting. It is nil
	// if the call is refused or fails.
	After *State
	// To is After if the call has returned, with the result Want.
	To   *State
	Want any
	// Panic and Stuck are failures of a system that is its own model. Diverged is
	// a failure to reach the state again.
	Panic           string
	Stuck, Diverged bool

	anyPatience bool // it is the same whether or not time may pass
}

// Waits reports whether the call does not return in this state.
func (t *Transition) Waits() bool { return t.Blocked || t.After != nil && t.To == nil }

// Failed reports whether the model itself came to grief.
func (t *Transition) Failed() bool { return t.Panic != "" || t.Stuck || t.Diverged }

// NewOracle returns an oracle that makes its models in environments from newEnv.
func NewOracle(m *Machine, newEnv func() *Env) *Oracle {
	return &Oracle{Start: &State{}, machine: m, newEnv: newEnv, merged: map[string]*State{}}
}

// Differs reports whether the model is known to be different in the two states.
func (s *State) Differs(other *State) bool {
	return s.print != "" && other.print != "" && s.print != other.print
}

// Path returns transitions that lead to s.
func (s *State) Path() []*Transition {
	var path []*Transition
	for ; s.before != nil; s = s.before {
		path = append(path, s.via)
	}
	slices.Reverse(path)
	return path
}

func (s *State) known(e Event) *Transition {
	for _, t := range s.next {
		if t.is(e) && (t.Patient == e.Patient || t.anyPatience) {
			return t
		}
	}
	return nil
}

// Step returns what call does in state s, given time.
func (o *Oracle) Step(s *State, call *Call) *Transition {
	return o.Take(s, Event{Call: call, Patient: true, Aborted: call.Cancelled && call.Command.Learnt()})
}

// Take returns what an event does in state s.
func (o *Oracle) Take(s *State, e Event) *Transition {
	e = o.normal(e)
	if t := s.known(e); t != nil {
		return t
	}
	if o.Rehearse != nil {
		return o.discover(s, e)
	}
	o.moveTo(s)
	t := &Transition{Event: e}
	if o.apply(t) {
		t.After = o.stateAfter(s, t)
		t.To, o.liveAt = t.After, t.After
	}
	s.next = append(s.next, t)
	return t
}

// normal settles an event's patience where there is no choice. Time means
// nothing to a model that is not the system.
func (o *Oracle) normal(e Event) Event {
	e.Patient = !e.Command.MayWait() || e.Patient && o.machine.OwnModel
	return e
}

// Model returns the model in state s. It is valid until the oracle's next use.
func (o *Oracle) Model(s *State) any {
	o.moveTo(s)
	return o.live.Model
}

// confirmations is how often a call is repeated to show that its result is no
// matter of chance. One that has two equally likely results passes once in 2^32.
const confirmations = 32

// Confirm makes a transition from s again, many times, to expose a model whose
// results are a matter of chance.
func (o *Oracle) Confirm(s *State, t *Transition) {
	if t.Command.Learnt() || t.Failed() {
		return
	}
	for i := range uint64(confirmations) {
		if o.Rehearse != nil {
			o.repeatPath(append(s.Path(), t), nil, i)
			continue
		}
		o.Release()
		o.moveTo(s)
		o.repeat(t)
	}
	o.Release()
}

// confirmSame panics unless the model's second answer to the last of some calls is like its first.
func (o *Oracle) confirmSame(path []*Transition, wentAhead bool, result any) {
	t := path[len(path)-1]
	var how string
	switch {
	case wentAhead != (t.To != nil):
		how = "went ahead once and not another time"
	case wentAhead && value.Show(result) != value.Show(t.Want) && !t.Command.Accepts(result, t.Want, Habit{}):
		how = fmt.Sprintf("returned %s once and %s another time", value.Show(t.Want), value.Show(result))
	default:
		return
	}
	calls := describe(path[:len(path)-1], t.Call)
	if o.machine.OwnModel {
		panic(Mistakef("the system is nondeterministic, so it cannot be its own model: %s %s; "+
			"leave that command out, or give it a Check function that allows both", calls, how))
	}
	panic(Mistakef("the model is nondeterministic: %s %s; "+
		"it must not depend on time, chance, the order of a map or an earlier model", calls, how))
}

// describe names a call, and the few that came before it.
func describe(path []*Transition, call *Call) string {
	if len(path) == 0 {
		return call.String()
	}
	var before []string
	for _, t := range path {
		before = append(before, t.String())
	}
	const shown = 8
	if len(before) > shown {
		before = append([]string{"..."}, before[len(before)-shown:]...)
	}
	return fmt.Sprintf("%s, after %s,", call, strings.Join(before, ", "))
}
