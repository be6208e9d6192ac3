package report

import (
	"maps"
	"slices"
)

// A hold is a goroutine's claim on a lock.
type hold struct {
	lock    string
	g       int
	event   int // where it was taken
	reading bool
}

// locks is who holds which lock, followed through a trace.
type locks struct {
	held    map[string][]hold // at the end of the trace, oldest first
	blocker map[int]int       // for a Block event, a goroutine that held the lock then
	retaken map[int]string    // for a Resume event, the lock that it takes

	owed map[int]hold // what each waiting goroutine takes when it goes on
}

func followLocks(t *trace) *locks {
	l := &locks{
		held: map[string][]hold{}, blocker: map[int]int{}, retaken: map[int]string{},
		owed: map[int]hold{},
	}
	for i := range t.Events {
		if t.Dropped > 0 && i == t.DroppedAt {
			l.forget(t)
		}
		l.follow(t, i)
	}
	return l
}

// forget drops what may have changed among the events that are not recorded. No
// holder is better than a wrong one. A goroutine that has slept through them all
// still holds its locks, as the one of a deadlock beside a ticker does.
func (l *locks) forget(t *trace) {
	unsure := func(g int) bool { return !t.known(g) || t.Goroutines[g].Unrecorded || t.Goroutines[g].State == Done }
	for lock, holds := range l.held {
		l.held[lock] = slices.DeleteFunc(holds, func(h hold) bool { return unsure(h.g) })
	}
	maps.DeleteFunc(l.owed, func(g int, _ hold) bool { return unsure(g) })
}

func (l *locks) follow(t *trace, i int) {
	e := &t.Events[i]
	switch e.Op {
	case Lock, RLock:
		if !t.blocks(i) {
			l.take(hold{e.Object, e.G, i, e.Op == RLock})
		}
	case TryLock, TryRLock:
		if e.Outcome != NotReady {
			l.take(hold{e.Object, e.G, i, e.Op == TryRLock})
		}
	case Unlock, RUnlock:
		l.release(e.Object, e.G)
	case Block:
		l.block(t, i)
	case Resume:
		if h, ok := l.owed[e.G]; ok && !t.blocks(i) {
			delete(l.owed, e.G)
			h.event, l.retaken[i] = i, h.lock
			l.take(h)
		}
	}
}

func (l *locks) block(t *trace, i int) {
	e := &t.Events[i]
	switch e.Waits {
	case WaitLock, WaitReadLock:
		// After a Resume, it is the lock that the earlier wait already owes.
		if prev := t.links[i].prev; prev != none && (t.Events[prev].Op == Lock || t.Events[prev].Op == RLock) {
			l.owed[e.G] = hold{lock: t.Events[prev].Object, g: e.G, reading: t.Events[prev].Op == RLock}
		}
		if holds := l.held[l.owed[e.G].lock]; len(holds) > 0 && (!holds[0].reading || e.Waits == WaitLock) {
			l.blocker[i] = holds[0].g
		}
	case WaitCond:
		if prev := t.links[i].prev; prev != none && t.Events[prev].Value.Refers != "" {
			lock := t.Events[prev].Value.Refers
			l.owed[e.G] = hold{lock: lock, g: e.G}
			l.release(lock, e.G)
		}
	}
}

func (l *locks) take(h hold) {
	if h.lock == "" {
		return
	}
	if holds := l.held[h.lock]; h.reading && len(holds) > 0 && holds[0].reading {
		l.held[h.lock] = append(holds, h)
	} else {
		l.held[h.lock] = append(holds[:0], h)
	}
}

// release ends g's hold, or another's: Go lets any goroutine unlock.
func (l *locks) release(lock string, g int) {
	holds := l.held[lock]
	if len(holds) == 0 {
		return
	}
	i := max(0, slices.IndexFunc(holds, func(h hold) bool { return h.g == g }))
	if i == 0 {
		l.held[lock] = holds[1:]
	} else {
		l.held[lock] = slices.Delete(holds, i, i+1)
	}
}
