// Package strategy decides the schedules of executions: at random in several
// ways, exhaustively, or by following a schedule that was recorded.
package strategy

import (
	"math/bits"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// golden is the fractional part of the golden ratio, times 1<<64.
const golden = 0x9e3779b97f4a7c15

// rng is SplitMix64.
type rng uint64

func (r *rng) next() uint64 {
	*r += golden
	return sched.Mix(uint64(*r))
}

// below returns a number from 0 to n-1.
func (r *rng) below(n int) int { return scale(r.next(), n) }

// scale returns n times a fraction of 1<<64, rounded down.
func scale(fraction uint64, n int) int {
	hi, _ := bits.Mul64(fraction, uint64(n))
	return int(hi)
}

// random is what the random strategies share.
type random struct {
	rng
	sites *Sites // nil if every yield is a decision
	floor uint64 // priorities up to this are below all that are drawn
}

const drawnPriorities = 1 << 62

func newRandom(seed uint64, sites *Sites) random {
	return random{rng: rng(seed), sites: sites, floor: drawnPriorities - 1}
}

// skips reports whether cur goes on without a decision.
func (r *random) skips(cur *sched.Task) bool {
	return cur != nil && r.sites != nil && !r.sites.matters(&cur.Access)
}

// demote gives t a priority below every other.
func (r *random) demote(t *sched.Task) {
	t.Priority = r.floor
	r.floor--
}

// highest returns the task with the highest priority. A task without one draws it.
func (r *random) highest(tasks []*sched.Task) *sched.Task {
	best := tasks[0]
	for _, t := range tasks {
		if t.Priority == 0 {
			t.Priority = r.next() | drawnPriorities
		}
		if t.Priority > best.Priority {
			best = t
		}
	}
	return best
}

func (r *random) GaveWay(t *sched.Task) { r.demote(t) }

func (r *random) Case(t *sched.Task, _, n, drawn int) int {
	if t.ID == sched.ClockID { // the seed has drawn nothing, since Go keeps their order as a rule
		return r.below(n)
	}
	return drawn
}

// find returns the task with the given ID, or nil.
func find(tasks []*sched.Task, id uint32) *sched.Task {
	for _, t := range tasks {
		if t.ID == id {
			return t
		}
	}
	return nil
}
