package strategy

import (
	"math"
	"slices"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// Follow has an execution repeat a schedule, as far as it fits.
func Follow(s api.Schedule, spec *sched.Spec) {
	spec.Seed, spec.Rules, spec.Paces, spec.Pauses, spec.Strategy, spec.Private = s.Seed, s.Rules, s.Paces, Pauses(s), nil, nil
	if len(s.Turns) > 0 || len(s.Picks) > 0 {
		spec.Strategy = &follower{turns: s.Turns, picks: s.Picks}
	}
}

// Pauses reports whether a schedule has a long pause.
func Pauses(s api.Schedule) bool { return slices.ContainsFunc(s.Turns, isPause) }

func isPause(t api.Turn) bool { return t.G == api.Clock && t.Step == api.Pause }

type follower struct {
	turns  []api.Turn // those to come
	turn   api.Turn   // the one under way
	picks  []api.Pick
	bySite bool           // a turn ends at its site, once it has reached its step
	then   sched.Strategy // takes over after the last turn, if not nil
}

func (f *follower) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	for {
		if cur != nil && cur.ID == f.turn.G && !f.reached(cur) {
			return f.run(cur)
		}
		if len(f.turns) == 0 {
			break
		}
		f.turn, f.turns = f.turns[0], f.turns[1:]
		if isPause(f.turn) && e.CanPause() {
			return &sched.LongPause
		}
		if t := find(e.Ready, f.turn.G); t != nil && t != cur && !isPause(f.turn) {
			return f.run(t)
		}
	}
	f.turn = api.Turn{}
	if f.then != nil {
		if cur != nil {
			cur.Unasked = 0
		}
		return f.then.Next(e, cur)
	}
	next := e.Default(cur)
	next.Unasked = math.MaxInt
	return next
}

// run returns t, whose turn it is, and tells the scheduler how far it goes for certain.
func (f *follower) run(t *sched.Task) *sched.Task {
	t.Unasked = math.MaxInt
	if f.turn.Step != api.Blocked {
		t.Unasked = f.turn.Step
	}
	return t
}

func (f *follower) reached(t *sched.Task) bool {
	switch turn := &f.turn; {
	case turn.Step == api.Blocked || t.Mark != turn.Mark || t.Steps < turn.Step:
		return false
	case f.bySite:
		return t.Site == turn.Site && (turn.Visit == 0 || t.Visit >= turn.Visit)
	case turn.Visit > 0 && t.Steps == turn.Step:
		return t.Library && t.Site == turn.Site && t.Visit >= turn.Visit
	}
	return true
}

func (f *follower) GaveWay(t *sched.Task) {
	if f.then != nil {
		f.then.GaveWay(t)
	}
}

func (f *follower) Case(t *sched.Task, nth, n, drawn int) int {
	for _, p := range f.picks {
		if p.G == t.ID && p.Nth == nth && p.Case < n {
			return p.Case
		}
	}
	return drawn
}

// near returns a strategy that follows s loosely, for code or a program that
// has changed since s was recorded. Turns end at their old sites, or a few
// steps off, and sometimes the last of them are left to chance.
func near(s api.Schedule, r random) sched.Strategy {
	f := &follower{turns: append([]api.Turn(nil), s.Turns...), picks: s.Picks, bySite: r.below(2) == 0}
	reach := 1 << r.below(6)
	for i := range f.turns {
		switch turn := &f.turns[i]; {
		case turn.Step == api.Blocked || turn.G == api.Clock:
		case f.bySite:
			turn.Step = max(0, turn.Step-r.below(reach*reach))
		default:
			turn.Step = max(0, turn.Step-reach+r.below(2*reach+1))
		}
	}
	if r.below(3) == 0 {
		f.turns, f.then = f.turns[:r.below(len(f.turns)+1)], &pos{r}
	}
	return f
}
