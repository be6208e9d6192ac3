package strategy

import "github.com/foxgo/foxgo/internal/engine/sched"

// walk is a random walk. It reconsiders at one decision in every stride.
type walk struct {
	random
	stride int
}

func newWalk(d draw) sched.Strategy { return &walk{d.random, 1} }

func (w *walk) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if w.skips(cur) || cur != nil && w.below(w.stride) != 0 {
		return cur
	}
	return e.Ready[w.below(len(e.Ready))]
}
