package config

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/words"
)

// How many tests a line of the summary names, where all would be too many.
const (
	fewTests = 3
	mostThin = 10
)

// thinBelow is the number of executions under which a search counts as thin.
// Most bugs that a search finds at all, it has found by then.
const thinBelow = 100

// searched reports whether t passed a search that more executions would have taken further.
func (t Test) searched() bool {
	return !t.Fails() && !t.Skipped && t.Uncontrolled == "" && t.Proved == "" && !t.Alone
}

// Thin reports whether t passed a search that was too short to say much.
func (t Test) Thin() bool { return t.searched() && t.Executions < thinBelow }

// Summary returns the lines that end a run of this test binary alone.
func (s *Status) Summary() string { return Summary([]Status{*s}) }

// Summary returns the lines that end a run, each with its newline.
func Summary(all []Status) string {
	name := func(pkg, test string) string {
		if len(all) > 1 {
			return pkg + "." + test
		}
		return test
	}
	lines := []string{"foxgo: " + Totals(all)}
	for _, group := range Groups(all, false) {
		for i, f := range group {
			// The form is one that editors follow, and that docs/editors.md matches.
			line := "finding: " + strings.TrimPrefix(f.Place()+": ", ": ") + name(f.Package, f.Test) + ": " + f.Headline()
			if i > 0 {
				line = "    same cause: " + strings.TrimPrefix(line, "finding: ")
			}
			lines = append(lines, line)
		}
	}

	var causes, proofs, notes remarks
	var searched []Test
	for _, s := range all {
		for _, t := range s.Tests {
			t.Name = name(s.Package, t.Name)
			if t.failsOtherwise() {
				lines = append(lines, "failed: "+t.Name)
			}
			if t.searched() {
				searched = append(searched, t)
			}
			causes.add(t.Uncontrolled, t.Name)
			proofs.add(t.Proved, t.Name)
			for _, note := range t.Notes {
				notes.add(note, t.Name)
			}
		}
		for _, t := range s.Pending {
			line := "failed, not yet minimised: " + name(s.Package, t.Name)
			for _, f := range t.Findings {
				line += ": " + f.Headline()
				if f.Replay != "" {
					line += "; " + words.Shell("foxgo", "replay", f.Replay)
				}
			}
			lines = append(lines, line)
		}
		if s.Running != "" {
			lines = append(lines, "unfinished: "+name(s.Package, s.Running))
		}
		if s.Error != "" {
			lines = append(lines, "error: "+s.Package+": "+firstLine(strings.TrimPrefix(s.Error, "foxgo: ")))
		}
	}
	for _, group := range Groups(all, true) {
		f := group[0]
		who := name(f.Package, f.Test)
		if len(group) > 1 {
			who += " and " + strconv.Itoa(len(group)-1) + " more"
		}
		lines = append(lines, "known: "+strings.TrimPrefix(f.Place()+": ", ": ")+who+": "+f.Headline())
	}
	lines = slices.Concat(lines, causes.lines("not controlled", math.MaxInt), notes.lines("note", fewTests),
		depths(searched), thinnest(searched), proofs.lines("proved", fewTests))
	return strings.Join(lines, "\n    ") + "\n"
}

// failsOtherwise reports whether t failed, and no finding says why.
func (t Test) failsOtherwise() bool {
	return t.Failed && !slices.ContainsFunc(t.Findings, func(f Finding) bool { return !f.Known })
}

// Totals counts the tests, executions and findings of a run.
func Totals(all []Status) string {
	var explored, executions, uncontrolled, skipped, failed int
	for _, s := range all {
		for _, t := range s.Tests {
			executions += t.Executions
			switch {
			case t.Uncontrolled != "":
				uncontrolled++
			case t.Skipped:
				skipped++
			default:
				explored++
			}
			if t.failsOtherwise() {
				failed++
			}
		}
		if s.Running != "" {
			executions += s.Executions
		}
	}
	groups := Groups(all, false)
	findings := len(slices.Concat(groups...))
	text := words.Count(explored, "test") + " explored, " + words.Count(executions, "execution") + ", " + words.Count(findings, "finding")
	if len(groups) < findings {
		text += " with " + words.Count(len(groups), "cause")
	}
	for _, part := range []struct {
		n          int
		noun, more string
	}{
		{len(slices.Concat(Groups(all, true)...)), "known finding", ""},
		{failed, "other failure", ""},
		{uncontrolled, "test", " not controlled"},
		{skipped, "test", " skipped"},
	} {
		if part.n > 0 {
			text += ", " + words.Count(part.n, part.noun) + part.more
		}
	}
	return text
}

// depths counts several tests by the order of magnitude of their executions.
func depths(tests []Test) []string {
	if len(tests) < 2 {
		return nil
	}
	counts := map[int]int{} // by the round number that they reach
	for _, t := range tests {
		reached := 0
		for next := thinBelow; next <= t.Executions; next *= 10 {
			reached = next
		}
		counts[reached]++
	}
	var parts []string
	for _, reached := range slices.Backward(slices.Sorted(maps.Keys(counts))) {
		depth := words.Number(reached) + "+"
		if reached == 0 {
			depth = "under " + words.Number(thinBelow)
		}
		if len(parts) == 0 {
			depth += " executions"
		}
		parts = append(parts, words.Count(counts[reached], "test")+" with "+depth)
	}
	return []string{"searched: " + strings.Join(parts, ", ")}
}

// thinnest names the tests that got the fewest executions, if they are Thin.
func thinnest(tests []Test) []string {
	tests = slices.DeleteFunc(slices.Clone(tests), func(t Test) bool { return !t.Thin() })
	slices.SortStableFunc(tests, func(a, b Test) int { return cmp.Compare(a.Executions, b.Executions) })
	var lines []string
	for _, t := range tests[:min(len(tests), mostThin)] {
		line := fmt.Sprintf("thinly searched: %s: %s", t.Name, words.Count(t.Executions, "execution"))
		if t.Interleavings > 0 {
			line += ", " + words.Count(t.Interleavings, "interleaving")
		}
		lines = append(lines, line)
	}
	if len(tests) > mostThin {
		lines = append(lines, "thinly searched: "+words.Count(len(tests)-mostThin, "more test")+"; the index (--html DIR) has all")
	}
	return lines
}

// remarks gathers the tests of which the same thing is said.
type remarks struct {
	order []string
	tests map[string][]string
}

func (r *remarks) add(text, test string) {
	if text == "" || slices.Contains(r.tests[text], test) {
		return
	}
	if r.tests == nil {
		r.tests = map[string][]string{}
	}
	if r.tests[text] == nil {
		r.order = append(r.order, text)
	}
	r.tests[text] = append(r.tests[text], test)
}

// lines returns a line for each remark, which names at most limit tests.
func (r *remarks) lines(label string, limit int) []string {
	var lines []string
	for _, text := range r.order {
		tests := r.tests[text]
		who := strings.Join(tests[:min(limit, len(tests))], ", ")
		if len(tests) > limit {
			who += " and " + strconv.Itoa(len(tests)-limit) + " more"
		}
		lines = append(lines, label+": "+who+": "+strings.ReplaceAll(text, "\n", "\n        "))
	}
	return lines
}
