package search

import (
	"fmt"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// A lockstep is a model that follows the system call by call, for as long as
// there is only one order of events.
type lockstep struct {
	model   any
	results map[value.RefID]any
}

// newLockstep returns nil if nothing compares the system with the model.
func newLockstep(x *execution) *lockstep {
	if len(x.machine.Agreements) == 0 {
		return nil
	}
	defer spec.Blame("the constructor of %s", "the model")
	env := x.keys.model()
	x.env.Cleanup(env.Close)
	return &lockstep{model: x.machine.Model(env), results: map[value.RefID]any{}}
}

func (l *lockstep) follow(call *spec.Call) {
	defer spec.Blame("the model of %s", call.Command.Name)
	l.results[call.ID] = call.Command.Model(l.model, call.Bind(func(id value.RefID) any { return l.results[id] }))
}

// checkInvariants runs after step i, on its goroutine.
func (x *execution) checkInvariants(i int) {
	for _, invariant := range x.machine.Invariants {
		x.check(invariant, nil, i)
	}
	if x.lockstep == nil || x.halted.Load() {
		return
	}
	if x.slots[i].state.Load() != returned {
		x.lockstep = nil
		return
	}
	x.protect("the model", func() { x.lockstep.follow(x.steps[i].Call) })
	for _, agreement := range x.machine.Agreements {
		x.check(agreement, x.lockstep.model, i)
	}
}

func (x *execution) check(invariant spec.Invariant, model any, after int) {
	if x.halted.Load() {
		return
	}
	x.protect(invariant.Name, func() {
		if err := invariant.Holds(x.system, model); err != nil {
			x.fail(&fault{
				kind: api.Failed, key: invariant.Name,
				message: fmt.Sprintf("invariant %q does not hold after %s: %v", invariant.Name, x.callText(after), err),
			})
		}
	})
}
