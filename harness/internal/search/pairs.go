package search

import (
	"math/rand/v2"
	"slices"

	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
)

// A pair is two commands that may run side by side.
type pair [2]*spec.Command

func (p pair) String() string { return p[0].Name + " " + p[1].Name }

// pairs returns all the pairs: first each command beside itself, and then the
// others in an order that reaches every command early.
func (s *search) pairs() []pair {
	var commands []*spec.Command
	for _, c := range s.machine.Commands {
		if c.Weight > 0 && !c.Exclusive {
			commands = append(commands, c)
		}
	}
	var pairs []pair
	for gap := range commands {
		for i, c := range commands[gap:] {
			if c.Role == "" || c.Role != commands[i].Role {
				pairs = append(pairs, pair{commands[i], c})
			}
		}
	}
	return pairs
}

// surveyList returns the pair of each program of the survey. The list is gone
// through again if it is short.
func (s *search) surveyList() []pair {
	var same, others, list []pair
	for _, p := range s.pairs() {
		if p[0] == p[1] {
			same = append(same, p)
		} else {
			others = append(others, p)
		}
	}
	for range surveySame {
		list = append(list, same...)
	}
	for range surveyOthers {
		list = append(list, others...)
	}
	return list
}

func (s *search) surveySize() int {
	if n := len(s.surveyList()); n > 0 {
		return max(n, surveyLeast)
	}
	return 0
}

// seemsAtomic reports whether the survey saw every pair take effect in one order or the other.
func (s *search) seemsAtomic() bool {
	return !slices.ContainsFunc(s.pairs(), func(p pair) bool { return s.tally.Interleavings[p.String()] > atomicInterleavings })
}

// A lottery draws pairs, by what the survey saw of them.
type lottery struct {
	pairs   []pair
	weights []float64
	total   float64
}

// newLottery weighs the pairs. A command that has had one finding is not atomic,
// and is likely to have another, so the pairs of such commands share half of the draws.
func (s *search) newLottery() *lottery {
	l := &lottery{}
	var suspects []pair
	suspect := func(c *spec.Command) bool {
		return slices.ContainsFunc(s.failures, func(k sketch) bool { return slices.Contains(k.Branches, c.Name) })
	}
	for _, p := range s.pairs() {
		if s.bans.Forbid(program.Program{inBranch(p[0], 1), inBranch(p[1], 2)}) {
			continue
		}
		weight := unsurveyedWeight
		if n, surveyed := s.tally.Interleavings[p.String()]; surveyed {
			weight = max(idleWeight, float64(n*s.tally.Conflicts[p.String()]))
		}
		if p[0] != p[1] {
			weight *= 2 // either may come first
		}
		l.add(p, weight*float64(p[0].Weight)*float64(p[1].Weight))
		if p[0] != p[1] && suspect(p[0]) && suspect(p[1]) {
			suspects = append(suspects, p)
		}
	}
	rest := l.total
	for _, p := range suspects {
		l.add(p, rest/float64(len(suspects)))
	}
	return l
}

func inBranch(c *spec.Command, lane int) program.Step {
	return program.Step{Call: &spec.Call{Command: c}, Place: program.Place{Stage: 1, Lane: lane}}
}

func (l *lottery) draw(random *rand.Rand) pair {
	left := random.Float64() * l.total
	for i, weight := range l.weights {
		left -= weight
		if left < 0 {
			return l.pairs[i]
		}
	}
	return l.pairs[0]
}

// focus returns the commands that a program's branches are to be made of, or nil for any.
func (l *lottery) focus(random *rand.Rand) []*spec.Command {
	if len(l.pairs) == 0 || random.Float64() < unfocusedOdds {
		return nil
	}
	p := l.draw(random)
	focus := p[:]
	if p[0] == p[1] { // the survey has been over that, and two of one command often need another beside them
		focus[1] = l.other(p[0], random)
	} else if random.Float64() < thirdOdds {
		focus = append(focus, l.draw(random)[random.IntN(2)])
	}
	random.Shuffle(len(focus), func(i, j int) { focus[i], focus[j] = focus[j], focus[i] })
	return focus
}

// other returns a command that is likely to conflict with c; c itself, now and then.
func (l *lottery) other(c *spec.Command, random *rand.Rand) *spec.Command {
	partners := &lottery{}
	for i, p := range l.pairs {
		if slices.Contains(p[:], c) {
			partners.add(p, l.weights[i])
		}
	}
	p := partners.draw(random)
	if p[0] == c {
		return p[1]
	}
	return p[0]
}

func (l *lottery) add(p pair, weight float64) {
	l.pairs, l.weights, l.total = append(l.pairs, p), append(l.weights, weight), l.total+weight
}

// twoOfEach returns, most of the time, three branches with two calls of each
// command of a pair: one call to open a window, one to close it too early, and two
// to come through. Few random programs are like that, and there are only two ways
// to arrange it, with either command first.
func twoOfEach(brief program.Brief, random *rand.Rand) [][]*spec.Command {
	fits := brief.Branches.Min <= 3 && 3 <= brief.Branches.Max && brief.BranchLength.Min == 1 && brief.BranchLength.Max >= 2
	if !fits || len(brief.Focus) < 2 || random.Float64() >= twoOfEachOdds {
		return nil
	}
	a, b := brief.Focus[0], brief.Focus[1]
	if random.IntN(2) == 0 {
		return [][]*spec.Command{{a}, {a}, {b, b}}
	}
	return [][]*spec.Command{{a}, {a, b}, {b}}
}
