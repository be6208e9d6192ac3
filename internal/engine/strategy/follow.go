package strategy

import (
	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// Follow returns the strategy that repeats a schedule, as far as it fits.
func Follow(s api.Schedule) sched.Strategy {
	if len(s.Turns) == 0 && len(s.Picks) == 0 {
		return nil
	}
	return &follower{turns: s.Turns, picks: s.Picks}
}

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
			return cur
		}
		if len(f.turns) == 0 {
			break
		}
		f.turn, f.turns = f.turns[0], f.turns[1:]
		if t := find(e.Ready, f.turn.G); t != nil && t != cur {
			return t
		}
	}
	f.turn = api.Turn{}
	if f.then != nil {
		return f.then.Next(e, cur)
	}
	return e.Default(cur)
}

func (f *follower) reached(t *sched.Task) bool {
	return f.turn.Step != api.Blocked && t.Mark == f.turn.Mark && t.Steps >= f.turn.Step &&
		(!f.bySite || t.Site == f.turn.Site)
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
		case turn.Step == api.Blocked:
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
