package search

import (
	"fmt"
	"time"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// newLockstep returns nil if nothing compares the system with the model.
func newLockstep(x *execution) *spec.Instance {
	if len(x.machine.Agreements) == 0 {
		return nil
	}
	defer spec.Blame("the constructor of %s", "the model")
	model := spec.NewInstance(x.machine, x.keys.model())
	x.env.Cleanup(model.Env.Close)
	model.Construct()
	return model
}

// follow makes step i on the lockstep model, and reports whether its state is still certain.
func (x *execution) follow(i int) bool {
	step, s := x.steps[i], &x.slots[i]
	if s.state.Load() != returned || step.Cancelled && step.Command.Learnt() {
		return false
	}
	defer spec.Blame("the model of %s", step.Command.Name)
	return s.failed || x.lockstep.Follow(step.Call, s.result)
}

// checkInvariants runs after step i, on its goroutine.
func (x *execution) checkInvariants(i int) {
	when := func() string { return "after " + x.callText(i) }
	for _, invariant := range x.machine.Invariants {
		x.check(invariant, x.systems[x.steps[i].Receiver], nil, when)
	}
	if x.lockstep == nil || x.halted.Load() {
		return
	}
	certain := false
	x.protect("the model", false, func() { certain = x.follow(i) })
	if !certain {
		x.lockstep = nil
		return
	}
	for _, agreement := range x.machine.Agreements {
		x.check(agreement, x.systems[0], x.lockstep.Model, when)
	}
}

// checkFinals runs after the last step.
func (x *execution) checkFinals() {
	if len(x.machine.Finals) == 0 || x.halted.Load() {
		return
	}
	time.Sleep(x.options.Settle)
	x.scheduler.Settle()
	for _, final := range x.machine.Finals {
		x.check(final, x.systems[0], nil, func() string { return "once all is quiet" })
	}
}

func (x *execution) check(invariant spec.Invariant, system, model any, when func() string) {
	if x.halted.Load() {
		return
	}
	x.protect(invariant.Name, false, func() {
		if err := invariant.Holds(system, model); err != nil {
			x.fail(&fault{
				kind: api.Failed, key: invariant.Name,
				message: fmt.Sprintf("invariant %q does not hold %s: %v", invariant.Name, when(), err),
			})
		}
	})
}
