// Package consistency decides whether some sequential order of a history's
// operations explains their results.
//
// Every level is put to porcupine as a question of linearizability. A weaker
// level widens the operations' intervals, and restores what order it needs by
// refusing steps.
package consistency

import (
	"cmp"
	"math"
	"slices"
)

// A Level says which orders may explain a history.
type Level uint8

const (
	// Linearizable orders keep an operation after all that returned before it began.
	Linearizable Level = iota
	// Sequential orders keep the program's order: within a lane, and between stages.
	Sequential
	// Quiescent orders keep the order of operations between which nothing was running.
	Quiescent
	// Eventual orders are Sequential, and explain only the results of Final operations.
	Eventual
)

// A Status is how an operation ended.
type Status uint8

const (
	// Returned operations took effect, and have a result.
	Returned Status = iota
	// Unknown operations may take effect at any time after their start, or never.
	Unknown
	// Blocked operations never returned. They had no effect, and the model must
	// block them in its final state.
	Blocked
	// Waiting operations never returned, but took effect up to the point at which
	// they wait. The model's state says which operations wait; see [Model.Ends].
	Waiting
)

// An Op is one operation of a history. A history lists the operations of each
// lane in order, and one stage returns before the next starts.
type Op struct {
	Stage, Lane int
	Start, End  int64
	Status      Status
	Final       bool   // it observes the final state
	Key         string // its partition; if any is "", there is only one
}

// A Model is a sequential specification. It knows operations by their index.
type Model[S comparable] struct {
	Init S
	// Step applies op, or reports that it cannot happen in state s or, if
	// judged, that it would have had another result.
	Step func(s S, op int, judged bool) (S, bool)
	// Blocks reports whether op waits in state s.
	Blocks func(s S, op int) bool
	// Ends, if set, reports whether the history may end in state s, and if not,
	// which operation is at fault.
	Ends func(s S) (op int, ok bool)
}

// An Answer is one of the three verdicts.
type Answer uint8

// The answers.
const (
	Consistent Answer = iota
	Inconsistent
	Indeterminate
)

// A Verdict is an answer with its evidence.
type Verdict struct {
	Answer Answer
	// Orders has, if Consistent, an order for each partition, and if
	// Inconsistent, the longest order that fits in the partition at fault.
	Orders [][]int
	// Breaks is, if Inconsistent, an operation that cannot follow that order.
	Breaks int
	// Timely says that the model itself looked at the operations' times, so that
	// Orders may not explain the same results under another timing.
	Timely bool
}

const never = math.MaxInt64

// An interval is when an operation may take effect, both ends included.
type interval struct{ start, end int64 }

// intervals appends the interval of each operation at this level to out.
func (l Level) intervals(out []interval, ops []Op) []interval {
	for _, op := range ops {
		if op.Status == Returned {
			out = append(out, interval{op.Start, op.End})
		} else {
			out = append(out, interval{op.Start, never})
		}
	}
	switch l {
	case Sequential, Eventual:
		for i, op := range ops {
			for _, other := range ops {
				if op.Lane != 0 && other.Stage == op.Stage {
					out[i].start = min(out[i].start, other.Start)
				}
			}
		}
	case Quiescent:
		widenToBusyPeriods(out)
	}
	return out
}

// widenToBusyPeriods makes intervals that are linked by overlaps all overlap,
// by starting them together.
func widenToBusyPeriods(spans []interval) {
	byStart := make([]*interval, len(spans))
	for i := range spans {
		byStart[i] = &spans[i]
	}
	slices.SortFunc(byStart, func(a, b *interval) int { return cmp.Compare(a.start, b.start) })
	busy := interval{end: math.MinInt64}
	for _, span := range byStart {
		if span.start > busy.end {
			busy.start = span.start
		}
		busy.end = max(busy.end, span.end)
		span.start = busy.start
	}
}

// predecessor returns the operation that must come before op although their
// intervals overlap, or -1.
func (l Level) predecessor(ops []Op, op int) int {
	if l == Sequential || l == Eventual {
		for i := op - 1; i >= 0; i-- {
			if ops[i].Stage == ops[op].Stage && ops[i].Lane == ops[op].Lane && ops[i].Status == Returned {
				return i
			}
		}
	}
	return -1
}

// partitions splits a history by key, at the levels where a history is
// consistent if each of its parts is.
func (l Level) partitions(ops []Op) [][]int {
	whole := l == Sequential || l == Eventual || slices.ContainsFunc(ops, func(op Op) bool { return op.Key == "" })
	var parts [][]int
	for i, op := range ops {
		n := slices.IndexFunc(parts, func(part []int) bool { return whole || ops[part[0]].Key == op.Key })
		if n < 0 {
			n, parts = len(parts), append(parts, nil)
		}
		parts[n] = append(parts[n], i)
	}
	return parts
}
