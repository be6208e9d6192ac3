package search

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/engine/words"
)

// summarise says what the check covered, and what it did not.
func (s *search) summarise(t testing.TB) {
	t.Helper()
	if s.tally.Programs == 0 {
		if s.tally.outOfTime {
			s.runner.note("the time was up before any program ran, so nothing was checked; raise --time")
		}
		return
	}
	merge(s.habits, s.tally.Habits, spec.Habit.Merge)
	passed := len(s.texts) == 0
	if testing.Verbose() && passed {
		t.Log(s.statistics() + s.conclusions())
	} else if testing.Verbose() && s.conclusions() != "" {
		t.Log(strings.TrimSpace(s.conclusions()))
	}
	notes := s.failureNotes()
	if passed {
		notes = slices.Concat(notes, s.commandNotes(), s.coverageNotes())
	}
	for _, note := range notes {
		s.runner.note(note)
	}
	if n := s.tally.Indeterminate; n > 0 && passed {
		text := fmt.Sprintf("%d of %d checks were indeterminate: they needed more than %d steps, or an unknown outcome broke a precondition; "+
			"raise CheckSteps, shorten the branches, or give the commands a Key", n, n+s.tally.Consistent, s.options.CheckSteps)
		// Plain go test shows nothing of a test that passes.
		if !s.controlled || s.tally.Consistent == 0 {
			s.texts = append(s.texts, "foxgo: "+text)
		} else {
			s.runner.note(text)
		}
	}
}

func (s *search) statistics() string {
	t := s.tally
	total := 0
	for _, n := range t.Calls {
		total += n
	}
	var calls, branches []string
	for _, c := range s.machine.Commands {
		if n := t.Calls[c.Name]; n > 0 || c.Weight > 0 {
			calls = append(calls, fmt.Sprintf("%s %d (%.0f%%)", c.Name, n, 100*float64(n)/float64(max(total, 1))))
		}
	}
	for _, n := range slices.Sorted(maps.Keys(t.Branches)) {
		branches = append(branches, fmt.Sprintf("%d in %s", n, words.Count(t.Branches[n], "program")))
	}
	text := fmt.Sprintf("foxgo: %s, %s (seed %d); %d %s, %d indeterminate\ncommands: %s\nbranches: %s",
		words.Count(t.Programs, "program"), words.Count(t.Executions, "execution"), s.settings.Seed,
		t.Consistent, levelNames[s.options.Level], t.Indeterminate, strings.Join(calls, ", "), strings.Join(branches, ", "))
	if t.Example != "" {
		text += "\none order that fits: " + t.Example
	}
	return text
}

var levelNames = map[consistency.Level]string{
	consistency.Linearizable: "linearizable",
	consistency.Sequential:   "sequentially consistent",
	consistency.Quiescent:    "quiescently consistent",
	consistency.Eventual:     "eventually consistent",
}

// conclusions returns a line for each habit, with the commands that have it, each after a newline.
func (s *search) conclusions() string {
	var texts []string
	commands := map[string][]string{}
	for _, c := range s.machine.Commands {
		if says := strings.Join(describe(c, s.habits[c.Name]), "; "); c.Weight > 0 && says != "" {
			if commands[says] == nil {
				texts = append(texts, says)
			}
			commands[says] = append(commands[says], c.Name)
		}
	}
	var text strings.Builder
	for _, says := range texts {
		fmt.Fprintf(&text, "\n%s: %s", strings.Join(commands[says], ", "), says)
	}
	if s.stops {
		text.WriteString("\neach execution ends by stopping the system, which would otherwise leave goroutines behind")
	}
	return text.String()
}

func describe(c *spec.Command, h spec.Habit) (says []string) {
	say := func(holds bool, text string) {
		if holds {
			says = append(says, text)
		}
	}
	for i, comparison := range h.Parts {
		part := "its result"
		switch {
		case i >= c.Method.Results:
			part = "what it passes to callbacks or leaves in its arguments"
		case c.Method.Results > 1:
			part = fmt.Sprintf("its result %d", i+1)
		}
		say(comparison == spec.Unordered, part+" is compared without order")
		say(comparison == spec.Never, part+" differs between equal runs, and is not compared")
	}
	say(h.Timed, "depends on the clock, and is compared only until time passes")
	say(h.Erratic, "its effect differs between equal runs, so nothing after it is compared")
	say(h.Opaque, "returns a handle, of which only whether it is nil is compared")
	say(h.Waits, "may wait, where a sequential order does")
	say(h.Sleeps, "may sleep")
	say(h.Panic != "", "may panic, where a sequential order does ("+h.Panic+")")
	say(c.Learnt() && c.Method.Tries, "may fail when it overlaps another call")
	say(c.Learnt() && c.Exclusive, "is called only outside the branches")
	return says
}

// failureNotes returns what went wrong without being reported as a finding.
func (s *search) failureNotes() (notes []string) {
	for _, name := range slices.Sorted(maps.Keys(s.tally.Unsteady)) {
		notes = append(notes, fmt.Sprintf("%s reads the whole collection, and no order explains its result: %s", name, s.tally.Unsteady[name]))
	}
	if len(s.tally.repeats) > 0 {
		notes = append(notes, "these fail too, probably for a reason already given: "+strings.Join(s.tally.repeats, "; "))
	}
	return notes
}

// commandNotes returns the commands that a passing search tested less than it may seem.
func (s *search) commandNotes() (notes []string) {
	var panicking, unchecked []string
	for _, c := range s.machine.Commands {
		habit := s.habits[c.Name]
		switch {
		case c.Method != nil && c.Method.Note != "":
			notes = append(notes, c.Method.Note)
		case c.Weight == 0 || s.fixed != nil:
		case s.lacksScheduler(c):
			notes = append(notes, fmt.Sprintf("command %s is left out: it can wait, and only the scheduler can tell when it may", c.Name))
		case s.tally.Calls[c.Name] == 0 && habit.Panic != "" && !habit.Returns:
			notes = append(notes, fmt.Sprintf("command %s never ran in parallel: alone, it panics at %s", c.Name, habit.Panic))
		case s.tally.Calls[c.Name] == 0 && habit.Waits && !habit.Returns:
			notes = append(notes, fmt.Sprintf("command %s never ran in parallel: alone, it never returns", c.Name))
		case s.tally.Calls[c.Name] == 0:
			notes = append(notes, fmt.Sprintf("command %s never ran", c.Name))
		case habit.Panic != "":
			panicking = append(panicking, c.Name)
		case habit.Erratic || habit.Varies():
			unchecked = append(unchecked, c.Name)
		}
	}
	if len(panicking) > 0 {
		notes = append(notes, "taken as specified, since sequential programs have them too: the panics of "+strings.Join(panicking, ", ")+"; -v shows them")
	}
	if s.tally.Unclean {
		notes = append(notes, "taken as specified, since sequential programs have it too: a panic or a hang when the system is closed")
	}
	if len(unchecked) > 0 {
		notes = append(notes, "not fully compared, since they differ between equal sequential runs: "+strings.Join(unchecked, ", "))
	}
	return notes
}

// coverageNotes returns the other ways in which a passing search covered less than it may seem.
func (s *search) coverageNotes() (notes []string) {
	t, o, m := s.tally, s.options, s.machine
	if t.outOfTime && !s.settings.Given {
		notes = append(notes, fmt.Sprintf("the search stopped after %v and %s; --time or --runs sets another budget", defaultTime, words.Count(t.Programs, "program")))
	}
	if !t.Compared && len(m.Invariants)+len(m.Agreements)+len(m.Finals) == 0 {
		notes = append(notes, "no result was compared, so only a panic or a deadlock could be found; add a command that observes the state")
	}
	if o.Sequential {
		return notes
	}
	switch {
	case t.Parallel == 0:
		notes = append(notes, "no program had two branches, so nothing ran in parallel")
	case !t.Overlapped:
		notes = append(notes, "no two commands ever overlapped, so nothing was tested in parallel")
	}
	if s.controlled && !t.Yielded {
		notes = append(notes, "the system's code has no yields, so its plain reads and writes were never interleaved; if it is in a dependency, add --deps")
	}
	if o.ObstructionFree && !s.controlled {
		notes = append(notes, "obstruction-freedom was not checked: that needs the scheduler")
	}
	if n := Interleavings(slices.Repeat([]int{o.BranchLength.Max}, o.Branches.Max)); n > feasible && s.fixed == nil {
		many := fmt.Sprint(n)
		if n == math.MaxUint64 {
			many = "more than 10^19"
		}
		notes = append(notes, fmt.Sprintf("%d branches of %d commands have %s interleavings, too many to cover; "+
			"more programs with shorter branches find more", o.Branches.Max, o.BranchLength.Max, many))
	}
	if s.exhaustive() {
		proved := fmt.Sprintf("exhaustive: covered every schedule, within any bound on preemptions, of %d of %s", t.Exhausted, words.Count(t.Parallel, "parallel program"))
		if t.Exhausted < t.Parallel {
			proved += "; the budget ran out on the rest"
		}
		notes = append(notes, strings.Join(append([]string{proved}, t.Caveats...), "; "))
	}
	return notes
}
