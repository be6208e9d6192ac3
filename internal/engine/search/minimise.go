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
}

// Minimise returns the best that it finds, which may be f itself.
func (m *Minimiser) Minimise(f api.Failure) api.Failure {
	m.best, m.attempts = f, 0
	if rules[f.Kind].hang {
		m.tryTurns(f.Schedule.Turns) // to be rid of the turns in which it only goes on and on
	}
	m.edit()
	for m.sample() {
		m.edit()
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
	a.Like = &m.best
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
	}
	return better
}

func (m *Minimiser) tryTurns(turns []api.Turn) bool {
	s := m.best.Schedule
	s.Turns = turns
	return m.try(Attempt{Schedule: s})
}

// edit applies the edits, to long runs of turns first, until none helps.
func (m *Minimiser) edit() {
	for n := 0; n < len(m.best.Schedule.Turns); n = max(1, 2*n) {
		if m.tryTurns(m.best.Schedule.Turns[:n]) {
			break
		}
	}
	for improved := true; improved && !m.spent(); {
		improved = false
		for size := len(m.best.Schedule.Turns); size > 0; size /= 2 {
			for i := 0; i < len(m.best.Schedule.Turns) && !m.spent(); i += size {
				for i < len(m.best.Schedule.Turns) && m.editRun(i, size) {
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
func (m *Minimiser) editRun(i, size int) bool {
	turns := m.best.Schedule.Turns
	j := min(i+size, len(turns))
	if m.tryTurns(slices.Concat(turns[:i], turns[j:])) {
		return true
	}
	if !slices.ContainsFunc(turns[i:j], preempted) {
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
	for k := range min(m.best.Preemptions, 4) {
		samples := m.Samples
		if k == 0 { // there are few such schedules
			samples /= 8
		}
		for i := 0; i < samples && !m.spent(); i++ {
			a := Attempt{Few: &Few{Seed: sched.Mix(uint64(m.attempts)), Preemptions: k, Knowledge: m.Knowledge}}
			s, before := m.best.Schedule, m.best.Preemptions
			a.Schedule = api.Schedule{Seed: s.Seed + uint64(i%2*i), Paces: s.Paces, Rules: s.Rules}
			m.try(a)
			if m.best.Preemptions < before {
				return true
			}
		}
	}
	return false
}
