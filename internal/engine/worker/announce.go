package worker

import (
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// announce tells the coordinator of an execution as it happens, in case the
// process does not survive it.
func announce(wanted, number int, spec *sched.Spec) {
	send(message{Progress: &Progress{Number: number, Seed: spec.Seed}})
	if wanted == number || number == 0 {
		spec.Observer = &announcer{Beside: sched.Beside{Other: spec.Observer}}
	}
}

type announcer struct {
	sched.Beside
	turns, picks int // announced so far
	turnBegan    int
}

func (a *announcer) Observe(e *sched.Execution, event sched.Event, t *sched.Task) {
	a.Beside.Observe(e, event, t)
	if event != sched.Performs && event != sched.Resumed {
		return
	}
	if a.turns < len(e.Turns) {
		a.turnBegan = e.Steps
	}
	// A long turn is most likely endless recursion, whose start tells enough.
	if e.Steps-a.turnBegan < 2000 || a.picks < len(e.Picks) {
		send(message{Progress: &Progress{Turns: e.Turns[a.turns:], Picks: e.Picks[a.picks:], Running: t.ID, Test: max(t.Test, 0), Steps: e.Steps, Preemptions: e.Preemptions}})
		a.turns, a.picks = len(e.Turns), len(e.Picks)
	}
}
