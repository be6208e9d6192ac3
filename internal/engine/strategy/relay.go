package strategy

import "github.com/foxgo/foxgo/internal/engine/sched"

// relay is the schedule of a network without delay: after a write to a socket,
// the others do all that they can before the writer goes on. A reply then
// overtakes its caller, which otherwise takes a preemption at just the right
// place, and no switch back until the reply has been dealt with.
type relay struct {
	random
	writer *sched.Task // that was let write at the last decision
}

func (s *relay) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if s.writer != nil {
		s.demote(s.writer)
	}
	next := s.highest(e.Ready)
	for _, t := range e.Ready {
		// A write by the only task that could run was no decision. It shows in whom it woke.
		if t.Resuming && t.Wait == sched.WaitSocket && cur != nil {
			s.demote(cur)
			next = t
			break
		}
	}
	s.writer = nil
	if next.Op == sched.OpSocketWrite {
		s.writer = next
	}
	return next
}
