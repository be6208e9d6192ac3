package strategy

import (
	"slices"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// Sites is what earlier executions have shown about the yields of a test.
type Sites struct {
	table   []siteEntry // open addressing; its length is a power of two
	used    int
	unknown bool // a yield has been reached that is not in the table
	tryLock bool // then even an Unlock can be too early
}

type siteEntry struct {
	site     uint32
	conflict bool // another goroutine's access has conflicted with one made here
}

// Knowledge is the part of Sites that passes from one process to another.
type Knowledge struct {
	Private, Conflicting []uint32
	Places               []Place
	TryLock              bool
	Length               int // decisions in an execution
}

func (s *Sites) slot(site uint32) *siteEntry {
	mask := uint32(len(s.table) - 1)
	for i := site & mask; ; i = (i + 1) & mask {
		if entry := &s.table[i]; entry.site == site || entry.site == 0 {
			return entry
		}
	}
}

func (s *Sites) add(site uint32) *siteEntry {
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
		entry.site = site
		s.used++
	}
	return entry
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
	for _, site := range k.Private {
		s.add(site)
	}
	for _, site := range k.Conflicting {
		s.add(site).conflict = true
	}
	s.tryLock = k.TryLock
}

func (s *Sites) save() Knowledge {
	k := Knowledge{TryLock: s.tryLock}
	for _, entry := range s.table {
		if entry.conflict {
			k.Conflicting = append(k.Conflicting, entry.site)
		} else if entry.site != 0 {
			k.Private = append(k.Private, entry.site)
		}
	}
	slices.Sort(k.Private)
	slices.Sort(k.Conflicting)
	return k
}
