package suite

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/config"
)

// A Format is one of the three in which package testing prints.
type Format uint8

// The formats.
const (
	Quiet   Format = iota
	Verbose        // -v
	JSON           // -v=test2json
)

func (f Format) begin(w io.Writer, test string) {
	if f != Quiet {
		_, _ = io.WriteString(w, f.framed("=== RUN   "+test+"\n"))
	}
}

func (f Format) framed(line string) string {
	if f == JSON {
		return frame + line
	}
	return line
}

// end prints a worker's output for a test, with foxgo's report and verdict.
func (f Format) end(w io.Writer, result *config.Test, output, report string, took time.Duration) {
	t := parseTranscript(result.Name, output)
	top := t.tests[result.Name]
	top.took = fmt.Sprintf("(%.2fs)", took.Seconds())
	switch {
	case result.Failed:
		top.verdict = "FAIL"
	case result.Skipped:
		top.verdict = "SKIP"
	default:
		top.verdict = "PASS"
	}
	t.closeOpen()
	if result.Uncontrolled != "" {
		report += "foxgo: not controlled: " + result.Uncontrolled
	}
	if result.Proved != "" && f != Quiet {
		report += "foxgo: proved: " + result.Proved
	}
	if report = strings.TrimRight(report, "\n"); report != "" {
		t.log(top, indent(report+"\n"))
	}

	var b strings.Builder
	f.writeStream(&b, t)
	switch {
	case f == JSON:
		b.WriteString(frame + top.line() + frame + "=== NAME  \n")
	case f == Verbose || result.Failed:
		b.WriteString(f.tree(top))
	}
	_, _ = io.WriteString(w, b.String())
}

// verdict returns what followed the tests in a worker, with the line PASS or FAIL
// made true of the whole run. If more is to follow, a PASS is left to that.
func (f Format) verdict(epilogue string, passed, more bool) string {
	want := f.framed("FAIL\n")
	switch {
	case passed && more:
		want = ""
	case passed:
		want = f.framed("PASS\n")
	}
	lines := slices.Collect(strings.Lines(epilogue))
	for i, line := range lines {
		if line == f.framed("PASS\n") || line == f.framed("FAIL\n") {
			lines[i] = want
		}
	}
	return strings.Join(lines, "")
}

// writeStream writes what package testing prints as it happens.
func (f Format) writeStream(b *strings.Builder, t *transcript) {
	last := t.top
	for _, e := range t.entries {
		switch {
		case e.kind == printed:
			b.WriteString(e.text)
		case f == Quiet, f == Verbose && e.kind == ended:
		case e.kind == logged:
			if last != e.test {
				newLine(b)
				b.WriteString(f.framed("=== NAME  " + e.test.name + "\n"))
			}
			b.WriteString(f.unescape(e.text))
			last = e.test
		default:
			newLine(b)
			b.WriteString(f.framed(e.text))
			last = e.test
			if e.kind == ended {
				last = nil
			}
		}
	}
	newLine(b)
}

func newLine(b *strings.Builder) {
	if b.Len() > 0 && !strings.HasSuffix(b.String(), "\n") {
		b.WriteByte('\n')
	}
}

// tree returns the result of a test, with those of its subtests below it.
func (f Format) tree(n *node) string {
	text := n.line()
	for _, part := range n.parts {
		switch {
		case part.sub == nil && f == Quiet:
			text += f.unescape(part.log)
		case part.sub != nil && (f == Verbose || part.sub.verdict == "FAIL"):
			text += indent(f.tree(part.sub))
		}
	}
	return text
}

func (f Format) unescape(log string) string {
	if f == JSON {
		return log
	}
	return unescape(log)
}

func indent(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		if line != "\n" {
			b.WriteString("    ")
		}
		b.WriteString(line)
	}
	return b.String()
}
