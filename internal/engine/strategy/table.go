package strategy

import (
	"fmt"
	"slices"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// A kind is a strategy that the user can name.
type kind struct {
	name string
	// make returns the strategy for one execution. It is nil for a kind that
	// takes turns among others.
	make func(draw) sched.Strategy
	// systematic says that it enumerates schedules, and samples them only once
	// there are no more.
	systematic bool
}

// The kinds that the search knows by name.
const (
	Portfolio  = "portfolio"
	Exhaustive = "exhaustive"
)

// kinds has a line for each strategy. The first is the default.
var kinds = []kind{
	{name: Portfolio},
	{name: "random", make: newWalk},
	{name: "round-robin", make: newRoundRobin},
	{name: "pct", make: newPCT},
	{name: "pos", make: newPOS},
	{name: "surw", make: newSURW},
	{name: "ambush", make: newAmbush},
	{name: Exhaustive, systematic: true},
}

// Names returns the names of the strategies. The first is the default.
func Names() []string {
	names := make([]string, len(kinds))
	for i, k := range kinds {
		names[i] = k.name
	}
	return names
}

// Systematic reports whether the named strategy enumerates schedules, which one process has to do.
func Systematic(name string) bool { return lookup(name).systematic }

// lookup panics at a name that is not one of Names: the settings have been checked.
func lookup(name string) *kind {
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })
	if i < 0 {
		panic(fmt.Sprintf("foxgo: there is no strategy %q", name))
	}
	return &kinds[i]
}

// A draw is what a strategy is made from, for one execution.
type draw struct {
	random
	length  int     // the decisions that the execution is expected to have
	targets []Place // where a switch is likely to matter
	// aim is a fraction of 1<<64. Those of consecutive executions are spread evenly.
	aim uint64
}

// The portfolio opens with what finds shallow bugs soonest. The length of its
// mix is odd, so that each strategy gets its share of the executions that
// ignore what has been learnt.
var (
	opening = []*kind{lookup("surw"), lookup("pct")}
	mix     = []*kind{lookup("ambush"), lookup("surw"), lookup("pct"), lookup("ambush"), lookup("pos")}
)

// turn returns the kind that makes the numbered execution of a search with k.
func (k *kind) turn(number int) *kind {
	switch {
	case k.make != nil:
		return k
	case number <= openingExecutions:
		return opening[number%len(opening)]
	}
	return mix[number%len(mix)]
}
