package suite

// Telling apart the output of top-level tests that have run in one process.

import (
	"strings"

	"github.com/foxgo/foxgo/internal/engine/worker"
)

// splitByTest returns the output of each run of each top-level test. What a
// test prints by itself goes to the one that package testing has last named.
func splitByTest(output string) map[string][]string {
	runs := map[string][]*strings.Builder{}
	current := new(strings.Builder)
	for first := current; output != ""; {
		before, rest, marked := strings.Cut(output, worker.BeginMark)
		current.WriteString(before)
		if !marked {
			break
		}
		var write string
		write, output, _ = strings.Cut(rest, worker.EndMark)
		if kind, name := heading(write); name != "" {
			top, _, sub := strings.Cut(name, "/")
			switch {
			case len(runs) == 0:
				runs[top] = []*strings.Builder{first}
			case kind == "RUN" && !sub || runs[top] == nil:
				runs[top] = append(runs[top], new(strings.Builder))
			}
			current = runs[top][len(runs[top])-1]
		}
		current.WriteString(worker.BeginMark + write + worker.EndMark)
	}
	parts := map[string][]string{}
	for name, builders := range runs {
		for _, b := range builders {
			parts[name] = append(parts[name], b.String())
		}
	}
	return parts
}

// heading takes apart a write that begins with a line such as "=== RUN   TestX" or "--- PASS: TestX (0.00s)".
func heading(write string) (kind, name string) {
	event, ok := strings.CutPrefix(write, frame)
	line, _, _ := strings.Cut(event, "\n")
	if words := strings.Fields(line); ok && len(words) >= 3 {
		return strings.TrimSuffix(words[1], ":"), words[2]
	}
	return "", ""
}

// partOf returns the output of the named test's last run.
func partOf(name, output string) string {
	parts := splitByTest(output)
	own := parts[name]
	if len(own) == 0 || len(parts) == 1 && len(own) == 1 {
		return output
	}
	// Whoever has ended the process has had the last word.
	last := own[len(own)-1]
	if i := strings.LastIndex(output, worker.EndMark); !strings.HasSuffix(output, last) {
		last += output[i+len(worker.EndMark):]
	}
	return last
}

// verdictOf returns PASS, FAIL or SKIP for the named test's last run, or "" if that has not ended.
func verdictOf(name, output string) (verdict string) {
	for write := range strings.SplitSeq(output, worker.BeginMark) {
		switch kind, test := heading(write); {
		case test != name:
		case kind == "RUN":
			verdict = ""
		case kind == "PASS" || kind == "FAIL" || kind == "SKIP":
			verdict = kind
		}
	}
	return verdict
}

// unmark returns a worker's output without foxgo's marks.
func unmark(output string) string {
	return strings.NewReplacer(worker.ShowMark, "", worker.DoneMark, "", worker.BeginMark, "", worker.EndMark, "").Replace(output)
}
