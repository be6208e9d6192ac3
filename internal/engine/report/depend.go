package report

import "slices"

// How far a failure is followed back.
const (
	memory        = 500 // events of one goroutine
	firstInputs   = 4   // of the goroutine that fails
	furtherInputs = 1   // of each goroutine that it depends on
	nearInputs    = 2   // those that count as causes in any case
	mostHandOvers = 3   // from one goroutine to another
	handOverCost  = 3   // in distance, where the next input of the same goroutine costs 2
)

// origin returns the event of another goroutine, or of the clock, whose effect
// event i takes in: the write of the value that it reads, the send of what it
// receives, or what wakes it. It returns none if there is no such event.
func (f *flow) origin(i int) int {
	e := &f.Events[i]
	if a := f.after(i); a != none && f.who(a) != f.who(i) && !f.routine(a) && !e.Waits.onLock() {
		return a
	}
	if e.Op.reads() || e.Outcome == NoSwap || e.Op == SocketRead && !f.blocks(i) {
		for _, a := range slices.Backward(f.sources[i]) {
			if f.changes(a) {
				return a
			}
		}
	}
	return none
}

// overwrote returns what event i's own goroutine had last written to its
// variable, if the write a came between the two. A goroutine rarely expects that.
func (f *flow) overwrote(a, i int) int {
	const reach = 32 // events
	written := &f.Events[a]
	if !written.Op.writes() {
		return none
	}
	latest := none
	for _, own := range f.sources[a] {
		// Where the writer has read its value back, that read is the source.
		for n := 0; n < reach && own != none && f.who(own) == f.who(i); own, n = f.links[own].prev, n+1 {
			if e := &f.Events[own]; e.Op.writes() && (e.Object == written.Object || slices.Contains(written.Parts, e.Object)) {
				latest = max(latest, own)
				break
			}
		}
	}
	return latest
}

// weighInputs raises what a goroutine has taken in from others up to event end,
// and where that came from, and so on: through variables, channels, timers and
// sockets. What it does with a value is not traced, so the latest counts most.
func (s *scale) weighInputs(end, distance, handOvers int) {
	wanted := furtherInputs
	if handOvers == 0 {
		wanted, s.leadUps[s.who(end)] = firstInputs, true
	}
	var taken []int
	overwritten := 0 // inputs; they rank apart, ahead of the others
	for i, n := end, 0; i != none && n < memory && s.Events[i].Op != Begin; i, n = s.links[i].prev, n+1 {
		a := s.origin(i)
		if a == none || s.scaffolding[i] || slices.Contains(taken, a) || s.followed[i] {
			continue
		}
		own := none
		if handOvers == 0 {
			own = s.overwrote(a, i)
		}
		if len(taken) >= wanted && own == none {
			continue
		}
		d, l := distance+2*len(taken)+2, exchange
		// What makes a goroutine run is its cause. Of the values that it reads, most are not.
		if own != none || len(taken) < nearInputs && d <= far && (handOvers == 0 || s.after(i) == a) {
			l = cause
		}
		if own != none {
			d, overwritten = 2*overwritten, overwritten+1
			s.raise(own, l, d+1)
		}
		taken, s.followed[i] = append(taken, a), true
		s.raise(s.outcomeOf(i), l, d)
		s.raise(a, l, d)
		switch {
		case len(taken) > 2*wanted:
			return
		case s.who(a) == none || s.leadUps[s.who(a)]:
		case s.concealed(a): // the library only passes it on
			s.weighInputs(a, distance, max(handOvers, 1))
		case handOvers < mostHandOvers && l == cause:
			s.weighInputs(a, d+handOverCost-2, handOvers+1)
		}
	}
}

// outcomeOf returns the event that shows what came of event i: for the Resume of a select, its Case.
func (t *trace) outcomeOf(i int) int {
	if next := t.links[i].next; t.Events[i].Op == Resume && next != none && t.Events[next].Op == Case {
		return next
	}
	return i
}

// weighCouriers raises the latest events that have passed on the channel for
// which goroutine g waits in vain, or the request that the channel is a field
// of. Whoever took that last was to answer it. It returns that event, or none.
func (s *scale) weighCouriers(g int) (taken int) {
	const most = 3
	op := s.waitingOperation(g)
	if op == none || s.Events[op].Op.onLock() {
		return none
	}
	taken = none
	channels := append([]string{s.Events[op].Object}, s.Events[op].Channels...)
	carried := slices.Clone(channels)
	for i, n := op, 0; i != none && n < memory; i, n = s.links[i].prev, n+1 {
		if e := &s.Events[i]; e.Op == Read && e.Value.Refers != "" && slices.Contains(channels, e.Value.Refers) {
			carried = append(carried, e.Within)
		}
	}
	for i, n := len(s.Events)-1, 0; i >= 0 && n < most; i-- {
		e := &s.Events[i]
		passes := e.Op == Send || e.Op == Receive || e.Op == Case || e.Op == Resume
		if passes && e.Value.Refers != "" && slices.Contains(carried, e.Value.Refers) {
			s.raise(i, cause, n)
			if n == 0 && e.Outcome != Sent && e.Op != Send {
				taken = i
			}
			n++
		}
	}
	return taken
}
