package strategy

import (
	"fmt"
	"strings"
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
}

// Whole reports whether no further execution could find anything.
func (p Proof) Whole() bool { return p.All && p.Caveats == Caveats{} }

func (p Proof) String() string {
	bounded := fmt.Sprintf("all schedules with up to %d preemptions", p.Preemptions)
	if p.Preemptions == 1 {
		bounded = strings.TrimSuffix(bounded, "s")
	}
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
		return "nothing: the budget ran out before all schedules were tried"
	}
	if p.Caveats.Chance {
		text += "; for one order of maps and one sequence of math/rand"
	}
	if p.Caveats.Spinning {
		text += "; where a spinning goroutine gives way to the others"
	}
	if p.Caveats.Cold {
		text += "; but not of the initialisation that happens once in a process"
	}
	return text
}
