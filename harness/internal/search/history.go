package search

import (
	"math"
	"slices"
	"time"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// A history is the steps that began in one execution.
type history struct {
	ops     []consistency.Op // as they happened
	steps   []int            // the index in the program of each
	results []any
	claims  []claim
	trouble trouble
	elapsed time.Duration // up to the last return

	asked      []consistency.Op // as they are put to the checker
	erratic    bool             // a call has begun after which nothing is certain
	key        []byte           // the same for histories that differ only in timing
	keyed      bool             // key is enough to tell
	endRefused bool             // some order explains all but the trouble
}

// A claim is what is asked of the model about one operation.
type claim struct {
	slow, failed bool // as in its slot
	late         bool // time had passed when it returned

	aborted  bool // it gave up because its context was cancelled
	spurious bool // if the model has another result, it had no effect
	excused  bool // its result is not compared
}

func (h *history) clone() history {
	return history{
		ops: slices.Clone(h.ops), steps: slices.Clone(h.steps), results: slices.Clone(h.results), claims: slices.Clone(h.claims),
		asked: slices.Clone(h.asked), trouble: h.trouble, erratic: h.erratic,
	}
}

// record reads the history of x.
func (p *plan) record(x *execution, trouble trouble) {
	h := &p.history
	h.ops, h.steps, h.results, h.claims, h.trouble = h.ops[:0], h.steps[:0], h.results[:0], h.claims[:0], trouble
	h.elapsed = 0
	for i := range x.slots {
		s, step := &x.slots[i], &p.steps[i]
		state := s.state.Load()
		if state == unstarted {
			continue
		}
		op := consistency.Op{Stage: step.Stage, Lane: step.Lane, Start: s.start, Final: step.Stage == program.Suffix, Key: p.partitions[i]}
		result, c := any(nil), claim{slow: true, late: true}
		if state == returned || state == unknown {
			h.elapsed = max(h.elapsed, s.elapsed)
			op.End, result, c = s.end, s.result, claim{slow: s.slow, late: s.elapsed >= spec.Instant || !p.controlled, failed: s.failed}
		} else {
			op.Status = consistency.Blocked
		}
		if state == unknown {
			op.Status = consistency.Unknown
		}
		h.ops, h.steps, h.results, h.claims = append(h.ops, op), append(h.steps, i), append(h.results, result), append(h.claims, c)
	}
	p.weigh(h)
}

func end(op consistency.Op) int64 {
	if op.Status == consistency.Blocked {
		return math.MaxInt64
	}
	return op.End
}

// overlaps reports whether operation i overlaps another that is wanted.
func (h *history) overlaps(i int, wanted func(j int) bool) bool {
	for j, other := range h.ops {
		if j != i && other.Start < end(h.ops[i]) && h.ops[i].Start < end(other) && wanted(j) {
			return true
		}
	}
	return false
}

func anyOp(int) bool { return true }

// weigh decides, by the commands' habits, what is asked of each operation.
func (p *plan) weigh(h *history) {
	uncertain := int64(math.MaxInt64) // from when on
	aborts := false
	for i, op := range h.ops {
		step, c := &p.steps[h.steps[i]], &h.claims[i]
		command := step.Command
		c.excused = command.Weak && h.overlaps(i, anyOp) || p.tally.Unsteady[command.Name] != ""
		if !command.Learnt() {
			continue
		}
		if p.habits[command.Name].Erratic {
			uncertain = min(uncertain, op.Start)
		}
		method := command.Method
		gaveUp := op.Status == consistency.Returned && method.Failed != nil && method.Failed(h.results[i])
		c.aborted = step.Cancelled && (gaveUp || op.Status == consistency.Blocked)
		c.spurious = gaveUp && (c.aborted || method.Tries && h.overlaps(i, anyOp))
		aborts = aborts || c.aborted
	}
	h.erratic = uncertain < math.MaxInt64

	h.asked, h.key, h.keyed = append(h.asked[:0], h.ops...), append(h.key[:0], byte(h.trouble)), true
	for i := range h.asked {
		op, c := &h.asked[i], &h.claims[i]
		command := p.steps[h.steps[i]].Command
		var habit spec.Habit
		if p.machine.OwnModel {
			habit = p.habits[command.Name]
		}
		// A cancelled call may hold for a moment what it then gives back.
		open := p.resultsKnown || end(h.ops[i]) > uncertain || habit.Timed && c.late && p.options.Level != consistency.Eventual ||
			aborts && command.Learnt() && !c.aborted && h.overlaps(i, func(j int) bool { return h.claims[j].aborted })
		switch {
		case op.Status == consistency.Returned && open:
			op.Status, c.excused = consistency.Unknown, true
		case op.Status != consistency.Blocked:
		case h.trouble == crashed || open && habit.Waits:
			op.Status = consistency.Unknown
		case command.MayWait() && (command.Learnt() || !p.steps[h.steps[i]].Cancelled):
			op.Status = consistency.Waiting
		}
		if h.trouble > hung || command.MayWait() {
			op.Key = ""
		}
		h.key = append(h.key, byte(h.steps[i]), byte(h.steps[i]>>8), byte(op.Status), packed(c.slow, c.failed, c.aborted, c.spurious, c.excused))
		if h.ops[i].Status == consistency.Returned && !c.excused {
			h.keyResult(command, habit, h.results[i])
		}
	}
}

func packed(flags ...bool) (b byte) {
	for i, flag := range flags {
		if flag {
			b |= 1 << i
		}
	}
	return b
}

// keyResult adds to the key as much of a result as is compared.
func (h *history) keyResult(command *spec.Command, habit spec.Habit, result any) {
	looksInside := command.Check != nil || command.Allows != nil
	if parts, ok := result.(value.Tuple); ok && habit.Varies() && !looksInside {
		for i, part := range parts {
			if habit.Comparison(i) != spec.Never {
				h.key, _ = value.Append(append(h.key, ','), part)
			}
		}
	} else if command.Shows(result) {
		var complete bool
		h.key, complete = value.Append(h.key, result)
		h.keyed = h.keyed && (complete || !looksInside)
	}
	h.key = append(h.key, 0)
}
