package report

import (
	"slices"
	"strings"
)

const (
	gutter      = 4  // cells between columns
	deepest     = 4  // calls that indentation shows
	mostColumns = 5  // more are hard to follow, however wide the terminal
	leastRoom   = 56 // cells for a column's rows, if they need as many
	leastText   = 10 // cells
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
	before, body, after := splitEnds(rows)
	columns := p.arrange(body)
	if columns == nil {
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
		var c column
		if i := slices.IndexFunc(columns, func(c column) bool { return c.g == r.g }); i >= 0 {
			c = columns[i]
		}
		p.indented(spaces(c.offset) + p.format(r, c))
	}
	if len(after) > 0 {
		p.blank()
		p.apart("then", after)
	}
}

// splitEnds separates a goroutine that only runs before and after the others,
// as most tests do. It would take a column's width from those that interleave.
func splitEnds(rows []row) (before, body, after []row) {
	for _, g := range []int{rows[len(rows)-1].g, rows[0].g} {
		from, to := 0, len(rows)
		for from < to && rows[from].g == g {
			from++
		}
		for from < to && rows[to-1].g == g {
			to--
		}
		if others := goroutinesOf(rows[from:to]); g == 0 && len(others) >= 2 && !slices.Contains(others, g) {
			return rows[:from], rows[from:to], rows[to:]
		}
	}
	return nil, rows, nil
}

func goroutinesOf(rows []row) []int {
	var goroutines []int
	for _, r := range rows {
		if r.g != none {
			goroutines = append(goroutines, r.g)
		}
	}
	slices.Sort(goroutines)
	return slices.Compact(goroutines)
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
	if len(goroutines) > mostColumns {
		return nil
	}
	columns := make([]column, len(goroutines))
	titles := make([]int, len(goroutines))
	offset := 0
	for i, g := range goroutines {
		columns[i] = p.measure(slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.g != g }))
		columns[i].g, columns[i].offset = g, offset
		titles[i] = cells(p.title(g))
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
	names := 0
	for _, g := range goroutinesOf(rows) {
		names = max(names, cells(p.name(g)))
		if start := p.files.place(p.Goroutines[g].Start); start != "" {
			if started[start] == nil {
				starts = append(starts, start)
			}
			started[start] = append(started[start], g)
		}
	}
	for i, start := range starts {
		if starts[i] = p.nameAll(started[start]) + " (" + start + ")"; i < len(starts)-1 {
			starts[i] += ";"
		}
	}
	for _, line := range wrap(starts, p.width) {
		p.indented(p.paint(bold, line))
	}
	c := p.measure(rows)
	c.offset = names + 2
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
		c.width = max(c.width, cells(wide.format(r, c)))
	}
	return c
}

func (r row) indented() string {
	return spaces(2*min(r.depth, deepest)) + r.code
}

// format returns a row as it fits in its column. It never cuts a file:line.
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
		return p.paint(ink, join("--", cut(r.code, max(room-7-cells(place), leastText)), place, "--"))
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
	code = cut(code, max(room-2-cells(r.effect), room*2/5, leastText))
	effect := cut(r.effect, max(room-2-cells(code), leastText))
	pad := min(c.code, room-2-max(cells(effect), c.effect)) - cells(code)
	ink := cyan
	if p.fails(r) {
		ink = red
	}
	return lead + code + spaces(pad) + "  " + p.paint(ink, effect)
}
