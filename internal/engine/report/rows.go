package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// A row is a line of the interleaving, before layout.
type row struct {
	kind   rowKind
	g      int // none if it spans all columns
	event  int // the one that it shows or leads to
	at     Frame
	depth  int    // of calls
	code   string // or, in the other kinds than codeRow and callRow, the whole text
	effect string
}

type rowKind uint8

const (
	codeRow   rowKind = iota // an event
	callRow                  // a call, whose rows follow
	markRow                  // a harness command begins or returns
	switchRow                // why a goroutine stops, or a timer fires; at follows the text
	foldRow                  // stands for events left out
)

// A folder turns the chosen events into rows.
type folder struct {
	*trace
	rows   []row
	within map[*call]int // how many rows' events lie in each call
	depths map[*call]int // of the rows in each call that has been opened
	merged map[int]bool  // reads that are shown with the write after them
}

// fold returns the rows of the interleaving, and how many events they show.
func fold(t *trace) (rows []row, shown int) {
	events := choose(t)
	f := &folder{trace: t, within: map[*call]int{}, depths: map[*call]int{}, merged: map[int]bool{}}
	f.merge(events)
	for _, i := range events {
		if op := t.Events[i].Op; !f.merged[i] && (op == Preempt || !t.endsTurn(i)) {
			for c := t.links[i].call; c != nil; c = c.parent {
				f.within[c]++
			}
		}
	}
	previous := none
	for _, i := range events {
		f.gap(previous, i)
		if previous = i; !f.merged[i] {
			f.add(i)
		}
	}
	if t.Kind == api.Livelock && len(events) > 0 {
		f.rows = append(f.rows, row{kind: foldRow, g: none, event: len(t.Events) - 1, code: "and so on, for ever"})
	}
	return f.rows, len(events)
}

// unfolded returns a row for every event.
func unfolded(t *trace) []row {
	f := &folder{trace: t, rows: make([]row, 0, len(t.Events)+1)}
	for i := range t.Events {
		f.others(i-1, i, nil)
		switch e, g := &t.Events[i], t.who(i); {
		case g == none || e.Op == Timer || e.Op == Mark:
			f.add(i)
		case t.endsTurn(i):
			f.rows = append(f.rows, row{kind: switchRow, g: g, event: i, code: t.reason(i)})
		default:
			code := t.code(i)
			f.rows = append(f.rows, row{g: g, event: i, at: t.at(i), depth: max(len(e.Stack)-1, 0), code: code, effect: t.effect(i, code)})
		}
	}
	return f.rows
}

// fails reports whether r is the row of a Fail event.
func (t *trace) fails(r row) bool {
	return r.kind == codeRow && r.event != none && t.Events[r.event].Op == Fail
}

// merge gives one row to a select and its case, and to the read and the write
// of a statement such as n++. If a preemption splits that statement anywhere,
// they stay apart everywhere, so that the reader can compare.
func (f *folder) merge(events []int) {
	split := map[Frame]bool{}
	for _, i := range events {
		if e := &f.Events[i]; e.Op == Preempt {
			split[f.at(i)] = true
		}
	}
	for n := 1; n < len(events); n++ {
		a, b := &f.Events[events[n-1]], &f.Events[events[n]]
		if f.links[events[n-1]].turn != f.links[events[n]].turn {
			continue
		}
		at := f.at(events[n])
		update := a.Op == Read && b.Op == Write && a.Object == b.Object && a.Value != "" && f.at(events[n-1]) == at && !split[at]
		f.merged[events[n-1]] = update || (a.Op == Select || a.Op == Resume) && b.Op == Case && events[n-1]+1 == events[n]
	}
}

func (f *folder) add(i int) {
	e, g := &f.Events[i], f.who(i)
	switch {
	case g == none || e.Op == Timer:
		f.rows = append(f.rows, row{kind: switchRow, g: none, event: i, at: f.at(i), code: f.firing(i) + placed(", set at", f.at(i))})
	case e.Op == Mark:
		f.rows = append(f.rows, row{kind: markRow, g: g, event: i, code: brief(e.Text)})
	case e.Op == Exit && f.links[i].prev == none:
		start := f.Goroutines[g].Start
		f.rows = append(f.rows, row{g: g, event: i, at: start, code: f.src.statement(start), effect: "run to its end"})
	case f.endsTurn(i):
		f.addSwitch(i)
	default:
		f.addCode(i)
	}
}

func placed(words string, at Frame) string {
	if at.File == "" {
		return ""
	}
	return words
}

func (f *folder) addSwitch(i int) {
	r := row{kind: switchRow, g: f.who(i), event: i, code: f.reason(i)}
	op := f.Events[i].Op
	if op == Preempt {
		f.open(i, f.links[i].call)
	}
	last := len(f.rows) - 1
	if at := f.at(i); op != Exit && (last < 0 || f.rows[last].g != r.g || f.rows[last].at != at) {
		if r.at = at; op == Preempt {
			r.code += placed(" before", at)
		} else {
			r.code += placed(" at", at)
		}
	}
	f.rows = append(f.rows, r)
}

// addCode shows an event. A short call that nothing interrupts and that has no
// other row is folded into the line that makes it.
func (f *folder) addCode(i int) {
	const short = 8 // events
	r := row{g: f.who(i), event: i, at: f.at(i), code: f.code(i)}
	c := f.links[i].call
	for c != nil && c.parent != nil && f.within[c] == 1 && c.last-c.first < short &&
		f.links[c.first].turn == f.links[c.last].turn && !f.blocks(i) && f.Events[i].Op != Fail {
		r.at, r.code, c = c.site, f.src.statement(c.site), c.parent
	}
	r.effect = f.effect(i, r.code)
	if e := &f.Events[i]; e.Op == Write && f.links[i].before != "" && f.mergedInto(i) {
		r.effect = access("write", variable(e, r.code), brief(f.links[i].before)+" -> "+brief(e.Value))
	}
	r.depth = f.open(i, c)
	f.rows = append(f.rows, r)
}

func (f *folder) mergedInto(i int) bool {
	for j := i - 1; j >= f.turns[f.links[i].turn].first && f.at(j) == f.at(i); j-- {
		if f.merged[j] {
			return true
		}
	}
	return false
}

// open adds rows for the calls that lead to c, unless they are on show already,
// and returns the depth of the rows in c. Calls that only lead to one another
// share a row, which names the last of them.
func (f *folder) open(event int, c *call) int {
	var path []*call
	for ; c != nil && c.parent != nil; c = c.parent {
		if _, ok := f.depths[c]; ok {
			break
		}
		path = append(path, c)
	}
	depth := f.depths[c]
	for n, c := range slices.Backward(path) {
		if n == len(path)-1 || f.within[c] != f.within[c.parent] {
			f.rows = append(f.rows, row{kind: callRow, g: f.who(event), event: event, at: c.site, depth: depth, code: f.src.statement(c.site)})
			depth++
		}
		f.depths[c] = depth
		r, name := &f.rows[len(f.rows)-1], shortFunc(c.fn)
		if r.effect = ""; !isLiteral(c.fn) && !strings.Contains(r.code, name[strings.LastIndexByte(name, '.')+1:]+"(") {
			r.effect = "in " + name
		}
	}
	return depth
}

// gap adds rows for what is left out between two events, where a reader would
// otherwise be misled: repetitions of either, and the turns of others.
func (f *folder) gap(a, b int) {
	next := f.links[b].turn
	if a != none && f.links[a].turn == next {
		f.repetitions(a+1, b, a, b)
		f.others(a, b, nil)
		return
	}
	if a != none {
		f.others(a, b, f.turns[f.links[a].turn+1:next])
	} else {
		f.others(a, b, nil)
	}
	f.repetitions(f.turns[next].first, b, b, b)
}

// repetitions notes how often the code of event a or b runs in [from, to).
func (f *folder) repetitions(from, to, a, b int) {
	const least = 2
	times, loops := map[site]int{f.site(a): 0, f.site(b): 0}, 0
	for i := from; i < to; i++ {
		if n, ok := times[f.site(i)]; ok {
			times[f.site(i)] = n + 1
		} else if f.Events[i].Op == Loop {
			loops++
		}
	}
	n := max(times[f.site(a)], times[f.site(b)])
	if n < least || f.who(b) == none || f.Events[b].Op == Spin {
		return
	}
	text := number(n) + " more times"
	if loops >= n {
		text = number(n) + " more turns of the loop"
	}
	f.rows = append(f.rows, row{kind: foldRow, g: f.who(b), event: from, code: text})
}

// others notes the hidden turns between events a and b, and any dropped events.
func (f *folder) others(a, b int, turns []turn) {
	const notable = 24 // events
	var goroutines []int
	seen, events := map[int]bool{}, 0
	for _, t := range turns {
		if events += t.last - t.first + 1; !seen[t.g] {
			seen[t.g], goroutines = true, append(goroutines, t.g)
		}
	}
	if events >= notable || events > 0 && f.who(a) == f.who(b) {
		text := fmt.Sprintf("%s in %s", count(events, "event"), f.nameAll(goroutines))
		f.rows = append(f.rows, row{kind: foldRow, g: none, event: turns[0].first, code: text})
	}
	if f.Dropped > 0 && a < f.DroppedAt && f.DroppedAt <= b {
		f.rows = append(f.rows, row{kind: foldRow, g: none, event: f.DroppedAt, code: count(f.Dropped, "event") + " not recorded"})
	}
}
