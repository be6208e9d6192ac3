package report

import (
	"maps"
	"slices"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// A level is how much an event helps to explain a finding.
type level uint8

const (
	noise     level = iota // set-up, repetition, and what concerns one goroutine alone
	detail                 // shown if there is little else
	exchange               // one goroutine sees or undoes what another did
	cause                  // an exchange across a preemption, or one that leads to the failure
	essential              // the preemptions and the failure
)

// A weight orders events for showing: by level, then the nearest first.
type weight struct {
	level    level
	distance int // from what gave it its level
}

const (
	// far is the distance beyond which a conflict is no cause.
	far = 10
	// mostPreemptions are shown in any case. A schedule with more is rarely
	// minimal, and only those are shown that bear on the failure.
	mostPreemptions = 4
)

// A scale weighs the events of a trace.
type scale struct {
	*flow
	weights  []weight
	hot      map[string]bool // the objects of causes
	followed map[int]bool    // the inputs whose origins have been weighed
	leadUps  map[int]bool    // the goroutines that have been followed back from their end
	takers   []int           // the receives of requests that are never answered
}

// weights decides what matters. A schedule can only change the outcome through
// conflicts, so a finding is explained by the conflicts that a preemption made
// possible and by those that the failure depends on.
func (t *trace) weights() *scale {
	if t.scale == nil {
		s := &scale{flow: newFlow(t), weights: make([]weight, len(t.Events)), hot: map[string]bool{}, followed: map[int]bool{}, leadUps: map[int]bool{}}
		s.weighFailure()
		s.weighPreemptions()
		s.weighCommands()
		s.weighTwins()
		s.weighWakers()
		s.weighRest()
		t.scale = s
	}
	return t.scale
}

func (s *scale) raise(i int, l level, distance int) {
	if s.concealed(i) && l < essential {
		return
	}
	if w := s.weights[i]; l > w.level || l == w.level && distance < w.distance {
		s.weights[i] = weight{l, distance}
	}
	if e := &s.Events[i]; l >= cause && e.Object != "" && !s.routine(i) {
		s.hot[e.Object] = true
	}
}

// telling returns the preemptions to explain. It goes by what weighFailure has found.
func (s *scale) telling() map[int]bool {
	var all, bearing []int
	for i := range s.Events {
		if s.Events[i].Op != Preempt {
			continue
		}
		all = append(all, i)
		if slices.ContainsFunc(slices.Concat(s.neighbours(i, earlier), s.neighbours(i, later)), func(n int) bool { return s.weights[n].level >= cause }) {
			bearing = append(bearing, i)
		}
	}
	switch {
	case len(all) <= mostPreemptions:
	case len(bearing) > 0:
		all = bearing
	default: // the one that leads into the causes
		first := slices.IndexFunc(s.weights, func(w weight) bool { return w.level >= cause })
		n, _ := slices.BinarySearch(all, first)
		all = all[max(n-1, 0):max(n, 1)]
	}
	telling := map[int]bool{}
	for _, i := range all[max(0, len(all)-mostPreemptions):] {
		telling[i] = true
	}
	return telling
}

// weighPreemptions raises each preemption, its neighbours, and the conflicts
// between what a goroutine did before or after one and what others did meanwhile.
func (s *scale) weighPreemptions() {
	// The nearest preemptions of each event's goroutine.
	ahead := slices.Repeat([]int{none}, len(s.Events))
	behind := slices.Clone(ahead)
	telling := s.telling()
	for i, l := range s.links {
		if telling[i] {
			behind[i] = i
			s.raise(i, essential, len(s.Events)-i)
			s.weighNeighbour(i, earlier)
			s.weighNeighbour(i, later)
			if i+1 < len(s.Events) && s.Events[i+1].Op == Timer {
				s.raise(i+1, essential, len(s.Events)-i)
			}
		} else if l.prev != none {
			behind[i] = behind[l.prev]
		}
	}
	for i, l := range slices.Backward(s.links) {
		if telling[i] {
			ahead[i] = i
		} else if l.next != none {
			ahead[i] = ahead[l.next]
		}
	}
	// during reports whether event i comes during a preemption, or would have, had
	// its own goroutine not been preempted then.
	during := func(i, preemption int) bool {
		if preemption == none || i < preemption {
			return false
		}
		back := s.links[preemption].next
		return back == none || i < back || behind[i] > preemption && behind[i] < back
	}
	for _, c := range s.conflicts {
		if p := ahead[c.a]; during(c.b, p) {
			s.raiseConflict(c, s.links[p].rank-s.links[c.a].rank)
		}
		if p := behind[c.b]; during(c.a, p) {
			s.raiseConflict(c, s.links[c.b].rank-s.links[p].rank)
		}
	}
}

func earlier(l link) int { return l.prev }
func later(l link) int   { return l.next }

// neighbours returns the few events that a goroutine has on one side of a preemption, nearest first.
func (s *scale) neighbours(preemption int, step func(link) int) []int {
	const few, reach = 4, 64 // the second counts a library's too
	var list []int
	for i, n := step(s.links[preemption]), 0; n < reach && len(list) < few && i != none && !s.endsTurn(i) && !s.Events[i].Op.marks(); i, n = step(s.links[i]), n+1 {
		if !s.concealed(i) {
			list = append(list, i)
		}
	}
	return list
}

// weighNeighbour raises the shared thing that a goroutine does next to a preemption.
func (s *scale) weighNeighbour(preemption int, step func(link) int) {
	for _, i := range s.neighbours(preemption, step) {
		if e := &s.Events[i]; !s.scaffolding[i] && (e.Shared && (e.Op.onLock() || !s.routine(i)) || e.Op == Select) {
			s.raise(i, cause, 1)
			return
		}
	}
}

// raiseConflict makes a cause of c, and of the reads on which its writes rest.
// The distance is in shared accesses.
func (s *scale) raiseConflict(c conflict, distance int) {
	const reach = 32 // events
	if s.changes(c.a) && !s.changes(c.b) {
		distance *= 2 // handing on a value is less suspect than changing it under a reader
	}
	l := cause
	if distance > far {
		l = exchange
	}
	for _, i := range []int{c.a, c.b} {
		s.raise(i, l, distance)
		if e := &s.Events[i]; e.Op.writes() {
			for j := i - 1; j >= max(s.turns[s.links[i].turn].first, i-reach); j-- {
				if r := &s.Events[j]; r.Object == e.Object {
					if r.Op.reads() {
						s.raise(j, l, distance)
					}
					break
				}
			}
		}
	}
}

// weighFailure raises the events in which the execution goes wrong.
func (s *scale) weighFailure() {
	for i := range s.Events {
		// A pause lasts until its last timer. Those before it may be many, and wake nobody.
		if paused := s.Events[i].Paused; paused > 0 && (i+1 == len(s.Events) || s.Events[i+1].Paused != paused) {
			s.raise(i, essential, 0)
		}
	}
	waits := s.standstill.waits
	if s.failure != none {
		s.raise(s.failure, essential, 0)
		s.weighLeadUp(s.failure)
		waits = waits[:max(len(s.standstill.cycle), min(len(waits), 1))]
	}
	for n, w := range waits[:min(len(waits), mostWaits)] {
		g := w.goroutines[0]
		if last := s.lasts[g]; last != none && (n < max(1, len(s.standstill.cycle)) || s.remoteness(g) <= onSignal || s.remoteness(g) == onChannel && s.isTest(g)) {
			s.raise(last, essential, n)
			if op := s.links[last].prev; op != none && s.blocks(op) {
				s.raise(op, essential, n)
			}
			if taken := s.weighCouriers(g); taken != none {
				s.takers = append(s.takers, taken)
			} else {
				s.weighLeadUp(last)
			}
		}
		for _, h := range w.holds[:min(len(w.holds), mostHolds)] {
			s.raise(h.event, essential, n)
			s.raiseSources(h.event, 1)
		}
	}
	switch {
	case s.Kind == api.Livelock || s.hangs() && s.blamesLoop():
		s.weighLoops()
	case s.Kind == api.DataRace:
		s.weighRace()
	}
}

// weighLeadUp raises the last shared things that a goroutine did before event
// end, and what others had done to them.
func (s *scale) weighLeadUp(end int) {
	const accesses, reach = 2, 64 // the second in events
	s.weighInputs(end, 0, 0)
	var shared, private []int
	for i, n := s.links[end].prev, 0; i != none && n < reach; i, n = s.links[i].prev, n+1 {
		e := &s.Events[i]
		if e.Op == Resume || e.Op == Go || e.Op.marks() {
			break
		}
		switch {
		case s.scaffolding[i] || s.repeated[i] || s.endsTurn(i) || s.routine(i) || s.concealed(i) || e.Op == Case:
		case e.Shared || e.Op == Select:
			shared = append(shared, i)
		default:
			private = append(private, i)
		}
	}
	if len(shared) == 0 && end == s.failure {
		shared = private // the others did not get as far as touching them
	}
	for n, i := range shared[:min(len(shared), accesses)] {
		s.raise(i, cause, 2*n+2)
		s.raiseSources(i, 2*n+2)
		for _, a := range s.sources[i] {
			s.raiseSources(a, 4*n+4)
		}
		// Of a goroutine that is stuck, it also matters who came too late.
		if b, ok := s.targets[i]; ok && end != s.failure {
			s.raise(b, cause, 2*n+3)
		}
	}
}

func (s *scale) raiseSources(i, distance int) {
	for _, a := range s.sources[i] {
		s.raiseConflict(conflict{a, i}, distance)
	}
}

// weighLoops raises the first turn of the loops of a livelock, after its last
// preemption if it has such a turn: the first event from each piece of code that
// its goroutine is still repeating at the end.
func (s *scale) weighLoops() {
	const reach = 128 // events
	busiest, _ := s.busiest()
	preemption := slices.Max(append(slices.Collect(maps.Keys(s.telling())), none))
	for g, gr := range s.Goroutines {
		if gr.State != Looping || loopRank(gr) > max(loopRank(busiest), polls) {
			continue
		}
		lately, first := map[site]bool{}, map[site]int{}
		for i, n := s.lasts[g], 0; i != none; i, n = s.links[i].prev, n+1 {
			if at := s.site(i); lately[at] {
				if _, seen := first[at]; i > preemption || !seen {
					first[at] = i
				}
			} else if n < reach {
				lately[at] = true
			}
		}
		for _, i := range first {
			if e := &s.Events[i]; !s.scaffolding[i] && !s.endsTurn(i) && (e.Shared && !s.routine(i) || len(first) <= 4) {
				s.raise(i, cause, 1)
				s.raiseSources(i, 1)
			}
		}
	}
}

// weighRace raises the two accesses of a data race or, failing that, all that could be them.
func (s *scale) weighRace() {
	racers := s.racers()
	for _, i := range racers {
		s.raise(i, essential, 0)
		s.weighLeadUp(i)
	}
	if len(racers) == 2 {
		return
	}
	plain := func(i int) bool { return s.Events[i].Op == Read || s.Events[i].Op == Write }
	for n, c := range s.conflicts {
		if plain(c.a) && plain(c.b) {
			s.raise(c.a, cause, n)
			s.raise(c.b, cause, n)
		}
	}
}

// weighCommands raises the harness's commands, but for the prefix of a parallel
// program, which the test's own message shows. Those of a long program must not
// crowd out the causes.
func (s *scale) weighCommands() {
	const most = 24
	var marks []int
	start := slices.IndexFunc(s.Events, func(e Event) bool { return e.Op == Begin && !s.isTest(e.G) })
	for i := max(start, 0); i < len(s.Events); i++ {
		if s.Events[i].Op.marks() {
			marks = append(marks, i)
		}
	}
	if len(marks) > most {
		marks = marks[len(marks)-2:]
	}
	for _, i := range marks {
		s.raise(i, essential, len(s.Events))
	}
}

// weighTwins raises the access in which a second goroutine passes the same
// check as a preempted one, and sees the same.
func (s *scale) weighTwins() {
	type sight struct {
		site
		object string
		value  Value
	}
	causes := map[sight]int{}
	for i := range s.Events {
		e := &s.Events[i]
		if !e.Shared || s.repeated[i] || s.routine(i) || !e.Op.reads() && e.Op != Call {
			continue
		}
		seen := sight{s.site(i), e.Object, e.Value}
		if twin, ok := causes[seen]; ok && s.who(twin) != s.who(i) {
			s.raise(i, cause, s.weights[twin].distance+1)
			delete(causes, seen)
		} else if s.weights[i].level >= cause {
			causes[seen] = i
		}
	}
}

// weighWakers raises what made the case ready that each select among the causes
// takes. After a preemption, it also raises what woke the goroutine of each cause.
func (s *scale) weighWakers() {
	preemption := slices.IndexFunc(s.Events, func(e Event) bool { return e.Op == Preempt })
	for i, w := range s.weights {
		if w.level < cause {
			continue
		}
		if start := s.turns[s.links[i].turn].first; preemption != none && !s.scaffolding[start] {
			if a := s.origin(start); a > preemption && s.after(start) == a {
				s.raise(a, cause, far)
			}
		}
		if s.Events[i].Op == Select && s.caseOf(i) != none {
			i = s.caseOf(i)
		}
		if a := s.after(i); a != none && s.Events[i].Op != Resume && !s.scaffolding[a] {
			s.raise(a, cause, min(w.distance, far)+1)
		}
	}
}

// weighRest gives the remaining events their levels. Those nearest to a cause come first.
func (s *scale) weighRest() {
	distances := make([]int, len(s.Events))
	d := len(s.Events)
	for i, w := range s.weights {
		d++
		if w.level >= cause {
			d = 0
		}
		distances[i] = d
	}
	d = len(s.Events)
	for i, w := range slices.Backward(s.weights) {
		d++
		if w.level >= cause {
			d = 0
		}
		distances[i] = min(distances[i], d)
	}
	// If it takes a preemption, what happens before the first cause is not it.
	opening := 0
	if s.Preemptions > 0 {
		opening = slices.IndexFunc(s.weights, func(w weight) bool { return w.level >= cause })
	}
	for _, c := range s.conflicts {
		if c.a >= opening {
			s.raise(c.a, exchange, max(distances[c.a], distances[c.b]))
			s.raise(c.b, exchange, max(distances[c.a], distances[c.b]))
		}
	}
	setUp := true
	for i := range s.Events {
		e := &s.Events[i]
		setUp = setUp && e.Op != Go && !s.endsTurn(i)
		switch {
		case setUp, s.scaffolding[i], s.repeated[i], e.Op == Go, e.Op == Resume, e.Op.marks():
		case e.Op == Exit && s.links[i].prev == none && s.who(i) != none:
			s.raise(i, detail, distances[i])
		case s.endsTurn(i):
		case e.Shared && s.hot[e.Object]:
			s.raise(i, exchange, distances[i])
		case e.Shared, e.Op == Timer, e.Op == Select, e.Op == Case, e.Op == Close, e.Op == Call && e.Object == "":
			s.raise(i, detail, distances[i])
		}
	}
}
