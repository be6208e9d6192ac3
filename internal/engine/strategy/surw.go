package strategy

import "github.com/foxgo/foxgo/internal/engine/sched"

// surw is a selectively uniform random walk (Zhao, Wolff, Mathur and
// Roychoudhury, ASPLOS 2025). Some accesses are selected, and the next of them
// goes to each task in proportion to how many it has left, which makes all
// their interleavings equally likely. Other steps run first, without a switch.
// The paper selects the accesses to a variable. Addresses do not last from one
// execution to the next, so this selects sites.
type surw struct {
	random
	places     []Place
	salt, mask uint64
	weights    []int  // by Task.Index; 0 until it is needed
	room       [8]int // for the weights of a small test
}

func newSURW(d draw) sched.Strategy {
	s := &surw{random: d.random, places: d.targets}
	s.weights = s.room[:0]
	s.salt, s.mask = s.next(), 1<<s.below(3)-1 // all sites, half or a quarter
	return s
}

func (s *surw) selects(site uint32) bool { return sched.Mix(s.salt^uint64(site))&s.mask == 0 }

func (s *surw) selected(t *sched.Task) bool {
	return t.Shared() && !t.Resuming && s.selects(t.Site) && !s.skips(t)
}

// weight returns the number of selected accesses that t has left, or 1 if it seems to have none.
func (s *surw) weight(t *sched.Task) *int {
	i := t.Index + 1
	if t.ID == sched.ClockID {
		i = 0
	}
	for len(s.weights) <= i {
		s.weights = append(s.weights, 0)
	}
	w := &s.weights[i]
	if *w == 0 {
		for _, p := range placesOf(s.places, t.ID) {
			if s.selects(p.Site) {
				*w += p.Count
			}
		}
		*w = max(*w, 1)
	}
	return w
}

func (s *surw) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if cur != nil && !s.selected(cur) {
		return cur
	}
	var next *sched.Task
	others := 0
	for _, t := range e.Ready {
		if spinning := t.Priority != 0; !spinning && t != &e.Clock && !s.selected(t) {
			if others++; s.below(others) == 0 {
				next = t
			}
		}
	}
	if next != nil {
		return next
	}
	total := 0
	for _, t := range e.Ready {
		w := *s.weight(t)
		if total += w; s.below(total) < w {
			next = t
		}
	}
	w := s.weight(next)
	*w = max(*w-1, 1)
	return next
}
