package report

import (
	"math"
	"slices"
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

	failure     int                 // the event in which the test fails or panics, or none
	preemptedIn map[string]bool     // the directories of libraries
	visits      map[goroutineAt]int // to receives and selects
	standstill  standstill
	scale       *scale // once it is needed
}

type goroutineAt struct {
	g  int
	at Frame
}

// A link ties an event to the others.
type link struct {
	turn       int
	prev, next int // the same goroutine's events
	rank       int // how many of those before it are shared accesses
	call       *call
	before     Value // for a Write, the variable's last known value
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
	first, last int // the events within it, preemptions aside
}

func newTrace(f *Finding, dir string) *trace {
	f, preempted := revealLibraries(f)
	t := &trace{
		preemptedIn: preempted,
		Finding:     f,
		src:         newSources(f.Package, dir),
		names:       nameGoroutines(f.Goroutines),
		links:       make([]link, len(f.Events)),
		births:      slices.Repeat([]int{none}, len(f.Goroutines)),
		lasts:       slices.Repeat([]int{none}, len(f.Goroutines)),
		failure:     slices.IndexFunc(f.Events, func(e Event) bool { return e.Op.fails() }),
		visits:      map[goroutineAt]int{},
	}
	open := make([][]*call, len(f.Goroutines))
	values := map[string]Value{}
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
		l.prev, t.lasts[g] = t.lasts[g], i
		if l.prev != none {
			t.links[l.prev].next = i
		}
		if len(e.Stack) > 0 {
			open[g] = enter(open[g], e.Stack, i, e.Op == Preempt)
			l.call = open[g][len(open[g])-1]
		}
		if e.Op == Go && t.known(e.Other) {
			t.births[e.Other] = i
		}
		if e.Op == Receive || e.Op == Select {
			t.visits[goroutineAt{g, t.ownPlace(i)}]++
		}
		if e.Object != "" && (e.Op == Read || e.Op == Write) {
			l.before, values[e.Object] = values[e.Object], e.Value
		}
		if e.Op == Write && len(e.Parts) > 0 {
			l.before = Value{} // it may be out of date
			for _, part := range e.Parts {
				delete(values, part)
			}
		}
	}
	t.findSharing()
	t.locks = followLocks(t)
	t.standstill = t.findStandstill()
	return t
}

// enter brings a goroutine's open calls, outermost first, up to date with event i.
func enter(open []*call, stack []Frame, i int, preempted bool) []*call {
	var parent *call
	var site Frame
	for depth := range stack {
		frame := stack[len(stack)-1-depth]
		if depth == len(open) || open[depth].fn != frame.Func || open[depth].site != site {
			open = append(open[:depth], &call{parent: parent, site: site, fn: frame.Func, first: math.MaxInt})
		}
		parent, site = open[depth], frame
		if !preempted {
			parent.first, parent.last = min(parent.first, i), i
		}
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
	return next != none && t.Events[next].Op == Block && t.Events[i].Op.mayWait(t.Events[next].Waits) && t.at(i) == t.at(next)
}

// after returns the event that event i follows from, or none.
func (t *trace) after(i int) int {
	if n := t.Events[i].After; 0 < n && n <= i {
		return i - n
	}
	return none
}

// caseOf returns the Case event of the Select event i, or none.
func (t *trace) caseOf(i int) int {
	for i = t.links[i].next; i != none; i = t.links[i].next {
		if op := t.Events[i].Op; op == Case {
			return i
		} else if op != Block && op != Resume {
			break
		}
	}
	return none
}

func (t *trace) isTest(g int) bool { return t.known(g) && t.Goroutines[g].Role == Test }

// A site identifies the events that one piece of code makes for one caller.
type site struct {
	at, from Frame
	op       Op
	text     string
}

func (t *trace) site(i int) site {
	e := &t.Events[i]
	return site{top(e.Stack), top(e.Stack[min(1, len(e.Stack)):]), e.Op, e.Text}
}
