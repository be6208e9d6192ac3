package strategy

import (
	"cmp"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// Options say how an Explorer searches.
type Options struct {
	Seed        uint64
	Name        string // one of config.Strategies
	Preemptions int    // for "exhaustive"; -1 is no bound
	Knowledge   Knowledge
	Near        *api.Schedule // if set, the first executions keep close to it
}

// An Explorer picks the strategy of each execution of a search, and learns from them.
type Explorer struct {
	Options
	sites    Sites
	learner  learner
	learning bool
	made     int             // executions
	first    bool            // the one under way is its process's first
	cold     map[uint32]bool // sites at which that one changed something, and that no other has reached

	tree *tree // the exhaustive search, if one is under way

	kind    *kind
	targets []Place // those of Knowledge.Places that matter
}

// The executions of a search are numbered from 1, which has no preemptions.
// The portfolio gives those from ProofFrom to ProofTo to an exhaustive search,
// for as long as that has a prospect of ending.
const (
	ProofFrom = 66
	ProofTo   = ProofFrom + 1024
)

// nearExecutions is how many executions keep close to Options.Near.
const nearExecutions = 32

// NewExplorer returns an Explorer that has made no execution.
func NewExplorer(o Options) *Explorer {
	x := &Explorer{Options: o, kind: lookup(cmp.Or(o.Name, Portfolio))}
	x.sites.load(o.Knowledge)
	x.findTargets()
	return x
}

func (x *Explorer) findTargets() {
	x.targets = x.targets[:0]
	for _, p := range x.Knowledge.Places {
		if p.Op != sched.OpGroupWait && x.sites.matters(&sched.Access{Op: p.Op, Site: p.Site}) {
			x.targets = append(x.targets, p)
		}
	}
}

// Seed returns the seed of an execution of the search with the given seed.
func Seed(search uint64, execution int) uint64 {
	return sched.Mix(sched.Mix(search) + uint64(execution))
}

// Prepare fills in the seed, strategy and observer of the numbered execution.
func (x *Explorer) Prepare(number int, spec *sched.Spec) {
	spec.Seed, spec.Strategy, spec.Observer, spec.Statements = Seed(x.Seed, number), nil, nil, false
	x.made++
	x.learning, x.first = false, spec.Keep
	if x.enumerates(number, spec.Keep) {
		spec.Seed, spec.Strategy, spec.Observer, spec.Statements = Seed(x.Seed, 1), x.tree, x.tree, true
		x.tree.begin()
		return
	}

	if x.learning = x.made <= 4 || x.made <= ColdTrial && len(x.cold) > 0 || x.sites.unknown || x.made%32 == 0 && (x.made < 256 || x.made%256 == 0); x.learning {
		x.learner.reset(&x.sites)
		spec.Observer = &x.learner
	}
	r := newRandom(^spec.Seed, &x.sites)
	switch {
	case x.Near != nil && (x.made == 1 || x.made == 2 && x.cold != nil): // in a fresh process, and in a used one
		spec.Seed, spec.Strategy = x.Near.Seed, Follow(*x.Near)
	case x.Near != nil && x.made <= nearExecutions && x.made%2 == 0:
		spec.Seed, spec.Strategy = x.Near.Seed, near(*x.Near, r)
	case number > 1 && x.Name != "exhaustive":
		spec.Strategy = x.pick(number, r)
	}
}

// enumerates reports whether the numbered execution belongs to the exhaustive
// search. A process's first execution does not: it is not repeatable.
func (x *Explorer) enumerates(number int, first bool) bool {
	if first || x.Name != "exhaustive" && (x.Name != "portfolio" || number < ProofFrom || number >= ProofTo) {
		return false
	}
	if x.tree == nil {
		x.tree = newTree(x.Preemptions, x.Name == "portfolio")
	}
	return x.tree.alive()
}

func (x *Explorer) pick(number int, r random) sched.Strategy {
	length := x.Knowledge.Length
	// What has been learnt may be wrong, so some executions do without it.
	if number%16 == 0 {
		r.sites, length = nil, 4*length
	}
	// Multiples of the golden ratio spread the aims evenly, whoever makes which execution.
	return x.kind.turn(number).make(draw{r, length, x.targets, sched.Mix(x.Seed) + uint64(number)*golden})
}

const openingExecutions = 16

// Finish learns from the execution that Prepare described.
func (x *Explorer) Finish(e *sched.Execution) {
	if x.tree != nil && x.tree.running {
		x.tree.end(e)
	}
	if x.learning {
		// Spinning can make one execution far longer than the rest, so the estimate moves halfway.
		n := x.learner.decisions()
		if x.Knowledge.Length > 0 {
			n = (min(n, 4*x.Knowledge.Length) + x.Knowledge.Length + 1) / 2
		}
		x.Knowledge.Length, x.sites.unknown = n, false
		x.Knowledge.Places = mergePlaces(x.Knowledge.Places, x.learner.places)
		x.findTargets()
		x.learner.forget()
		x.noteCold()
	}
}

// ColdTrial is the number of executions after which Cold has an answer.
const ColdTrial = 8

func (x *Explorer) noteCold() {
	if x.first {
		x.cold = map[uint32]bool{}
	}
	for site, v := range x.learner.visits {
		if !x.first {
			delete(x.cold, site)
		} else if v.count > 0 && (v.op == sched.OpWrite || v.op == sched.OpAtomicWrite || v.op == sched.OpLock) {
			x.cold[site] = true
		}
	}
}

// Cold reports whether the process's first execution seems to have initialised
// something for good, while other goroutines could run. A race there can be
// found only in a fresh process.
func (x *Explorer) Cold() bool {
	for site := range x.cold {
		if x.tree == nil || !x.tree.frames.sites[site] {
			return true
		}
	}
	return false
}

// Learnt returns what the executions so far have shown.
func (x *Explorer) Learnt() Knowledge {
	k := x.sites.save()
	k.Length, k.Places = x.Knowledge.Length, x.Knowledge.Places
	return k
}

// Proof returns what the exhaustive search has covered so far.
func (x *Explorer) Proof() Proof {
	if x.tree == nil {
		return Proof{Preemptions: -1}
	}
	p := x.tree.proof()
	p.Caveats.Cold = x.Cold()
	return p
}

// Over reports whether there is no point in another execution: the search is
// exhaustive and has ended, or, if proofs count, nothing is left to find.
func (x *Explorer) Over(proofs bool) bool {
	return x.tree != nil && !x.tree.alive() && (x.Name == "exhaustive" || proofs && x.Proof().Whole())
}

// Sample returns a strategy that depends on the seed alone, and on no earlier execution.
func Sample(seed uint64) sched.Strategy {
	r := newRandom(^seed, nil)
	switch r.below(3) {
	case 0:
		return &pos{r}
	case 1:
		return &walk{r, 1 << r.below(4)}
	}
	p := new(pct)
	p.reset(r, 1+r.below(3), 4<<r.below(8))
	return p
}
