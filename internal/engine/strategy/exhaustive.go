package strategy

import (
	"slices"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// A tree enumerates schedules, those with fewer preemptions first.
//
// Without a bound it is source-DPOR with sleep sets (Abdulla et al., POPL
// 2014): after each execution it looks for pairs of conflicting steps that
// could have come the other way round, and queues the alternatives that
// reverse them. The paper goes depth first; any order will do, so long as an
// alternative puts to sleep only the siblings that were begun before it.
//
// That reduction may keep, of two equivalent schedules, the one with more
// preemptions, so it proves nothing about a bound. With one, the tree instead
// tries every task wherever one blocks, and preempts at every site whose step
// has ever raced with a later one.
type tree struct {
	bound  int             // on preemptions; -1 for none
	modest bool            // give up as soon as the end is out of reach
	queue  [][]alternative // by preemptions
	queued int
	begun  bool
	cut    bool   // the bound has ruled something out
	doubt  string // why nothing can be proved
	caveat Caveats

	racy     map[uint32]bool    // sites, under a bound
	deferred map[uint32][]*node // preemptions to try once their site is racy

	// The execution under way.
	running  bool
	path     []edge // the prefix to repeat
	depth    int    // of the next node
	last     edge
	sleep    []sleeper
	asleep   bool // every task is, so the rest of the execution is redundant
	picked   *node
	firstNew int // the first step that the prefix does not cover
	history
}

// A node is a decision: among tasks, or among the ready cases of a select.
type node struct {
	from        edge
	candidates  []uint32
	cases       bool   // the candidates are not tasks
	together    bool   // the clock is one of them, at no cost
	running     uint32 // the task that could go on, or 0
	preemptions int    // before it
	sleep       []sleeper
	known       []uint32  // the candidates that were queued or begun
	begun       []sleeper // in order
}

type edge struct {
	node   *node
	choice uint32
}

type alternative = edge

// A sleeper is a task whose next step has been tried earlier, and is not
// worth trying again until a step conflicts with it.
type sleeper struct {
	id    uint32
	extra extra
}

func newTree(bound int, modest bool, stack stacks) *tree {
	if modest {
		bound = -1
	}
	x := &tree{bound: bound, modest: modest, racy: map[uint32]bool{}, deferred: map[uint32][]*node{}}
	x.frames.stack = stack
	return x
}

func (x *tree) alive() bool { return x.doubt == "" && (!x.begun || x.queued > 0) }

func (x *tree) proof() Proof {
	p := Proof{Ended: !x.alive(), Preemptions: -1, Doubt: x.doubt, Caveats: x.caveat}
	switch {
	case x.doubt != "" || !x.begun:
	case x.queued == 0:
		p.All, p.Preemptions = !x.cut, x.bound
	case x.bound >= 0:
		p.Preemptions = slices.IndexFunc(x.queue, func(level []alternative) bool { return len(level) > 0 }) - 1
	}
	return p
}

// begin prepares the execution of the next alternative.
func (x *tree) begin() {
	x.running, x.path, x.depth, x.last, x.sleep, x.asleep, x.picked, x.firstNew = true, x.path[:0], 0, edge{}, nil, false, nil, 0
	x.reset()
	if !x.begun {
		x.begun = true
		return
	}
	level := slices.IndexFunc(x.queue, func(level []alternative) bool { return len(level) > 0 })
	n := len(x.queue[level]) - 1
	for e := x.queue[level][n]; e.node != nil; e = e.node.from {
		x.path = append(x.path, e)
	}
	slices.Reverse(x.path)
	x.queue[level][n] = alternative{}
	x.queue[level] = x.queue[level][:n]
	x.queued--
}

func (n *node) cost(choice uint32) int {
	if choice == api.Clock && !n.cases && !n.together || n.running != 0 && choice != n.running {
		return n.preemptions + 1
	}
	return n.preemptions
}

// offer queues an alternative, unless it is known or out of bounds.
func (x *tree) offer(n *node, choice uint32) {
	cost := n.cost(choice)
	switch {
	case slices.Contains(n.known, choice) || n.sleeps(choice):
		return
	case x.bound >= 0 && cost > x.bound:
		x.cut = true
		return
	}
	n.known = append(n.known, choice)
	for len(x.queue) <= cost {
		x.queue = append(x.queue, nil)
	}
	x.queue[cost] = append(x.queue[cost], alternative{n, choice})
	x.queued++
}

func (x *tree) offerAll(n *node) {
	for _, choice := range n.candidates {
		x.offer(n, choice)
	}
}

func (n *node) sleeps(id uint32) bool {
	return slices.ContainsFunc(n.sleep, func(s sleeper) bool { return s.id == id })
}

// repeat returns the next edge of the prefix, if there is one.
func (x *tree) repeat(candidates int) (edge, bool) {
	if x.depth >= len(x.path) {
		return edge{}, false
	}
	e := x.path[x.depth]
	x.depth++
	x.last = e
	if len(e.node.candidates) != candidates {
		x.doubt = notRepeatable
	}
	return e, true
}

const (
	notRepeatable = "the test does not do the same each time under the same schedule"
	budgetRanOut  = "the budget ran out before all schedules were tried"
)

func (x *tree) grow(candidates []uint32, running uint32) *node {
	n := &node{from: x.last, candidates: candidates, running: running}
	if x.last.node != nil {
		n.preemptions = x.last.node.cost(x.last.choice)
	}
	return n
}

func (x *tree) take(n *node, choice uint32) {
	n.known = append(n.known, choice)
	x.last = edge{n, choice}
}

func (x *tree) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	x.closeStep(e)
	if x.asleep || x.doubt != "" {
		return e.Default(cur)
	}
	next := e.Ready[0]
	if len(e.Ready) > 1 {
		next = x.decide(e, cur)
	}
	if next == &e.Clock {
		x.openStep(e, next)
	} else {
		x.switching = true
	}
	return next
}

func (x *tree) decide(e *sched.Execution, cur *sched.Task) *sched.Task {
	if edge, ok := x.repeat(len(e.Ready)); ok {
		next := find(e.Ready, edge.choice)
		if next == nil {
			x.doubt = notRepeatable
			return e.Default(cur)
		}
		x.picked = edge.node
		if x.depth == len(x.path) && x.bound < 0 {
			x.sleep, x.firstNew = slices.Concat(edge.node.sleep, edge.node.begun), len(x.steps)
		}
		return next
	}

	next := x.awake(e, cur)
	if next == nil {
		x.asleep = true
		return e.Default(cur)
	}
	ids := make([]uint32, len(e.Ready))
	for i, t := range e.Ready {
		ids[i] = t.ID
	}
	n := x.grow(ids, 0)
	if cur != nil {
		n.running = cur.ID
	}
	n.sleep, n.together, x.picked = x.sleep, e.Together(), n
	x.take(n, next.ID)
	switch {
	case slices.Contains(ids, api.Clock), x.gaveWay: // these can take a choice away, which races do not show
		x.offerAll(n)
	case x.bound < 0:
	case cur == nil || x.racy[cur.Site]:
		x.offerAll(n)
	default:
		x.deferred[cur.Site] = append(x.deferred[cur.Site], n)
	}
	return next
}

// awake returns the task that runs where the prefix has ended, or nil if all are asleep.
func (x *tree) awake(e *sched.Execution, cur *sched.Task) *sched.Task {
	if x.bound >= 0 {
		return e.Default(cur)
	}
	var best *sched.Task
	rank := func(t *sched.Task) int {
		switch {
		case t == nil:
			return 0
		case t == &e.Clock:
			return 1
		case wouldBlock(t):
			return 2
		case t == cur:
			return 4
		}
		return 3
	}
	for _, t := range e.Ready {
		if rank(t) > rank(best) && !slices.ContainsFunc(x.sleep, func(s sleeper) bool { return s.id == t.ID }) {
			best = t
		}
	}
	return best
}

func (x *tree) GaveWay(*sched.Task) {
	x.caveat.Spinning, x.gaveWay = true, true
	x.widen(opaque)
}

func (x *tree) Case(_ *sched.Task, _, n, drawn int) int {
	if x.asleep || x.doubt != "" {
		return drawn
	}
	x.widen(branches)
	if edge, ok := x.repeat(n); ok {
		if x.depth == len(x.path) {
			x.sleep, x.firstNew = edge.node.sleep, max(len(x.steps)-1, 0)
		}
		return min(int(edge.choice), n-1)
	}
	cases := make([]uint32, n)
	for i := range cases {
		cases[i] = uint32(i)
	}
	choice := x.grow(cases, 0)
	choice.cases = true
	x.take(choice, uint32(drawn))
	x.offerAll(choice)
	choice.sleep = x.sleep
	return drawn
}

// end queues the alternatives that the execution calls for.
func (x *tree) end(e *sched.Execution) {
	x.closeStep(e)
	x.running = false
	x.caveat.Chance = x.caveat.Chance || e.Chance
	x.caveat.Spinning = x.caveat.Spinning || e.Unfair
	x.caveat.Unfired = x.caveat.Unfired || e.Unfired
	x.caveat.Unseen = x.caveat.Unseen || x.entries.another
	switch {
	case x.doubt != "":
	case e.Abandoned:
		x.doubt = budgetRanOut
	case e.Failure.Kind == sched.Refused:
		x.doubt = e.Failure.Message
	case e.Outside || e.Lost != nil:
		x.doubt = "the test waits for the world outside the scheduler"
	case x.depth < len(x.path):
		x.doubt = notRepeatable
	default:
		x.races(x.firstNew, x.bound < 0, x.reverse)
	}
	if x.queued > maxQueue || x.modest && (x.queued > modestQueue || x.caveat != Caveats{}) {
		x.doubt = "the test has too many schedules"
	}
	if x.doubt != "" {
		x.queue, x.deferred = nil, nil
	}
	x.reset()
}

// reverse sees to it that a race of the given step is tried the other way
// round. Any of the initials can begin that schedule.
func (x *tree) reverse(first, second *step, initials []uint32) {
	x.caveat.Race = x.caveat.Race || first.Plain() && second.Plain() && first.Conflicts(&second.Access)
	if x.bound >= 0 {
		if site := first.Site; !x.racy[site] {
			x.racy[site] = true
			for _, n := range x.deferred[site] {
				x.offerAll(n)
			}
			delete(x.deferred, site)
		}
		return
	}
	n := first.node
	if n == nil || slices.ContainsFunc(initials, func(id uint32) bool { return slices.Contains(n.known, id) || n.sleeps(id) }) {
		return
	}
	for _, id := range initials {
		if slices.Contains(n.candidates, id) {
			x.offer(n, id)
			return
		}
	}
	x.offerAll(n)
}
