package config

import (
	"slices"
	"strconv"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/words"
)

// Summary returns the lines that end a run of this test binary alone.
func (s *Status) Summary() string { return Summary([]Status{*s}) }

// Summary returns the lines that end a run, each with its newline.
func Summary(all []Status) string {
	var (
		explored, executions, findings, uncontrolled, skipped, failed int

		details               []string
		causes, proofs, notes remarks
	)
	for _, s := range all {
		prefix := ""
		if len(all) > 1 {
			prefix = s.Package + "."
		}
		for _, t := range s.Tests {
			name := prefix + t.Name
			executions += t.Executions
			findings += len(t.Findings)
			switch {
			case t.Uncontrolled != "":
				uncontrolled++
				causes.add(t.Uncontrolled, name)
			case t.Skipped:
				skipped++
			default:
				explored++
			}
			for _, f := range t.Findings {
				details = append(details, "finding: "+f.place()+name+": "+f.headline())
			}
			if t.Failed && len(t.Findings) == 0 {
				failed++
				details = append(details, "failed: "+name)
			}
			proofs.add(t.Proved, name)
			for _, note := range t.Notes {
				notes.add(note, name)
			}
		}
		if s.Running != "" {
			executions += s.Executions
			details = append(details, "unfinished: "+prefix+s.Running)
		}
		if s.Error != "" {
			details = append(details, "error: "+s.Package+": "+firstLine(strings.TrimPrefix(s.Error, "foxgo: ")))
		}
	}

	head := "foxgo: " + words.Count(explored, "test") + " explored, " + words.Count(executions, "execution") + ", " + words.Count(findings, "finding")
	if failed > 0 {
		head += ", " + words.Count(failed, "other failure")
	}
	if uncontrolled > 0 {
		head += ", " + words.Count(uncontrolled, "test") + " not controlled"
	}
	if skipped > 0 {
		head += ", " + words.Count(skipped, "test") + " skipped"
	}
	const few = 3
	details = slices.Concat(details, causes.lines("not controlled", uncontrolled), notes.lines("note", few), proofs.lines("proved", few))
	return strings.Join(append([]string{head}, details...), "\n    ") + "\n"
}

// place is in the form that editors follow, and that docs/editors.md matches.
func (f Finding) place() string {
	if f.File == "" {
		return ""
	}
	return f.File + ":" + strconv.Itoa(f.Line) + ": "
}

// headline returns the finding's kind and the start of its message, on one line.
func (f Finding) headline() string {
	message := firstLine(f.Message)
	switch {
	case message == "":
		return f.Kind
	case strings.HasPrefix(message, f.Kind):
		return message
	}
	return f.Kind + ": " + message
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return line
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
