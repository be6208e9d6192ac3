package spec

import (
	"context"

	"github.com/foxgo/foxgo/harness/internal/value"
)

// The oracle's way with a plain model: it keeps one live, and calls it directly.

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
	return a.part + " of " + describe(a.from.Path(), a.call)
}

// Running returns what the model is doing, or nil. Any goroutine may ask.
func (o *Oracle) Running() *Activity { return o.running.Load() }

// Release cleans up the model. The oracle makes another if it needs one.
func (o *Oracle) Release() {
	if live := o.live; live != nil {
		o.live = nil
		o.run(&Activity{part: "the cleanup"}, live.Env.Close)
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
	case o.live != nil && o.liveAt == s:
	case s.before != nil:
		o.moveTo(s.before)
		o.repeat(s.via)
	default:
		o.Release()
		o.live, o.liveAt = NewInstance(o.machine, o.newEnv()), s
		o.run(&Activity{part: "the constructor"}, o.live.Construct)
		if s.print == "" && o.Rehearse == nil {
			s.print = fingerprint(o.live.Model)
		}
	}
}

// repeat makes a known transition on the live model.
func (o *Oracle) repeat(t *Transition) {
	from, again := o.liveAt, &Transition{Event: t.Event}
	wentAhead := o.apply(again)
	if o.Rehearse == nil && (!wentAhead || t.To == nil || value.Show(again.Want) != value.Show(t.Want)) {
		o.confirmSame(append(from.Path(), t), wentAhead, again.Want)
	}
	if t.To != nil {
		o.liveAt = t.To
	}
}

// apply makes t's call on the live model, fills in all of t but the next state,
// and reports whether the call went ahead.
func (o *Oracle) apply(t *Transition) bool {
	call, c := t.Call, t.Command
	target, arg, bound := o.live.bind(context.Background(), call)
	t.Disabled = !bound || c.When != nil && !o.ask("the precondition", c.When, call, target, arg)
	t.Blocked = !t.Disabled && c.Blocks != nil && o.ask("the Blocks function", c.Blocks, call, target, arg)
	if t.refused() {
		return false
	}
	var result any
	o.run(&Activity{"the model", o.liveAt, call}, func() {
		var allowed bool
		result, allowed = t.apply(target, arg)
		t.Rejected = !allowed
	})
	if t.Rejected {
		o.Release() // it may have changed the model before it said no
		return false
	}
	o.live.keep(call, result)
	t.Want = c.Snapshot(result)
	return true
}

// ask calls a function that must leave the model as it is.
func (o *Oracle) ask(part string, test func(model, arg any) bool, call *Call, model, arg any) (answer bool) {
	before := ""
	if o.Rehearse == nil && len(o.liveAt.next) < purityChecks {
		before = fingerprint(model)
	}
	a := &Activity{part, o.liveAt, call}
	o.run(a, func() { answer = test(model, arg) })
	if before != "" && fingerprint(model) != before {
		panic(Mistakef("%v changes the model; it may only look at it", a))
	}
	return answer
}

// purityChecks is how many of the calls from a state have their preconditions
// watched for changes, which costs a fingerprint each.
const purityChecks = 2

func fingerprint(model any) string {
	if print, ok := value.Fingerprint(model); ok {
		return print
	}
	return ""
}

// stateAfter returns the state of the live model, which has just made t from s.
func (o *Oracle) stateAfter(s *State, t *Transition) *State {
	next := &State{before: s, via: t, print: fingerprint(o.live.Model)}
	key := next.print
	if key != "" && o.live.results != nil {
		key = fingerprint(value.Tuple{o.live.Model, o.live.results})
	}
	if key == "" {
		return next
	}
	if known := o.merged[key]; known != nil {
		return known
	}
	o.merged[key] = next
	return next
}
