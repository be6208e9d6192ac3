package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/words"
)

// A Style is how a finding's text is to look.
type Style struct {
	Width int    // the terminal's columns; 0 if unknown
	Color bool   // use ANSI escapes
	Dir   string // the package's directory, for short file names
}

const (
	defaultWidth = 100
	narrowest    = 60
	margin       = 8 // "go test" indents a test's output by up to this much
	indent       = "    "
)

// The inks, as ANSI parameters.
const (
	bold   = "1"
	faint  = "2"
	red    = "1;31"
	yellow = "1;33"
	cyan   = "36"
)

// A printer writes the text of a finding.
type printer struct {
	*trace
	files *fileNames
	color bool
	width int // for an indented line
	lines []string
}

// A size is how much of a finding is told.
type size struct {
	rows   int // of the interleaving, roughly
	waits  int // of the goroutines that are stuck
	frames int // of the stack of each
}

// sizes are tried in turn, until a report has at most mostLines.
var sizes = []size{{44, mostWaits, 3}, {34, 4, 3}, {28, 3, 2}, {22, 3, 2}, {16, 2, 2}, {10, 2, 2}}

// mostLines leaves room, on a tall terminal's 60, for what "go test" prints around a report.
const mostLines = 56

// Text returns the report of f, from the "foxgo:" line to the "replay:" line.
// Every line ends in a newline.
func (f *Finding) Text(style Style) string {
	t := newTrace(f, style.Dir)
	var text string
	for _, s := range sizes {
		text = t.text(style, s)
		if strings.Count(text, "\n") <= mostLines+max(0, len(t.shownMessage())-1) {
			break
		}
	}
	return text
}

func (t *trace) text(style Style, s size) string {
	p := &printer{
		trace: t,
		files: newFileNames(t.src),
		color: style.Color,
		width: max(cmp.Or(style.Width, defaultWidth), narrowest) - margin - len(indent),
	}
	p.lines = append(p.lines, p.paint(red, "foxgo:")+" "+t.headline())
	for _, line := range t.shownMessage() {
		p.indented(line)
	}
	rows, shown := fold(t, s)
	if len(rows) > 0 {
		p.blank()
		p.interleaving(rows)
	}
	p.statements(t.ending(s))
	p.footnotes(shown)
	if t.Replay != "" {
		p.blank()
		p.lines = append(p.lines, p.paint(bold, "replay:")+" "+clean(t.Replay))
	}
	return strings.TrimRight(strings.Join(p.lines, "\n"), "\n") + "\n"
}

// shownMessage returns the lines of the message, unless the test has printed it.
func (f *Finding) shownMessage() []string {
	if f.Kind == api.Failed || f.Kind == api.NotLinearizable {
		return nil
	}
	return f.message()
}

func (f *Finding) headline() string {
	switch f.Kind {
	case api.Failed:
		return f.circumstances()
	case api.NotLinearizable:
		return f.Kind + ", " + f.circumstances()
	}
	return join(clean(f.Kind), f.circumstances())
}

func (f *Finding) circumstances() string {
	execution := ""
	if f.Execution > 0 {
		execution = fmt.Sprintf("in execution %d", f.Execution)
	}
	return join("found", execution, fmt.Sprintf("(seed %d), minimised to %s", f.Seed, words.Count(f.Preemptions, "preemption")))
}

// message returns the lines of f.Message, fit for a terminal.
func (f *Finding) message() []string {
	const most, longest = 50, 1000
	text := strings.TrimSpace(f.Message)
	if text == "" || text == f.Kind {
		return nil
	}
	var lines []string
	for line := range strings.Lines(text) {
		if len(lines) == most {
			return append(lines, "... "+words.Count(strings.Count(text, "\n")+1-most, "more line")+" ...")
		}
		line = strings.ReplaceAll(strings.TrimRight(line, " \t\r\n"), "\t", indent)
		lines = append(lines, cut(clean(line), longest))
	}
	return lines
}

func (p *printer) statements(list []statement) {
	if len(list) == 0 {
		return
	}
	p.blank()
	var rows []row
	for _, s := range list {
		rows = append(rows, s.rows...)
	}
	c := p.measure(rows)
	c.offset = len(indent)
	for _, s := range list {
		for _, line := range wrap(strings.Fields(s.text), p.width) {
			p.indented(p.paint(bold, line))
		}
		for _, r := range s.rows {
			p.indented(indent + p.format(r, c))
		}
	}
}

// footnotes prints the engine's notes, and what the reader needs to look further.
func (p *printer) footnotes(shown int) {
	const notable = 40 // hidden events
	lines := wrap(strings.Fields(p.verdict()), p.width)
	for _, note := range p.Notes {
		note = clean(strings.ReplaceAll(note, "\n", " "))
		if strings.ContainsAny(note, `/\`) {
			lines = append(lines, note) // a path must stay as it is, spaces and all
		} else {
			lines = append(lines, wrap(strings.Fields(note), p.width)...)
		}
	}
	if len(p.Events)-shown >= notable {
		lines = append(lines, p.paint(faint, fmt.Sprintf("%d of %s shown; the page (--html DIR) has all", shown, words.Count(len(p.Events), "event"))))
	}
	for _, a := range p.files.legend {
		lines = append(lines, p.paint(faint, a.short+" is "+a.full))
	}
	if len(lines) > 0 {
		p.blank()
	}
	for _, line := range lines {
		p.indented(line)
	}
}

func (p *printer) indented(line string) {
	p.lines = append(p.lines, strings.TrimRight(indent+line, " "))
}

func (p *printer) blank() {
	p.lines = append(p.lines, "")
}

func (p *printer) paint(ink, text string) string {
	if !p.color || text == "" {
		return text
	}
	return "\x1b[" + ink + "m" + text + "\x1b[0m"
}
