package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// A level is how much an event helps to explain a finding.
type level uint8

const (
	noise     level = iota // set-up, repetition, and what concerns one goroutine alone
	detail                 // shown if the report is short
	exchange               // one goroutine sees or undoes what another did
	cause                  // an exchange across a preemption, or one that leads to the failure
	essential              // the preemptions and the failure
)

// A weight orders events for showing: by level, then the nearest first.
type weight struct {
	level    level
	distance int // in events, from what gave it its level
}

// A conflict is two goroutines' successive accesses to an object, at least one
// of which changes it.
type conflict struct{ a, b int }

// A scale weighs the events of a trace.
type scale struct {
	*trace
	weights   []weight
	conflicts []conflict
	sources   map[int][]int // for an event, the earlier ends of its conflicts
	idle      []bool        // the event repeats an earlier one, or belongs to the test's scaffolding
	hot       map[string]bool
}

// weigh decides what matters. A schedule can only change the outcome through
// conflicts, so the story of a finding is told by the conflicts that a
// preemption made possible and by those that the failure depends on.
func weigh(t *trace) []weight {
	s := &scale{
		trace:   t,
		weights: make([]weight, len(t.Events)),
		sources: map[int][]int{},
		idle:    make([]bool, len(t.Events)),
		hot:     map[string]bool{},
	}
	s.findScaffolding()
	s.findConflicts()
	s.findRepeats()
	s.weighPreemptions()
	s.weighFailure()
	s.weighRest()
	return s.weights
}

func (s *scale) raise(i int, l level, distance int) {
	if i == none {
		return
	}
	if w := s.weights[i]; l > w.level || l == w.level && distance < w.distance {
		s.weights[i] = weight{l, distance}
	}
	if e := &s.Events[i]; l >= cause && e.Object != "" && !e.Op.isLocking() {
		s.hot[e.Object] = true
	}
}

// findScaffolding marks what the test does before anything else can run, and
// the WaitGroups with which it only waits for its goroutines.
func (s *scale) findScaffolding() {
	if len(s.Events) == 0 {
		return
	}
	root := s.who(0)
	joins := map[string]bool{}
	for i := range s.Events {
		if e := &s.Events[i]; e.G == root && e.Op == Block && e.Text == waitsGroup && e.Object != "" {
			joins[e.Object] = true
		}
	}
	alone := true
	for i := range s.Events {
		e := &s.Events[i]
		alone = alone && !s.endsTurn(i) && e.G == root && e.Op != Go
		s.idle[i] = alone || joins[e.Object] || e.G == root && e.Op == Resume && s.links[i].prev != none && s.idle[s.links[i].prev]
	}
}

// findConflicts also marks as idle a read that cannot have told its goroutine
// anything new.
func (s *scale) findConflicts() {
	type reader struct {
		object string
		g      int
	}
	type history struct {
		write   int
		readers []int // goroutines, since the write
	}
	histories := map[string]*history{}
	reads := map[reader]int{} // the latest
	access := func(i int, object string) {
		h, who := histories[object], reader{object, s.who(i)}
		if h == nil {
			h = &history{write: none}
			histories[object] = h
		}
		if s.changes(i) {
			s.conflict(h.write, i)
			for _, g := range h.readers {
				s.conflict(reads[reader{object, g}], i)
			}
			h.write, h.readers = i, h.readers[:0]
			return
		}
		if last, ok := reads[who]; !ok || last < h.write {
			s.conflict(h.write, i)
			h.readers = append(h.readers, who.g)
		} else if s.site(last) == s.site(i) {
			s.idle[i] = true
		}
		reads[who] = i
	}
	for i := range s.Events {
		if e := &s.Events[i]; s.who(i) != none && !s.endsTurn(i) {
			if e.Shared && e.Object != "" {
				access(i, e.Object)
			}
			for _, channel := range e.Channels {
				access(i, channel)
			}
		}
	}
}

func (s *scale) conflict(a, b int) {
	if a != none && s.who(a) != s.who(b) && !s.bequeathed(a, b) {
		s.conflicts = append(s.conflicts, conflict{a, b})
		s.sources[b] = append(s.sources[b], a)
	}
}

// findRepeats marks as idle all but the first and the last event that a piece
// of code makes in one turn.
func (s *scale) findRepeats() {
	type seen struct{ turn, latest, times int }
	sites := map[site]seen{}
	for i := range s.Events {
		at, turn := s.site(i), s.links[i].turn
		was := sites[at]
		if was.turn != turn {
			was = seen{}
		}
		if was.times >= 2 {
			s.idle[was.latest] = true
		}
		sites[at] = seen{turn, i, was.times + 1}
	}
}

// routine reports whether a conflict is only the handing on of a lock, or two
// changes of a WaitGroup's count. Neither explains much by itself.
func (s *scale) routine(c conflict) bool {
	plain := func(i int) bool {
		e := &s.Events[i]
		_, retakes := s.locks.retaken[i]
		return e.Op.isLocking() && e.Op != TryLock || retakes && s.locks.retaken[i] == e.Object ||
			e.Op == Call && (strings.HasSuffix(e.Text, ".Done()") || strings.Contains(e.Text, ".Add("))
	}
	scaffold := func(i int) bool { return s.idle[i] && (s.Events[i].Op == Call || s.Events[i].Op == Resume) }
	return plain(c.a) && plain(c.b) || scaffold(c.a) && scaffold(c.b)
}

// weighPreemptions raises each preemption, its neighbours, and the conflicts
// between the preempted goroutine and those that ran in its absence.
func (s *scale) weighPreemptions() {
	// The nearest preemptions of each event's goroutine.
	ahead := slices.Repeat([]int{none}, len(s.Events))
	behind := slices.Clone(ahead)
	for i, l := range s.links {
		if s.Events[i].Op == Preempt {
			behind[i] = i
			s.raise(i, essential, len(s.Events)-i)
			s.weighNeighbours(i)
		} else if l.prev != none {
			behind[i] = behind[l.prev]
		}
	}
	for i, l := range slices.Backward(s.links) {
		if s.Events[i].Op == Preempt {
			ahead[i] = i
		} else if l.next != none {
			ahead[i] = ahead[l.next]
		}
	}
	during := func(i, preemption int) bool {
		if preemption == none {
			return false
		}
		back := s.links[preemption].next
		return preemption < i && (back == none || i < back)
	}
	for _, c := range s.conflicts {
		if s.routine(c) {
			continue
		}
		if p := ahead[c.a]; during(c.b, p) {
			s.raiseConflict(c, s.links[p].rank-s.links[c.a].rank)
		}
		if p := behind[c.b]; during(c.a, p) {
			s.raiseConflict(c, s.links[c.b].rank-s.links[p].rank)
		}
	}
}

func (s *scale) weighNeighbours(preemption int) {
	if i := s.skipLoops(preemption, func(l link) int { return l.prev }); i != none && s.Events[i].Shared {
		s.raise(i, cause, 1)
	}
	if i := s.skipLoops(preemption, func(l link) int { return l.next }); i != none && !s.endsTurn(i) {
		s.raise(i, cause, 1)
	}
}

func (s *scale) skipLoops(i int, step func(link) int) int {
	for i = step(s.links[i]); i != none && s.Events[i].Op == Loop; {
		i = step(s.links[i])
	}
	return i
}

// raiseConflict makes a cause of c, and of the reads on which its writes rest.
func (s *scale) raiseConflict(c conflict, distance int) {
	const memory = 32 // events
	for _, i := range []int{c.a, c.b} {
		s.raise(i, cause, distance)
		if e := &s.Events[i]; e.Op == Write || e.Op == AtomicWrite {
			for j := i - 1; j >= max(s.turns[s.links[i].turn].first, i-memory); j-- {
				if r := &s.Events[j]; r.Object == e.Object {
					if r.Op == Read || r.Op == AtomicRead {
						s.raise(j, cause, distance+1)
					}
					break
				}
			}
		}
	}
}

// weighFailure raises the events in which the execution goes wrong.
func (s *scale) weighFailure() {
	failures := 0
	for i := range s.Events {
		switch s.Events[i].Op {
		case Fail:
			if failures++; failures <= 3 {
				s.raise(i, essential, 0)
				s.weighLeadUp(i)
			}
		case Mark:
			s.raise(i, essential, len(s.Events))
		}
	}
	waits, _ := s.stuck()
	for n, w := range waits[:min(len(waits), mostWaits)] {
		g := w.goroutines[0]
		if last := s.lasts[g]; last != none && (n == 0 || s.remoteness(g) < 2) {
			s.raise(last, essential, n)
			if op := s.links[last].prev; op != none && s.blocks(op) {
				s.raise(op, essential, n)
			}
			s.weighLeadUp(last)
		}
		for _, h := range w.holds[:min(len(w.holds), mostHolds)] {
			s.raise(h.event, essential, n)
		}
	}
	if s.Kind == api.Livelock {
		s.weighLoops()
	}
	if s.Kind == api.DataRace {
		s.weighRace()
	}
}

// weighLeadUp raises the last shared things that a goroutine did before event
// end, and what others had done to them.
func (s *scale) weighLeadUp(end int) {
	const accesses, memory = 3, 64
	found := 0
	for i := s.links[end].prev; i != none && found < accesses && s.links[end].rank-s.links[i].rank < memory; i = s.links[i].prev {
		e := &s.Events[i]
		if e.Op == Resume || e.Op == Go || e.Op == Mark {
			break
		}
		if !e.Shared || s.idle[i] || s.endsTurn(i) || e.Op.isLocking() {
			continue
		}
		found++
		s.raise(i, cause, 4*found)
		for _, a := range s.sources[i] {
			s.raise(a, cause, 4*found)
		}
	}
}

// weighLoops raises the first turn of the loops of a livelock: the first event
// from each piece of code that its goroutine is still repeating at the end.
func (s *scale) weighLoops() {
	const memory = 32
	for g, gr := range s.Goroutines {
		if gr.State != Looping || s.lasts[g] == none {
			continue
		}
		first, entry := map[site]int{}, s.lasts[g]
		for i := s.lasts[g]; i != none; i = s.links[i].prev {
			if _, repeated := first[s.site(i)]; repeated || s.links[s.lasts[g]].rank-s.links[i].rank < memory && s.recurs(i, memory) {
				first[s.site(i)], entry = i, i
			}
		}
		for at, i := range first {
			if at.op != Loop && !s.endsTurn(i) {
				s.raise(i, cause, s.links[i].rank-s.links[entry].rank)
				for _, a := range s.sources[i] {
					s.raise(a, cause, s.links[i].rank-s.links[entry].rank)
				}
			}
		}
	}
}

// recurs reports whether the goroutine of event i ran the same code shortly before.
func (s *scale) recurs(i, memory int) bool {
	for j := s.links[i].prev; j != none && s.links[i].rank-s.links[j].rank < memory; j = s.links[j].prev {
		if s.site(j) == s.site(i) {
			return true
		}
	}
	return false
}

// weighRace raises the conflicts between the two places that the race detector names.
func (s *scale) weighRace() {
	places := racePlaces(s.Message)
	named := func(i int) bool {
		at := s.at(i)
		return slices.Contains(places, Frame{File: at.File, Line: at.Line})
	}
	for _, c := range s.conflicts {
		if named(c.a) && named(c.b) {
			s.raiseConflict(c, 0)
			s.raise(c.a, essential, 0)
			s.raise(c.b, essential, 0)
			return
		}
	}
}

// racePlaces returns the places in the stacks of a race report's two accesses.
func racePlaces(message string) []Frame {
	var places []Frame
	for line := range strings.Lines(message) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "Goroutine ") {
			break
		}
		if file, rest, ok := strings.Cut(line, ".go:"); ok {
			digits, _, _ := strings.Cut(rest, " ")
			if n, err := strconv.Atoi(digits); err == nil {
				places = append(places, Frame{File: file + ".go", Line: n})
			}
		}
	}
	return places
}

// weighRest gives the remaining events their levels. Those nearest to a cause come first.
func (s *scale) weighRest() {
	distances := make([]int, len(s.Events))
	d := len(s.Events)
	for i, w := range s.weights {
		if d++; w.level >= cause {
			d = 0
		}
		distances[i] = d
	}
	d = len(s.Events)
	for i, w := range slices.Backward(s.weights) {
		if d++; w.level >= cause {
			d = 0
		}
		distances[i] = min(distances[i], d)
	}
	for _, c := range s.conflicts {
		if !s.routine(c) {
			s.raise(c.a, exchange, min(distances[c.a], distances[c.b]))
			s.raise(c.b, exchange, min(distances[c.a], distances[c.b]))
		}
	}
	for i := range s.Events {
		switch e := &s.Events[i]; {
		case s.idle[i], e.Op == Loop, e.Op == Go, e.Op == Resume:
		case e.Op == Exit && s.links[i].prev == none:
			s.raise(i, detail, distances[i]) // all of it was code without yields, as in "go cancel()"
		case s.endsTurn(i):
		case e.Shared && s.hot[e.Object]:
			s.raise(i, exchange, distances[i])
		case e.Shared, e.Op == Timer, e.Op == Select, e.Op == Case, e.Op == Close, e.Op == Call && e.Object == "":
			s.raise(i, detail, distances[i])
		}
	}
}
