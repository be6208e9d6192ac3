package report

import (
	"fmt"
	"html"
	"path/filepath"
	"strings"
)

// A Style is how a finding's text is to look.
type Style struct {
	Width int // the terminal's columns; 0 if unknown
	Color bool
	Dir   string // the package's directory, for short file names
}

// Text returns the report of f, from the "foxgo:" line to the "replay:" line.
func (f *Finding) Text(Style) string {
	var b strings.Builder
	fmt.Fprintf(&b, "foxgo: %s found in execution %d (seed %d), minimised to %d preemption(s)\n%s\n", f.Kind, f.Execution, f.Seed, f.Preemptions, f.Message)
	for _, e := range f.Events {
		if len(e.Stack) > 0 {
			fmt.Fprintf(&b, "    g%d %s:%d op%d %s %s\n", e.G, filepath.Base(e.Stack[0].File), e.Stack[0].Line, e.Op, e.Text, e.Value)
		}
	}
	fmt.Fprintf(&b, "\nreplay: %s\n", f.Replay)
	return b.String()
}

// HTML returns f as a self-contained page.
func (f *Finding) HTML() []byte {
	return []byte("<!doctype html><pre>" + html.EscapeString(f.Text(Style{})) + "</pre>")
}
