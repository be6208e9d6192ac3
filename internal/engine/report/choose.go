package report

import (
	"cmp"
	"slices"
	"strings"
)

// room returns the length in rows up to which a report takes events of a level.
func (l level) room() int {
	return [...]int{detail: 9, exchange: 20, cause: 40, essential: 72}[l]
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
func choose(t *trace) []int {
	weights := weigh(t)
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
		if c.rows >= l.room() {
			break
		}
		if uses[t.site(i)] <= l.repeats() || t.Events[i].Op == Mark {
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
	if c.Events[i].Op == Select && c.caseOf(i) != none {
		c.show(c.caseOf(i))
	}
	if last := c.trace.turns[l.turn].last; !c.turns[l.turn] {
		if c.turns[l.turn] = true; c.endsTurn(last) {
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
		case e.Op == Mark && cmd != nil && returns(c.Events[cmd.begins].Text, e.Text):
			if delete(running, e.G); cmd.shown {
				c.show(i)
			}
		case e.Op == Mark:
			running[e.G] = &command{begins: i}
		case cmd != nil && c.shown[i] && (e.Op == Preempt || !c.endsTurn(i)):
			cmd.shown = true
			c.show(cmd.begins)
		}
	}
}

// returns reports whether a mark is the end of the command that another began.
func returns(begin, mark string) bool {
	name, _, _ := strings.Cut(begin, "(")
	return strings.HasPrefix(mark, name+" returns")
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
			if delete(timers, g); c.turns[c.links[i].turn] && active[g] || c.links[i].prev == none && onShow[g] {
				c.shown[timer] = true
			}
		}
		if e.Op == Go && active[g] && c.turns[c.links[i].turn] && c.known(e.Other) && onShow[e.Other] && c.Goroutines[e.Other].Start.File != "" {
			c.shown[i] = true
		}
		active[g] = active[g] || c.shown[i]
	}
}
