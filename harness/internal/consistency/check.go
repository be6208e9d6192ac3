package consistency

import (
	"hash/maphash"
	"slices"

	"github.com/anishathalye/porcupine"
)

// Check judges a history, asking the model at most budget times. The model is
// called on another goroutine, one call at a time.
func Check[S comparable](level Level, ops []Op, model Model[S], budget int) Verdict {
	spans := level.intervals(nil, ops)
	var verdict Verdict
	for _, part := range level.partitions(ops) {
		c := checker[S]{level: level, ops: ops, model: model, budget: budget}
		fits := c.run(part, spans)
		switch budget = c.budget; {
		case fits:
			verdict.Orders = append(verdict.Orders, c.last.order())
		case budget < 0:
			return Verdict{Answer: Indeterminate}
		default:
			return Verdict{Answer: Inconsistent, Orders: [][]int{c.longest.order()}, Breaks: c.breaks}
		}
	}
	return verdict
}

// finish is an operation added after all that returned. An Unknown operation
// ordered after it never happened, and a Blocked one can be ordered only there.
const finish = -1

// A path is an order of some operations, and the state that it leads to.
type path[S comparable] struct {
	state    S
	before   *path[S]
	op       int
	length   int
	finished bool
}

func (p *path[S]) order() []int {
	var order []int
	for ; p.before != nil; p = p.before {
		if p.op != finish {
			order = append(order, p.op)
		}
	}
	slices.Reverse(order)
	return order
}

func (p *path[S]) has(op int) bool {
	for ; p.before != nil; p = p.before {
		if p.op == op {
			return true
		}
	}
	return false
}

type checker[S comparable] struct {
	level  Level
	ops    []Op
	model  Model[S]
	budget int

	last    *path[S] // after the latest step that was accepted
	longest *path[S] // the longest that an operation could not follow
	breaks  int      // that operation
}

var hashSeed = maphash.MakeSeed()

func (c *checker[S]) run(part []int, spans []interval) bool {
	history := make([]porcupine.Operation, 0, len(part)+1)
	var latest int64
	open := c.model.Ends != nil
	for _, op := range part {
		history = append(history, porcupine.Operation{Input: op, Call: spans[op].start, Return: spans[op].end})
		latest = max(latest, c.ops[op].Start, c.ops[op].End)
		open = open || c.ops[op].Status != Returned
	}
	if open {
		history = append(history, porcupine.Operation{Input: finish, Call: latest + 1, Return: latest + 1})
	}
	return porcupine.CheckOperations(porcupine.Model{
		Init: func() any { return &path[S]{state: c.model.Init} },
		Step: func(from, op, _ any) (bool, any) {
			to := c.step(from.(*path[S]), op.(int))
			if to != nil {
				c.last = to
			}
			return to != nil, to
		},
		// Porcupine compares only paths that have the same operations.
		Equal: func(a, b any) bool { return a.(*path[S]).state == b.(*path[S]).state },
		Hash:  func(p any) uint64 { return maphash.Comparable(hashSeed, p.(*path[S]).state) },
	}, history)
}

// step extends a path by op, or returns nil. Once the budget is spent it
// refuses everything, which ends the search.
func (c *checker[S]) step(from *path[S], op int) *path[S] {
	if op == finish {
		return c.finish(from)
	}
	status := c.ops[op].Status
	if status == Blocked && !from.finished || status == Waiting && from.finished {
		return nil
	}
	if first := c.level.predecessor(c.ops, op); first >= 0 && !from.has(first) {
		return nil
	}
	c.budget--
	if c.budget < 0 {
		return nil
	}
	if from.finished {
		if status == Unknown || c.model.Blocks(from.state, op) {
			return from
		}
	} else {
		judged := status == Returned && (c.level != Eventual || c.ops[op].Final)
		if state, ok := c.model.Step(from.state, op, judged); ok {
			return &path[S]{state: state, before: from, op: op, length: from.length + 1}
		}
	}
	if status != Unknown {
		c.refuse(from, op)
	}
	return nil
}

func (c *checker[S]) finish(from *path[S]) *path[S] {
	if c.model.Ends != nil && c.budget >= 0 {
		if op, ok := c.model.Ends(from.state); !ok {
			c.refuse(from, op)
			return nil
		}
	}
	return &path[S]{state: from.state, before: from, op: finish, length: from.length + 1, finished: true}
}

// refuse notes that op cannot follow a path.
func (c *checker[S]) refuse(from *path[S], op int) {
	if c.longest == nil || from.length > c.longest.length {
		c.longest, c.breaks = from, op
	}
}
