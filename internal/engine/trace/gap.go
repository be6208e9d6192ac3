package trace

import (
	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// Recording an event takes some hundred times as long as the step itself, and a
// hang beside heartbeats takes millions of steps. So of a long execution only
// the beginning and the end are recorded.
const (
	firstEvents = 200_000
	lastSteps   = 50_000
)

// A gap is the part of an execution that is not recorded.
type gap struct {
	open    bool
	at      int // the number of events before it
	dropped int // events
	steps   int // of the execution, whose events are among those
}

// skips reports whether an event lies in the gap. It then notes only who waits.
func (tr *Tracer) skips(e *sched.Execution, what sched.Event, t *task) bool {
	nearEnd := what == sched.Failed || tr.Steps-lastSteps <= e.Steps && e.Steps <= tr.Steps
	if tr.gap.open { // each step is an event, also where the tracer has not heard of it
		tr.gap.dropped, tr.gap.steps = tr.gap.dropped+e.Steps-tr.gap.steps, e.Steps
	}
	switch {
	case tr.gap.open && nearEnd:
		tr.closeGap(e)
	case tr.gap.at == 0 && len(tr.events) >= firstEvents && !nearEnd && what == sched.Announced:
		tr.complete(t)
		tr.gap, tr.timer = gap{open: true, at: len(tr.events), steps: e.Steps}, nil
		if tr.AtStep == nil && tr.HaltAt == 0 {
			e.Attention = sched.Nothing
		}
	}
	if !tr.gap.open || what == sched.Born || what == sched.Joined {
		return false
	}
	if what != sched.Announced && what != sched.Performs && what != sched.Woken {
		tr.gap.dropped++
	}
	if t == nil || what == sched.Fired {
		return true
	}
	t.inGap, t.operation, t.chosen, t.waker = true, nil, nil, nil
	switch {
	case what == sched.Announced && tr.AtStep != nil:
		tr.AtStep(e)
	case what == sched.Woken:
		t.state = report.Runnable
	case what == sched.Stopped && t.State == sched.Blocked:
		t.state = report.Blocked
	case what == sched.Exited:
		t.state, t.stack = report.Done, new(stack)
	}
	return true
}

// closeGap records the waits that have begun in the gap.
func (tr *Tracer) closeGap(e *sched.Execution) {
	tr.gap.open, e.Attention = false, sched.Everything
	for _, t := range tr.tasks {
		if t.inGap && t.state == report.Blocked {
			tr.blocks(e, t)
		}
	}
}
