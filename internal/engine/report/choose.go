package report

import (
	"cmp"
	"slices"
)

// room returns the length in rows up to which a report takes events of a level.
func (l level) room(s size) int {
	return min(s.rows, [...]int{detail: 9, exchange: 18, cause: 34, essential: 44}[l])
}

// repeats returns how often a report may already show a piece of code, in any
// goroutines, and still take it once more at a level.
func (l level) repeats() int {
	return [...]int{detail: 1, exchange: 3, cause: 5, essential: 5}[l]
}

// A chooser picks the events to show.
type chooser struct {
	*trace
	shown []bool
	rows  int // an estimate
	turns map[int]bool
	calls map[*call]bool
}

// choose returns the events that a report shows, in order: the weightiest that
// fit, and with them what explains each switch.
func choose(t *trace, s size) []int {
	weights := t.weights().weights
	var candidates []int
	for i, w := range weights {
		if w.level > noise {
			candidates = append(candidates, i)
		}
	}
	slices.SortFunc(candidates, func(a, b int) int {
		wa, wb := weights[a], weights[b]
		return cmp.Or(cmp.Compare(wb.level, wa.level), cmp.Compare(wa.distance, wb.distance), cmp.Compare(a, b))
	})

	c := &chooser{trace: t, shown: make([]bool, len(t.Events)), turns: map[int]bool{}, calls: map[*call]bool{}}
	uses := map[site]int{}
	for _, i := range candidates {
		l := weights[i].level
		if c.rows >= l.room(s) {
			break
		}
		if uses[t.site(i)] <= l.repeats() || t.Events[i].Op.marks() {
			uses[t.site(i)]++
			c.show(i)
		}
	}
	c.showCommands()
	c.showOrigins()

	var events []int
	for i, shown := range c.shown {
		if shown {
			events = append(events, i)
		}
	}
	return events
}

func (c *chooser) show(i int) {
	if c.shown[i] {
		return
	}
	c.shown[i] = true
	c.rows++
	l := c.links[i]
	if !c.calls[l.call] && l.call != nil && l.call.parent != nil {
		c.calls[l.call] = true
		c.rows++
	}
	if c.Events[i].Op == Select && c.caseOf(i) != none && c.links[c.caseOf(i)].turn == l.turn {
		c.show(c.caseOf(i))
	}
	if last := c.trace.turns[l.turn].last; !c.turns[l.turn] {
		c.turns[l.turn] = true
		if c.endsTurn(last) {
			c.show(last)
		}
	}
}

// showCommands adds both ends of each harness command that has an event on show.
func (c *chooser) showCommands() {
	type command struct {
		begins int
		shown  bool
	}
	running := map[int]*command{}
	for i := range c.Events {
		e := &c.Events[i]
		switch cmd := running[e.G]; {
		case e.Op == Return && cmd != nil:
			delete(running, e.G)
			if cmd.shown {
				c.show(i)
			}
		case e.Op == Begin:
			running[e.G] = &command{begins: i}
		case cmd != nil && c.shown[i] && (e.Op == Preempt || !c.endsTurn(i)):
			cmd.shown = true
			c.show(cmd.begins)
		}
	}
}

// showOrigins adds the timers that woke the goroutines on show, and the go
// statements that started them, unless those are the test's set-up.
func (c *chooser) showOrigins() {
	onShow := make([]bool, len(c.Goroutines))
	for i, shown := range c.shown {
		if g := c.who(i); shown && g != none {
			onShow[g] = true
		}
	}
	timers := map[int]int{} // the last that woke each goroutine
	active := make([]bool, len(c.Goroutines))
	for i := range c.Events {
		e, g := &c.Events[i], c.who(i)
		if e.Op == Timer {
			timers[e.Other] = i
		}
		if g == none {
			continue
		}
		if timer, ok := timers[g]; ok {
			delete(timers, g)
			if c.turns[c.links[i].turn] && active[g] || c.links[i].prev == none && onShow[g] {
				c.shown[timer] = true
			}
		}
		if e.Op == Go && active[g] && c.turns[c.links[i].turn] && c.known(e.Other) && onShow[e.Other] && c.Goroutines[e.Other].Start.File != "" {
			c.shown[i] = true
		}
		active[g] = active[g] || c.shown[i]
	}
}
