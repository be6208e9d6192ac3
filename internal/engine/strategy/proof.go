package strategy

import (
	"strings"

	"github.com/foxgo/foxgo/internal/engine/words"
)

// A Proof says what an exhaustive search has covered.
type Proof struct {
	Ended       bool   // it has nothing left to try
	All         bool   // it has covered every schedule
	Preemptions int    // otherwise, all with up to so many; -1 if not even that
	Doubt       string // why it gave up, if it did
	Caveats     Caveats
}

// Caveats are what a Proof does not reach.
type Caveats struct {
	Chance   bool // other values of math/rand, and other orders of maps
	Cold     bool // initialisation that happens once in a process
	Spinning bool // schedules that let a goroutine spin for longer
	Unfired  bool // timers that a long pause would let fire
	Unseen   bool // switches in code without yields that two goroutines enter
	Race     bool // what weak memory makes of a data race
	Parallel bool // meeting the other parallel tests
}

// Reachable reports whether random executions can reach some of what is left out.
func (c Caveats) Reachable(pauses bool) bool { return c.Chance || c.Cold || c.Unfired && pauses }

// Whole reports whether no further execution could find anything.
func (p Proof) Whole() bool { return p.All && p.Caveats == Caveats{} }

func (p Proof) String() string {
	bounded := "all schedules with up to " + words.Count(p.Preemptions, "preemption")
	var text string
	switch {
	case p.Doubt != "":
		return "nothing: " + p.Doubt
	case p.All:
		text = "all schedules"
	case p.Ended:
		text = bounded
	case p.Preemptions >= 0:
		text = bounded + ", and then the budget ran out"
	default:
		return "nothing: " + budgetRanOut
	}
	return strings.Join(append([]string{text}, p.Caveats.Clauses()...), "; ")
}

// Clauses returns the caveats in words, each fit to follow "all schedules".
func (c Caveats) Clauses() (clauses []string) {
	for _, caveat := range []struct {
		holds bool
		text  string
	}{
		{c.Chance, "for one order of maps and one sequence of math/rand"},
		{c.Spinning, "where a spinning goroutine gives way to the others"},
		{c.Cold, "but not of what only the first execution in a process does, such as initialisation"},
		{c.Unfired, "but not with timers beyond --stall, which were never let fire while a goroutine could run"},
		{c.Unseen, "but not inside code without yields, which two goroutines entered (see --deps)"},
		{c.Race, "but it has a data race, whose effects under weak memory are not modelled (see -race)"},
		{c.Parallel, "of this test alone, not beside the other parallel tests"},
	} {
		if caveat.holds {
			clauses = append(clauses, caveat.text)
		}
	}
	return clauses
}
