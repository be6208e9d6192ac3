package config

import (
	"slices"
	"strconv"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// A Found is a finding, and the test that had it.
type Found struct {
	Package, Test string
	Finding
}

func (f Found) identity() string {
	if f.Cause == "" {
		return identity(f.Package, f.Test, f.Kind)
	}
	return identity(f.Package, f.Test, f.Cause)
}

// findingsOf returns the findings of a run. A test has each cause once.
func findingsOf(all []Status) []Found {
	var list []Found
	seen := map[[3]string]bool{}
	for _, s := range all {
		for _, t := range s.Tests {
			for _, f := range t.Findings {
				if key := [3]string{s.Package, t.Name, f.Cause}; f.Cause == "" || !seen[key] {
					seen[key] = true
					list = append(list, Found{s.Package, t.Name, f})
				}
			}
		}
	}
	return list
}

// Groups returns the findings of a run that are known, or those that are not,
// with those that have one cause together.
func Groups(all []Status, known bool) [][]Found {
	var groups [][]Found
	for _, f := range findingsOf(all) {
		if f.Known != known {
			continue
		}
		i := slices.IndexFunc(groups, func(group []Found) bool { return slices.ContainsFunc(group, f.sameCause) })
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], f)
	}
	return groups
}

func (f Found) sameCause(other Found) bool {
	return f.identity() == other.identity() || f.Race != "" && f.Race == other.Race
}

// Place returns "file.go:12", or "".
func (f Finding) Place() string {
	if f.File == "" {
		return ""
	}
	return f.File + ":" + strconv.Itoa(f.Line)
}

// Headline returns the finding's kind and the gist of its message, on one line.
func (f Finding) Headline() string {
	message := firstLine(f.Message)
	if f.Kind == api.Failed {
		message = gist(f.Message)
	}
	switch {
	case message == "":
		return f.Kind
	case strings.HasPrefix(message, f.Kind):
		return message
	}
	return f.Kind + ": " + message
}

// gist returns the start of what a test logged, on one line. Of a table of
// labelled fields, as testify prints, it takes those that say what is wrong.
func gist(message string) string {
	const longest = 160 // characters
	var words []string
	table, wanted := strings.HasPrefix(strings.TrimSpace(message), "Error Trace:"), true
	for line := range strings.Lines(message) {
		if label, rest, ok := strings.Cut(strings.TrimLeft(line, "\t"), "\t"); table && ok {
			line = rest
			label = strings.TrimSpace(label)
			if label != "" {
				wanted = label == "Error:" || label == "Messages:"
			}
			wanted = wanted && strings.TrimSpace(rest) != "Diff:"
			if label == "Messages:" {
				words = append(words, "-")
			}
		}
		if wanted {
			words = append(words, strings.Fields(line)...)
		}
	}
	text := []rune(strings.Join(words, " "))
	if len(text) > longest {
		return string(text[:longest]) + "..."
	}
	return string(text)
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return line
}
