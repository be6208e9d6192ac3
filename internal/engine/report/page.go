package report

import (
	"cmp"
	_ "embed" // for the page's files
	"encoding/json"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// A page is the data that the page's script shows. Events refer to strings and
// frames by index, which keeps 100,000 of them to a few megabytes. Index 0 is
// the empty string, and no frame.
type page struct {
	Package    string          `json:"package"`
	Test       string          `json:"test"`
	Kind       string          `json:"kind"`
	Headline   string          `json:"headline"`
	Message    string          `json:"message"`
	Notes      []string        `json:"notes"`
	Replay     string          `json:"replay"`
	Goroutines []pageGoroutine `json:"goroutines"`
	Operations []api.Operation `json:"operations"`
	Ending     []pageStatement `json:"ending"`
	Key        []pageRow       `json:"key"` // the rows of the text report
	All        []pageRow       `json:"all"`
	Events     []pageEvent     `json:"events"`
	Frames     []pageFrame     `json:"frames"`
	Files      []pageFile      `json:"files"`
	Strings    []string        `json:"strings"`
}

type (
	// A pageRow is a row's look, goroutine, event, frame, depth, code and effect.
	pageRow [7]int
	// A pageEvent is an event's step, object, value and virtual time.
	pageEvent [4]int

	pageGoroutine struct {
		Name  string `json:"name"`
		Start int    `json:"start"`
	}
	pageStatement struct {
		Text string    `json:"text"`
		Rows []pageRow `json:"rows"`
	}
	pageFrame struct {
		File   int `json:"file"`
		Line   int `json:"line"`
		Func   int `json:"func"`
		Caller int `json:"caller"`
	}
	pageFile struct {
		Name  string         `json:"name"`
		Lines map[int]string `json:"lines"` // only those near a frame
	}
)

// HTML returns f as a self-contained page. dir is the package's directory.
//
// All that comes from the finding is in one JSON value, in which the encoder
// escapes "<", and the script only ever makes text nodes of it.
func (f *Finding) HTML(dir string) []byte {
	data, _ := json.Marshal(newPage(newTrace(f, dir))) // a page has nothing that can fail to encode
	return []byte(strings.NewReplacer("/*STYLE*/", pageStyle, "/*DATA*/", string(data), "/*SCRIPT*/", pageScript).Replace(pageLayout))
}

var (
	//go:embed page.html
	pageLayout string
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

// A binder fills in a page.
type binder struct {
	*trace
	page    *page
	names   *fileNames
	strings map[string]int
	frames  map[calledFrame]int
	files   map[string]int
}

type calledFrame struct {
	at     Frame
	caller int
}

func newPage(t *trace) *page {
	p := &page{
		Package: brief(t.Package), Test: brief(t.Test), Kind: brief(t.Kind), Headline: t.circumstances(),
		Message: strings.Join(t.message(), "\n"), Notes: t.Notes, Replay: t.Replay, Operations: t.Operations,
		Frames: []pageFrame{{}}, Strings: []string{""},
	}
	b := &binder{t, p, newFileNames(t.src), map[string]int{"": 0}, map[calledFrame]int{}, map[string]int{}}
	if verdict := t.verdict(); verdict != "" {
		p.Notes = append([]string{verdict}, p.Notes...)
	}
	for g := range t.Goroutines {
		p.Goroutines = append(p.Goroutines, pageGoroutine{t.name(g), b.frame(t.Goroutines[g].Start, 0)})
	}
	for _, s := range t.ending(sizes[0]) {
		p.Ending = append(p.Ending, pageStatement{s.text, b.rows(s.rows)})
	}
	key, _ := fold(t, sizes[0])
	p.Key, p.All = b.rows(key), b.rows(unfolded(t))
	for _, e := range t.Events {
		p.Events = append(p.Events, pageEvent{e.Step, b.string(brief(e.Object)), b.string(brief(e.Value.Text)), b.string(e.Time.String())})
	}
	return p
}

func (b *binder) rows(rows []row) []pageRow {
	list := make([]pageRow, len(rows))
	for n, r := range rows {
		frame := b.frame(r.at, 0)
		if r.event != none && r.kind != foldRow {
			// A row may stand for one of the calls that lead to its event.
			stack := b.Events[r.event].Stack
			for i, at := range stack {
				if at == r.at {
					stack = stack[i:]
					break
				}
			}
			frame = cmp.Or(b.stack(stack), frame)
		}
		code, effect := r.code, r.effect
		if r.kind == switchRow {
			code, effect = join(r.effect, b.names.place(r.at)+prefixed(":", r.code)), ""
		}
		list[n] = pageRow{b.string(b.look(r)), r.g, r.event, frame, min(r.depth, deepest), b.string(code), b.string(effect)}
	}
	return list
}

// look returns a row's class in the style sheet.
func (b *binder) look(r row) string {
	switch {
	case r.kind == foldRow:
		return "fold"
	case r.kind == callRow:
		return "call"
	case r.kind == markRow:
		return "mark"
	case r.kind == switchRow && b.Events[r.event].Op == Preempt:
		return "preempt"
	case r.kind == switchRow && r.g == none:
		return "timer"
	case r.kind == switchRow:
		return "switch"
	case b.fails(r):
		return "fail"
	}
	return "code"
}

func (b *binder) string(s string) int {
	i, ok := b.strings[s]
	if !ok {
		i = len(b.page.Strings)
		b.strings[s], b.page.Strings = i, append(b.page.Strings, s)
	}
	return i
}

func (b *binder) stack(stack []Frame) int {
	frame := 0
	for i := len(stack) - 1; i >= 0; i-- {
		frame = b.frame(stack[i], frame)
	}
	return frame
}

func (b *binder) frame(at Frame, caller int) int {
	if at.File == "" {
		return caller
	}
	i, ok := b.frames[calledFrame{at, caller}]
	if !ok {
		frame := pageFrame{File: b.file(at), Line: at.Line, Func: b.string(shortFunc(at.Func)), Caller: caller}
		i = len(b.page.Frames)
		b.frames[calledFrame{at, caller}], b.page.Frames = i, append(b.page.Frames, frame)
		b.quote(at, b.page.Files[frame.File].Lines)
	}
	return i
}

func (b *binder) file(at Frame) int {
	i, ok := b.files[at.File]
	if !ok {
		i = len(b.page.Files)
		b.files[at.File], b.page.Files = i, append(b.page.Files, pageFile{b.names.file(at), map[int]string{}})
	}
	return i
}

// quote adds the lines around a place to those of its file.
func (b *binder) quote(at Frame, quoted map[int]string) {
	const around = 30
	lines := b.src.lines(at.File)
	for n := max(at.Line-around, 1); n <= min(at.Line+around, len(lines)); n++ {
		if _, ok := quoted[n]; !ok {
			quoted[n] = brief(strings.ReplaceAll(strings.TrimRight(lines[n-1], " \t\r"), "\t", indent))
		}
	}
}
