package suite

import (
	"runtime"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/worker"
)

// frame begins the lines with which package testing tells test2json of events.
const frame = "\x16"

// A transcript is the output of one execution of a test, taken apart. A worker
// always writes as for -json, the one format that holds nothing back, so that
// the log of an execution that was cut short is whole.
type transcript struct {
	top     *node
	tests   map[string]*node
	order   []*node
	entries []entry
}

type entry struct {
	kind entryKind
	test *node
	text string
}

type entryKind uint8

const (
	printed entryKind = iota // to standard output or error, by the code under test
	logged
	started // or paused, or continued
	ended
)

// A node is a test or a subtest.
type node struct {
	name, verdict, took string
	parent              *node
	parts               []part
}

// A part is a piece of a test's log, or a subtest that has ended.
type part struct {
	log string
	sub *node
}

func (n *node) line() string { return "--- " + n.verdict + ": " + n.name + " " + n.took + "\n" }

func parseTranscript(name, output string) *transcript {
	t := &transcript{top: &node{name: name}}
	t.tests = map[string]*node{name: t.top}
	current := t.top
	for output != "" {
		var before, write string
		before, output, _ = strings.Cut(output, worker.BeginMark)
		write, output, _ = strings.Cut(output, worker.EndMark)
		if before != "" {
			t.entries = append(t.entries, entry{kind: printed, text: before})
		}
		if event, ok := strings.CutPrefix(write, frame); ok {
			line, rest, _ := strings.Cut(event, "\n")
			current, write = t.event(line, current), rest
		}
		if write != "" {
			t.log(current, write)
		}
	}
	return t
}

// event takes a line such as "=== RUN   TestX" or "--- PASS: TestX (0.00s)",
// and returns the test that the log which follows belongs to.
func (t *transcript) event(line string, current *node) *node {
	words := strings.Fields(line)
	if len(words) < 3 {
		return t.top
	}
	n := t.node(words[2])
	switch {
	case words[1] == "NAME", words[1] == "RUN" && n == t.top:
	case words[0] == "===":
		t.entries = append(t.entries, entry{started, n, line + "\n"})
	case words[0] != "---":
		return current
	case n != t.top:
		t.end(n, strings.TrimSuffix(words[1], ":"), words[len(words)-1])
	}
	return n
}

func (t *transcript) node(name string) *node {
	n := t.tests[name]
	if n == nil {
		n = &node{name: name, parent: t.top}
		for i := len(name) - 1; i > 0 && n.parent == t.top; i-- { // a subtest's own name may have slashes
			if name[i] == '/' && t.tests[name[:i]] != nil {
				n.parent = t.tests[name[:i]]
			}
		}
		t.tests[name], t.order = n, append(t.order, n)
	}
	return n
}

func (t *transcript) log(n *node, text string) {
	n.parts = append(n.parts, part{log: text})
	t.entries = append(t.entries, entry{logged, n, text})
}

func (t *transcript) end(n *node, verdict, took string) {
	n.verdict, n.took = verdict, took
	n.parent.parts = append(n.parent.parts, part{sub: n})
	t.entries = append(t.entries, entry{ended, n, n.line()})
}

// closeOpen fails the subtests that were under way when the execution was cut short.
func (t *transcript) closeOpen() {
	for i := len(t.order) - 1; i >= 0; i-- {
		if n := t.order[i]; n.verdict == "" {
			t.end(n, "FAIL", "(0.00s)")
		}
	}
}

// unescape removes what package testing adds to a log for test2json alone:
// since Go 1.27, marks around errors, and an escape before such bytes in the text.
func unescape(log string) string {
	if strings.Contains(runtime.Version(), "go1.26") {
		return log
	}
	var b strings.Builder
	for i := 0; i < len(log); i++ {
		switch c := log[i]; {
		case c == '\x1b' && i+1 < len(log) && strings.IndexByte("\x0e\x0f\x16\x1b", log[i+1]) >= 0:
			i++
			b.WriteByte(log[i])
		case c != '\x0e' && c != '\x0f':
			b.WriteByte(c)
		}
	}
	return b.String()
}
