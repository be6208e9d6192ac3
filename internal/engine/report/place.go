package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// Place returns the one place that says most about f, or the zero Frame if it has none.
func (f *Finding) Place() Frame {
	var places []Frame // the best first
	for _, g := range f.Goroutines {
		switch g.State {
		case Looping:
			places = append(places, g.Loop, top(g.Stack))
		case Panicked, Leaked:
			places = append(places, top(g.Stack), g.Start)
		}
	}
	t := newTrace(f, "")
	waits, _ := t.stuck()
	for _, w := range waits {
		places = append(places, top(f.Goroutines[w.goroutines[0]].Stack))
	}
	if f.Kind == api.DataRace {
		// The detector's stacks include the runtime's frames; events have only the user's.
		for _, named := range racePlaces(f.Message) {
			if i := slices.IndexFunc(f.Events, func(e Event) bool {
				return top(e.Stack).File == named.File && top(e.Stack).Line == named.Line
			}); i >= 0 {
				places = append(places, t.at(i))
			}
		}
	}
	for _, op := range []Op{Fail, Preempt} {
		if i := slices.IndexFunc(f.Events, func(e Event) bool { return e.Op == op && len(e.Stack) > 0 }); i >= 0 {
			places = append(places, t.at(i))
		}
	}
	for _, g := range f.Goroutines {
		places = append(places, g.Start)
	}
	if i := slices.IndexFunc(places, func(at Frame) bool { return at.File != "" }); i >= 0 {
		return places[i]
	}
	return Frame{}
}

// racePlaces returns the places in the stacks of a race report's two accesses.
func racePlaces(message string) []Frame {
	var places []Frame
	for line := range strings.Lines(message) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "Goroutine ") {
			break
		}
		if file, rest, ok := strings.Cut(line, ".go:"); ok {
			digits, _, _ := strings.Cut(rest, " ")
			if n, err := strconv.Atoi(digits); err == nil {
				places = append(places, Frame{File: file + ".go", Line: n})
			}
		}
	}
	return places
}
