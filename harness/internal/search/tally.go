package search

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/words"
)

// A tally counts what a search did.
type tally struct {
	programs, executions      int
	parallel, exhausted       int // programs with calls that can overlap; those fully explored
	consistent, indeterminate int // histories
	calls                     map[*spec.Command]int
	branches                  map[int]int // programs, by their number
	example                   string      // the order that explains one parallel history
	outOfTime                 bool
}

func (t *tally) explored(p program.Program, result api.Result) {
	if t.calls == nil {
		t.calls, t.branches = map[*spec.Command]int{}, map[int]int{}
	}
	t.programs++
	t.executions += result.Executions
	branches := 0
	for _, step := range p {
		t.calls[step.Command]++
		branches = max(branches, step.Lane)
	}
	t.branches[branches]++
	if p.Width() > 1 {
		t.parallel++
		if result.Exhausted {
			t.exhausted++
		}
	}
}

func (t *tally) judged(p *plan, verdict *consistency.Verdict) {
	switch verdict.Answer {
	case consistency.Indeterminate:
		t.indeterminate++
	case consistency.Consistent:
		t.consistent++
		if t.example == "" && len(verdict.Orders) > 0 && slices.ContainsFunc(p.steps, func(s program.Step) bool { return s.Lane > 1 }) {
			t.example = p.orderText(&outcome{history: p.history}, slices.Concat(verdict.Orders...))
		}
	}
}

func (t *tally) commands() (n int) {
	for _, calls := range t.calls {
		n += calls
	}
	return n
}

// summarise reports on a search that found nothing.
func (s *search) summarise(t testing.TB) {
	t.Helper()
	if s.tally.programs == 0 {
		return
	}
	if testing.Verbose() {
		t.Log(s.statistics())
	}
	for _, note := range s.notes() {
		s.runner.note(note)
	}
	if n := s.tally.indeterminate; n > 0 {
		text := fmt.Sprintf("%d of %d checks were indeterminate: they needed more than %d steps, or an unknown outcome broke a precondition; "+
			"raise CheckSteps, shorten the branches, or give the commands a Key", n, n+s.tally.consistent, s.options.CheckSteps)
		// Plain go test shows nothing of a test that passes.
		if !s.controlled || s.tally.consistent == 0 {
			t.Fatal("foxgo: " + text)
			return
		}
		s.runner.note(text)
	}
}

func (s *search) statistics() string {
	t := &s.tally
	var calls, branches []string
	for _, c := range s.machine.Commands {
		calls = append(calls, fmt.Sprintf("%s %d (%.0f%%)", c.Name, t.calls[c], 100*float64(t.calls[c])/float64(t.commands())))
	}
	for _, n := range slices.Sorted(maps.Keys(t.branches)) {
		branches = append(branches, fmt.Sprintf("%d in %s", n, words.Count(t.branches[n], "program")))
	}
	text := fmt.Sprintf("foxgo: %s, %s (seed %d); %d %s, %d indeterminate\ncommands: %s\nbranches: %s",
		words.Count(t.programs, "program"), words.Count(t.executions, "execution"), s.settings.Seed,
		t.consistent, levelNames[s.options.Level], t.indeterminate, strings.Join(calls, ", "), strings.Join(branches, ", "))
	if t.example != "" {
		text += "\none order that fits: " + t.example
	}
	return text
}

var levelNames = map[consistency.Level]string{
	consistency.Linearizable: "linearizable",
	consistency.Sequential:   "sequentially consistent",
	consistency.Quiescent:    "quiescently consistent",
	consistency.Eventual:     "eventually consistent",
}

// feasible is the most interleavings of a round that pass without a warning.
const feasible = 100_000

// notes returns the ways in which a passing search covered less than it may seem.
func (s *search) notes() []string {
	t, o := &s.tally, s.options
	notes := slices.Clone(s.machine.Notes)
	for _, c := range s.machine.Commands {
		if c.Weight > 0 && t.calls[c] == 0 {
			notes = append(notes, fmt.Sprintf("command %s never ran", c.Name))
		}
	}
	if t.outOfTime {
		notes = append(notes, fmt.Sprintf("the search stopped after %v and %s; --time or --runs sets another budget", defaultTime, words.Count(t.programs, "program")))
	}
	if o.Sequential {
		return notes
	}
	if t.parallel == 0 {
		notes = append(notes, "no program had two branches, so nothing ran in parallel")
	}
	if n := Interleavings(slices.Repeat([]int{o.BranchLength.Max}, o.Branches.Max)); n > feasible {
		many := fmt.Sprint(n)
		if n == math.MaxUint64 {
			many = "more than 10^19"
		}
		notes = append(notes, fmt.Sprintf("%d branches of %d commands have %s interleavings, too many to cover; "+
			"more programs with shorter branches find more", o.Branches.Max, o.BranchLength.Max, many))
	}
	if s.exhaustive() {
		proved := fmt.Sprintf("exhaustive: covered every schedule, within any bound on preemptions, of %d of %s", t.exhausted, words.Count(t.parallel, "parallel program"))
		if t.exhausted < t.parallel {
			proved += "; the budget ran out on the rest"
		}
		notes = append(notes, proved)
	}
	return notes
}
