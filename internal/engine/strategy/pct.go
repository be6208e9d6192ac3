package strategy

import "github.com/foxgo/foxgo/internal/engine/sched"

// pct is probabilistic concurrency testing (Burckhardt et al., ASPLOS 2010):
// the task with the highest priority runs, and at a few change points the
// running task drops to the lowest. It departs from the paper in counting only
// decisions, so that steps which cannot matter do not dilute the points.
type pct struct {
	random
	points    [maxPoints]int
	decisions int
}

const maxPoints = 4

// pctPoints are the numbers of change points, each as often as it is worth trying.
var pctPoints = [...]int{1, 1, 2, 2, 3}

func newPCT(d draw) sched.Strategy {
	p := new(pct)
	points := pctPoints[d.below(len(pctPoints))]
	p.reset(d.random, points, d.length)
	return p
}

// reset draws change points for an execution of about length decisions.
func (p *pct) reset(r random, points, length int) {
	*p = pct{random: r}
	for i := range points {
		p.points[i] = 1 + p.below(max(length, 1))
	}
}

func (p *pct) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if p.skips(cur) {
		return cur
	}
	if cur != nil {
		p.decisions++
		for _, point := range p.points {
			if point == p.decisions {
				p.demote(cur)
			}
		}
	}
	return p.highest(e.Ready)
}
