package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/words"
)

// A row is a line of the interleaving, before layout.
type row struct {
	kind   rowKind
	g      int // none if it spans all columns
	event  int // the last one that it shows, or the one that it leads to
	at     Frame
	depth  int // of calls
	code   string
	effect string
	terse  string // the effect with shorter names
}

type rowKind uint8

const (
	codeRow   rowKind = iota // the events of one line
	callRow                  // a call, whose rows follow
	markRow                  // a harness command begins or returns; code says which
	switchRow                // why a goroutine stops, or a timer fires; reads effect, at, code
	foldRow                  // stands for events left out; code says which
)

// A folder turns the chosen events into rows.
type folder struct {
	*trace
	rows   []row
	within map[*call]int  // how many code rows lie in each call
	split  map[Frame]bool // the lines that a preemption cuts in two
	depths map[*call]int  // of the rows in each call that has been opened
}

// fold returns the rows of the interleaving, and how many events they show.
func fold(t *trace, s size) (rows []row, shown int) {
	events := choose(t, s)
	f := &folder{trace: t, within: map[*call]int{}, split: map[Frame]bool{}, depths: map[*call]int{}}
	groups := f.group(events)
	for _, group := range groups {
		if i := group[len(group)-1]; !t.endsTurn(i) && !t.Events[i].Op.marks() {
			for c := t.links[i].call; c != nil; c = c.parent {
				f.within[c]++
			}
		} else if prev := t.links[i].prev; t.Events[i].Op == Preempt && prev != none && t.at(prev) == t.at(i) && t.Events[prev].Shared {
			f.split[t.at(i)] = true
		}
	}
	var previous []int
	for n, group := range groups {
		if i := group[0]; n == len(groups)-1 && t.Events[i].Op == Exit && t.links[i].prev != none {
			break // no switch follows
		}
		f.gap(previous, group)
		f.add(group)
		previous = group
	}
	if t.Kind == api.Livelock && len(f.rows) > 0 {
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
		case g == none || e.Op == Timer || e.Op.marks():
			f.add([]int{i})
		case t.endsTurn(i):
			f.rows = append(f.rows, row{kind: switchRow, g: g, event: i, effect: t.reason(i)})
		default:
			code := t.code(i)
			f.rows = append(f.rows, row{g: g, event: i, at: t.at(i), depth: max(len(e.Stack)-1, 0), code: code, effect: t.effects([]int{i}, code, false)})
		}
	}
	return f.rows
}

// fails reports whether r is the row of the failure.
func (t *trace) fails(r row) bool {
	return r.kind == codeRow && r.event != none && t.Events[r.event].Op.fails()
}

// group gathers the events that share a row: those of one line, a select and
// its case, and the two ends of a harness command with no row between them.
func (f *folder) group(events []int) [][]int {
	const most = 3
	var groups [][]int
	for _, i := range events {
		if n := len(groups) - 1; n >= 0 && len(groups[n]) < most && f.continues(groups[n], i) {
			groups[n] = append(groups[n], i)
		} else {
			groups = append(groups, []int{i})
		}
	}
	return groups
}

func (f *folder) continues(group []int, i int) bool {
	const reach = 8 // events
	last := group[len(group)-1]
	a, b := &f.Events[last], &f.Events[i]
	switch {
	case f.links[last].turn != f.links[i].turn || f.endsTurn(i) || f.who(i) == none || a.Op == Timer || b.Op == Timer:
		return false
	case a.Op.marks() || b.Op.marks():
		return a.Op == Begin && b.Op == Return
	case i-last > reach || slices.ContainsFunc(f.Events[last:i], func(e Event) bool { return e.Op == Loop }):
		return false
	case (a.Op == Select || a.Op == Resume) && (b.Op == Case || b.Op == Panic && (a.Op == Select || a.Waits == WaitSend)):
		return true
	}
	return f.at(last) == f.at(i) && f.links[last].call == f.links[i].call && f.code(last) == f.code(i)
}

func (f *folder) add(group []int) {
	i := group[len(group)-1]
	e, g := &f.Events[i], f.who(i)
	switch {
	case g == none || e.Op == Timer:
		f.rows = append(f.rows, row{kind: switchRow, g: none, event: i, at: f.at(i), effect: f.firing(i) + placed(", set at", f.at(i))})
	case e.Op.marks():
		text := f.Events[group[0]].Text
		if len(group) > 1 { // both labels begin with the command's name
			name, _, _ := strings.Cut(text, "(")
			text += strings.TrimPrefix(e.Text, name)
		}
		f.rows = append(f.rows, row{kind: markRow, g: g, event: i, code: brief(text)})
	case e.Op == Exit && f.links[i].prev == none:
		start := f.Goroutines[g].Start
		f.rows = append(f.rows, row{g: g, event: i, at: start, code: f.src.statement(start), effect: "run to its end"})
	case f.endsTurn(i):
		f.addSwitch(i)
	default:
		f.addCode(group)
	}
}

func placed(words string, at Frame) string {
	if at.File == "" {
		return ""
	}
	return words
}

// addSwitch says why a goroutine stops, and where, unless the row above does.
// The place is in the innermost call that the reader sees anything of.
func (f *folder) addSwitch(i int) {
	r := row{kind: switchRow, g: f.who(i), event: i, effect: f.reason(i)}
	op, at, where := f.Events[i].Op, f.at(i), " at"
	if op == Preempt {
		where = " before"
	}
	for c := f.links[i].call; !f.preemptedLibrary(at) && c != nil && c.parent != nil && (f.within[c] == 0 || c.first > i); c = c.parent {
		at = c.site
		if c.first < i {
			where = " at"
		}
	}
	last := len(f.rows) - 1
	for last >= 0 && f.rows[last].kind == foldRow {
		last--
	}
	if op != Exit && (last < 0 || f.rows[last].g != r.g || f.rows[last].at != at) {
		r.at = at
		if f.Events[i].Waits != WaitSelect {
			r.code = f.src.statement(at)
		}
		r.effect += placed(where, at)
	}
	f.rows = append(f.rows, r)
}

// addCode shows a line's events. A short call that nothing interrupts and that
// has no other row is folded into the line that makes it. A line that is split
// elsewhere stays, so that the reader can compare.
func (f *folder) addCode(group []int) {
	const short, deep = 8, 3 // events, calls
	i := group[len(group)-1]
	r := row{g: f.who(i), event: i, at: f.at(i), code: f.code(i)}
	c := f.links[i].call
	if op := f.Events[i].Op; !f.split[r.at] && !f.preemptedLibrary(r.at) && (op.reads() || op.writes()) {
		for n := 0; n < deep && c != nil && c.parent != nil && f.within[c] == 1 && c.last-c.first < short &&
			f.links[c.first].turn == f.links[c.last].turn && isStatement(f.src.statement(c.site)); n++ {
			r.at, r.code, c = c.site, f.src.statement(c.site), c.parent
		}
	}
	r.effect, r.terse = f.effects(group, r.code, false), f.effects(group, r.code, true)
	r.depth = f.open(group[0], c)
	f.rows = append(f.rows, r)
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
	depth, opened := f.depths[c], false
	for _, c := range slices.Backward(path) {
		code := f.src.statement(c.site)
		if code == "}" {
			code = "(deferred)"
		}
		if !strings.HasPrefix(code, "}") && (!opened || f.within[c] != f.within[c.parent]) {
			f.rows = append(f.rows, row{kind: callRow, g: f.who(event), event: event, at: c.site, depth: depth, code: code})
			depth, opened = depth+1, true
		}
		f.depths[c] = depth
		if opened && !isLiteral(c.fn) {
			r, name := &f.rows[len(f.rows)-1], shortFunc(c.fn)
			method := lastName(name)
			r.effect, r.terse = "", ""
			if !makes(r.code, method) {
				r.effect, r.terse = "in "+name, "in "+method
			}
		}
	}
	return depth
}

// makes reports whether code calls a function by name, other than for an argument.
func makes(code, name string) bool {
	before, _, ok := strings.Cut(code, name+"(")
	return ok && strings.Count(before, "(") == strings.Count(before, ")")
}

// gap adds rows for what is left out between two rows, where a reader would
// otherwise be misled: the turns of a loop that has both, and other goroutines' turns.
func (f *folder) gap(before, after []int) {
	a, b := none, after[0]
	var turns []turn
	if before != nil {
		a = before[len(before)-1]
		if from, to := f.links[a].turn, f.links[b].turn; from == to {
			f.repetitions(a, b)
		} else {
			turns = f.turns[from+1 : to]
		}
	}
	f.others(a, b, turns)
}

// repetitions notes how often the code of both events runs between them.
func (f *folder) repetitions(a, b int) {
	const least = 2
	times, loops := map[site]int{f.site(a): 0, f.site(b): 0}, 0
	for i := a + 1; i < b; i++ {
		if n, ok := times[f.site(i)]; ok {
			times[f.site(i)] = n + 1
		} else if f.Events[i].Op == Loop {
			loops++
		}
	}
	n := min(times[f.site(a)], times[f.site(b)])
	if n < least || f.who(b) == none || f.at(a).Func != f.at(b).Func {
		return
	}
	text := words.Number(n) + " more times"
	if loops >= n {
		text = words.Number(n) + " more turns of the loop"
	}
	f.rows = append(f.rows, row{kind: foldRow, g: f.who(b), event: a + 1, code: text})
}

// others notes the hidden turns between events a and b, and any dropped events.
func (f *folder) others(a, b int, turns []turn) {
	const notable = 24 // events
	var goroutines []int
	seen, events := map[int]bool{}, 0
	for _, t := range turns {
		events += t.last - t.first + 1
		if !seen[t.g] {
			seen[t.g], goroutines = true, append(goroutines, t.g)
		}
	}
	if events >= notable || events > 0 && f.who(a) == f.who(b) {
		text := fmt.Sprintf("%s in %s", words.Count(events, "event"), f.nameAll(goroutines))
		f.rows = append(f.rows, row{kind: foldRow, g: none, event: turns[0].first, code: text})
	}
	if f.Dropped > 0 && a < f.DroppedAt && f.DroppedAt <= b {
		f.rows = append(f.rows, row{kind: foldRow, g: none, event: f.DroppedAt, code: words.Count(f.Dropped, "event") + " not recorded"})
	}
}
