package sched

// waitSettle is what a task waits for in Settle.
const waitSettle = "the others to settle"

// Settle returns once no other goroutine can run, or all that can are spinning.
// Timers that are due fire, but the clock stands still.
//
//go:norace
func Settle() {
	if t := hostEnter(); t != nil {
		hostLeave(t.exec.pass(t.exec.settle(t)))
	}
}

func (e *Execution) settle(t *Task) *Task {
	e.collect()
	t.Wait, t.Resuming = waitSettle, true
	e.settlers = append(e.settlers, t)
	return e.stop(t, Blocked, Stopped)
}

// settled is idle for an execution in which a task waits in Settle.
func (e *Execution) settled() {
	ready := len(e.Ready)
	e.advance(0)
	if len(e.Ready) > ready {
		return
	}
	for _, t := range e.settlers {
		e.woken(t)
	}
	e.settlers, e.settleTurns = e.settlers[:0], 0
}
