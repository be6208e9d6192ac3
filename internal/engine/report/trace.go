package report

import (
	"slices"
	"strings"
)

// none stands for no event or no goroutine.
const none = -1

// A trace is a finding with the structure of its events worked out.
type trace struct {
	*Finding
	src    *sources
	names  []string // of the goroutines
	links  []link   // one for each event
	turns  []turn
	births []int // each goroutine's Go event
	lasts  []int // each goroutine's last event
	locks  *locks
}

// A link ties an event to the others.
type link struct {
	turn       int
	prev, next int // the same goroutine's events
	rank       int // its number among them
	call       *call
	before     string // for a Write, the variable's last known value
}

// A turn is a run of events of one goroutine, or of the clock.
type turn struct {
	g           int
	first, last int
}

// A call is one activation of a function, as far as stacks tell them apart.
type call struct {
	parent      *call
	site        Frame // in the parent
	fn          string
	first, last int // the events within it
}

func newTrace(f *Finding, dir string) *trace {
	t := &trace{
		Finding: f,
		src:     newSources(f.Package, dir),
		names:   nameGoroutines(f.Goroutines),
		links:   make([]link, len(f.Events)),
		births:  slices.Repeat([]int{none}, len(f.Goroutines)),
		lasts:   slices.Repeat([]int{none}, len(f.Goroutines)),
	}
	open := make([][]*call, len(f.Goroutines))
	values := map[string]string{}
	for i := range f.Events {
		e, l, g := &f.Events[i], &t.links[i], t.who(i)
		if f.Dropped > 0 && i == f.DroppedAt {
			clear(values)
		}
		if len(t.turns) == 0 || t.turns[len(t.turns)-1].g != g || t.endsTurn(i-1) {
			t.turns = append(t.turns, turn{g: g, first: i})
		}
		*l = link{turn: len(t.turns) - 1, prev: none, next: none}
		t.turns[l.turn].last = i
		if g == none {
			continue
		}
		if l.prev, t.lasts[g] = t.lasts[g], i; l.prev != none {
			t.links[l.prev].next, l.rank = i, t.links[l.prev].rank+1
		}
		if len(e.Stack) > 0 {
			open[g] = enter(open[g], e.Stack, i)
			l.call = open[g][len(open[g])-1]
		}
		if e.Op == Go && t.known(e.Other) {
			t.births[e.Other] = i
		}
		if e.Object != "" && (e.Op == Read || e.Op == Write) {
			l.before, values[e.Object] = values[e.Object], e.Value
		}
	}
	t.locks = followLocks(t)
	return t
}

// enter brings a goroutine's open calls, outermost first, up to date with event i.
func enter(open []*call, stack []Frame, i int) []*call {
	var parent *call
	var site Frame
	for depth := range stack {
		frame := stack[len(stack)-1-depth]
		if depth == len(open) || open[depth].fn != frame.Func || open[depth].site != site {
			open = append(open[:depth], &call{parent: parent, site: site, fn: frame.Func, first: i})
		}
		parent, site = open[depth], frame
		parent.last = i
	}
	return open[:len(stack)]
}

func (t *trace) known(g int) bool {
	return 0 <= g && g < len(t.Goroutines)
}

// who returns the goroutine of event i, or none for the clock.
func (t *trace) who(i int) int {
	if g := t.Events[i].G; t.known(g) {
		return g
	}
	return none
}

func (t *trace) name(g int) string {
	if !t.known(g) {
		return "clock"
	}
	return t.names[g]
}

func (t *trace) nameAll(goroutines []int) string {
	names := make([]string, len(goroutines))
	for i, g := range goroutines {
		names[i] = t.name(g)
	}
	return enumerate(names)
}

// at returns the place of event i, or the zero Frame.
func (t *trace) at(i int) Frame {
	return top(t.Events[i].Stack)
}

func top(stack []Frame) Frame {
	if len(stack) == 0 {
		return Frame{}
	}
	return stack[0]
}

// endsTurn reports whether event i is the reason for a switch.
func (t *trace) endsTurn(i int) bool {
	op := t.Events[i].Op
	return op == Preempt || op == Spin || op == Block || op == Exit
}

// blocks reports whether the operation of event i had to wait.
func (t *trace) blocks(i int) bool {
	next := t.links[i].next
	if next == none || t.Events[next].Op != Block {
		return false
	}
	switch waits := t.Events[next].Text; t.Events[i].Op {
	case Lock, RLock, Resume:
		return (waits == waitsLock || waits == waitsReadLock) && t.at(i) == t.at(next)
	case Send, Receive, Select, Call:
		return t.at(i) == t.at(next)
	}
	return false
}

func (op Op) isLocking() bool {
	return op == Lock || op == Unlock || op == RLock || op == RUnlock || op == TryLock
}

// changes reports whether event i alters its object.
func (t *trace) changes(i int) bool {
	switch e := &t.Events[i]; e.Op {
	case Read, AtomicRead, RLock, RUnlock:
		return false
	case Write:
		return e.Value == "" || e.Value != t.links[i].before
	case AtomicWrite:
		return e.Value == "" || strings.Contains(e.Value, " -> ")
	case TryLock:
		return e.Value != "false"
	}
	return true
}

// bequeathed reports whether event a comes before the go statement that led to
// the goroutine of event b, so that no schedule could swap the two.
func (t *trace) bequeathed(a, b int) bool {
	const generations = 16 // keeps a long chain of goroutines linear
	for range generations {
		g := t.who(b)
		if g == none || t.births[g] < a {
			return false
		}
		if b = t.births[g]; t.who(b) == t.who(a) {
			return true
		}
	}
	return false
}

// A site identifies the events that one piece of code makes.
type site struct {
	at   Frame
	op   Op
	text string
}

func (t *trace) site(i int) site {
	return site{t.at(i), t.Events[i].Op, t.Events[i].Text}
}
