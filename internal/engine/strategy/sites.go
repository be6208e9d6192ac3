package strategy

import (
	"slices"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// Sites is what earlier executions have shown about the yields of a test.
type Sites struct {
	table   []siteEntry // open addressing; its length is a power of two
	used    int
	private *sched.Private // those of them at which no switch is worth making
	unknown bool           // a yield has been reached that is not in the table
	tryLock bool           // then even an Unlock can be too early
}

type siteEntry struct {
	site        uint32
	atomicWrite bool
	conflict    bool // another goroutine's access has conflicted with one made here
}

// Knowledge is what executions have shown about a test. It passes from one process to another.
type Knowledge struct {
	Private, Conflicting []uint32
	AtomicWrites         []uint32 // private too, but in a loop the scheduler must see them
	Places               []Place
	TryLock              bool
	Sockets              bool // one has been written to
	Partial              bool // an execution is too long to learn all of it

	// Of one execution.
	Steps, Length   int  // yields, and the decisions among them
	Unfired         bool // a long pause can let a timer fire
	PauseChances    int  // decisions at which it can
	AllPauseChances int  // yields at which it can
}

func (s *Sites) slot(site uint32) *siteEntry {
	mask := uint32(len(s.table) - 1)
	for i := site & mask; ; i = (i + 1) & mask {
		if entry := &s.table[i]; entry.site == site || entry.site == 0 {
			return entry
		}
	}
}

func (s *Sites) add(site uint32, op sched.Op) {
	if 2*s.used >= len(s.table) {
		old := s.table
		s.table = make([]siteEntry, max(64, 2*len(old)))
		for _, entry := range old {
			if entry.site != 0 {
				*s.slot(entry.site) = entry
			}
		}
	}
	entry := s.slot(site)
	if entry.site == 0 {
		entry.site, entry.atomicWrite = site, op == sched.OpAtomicWrite
		s.used++
		if !entry.atomicWrite {
			s.private.Add(site)
		}
	}
}

// conflict notes that an access at a site that has been added has conflicted with another.
func (s *Sites) conflict(site uint32) {
	s.slot(site).conflict = true
	s.private.Remove(site)
}

// learnt reports whether the worth of a yield before op depends on its site.
func learnt(op sched.Op) bool {
	switch op {
	case sched.OpRead, sched.OpWrite, sched.OpAtomicRead, sched.OpAtomicWrite, sched.OpLock, sched.OpRLock, sched.OpTryLock:
		return true
	}
	return false
}

// matters reports whether a switch before a is likely to change the outcome.
func (s *Sites) matters(a *sched.Access) bool {
	switch {
	case a.Op == sched.OpUnlock || a.Op == sched.OpRUnlock:
		return s.tryLock
	case a.Op == sched.OpGroupGo:
		return false
	case !learnt(a.Op):
		return true
	}
	if s.used > 0 {
		if entry := s.slot(a.Site); entry.site != 0 {
			return entry.conflict
		}
	}
	s.unknown = true
	return true
}

func (s *Sites) load(k Knowledge) {
	s.private, s.tryLock = new(sched.Private), k.TryLock
	for _, site := range k.Conflicting {
		s.add(site, sched.OpAtomicWrite)
		s.conflict(site)
	}
	for _, site := range k.AtomicWrites {
		s.add(site, sched.OpAtomicWrite)
	}
	for _, site := range k.Private {
		s.add(site, sched.OpRead)
	}
}

// save returns k with the sites.
func (s *Sites) save(k Knowledge) Knowledge {
	k.Private, k.Conflicting, k.AtomicWrites, k.TryLock = nil, nil, nil, s.tryLock
	for _, entry := range s.table {
		switch {
		case entry.site == 0:
		case entry.conflict:
			k.Conflicting = append(k.Conflicting, entry.site)
		case entry.atomicWrite:
			k.AtomicWrites = append(k.AtomicWrites, entry.site)
		default:
			k.Private = append(k.Private, entry.site)
		}
	}
	slices.Sort(k.Private)
	slices.Sort(k.Conflicting)
	slices.Sort(k.AtomicWrites)
	return k
}
