package search

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// A tally counts what a part of a check did, or the whole. The exported fields
// pass between processes.
type tally struct {
	Programs, Executions      int
	Parallel, Exhausted       int // programs with calls that can overlap; those fully explored
	Consistent, Indeterminate int // histories
	Calls                     map[string]int
	Branches                  map[int]int       // programs, by their number
	Interleavings             map[string]int    // of each pair: the most that the survey saw
	Conflicts                 map[string]int    // the same, of the sites at which its calls conflict
	Habits                    spec.Habits       // that it learnt
	Unsteady                  map[string]string // in a probe: a wrong result of each method that reads the whole collection
	Caveats                   []string          // what the exhausted programs leave out
	Example                   string            // the order that explains one parallel history

	Compared, Overlapped, Yielded bool // at least once
	Unclean                       bool // a cleanup has failed, as it does after a sequential order

	Failure *sketch // that ended the part
	Mistake string

	outOfTime bool
	repeats   []string // failures that were not reported
}

func newTally() *tally {
	return &tally{Calls: map[string]int{}, Branches: map[int]int{}, Interleavings: map[string]int{}, Conflicts: map[string]int{}, Habits: spec.Habits{}, Unsteady: map[string]string{}}
}

func (t *tally) encode() []byte {
	data, err := json.Marshal(t)
	if err != nil {
		panic(err) // it holds only numbers and strings
	}
	return data
}

func decodeTally(data []byte) *tally {
	t := newTally()
	if err := json.Unmarshal(data, t); err != nil {
		panic(err) // the same binary wrote it
	}
	return t
}

func (t *tally) add(part *tally) {
	t.Programs, t.Executions = t.Programs+part.Programs, t.Executions+part.Executions
	t.Parallel, t.Exhausted = t.Parallel+part.Parallel, t.Exhausted+part.Exhausted
	t.Consistent, t.Indeterminate = t.Consistent+part.Consistent, t.Indeterminate+part.Indeterminate
	t.Compared, t.Overlapped, t.Yielded = t.Compared || part.Compared, t.Overlapped || part.Overlapped, t.Yielded || part.Yielded
	t.Unclean = t.Unclean || part.Unclean
	t.addCaveats(part.Caveats)
	t.Example = cmp.Or(t.Example, part.Example)
	merge(t.Calls, part.Calls, func(a, b int) int { return a + b })
	merge(t.Branches, part.Branches, func(a, b int) int { return a + b })
	merge(t.Interleavings, part.Interleavings, func(a, b int) int { return max(a, b) })
	merge(t.Conflicts, part.Conflicts, func(a, b int) int { return max(a, b) })
	merge(t.Habits, part.Habits, spec.Habit.Merge)
	merge(t.Unsteady, part.Unsteady, func(a, b string) string {
		if a == "" || len(b) < len(a) {
			return b
		}
		return a
	})
}

func (t *tally) addCaveats(more []string) {
	t.Caveats = slices.Compact(slices.Sorted(slices.Values(append(t.Caveats, more...))))
}

func merge[M ~map[K]V, K comparable, V any](into, from M, combine func(a, b V) V) {
	for key, v := range from {
		into[key] = combine(into[key], v)
	}
}

// marksPerStep is the most yields that the harness itself makes for a call: at its
// start, at its end, and to cancel it.
const marksPerStep = 3

// explored counts a batch of executions of a program.
func (t *tally) explored(p *plan, first bool, result api.Result) {
	t.Executions += result.Executions
	t.Yielded = t.Yielded || result.Yields > marksPerStep*len(p.steps)
	parallel := p.steps.Width() > 1
	if parallel && result.Exhausted {
		t.Exhausted++
		t.addCaveats(result.Caveats)
	}
	if !first {
		return
	}
	t.Programs++
	branches := 0
	for _, step := range p.steps {
		t.Calls[step.Command.Name]++
		branches = max(branches, step.Lane)
	}
	t.Branches[branches]++
	if parallel {
		t.Parallel++
	}
}

// surveyed notes what a batch has shown of a pair, unless that is "".
func (t *tally) surveyed(pair string, result api.Result) {
	if pair != "" {
		t.Interleavings[pair], t.Conflicts[pair] = max(t.Interleavings[pair], result.Interleavings), max(t.Conflicts[pair], result.Conflicts)
	}
}

// count counts the verdict on p.history.
func (p *plan) count(verdict *consistency.Verdict) {
	t, h := p.tally, &p.history
	switch verdict.Answer {
	case consistency.Indeterminate:
		t.Indeterminate++
	case consistency.Consistent:
		t.Consistent++
		t.Unclean = t.Unclean || h.trouble == unclean && p.machine.Closes
		if t.Example == "" && h.trouble == noTrouble && len(verdict.Orders) > 0 && slices.ContainsFunc(p.steps, func(s program.Step) bool { return s.Lane > 1 }) {
			t.Example = p.orderText(&outcome{history: *h}, slices.Concat(verdict.Orders...))
		}
	}
	for op := 0; op < len(h.ops) && (!t.Compared || !t.Overlapped); op++ {
		t.Overlapped = t.Overlapped || h.overlaps(op, anyOp)
		command := p.steps[h.steps[op]].Command
		t.Compared = t.Compared || h.asked[op].Status == consistency.Returned && !h.claims[op].excused &&
			command.Compares(h.results[op], p.habits[command.Name])
	}
}
