package strategy

import "github.com/foxgo/foxgo/internal/engine/sched"

// roundRobin runs the tasks in turn, each for a quantum of decisions. The seed
// sets the quantum, and cuts the first one short so that executions differ.
type roundRobin struct {
	random
	quantum, left int
}

func newRoundRobin(d draw) sched.Strategy {
	s := &roundRobin{random: d.random}
	s.quantum = 1 + s.below(1<<s.below(5))
	s.left = s.below(s.quantum + 1)
	return s
}

func (s *roundRobin) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if s.skips(cur) {
		return cur
	}
	if cur != nil {
		if s.left--; s.left >= 0 {
			return cur
		}
		s.demote(cur)
		s.left = s.quantum - 1
	}
	for _, t := range e.Ready {
		if t.Priority == 0 {
			s.demote(t)
		}
	}
	return s.highest(e.Ready)
}
