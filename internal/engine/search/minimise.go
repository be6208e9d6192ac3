package search

import (
	"cmp"
	"slices"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/strategy"
)

// A Minimiser looks for the same failure with the fewest preemptions, and then
// the fewest steps.
//
// It edits the schedule much as Jalbert and Sen do (FSE 2010), by deleting
// turns, letting them run on, and joining those of one goroutine. Edits get
// stuck where a better schedule has another shape, so it also samples afresh
// among those with fewer preemptions.
type Minimiser struct {
	Try       func(Attempt) *api.Failure
	Knowledge strategy.Knowledge
	Samples   int         // for each smaller number of preemptions
	MinSteps  int         // before which a hang is not given up
	Expired   func() bool // may be nil

	best     api.Failure
	attempts int
	tried    map[uint64]bool // hashes of the schedules that edits have made
}

// Minimise returns the best that it finds, which may be f itself.
func (m *Minimiser) Minimise(f api.Failure) api.Failure {
	m.best, m.attempts, m.tried = f, 0, map[uint64]bool{}
	if rules[f.Kind].hang {
		m.tryTurns(f.Schedule.Turns) // to be rid of the turns in which it only goes on and on
	}
	m.edit(false)
	for m.sample() {
		m.edit(false)
	}
	if len(m.best.Schedule.Turns) <= longSchedule {
		m.edit(true)
	}
	m.best.Execution = f.Execution
	return m.best
}

func (m *Minimiser) spent() bool { return m.attempts >= maxAttempts || m.Expired != nil && m.Expired() }

// try keeps the attempt's failure if it is better than the best.
func (m *Minimiser) try(a Attempt) bool {
	if m.spent() {
		return false
	}
	m.attempts++
	a.Like = new(m.best)
	a.Like.Schedule = api.Schedule{} // sending it to a worker can take as long as the attempt
	if rules[m.best.Kind].hang {
		a.Patience, a.MinSteps = sched.Hasty, m.MinSteps
	}
	f := m.Try(a)
	if !Same(f, &m.best) {
		return false
	}
	better := cmp.Or(
		cmp.Compare(f.Preemptions, m.best.Preemptions),
		cmp.Compare(f.Steps, m.best.Steps),
		cmp.Compare(len(f.Schedule.Turns), len(m.best.Schedule.Turns)),
		cmp.Compare(len(f.Schedule.Picks), len(m.best.Schedule.Picks)),
	) < 0
	if better {
		m.best = *f
		m.tried[hash(f.Schedule)] = true
	}
	return better
}

func (m *Minimiser) tryTurns(turns []api.Turn) bool {
	s := m.best.Schedule
	s.Turns = turns
	key := hash(s)
	if m.tried[key] {
		return false
	}
	m.tried[key] = true
	return m.try(Attempt{Schedule: s})
}

func hash(s api.Schedule) uint64 {
	h := s.Seed
	for _, t := range s.Turns {
		h = sched.Mix(sched.Mix(h+uint64(t.G)<<32+uint64(t.Mark)) + uint64(t.Step)<<32 + uint64(t.Visit))
	}
	for _, p := range s.Picks {
		h = sched.Mix(sched.Mix(h+uint64(p.G)<<32+uint64(p.Nth)) + uint64(p.Case))
	}
	return h
}

// edit applies the edits, to long runs of turns first, until none helps. Unless it is
// thorough, it leaves a short run alone that has no preemption.
func (m *Minimiser) edit(thorough bool) {
	for n := 0; n < len(m.best.Schedule.Turns); n = max(1, 2*n) {
		if m.tryTurns(m.best.Schedule.Turns[:n]) {
			break
		}
	}
	for improved := true; improved && !m.spent(); {
		improved = false
		for size := len(m.best.Schedule.Turns); size > 0; size /= 2 {
			for i := 0; i < len(m.best.Schedule.Turns) && !m.spent(); i += size {
				for i < len(m.best.Schedule.Turns) && m.editRun(i, size, thorough) {
					improved = true
				}
			}
		}
		if s := m.best.Schedule; len(s.Picks) > 0 {
			s.Picks = nil
			improved = m.try(Attempt{Schedule: s}) || improved
		}
	}
}

// editRun tries each edit on size turns from the ith, and reports whether one helped.
func (m *Minimiser) editRun(i, size int, thorough bool) bool {
	turns := m.best.Schedule.Turns
	j := min(i+size, len(turns))
	preempts := slices.ContainsFunc(turns[i:j], preempted)
	worthDeleting := thorough || size >= len(turns)/largeParts || preempts && len(turns) <= longSchedule
	if worthDeleting && m.tryTurns(slices.Concat(turns[:i], turns[j:])) {
		return true
	}
	if !preempts {
		return false
	}
	ranOn := slices.Clone(turns)
	for k := i; k < j; k++ {
		if preempted(ranOn[k]) {
			ranOn[k].Step, ranOn[k].Visit = api.Blocked, 0
		}
	}
	return m.tryTurns(ranOn) || m.tryTurns(slices.Concat(turns[:i], joined(turns[i:j]), turns[j:])) || size == 1 && m.joinNext(i)
}

func preempted(t api.Turn) bool { return t.Step != api.Blocked && t.G != api.Clock }

// joined gives each goroutine one turn, where its first was, that ends where its last did.
func joined(turns []api.Turn) []api.Turn {
	var out []api.Turn
	for _, t := range turns {
		if i := slices.IndexFunc(out, func(o api.Turn) bool { return o.G == t.G && preempted(o) }); i >= 0 {
			out[i] = t
		} else {
			out = append(out, t)
		}
	}
	return out
}

// joinNext moves the goroutine's next turn up to the ith.
func (m *Minimiser) joinNext(i int) bool {
	turns := m.best.Schedule.Turns
	j := slices.IndexFunc(turns[i+1:], func(t api.Turn) bool { return t.G == turns[i].G })
	if j < 0 {
		return false
	}
	j += i + 1
	return m.tryTurns(slices.Concat(turns[:i], turns[j:j+1], turns[i+1:j], turns[j+1:]))
}

// sample reports whether it has found the failure with fewer preemptions.
func (m *Minimiser) sample() bool {
	s, before, known := m.best.Schedule, m.best.Preemptions, m.Knowledge
	known.Places = nil // which it does not need
	var aims []uint32
	for _, t := range s.Turns {
		if preempted(t) {
			aims = append(aims, t.Site)
		}
	}
	for i := 0; i < m.Samples && !m.spent(); i++ {
		for k := range min(before, 4) {
			if k == 0 && i%8 != 0 || k > 1 && i%k != 0 { // there are few of the first, and the others gain less
				continue
			}
			few := &strategy.Few{Seed: sched.Mix(uint64(m.attempts)), Preemptions: k, Knowledge: known}
			aimed, reseeded, seed := few.Seed&1 == 0, few.Seed&2 == 0, s.Seed
			if aimed {
				few.Aims = aims
			}
			if reseeded {
				seed += uint64(i)
			}
			m.try(Attempt{Few: few, Schedule: api.Schedule{Seed: seed, Paces: s.Paces, Rules: s.Rules}})
			if m.best.Preemptions < before {
				return true
			}
		}
	}
	return false
}
