package strategy

import (
	"slices"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// races finds each pair of conflicting steps with nothing else to order them,
// the second of which is at index from or later. It reports the
// pair, and the tasks that could begin a schedule that has the second before it.
//
// With skipWaits, a Lock races with the Lock before it instead of with the
// Unlock between them. Putting it just before the Unlock would only make it
// wait, which changes no outcome.
func (h *history) races(from int, skipWaits bool, report func(first, second *step, initials []uint32)) {
	width := len(h.tasks)
	clocks := make([]int32, (len(h.steps)+1)*width)
	floor, clocks := clocks[:width], clocks[width:] // what the last jump of the clock came after
	latest := make([]*step, width)
	for j := range h.steps {
		s := &h.steps[j]
		if s.barrier {
			for _, l := range latest {
				if l != nil {
					join(floor, l.clock)
				}
			}
		}
		s.clock = clocks[j*width : (j+1)*width]
		copy(s.clock, floor)
		if l := latest[s.task]; l != nil {
			join(s.clock, l.clock)
		}
		if s.after >= 0 {
			join(s.clock, h.steps[s.after].clock)
		}

		var unlock *step // which is joined last, to leave the Lock before it in a race
		for i := j - 1; i >= 0; i-- {
			first := &h.steps[i]
			if h.before(i, s) || !first.conflicts(&s.footprint) {
				continue
			}
			if skipWaits && unlock == nil && h.handsOver(i, s) {
				unlock = first
				continue
			}
			join(s.clock, first.clock)
			if j >= from {
				report(first, s, h.initials(i, j))
			}
		}
		if unlock != nil {
			join(s.clock, unlock.clock)
		}
		s.clock[s.task] = int32(j + 1)
		latest[s.task] = s
	}
}

func join(into, other []int32) {
	for i, c := range other {
		into[i] = max(into[i], c)
	}
}

// before reports whether step i happens before s.
func (h *history) before(i int, s *step) bool { return s.clock[h.steps[i].task] > int32(i) }

// handsOver reports whether step i unlocks the Mutex that s locks, conflicts
// with s in no other way, and ends a critical section that a Lock began.
func (h *history) handsOver(i int, s *step) bool {
	u := &h.steps[i]
	if !locksMutex(&s.Access) || s.extra != 0 || u.Op != sched.OpUnlock || u.Addr != s.Addr || u.extra&opaque != 0 {
		return false
	}
	for i--; i >= 0; i-- {
		if l := &h.steps[i]; l.conflicts(&s.footprint) {
			return locksMutex(&l.Access) && l.extra == 0 && !l.blocked
		}
	}
	return false
}

// initials returns the tasks that can go first among step j and the steps
// between i and j that do not happen after i.
func (h *history) initials(i, j int) []uint32 {
	var ids []uint32
	var firsts []int // each task's first such step
	for k := i + 1; k <= j; k++ {
		s := &h.steps[k]
		if k < j && h.before(i, s) || slices.ContainsFunc(firsts, func(f int) bool { return h.steps[f].task == s.task }) {
			continue
		}
		if !slices.ContainsFunc(firsts, func(f int) bool { return h.before(f, s) }) {
			ids = append(ids, s.id)
		}
		firsts = append(firsts, k)
	}
	slices.Reverse(ids) // the task of step j, if it is there, is the shortest way
	return ids
}
