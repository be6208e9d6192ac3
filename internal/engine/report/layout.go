package report

import (
	"cmp"
	"slices"
	"strings"
)

const (
	gutter          = 4  // cells between columns
	deepest         = 4  // calls that indentation shows
	mostColumns     = 5  // more are hard to follow, however wide the terminal
	narrowestColumn = 22 // cells
	leastRoom       = 44 // cells for a column's rows, if they need as many
	tolerated       = 12 // cells that columns may cut, beyond what a list would
	enoughCode      = 32 // cells of a line that is cut to make room for its effect
	secondLine      = 6  // cells that could as well be cut as take a second line
	leastText       = 10 // cells
)

// A column is the part of the page in which one goroutine's rows lie.
type column struct {
	g      int
	offset int
	place  int // cells for file:line
	code   int // cells for code that an effect follows
	effect int // cells for effects
	width  int // of its widest row
}

// interleaving prints rows: in a column per goroutine if they fit, and otherwise as a list.
func (p *printer) interleaving(rows []row) {
	before, body, after := p.splitEnds(rows)
	columns := p.arrange(body)
	if columns == nil || p.loss(body, columns) > p.loss(body, []column{p.listColumn(rows)})+tolerated {
		p.list(rows)
		return
	}
	if len(before) > 0 {
		p.apart("first", before)
		p.blank()
	}
	var titles strings.Builder
	end := 0
	for _, c := range columns {
		title := p.title(c.g)
		titles.WriteString(spaces(c.offset-end) + p.paint(bold, title))
		end = c.offset + cells(title)
	}
	p.indented(titles.String())
	for _, r := range body {
		c := columnOf(r, columns)
		p.indented(spaces(c.offset) + p.format(r, c))
	}
	if len(after) > 0 {
		p.blank()
		p.apart("then", after)
	}
}

// splitEnds separates a goroutine that only runs before and after the others,
// as most tests do. It would take a column's width from those that interleave.
func (p *printer) splitEnds(rows []row) (before, body, after []row) {
	for _, g := range []int{rows[len(rows)-1].g, rows[0].g} {
		from, to := 0, len(rows)
		for from < to && rows[from].g == g {
			from++
		}
		for from < to && rows[to-1].g == g {
			to--
		}
		if others := goroutinesOf(rows[from:to]); p.isTest(g) && len(others) >= 2 && !slices.Contains(others, g) {
			return rows[:from], rows[from:to], rows[to:]
		}
	}
	return nil, rows, nil
}

// goroutinesOf returns the goroutines of rows, in the order of their first.
func goroutinesOf(rows []row) []int {
	var goroutines []int
	for _, r := range rows {
		if r.g != none && !slices.Contains(goroutines, r.g) {
			goroutines = append(goroutines, r.g)
		}
	}
	return goroutines
}

// columnOf returns the column of a row's goroutine, or the first.
func columnOf(r row, columns []column) column {
	return columns[max(0, slices.IndexFunc(columns, func(c column) bool { return c.g == r.g }))]
}

// loss returns how many cells are cut when rows are put in columns. Those of a
// switch count for more, as no other row repeats them.
func (p *printer) loss(rows []row, columns []column) int {
	n := 0
	for _, r := range rows {
		if c := columnOf(r, columns); r.kind == codeRow || r.kind == callRow {
			over := c.offset + c.place + 2 + cells(r.indented()) - p.width
			n += max(0, min(over+2+cells(cmp.Or(r.terse, r.effect)), max(over, 0)+secondLine))
		} else {
			n += tolerated * max(0, c.offset+cells(join("--", cmp.Or(r.effect, r.code), p.files.place(r.at), "--"))-p.width)
		}
	}
	return n
}

// apart prints one goroutine's rows by themselves.
func (p *printer) apart(when string, rows []row) {
	p.indented(p.paint(bold, when+" "+p.name(rows[0].g)))
	c := p.measure(rows)
	for _, r := range rows {
		p.indented(p.format(r, c))
	}
}

// arrange returns the columns for rows, or nil if they do not fit. A row holds
// one event, so a long one may run on under the next column.
func (p *printer) arrange(rows []row) []column {
	goroutines := goroutinesOf(rows)
	if len(goroutines) == 0 || len(goroutines) > mostColumns {
		return nil
	}
	columns := make([]column, len(goroutines))
	titles := make([]int, len(goroutines))
	offset := 0
	for i, g := range goroutines {
		columns[i] = p.measure(slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.g != g }))
		columns[i].g, columns[i].offset = g, offset
		titles[i] = max(cells(p.title(g)), narrowestColumn-2)
		offset += max(columns[i].width, titles[i]) + gutter
	}
	limit := p.width
	for i := range slices.Backward(columns) {
		c := &columns[i]
		c.offset = max(0, min(c.offset, p.width-c.width, limit-titles[i]))
		limit = c.offset - 2
	}
	least := 0
	for i := range columns {
		c := &columns[i]
		c.offset = max(c.offset, least)
		if p.width-c.offset < max(min(c.width, leastRoom), titles[i]) {
			return nil
		}
		least = c.offset + titles[i] + 2
	}
	return columns
}

// list prints rows one under another, with the goroutine's name at each switch.
func (p *printer) list(rows []row) {
	var starts []string
	started := map[string][]int{}
	for _, g := range slices.Sorted(slices.Values(goroutinesOf(rows))) {
		if start := p.files.place(p.Goroutines[g].Start); start != "" {
			if started[start] == nil {
				starts = append(starts, start)
			}
			started[start] = append(started[start], g)
		}
	}
	for i, start := range starts {
		starts[i] = p.nameAll(started[start]) + " at " + start
		if i == 0 {
			starts[i] = "started: " + starts[i]
		}
		if i < len(starts)-1 {
			starts[i] += ";"
		}
	}
	for _, line := range wrap(starts, p.width) {
		p.indented(line)
	}
	c := p.listColumn(rows)
	previous := none
	for _, r := range rows {
		name := ""
		if r.g != previous && r.g != none {
			name = p.name(r.g)
		}
		previous = r.g
		p.indented(p.paint(bold, name) + spaces(c.offset-cells(name)) + p.format(r, c))
	}
}

func (p *printer) listColumn(rows []row) column {
	c := p.measure(rows)
	for _, g := range goroutinesOf(rows) {
		c.offset = max(c.offset, cells(p.name(g))+2)
	}
	return c
}

// title names a goroutine by where it started.
func (p *printer) title(g int) string {
	if start := p.files.place(p.Goroutines[g].Start); start != "" {
		return p.name(g) + " (" + start + ")"
	}
	return p.name(g)
}

func (p *printer) measure(rows []row) column {
	const widestCode, widestEffect = 36, 24 // a longer one upsets its own row, not all
	var c column
	for _, r := range rows {
		if r.kind == codeRow || r.kind == callRow {
			c.place = max(c.place, cells(p.files.place(r.at)))
			if n := cells(r.indented()); r.effect != "" && n <= widestCode {
				c.code, c.effect = max(c.code, n), max(c.effect, min(cells(r.effect), widestEffect))
			}
		}
	}
	wide := *p
	wide.width, wide.color = 1<<20, false
	for _, r := range rows {
		if r.kind == switchRow && (p.Events[r.event].Op != Preempt || p.links[r.event].next != none) {
			r.code = "" // a later row has it, or it does not matter
		}
		c.width = max(c.width, cells(wide.format(r, c)))
	}
	return c
}

func (r row) indented() string {
	return spaces(2*min(r.depth, deepest)) + r.code
}

// format returns a row as it fits in its column, rarely on two lines. It never cuts a file:line.
func (p *printer) format(r row, c column) string {
	room := p.width - c.offset
	place := p.files.place(r.at)
	switch r.kind {
	case markRow:
		return p.paint(bold, cut(r.code, room))
	case foldRow:
		return p.paint(faint, "... "+cut(r.code, max(room-8, leastText))+" ...")
	case switchRow:
		ink := faint
		if op := p.Events[r.event].Op; op == Preempt || op == Timer {
			ink = yellow
		}
		text := join(cut(r.effect, max(room-6-cells(prefixed("", place)), leastText)), place)
		if r.code != "" && cells(text)+cells(r.code)+8 <= room {
			text += ": " + r.code
		}
		return p.paint(ink, "-- "+text+" --")
	}
	lead := ""
	if c.place > 0 {
		lead = p.paint(faint, place) + spaces(c.place-cells(place)+2)
		room -= c.place + 2
	}
	code := r.indented()
	if r.effect == "" {
		return strings.TrimRight(lead+cut(code, max(room, leastText)), " ")
	}
	if r.terse != "" && cells(code)+2+cells(r.effect) > room {
		r.effect = r.terse
	}
	ink := cyan
	if p.fails(r) {
		ink = red
	}
	room = max(room, leastText)
	left := room - 2 - cells(r.effect)
	if left < min(cells(code), enoughCode) {
		// Neither says enough if it is cut, so the effect goes below.
		effect := cut(r.effect, p.width)
		offset := min(p.width-room+cells(code)+2, p.width-cells(effect))
		return lead + cut(code, room) + "\n" + indent + spaces(offset) + p.paint(ink, effect)
	}
	code = cut(code, left)
	pad := min(c.code, room-2-max(cells(r.effect), c.effect)) - cells(code)
	return lead + code + spaces(pad) + "  " + p.paint(ink, r.effect)
}
