package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/words"
)

// How much of the end of an execution is spelled out, at most.
const (
	mostWaits  = 6
	mostHolds  = 3
	mostFrames = 12
)

// A statement is a sentence about the end of the execution, and the code that it refers to.
type statement struct {
	text string
	rows []row
}

// ending says how the execution ends, as far as the test cannot say that itself.
func (t *trace) ending(s size) []statement {
	list := t.waitStatements(s)
	for g, gr := range t.Goroutines {
		if gr.State == Panicked && len(gr.Stack) > 0 {
			verb := " panics:"
			if t.Kind == api.Crash {
				verb = " crashes the process:"
			}
			return append([]statement{{t.name(g) + verb, t.stackRows(gr.Stack, min(mostFrames, 4*s.frames))}}, list...)
		}
	}
	if t.Kind == api.Livelock || t.hangs() && t.blamesLoop() {
		return append(t.loopStatements(s), list...)
	}
	return list
}

func (t *trace) waitStatements(s size) []statement {
	waits, cycle := t.standstill.waits, t.standstill.cycle
	// Goroutines that wait by design are only named.
	shown := slices.IndexFunc(waits, func(w wait) bool { return t.remoteness(w.goroutines[0]) >= serving })
	if shown < 0 {
		shown = len(waits)
	}
	shown = min(max(shown, len(cycle), 1), len(waits), s.waits)
	if len(waits) > 0 && t.remoteness(waits[0].goroutines[0]) >= serving {
		shown = min(len(waits), s.waits)
	}
	var list []statement
	if t.failure != none && len(waits) > 0 {
		list = append(list, statement{text: "when the test fails, these are stuck:"})
	}
	if len(cycle) > 1 {
		names := make([]string, len(cycle))
		for i, g := range cycle {
			names[i] = t.name(g)
		}
		if len(names) > mostWaits {
			names = slices.Replace(names, mostWaits-1, len(names)-1, fmt.Sprintf("(%d more)", len(names)-mostWaits))
		}
		list = append(list, statement{text: "each waits for the next: " + strings.Join(append(names, names[0]), " -> ")})
	}
	var previous []row
	for _, w := range waits[:shown] {
		st := t.waitStatement(w, s.frames)
		// In a long cycle, the same code once is enough.
		if len(cycle) > 2 && slices.EqualFunc(st.rows, previous, func(a, b row) bool { return a.at == b.at }) {
			st.rows = nil
		} else {
			previous = st.rows
		}
		list = append(list, st)
	}
	var rest []int
	for _, w := range waits[shown:] {
		rest = append(rest, w.goroutines...)
	}
	if len(rest) > 0 {
		list = append(list, statement{text: "also waiting: " + t.nameAll(rest)})
	}
	return list
}

func (t *trace) waitStatement(w wait, frames int) statement {
	g := w.goroutines[0]
	gr := &t.Goroutines[g]
	object := w.lock
	if object == "" && !slices.ContainsFunc(w.goroutines, func(other int) bool { return t.Goroutines[other].On != gr.On }) {
		object = gr.On
		if len(w.goroutines) == 1 && t.lasts[g] != none && t.Events[t.lasts[g]].Op == Block {
			object = t.awaits(t.lasts[g])
		}
	}
	s := statement{text: t.nameAll(w.goroutines) + " " + waiting(gr.Waits, object, len(w.goroutines) > 1), rows: t.stackRows(gr.Stack, frames)}
	if gr.Inside.File != "" && len(gr.Stack) == 0 {
		s.rows = []row{t.codeAt(gr.Inside, "in "+shortFunc(gr.Inside.Func))}
	}
	if gr.State == Leaked {
		s.text += " after the test has ended"
		if gr.Start.File != "" {
			s.rows = slices.DeleteFunc(s.rows, func(r row) bool { return r.at.File == gr.Start.File && r.at.Line == gr.Start.Line })
			here := " started here"
			if len(s.rows) == 0 && len(gr.Stack) > 0 {
				here = " started and waits here"
			}
			s.rows = append(s.rows, t.codeAt(gr.Start, t.name(g)+here))
		}
	}
	if w.writer != none {
		s.text += ", behind " + t.name(w.writer) + ", which waits to write"
	}
	if w.releaser != none {
		s.text += ", and so for " + t.name(w.releaser)
	}
	var holders []int
	for _, h := range w.holds {
		holders = append(holders, h.g)
	}
	holders = slices.Compact(holders)
	switch {
	case len(holders) == 0:
	case len(holders) > 1:
		s.text += ", which " + t.nameAll(holders) + " hold"
	case holders[0] == g && len(w.goroutines) == 1:
		s.text += ", which it holds itself"
	case t.known(holders[0]) && t.Goroutines[holders[0]].State == Done:
		s.text += ", which " + t.name(holders[0]) + " held when it ended"
	default:
		s.text += ", which " + t.name(holders[0]) + " holds"
	}
	if len(w.holds) > 0 && w.holds[0].reading {
		s.text += " for reading"
	}
	for _, h := range w.holds[:min(len(w.holds), mostHolds)] {
		s.rows = append(s.rows, t.codeAt(t.at(h.event), t.name(h.g)+" took it here"))
	}
	return s
}

func (t *trace) loopStatements(s size) []statement {
	var loops []Frame
	goroutines := map[Frame][]int{}
	for g, gr := range t.Goroutines {
		if gr.State == Looping {
			at := loopOf(gr)
			if goroutines[at] == nil {
				loops = append(loops, at)
			}
			goroutines[at] = append(goroutines[at], g)
		}
	}
	busiest, _ := t.busiest()
	if i := slices.Index(loops, loopOf(busiest)); i > 0 {
		loops[0], loops[i] = loops[i], loops[0]
	}
	var list []statement
	for _, at := range loops[:min(len(loops), s.waits)] {
		verb := " never leaves"
		if len(goroutines[at]) > 1 {
			verb = " never leave"
		}
		list = append(list, statement{t.nameAll(goroutines[at]) + verb + " this loop", []row{t.codeAt(at, "")}})
	}
	return list
}

// stackRows shows a stack, or the ends of one that has more than most frames.
func (t *trace) stackRows(stack []Frame, most int) []row {
	var rows []row
	for _, at := range stack {
		r := t.codeAt(at, "")
		if at.Func != "" && !isLiteral(at.Func) && len(stack) > 1 {
			r.effect = "in " + shortFunc(at.Func)
		}
		rows = append(rows, r)
	}
	if skipped := len(rows) - most; skipped > 1 {
		return slices.Replace(rows, most-1, len(rows)-1, row{kind: foldRow, event: none, code: words.Count(skipped, "call")})
	}
	return rows
}

func (t *trace) codeAt(at Frame, effect string) row {
	return row{event: none, at: at, code: t.src.statement(at), effect: effect}
}
