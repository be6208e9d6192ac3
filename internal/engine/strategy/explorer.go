package strategy

import (
	"cmp"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// Options say how an Explorer searches.
type Options struct {
	Seed        uint64
	Name        string // one of Names; "" is the default
	Preemptions int    // for a systematic strategy; -1 is no bound
	Pauses      bool   // some executions make a long pause
	Paces       []api.Pace
	Knowledge   Knowledge
	Near        *api.Schedule // if set, the first executions keep close to it

	Thorough bool // it goes on even if the seed is all that can make a difference
	Brief    bool // it has few executions, so a proof is worth trying early
	NoProof  bool // one has been tried
	CutShort bool // executions of a stress test may be abandoned
}

// An Explorer picks the strategy of each execution of a search, and learns from them.
type Explorer struct {
	Options
	kind *kind
	made int // executions

	sites    Sites
	learner  learner
	learning bool    // in the execution under way
	targets  []Place // those of Knowledge.Places that matter
	cold     coldness

	tree    *tree // the exhaustive search, if one has begun
	choices bool  // an execution has had a choice
	chance  bool  // or has depended on its seed
	last    int   // the number of the latest
}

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

// Prepare fills in how the numbered execution is to be decided and observed.
// spec.Keep says whether it is the first in its process.
func (x *Explorer) Prepare(number int, spec *sched.Spec) {
	x.made++
	x.last, x.learning = number, false
	spec.Seed, spec.Paces, spec.Private = Seed(x.Seed, number), x.Paces, x.sites.private
	if x.proving(number) {
		spec.Seed = Seed(x.Seed, 1)
		x.prepareProof(spec)
		return
	}

	x.cold.begin(spec.Keep, false)
	pauses := x.Pauses && x.Knowledge.Unfired && number >= pauseFrom && number%pauseEvery == pauseFrom%pauseEvery
	x.prepareLearning(number, pauses, spec)
	r := newRandom(^spec.Seed, &x.sites)
	switch {
	case x.Near != nil && (x.made == 1 || x.made == 2 && x.cold.known()): // in a fresh process, and in a used one
		Follow(*x.Near, spec)
	case x.Near != nil && x.made <= nearExecutions && x.made%2 == 0:
		Follow(*x.Near, spec)
		spec.Strategy = near(*x.Near, r)
	case number == 2 && x.Knowledge.Sockets && x.kind.name == Portfolio:
		spec.Strategy = &relay{random: r}
	case number > 1:
		x.pick(number, r, pauses, spec)
	}
}

// rarity is by how much the costly executions become rarer, for the test's length.
func (x *Explorer) rarity() int { return min(1+x.Knowledge.Steps/longExecution, maxRarity) }

func (x *Explorer) prepareLearning(number int, pauses bool, spec *sched.Spec) {
	opening := x.made <= 4 || x.made <= ColdTrial && x.cold.suspected()
	period := learnEvery * x.rarity()
	if x.made > 8*period {
		period *= 8
	}
	// A pause shows what the timer's goroutine does, which the others may never see.
	phase := uint32(number) % uint32(period) // narrow division is faster
	due := phase == 0 || pauses && (phase == pauseFrom || x.made <= 4*pauseEvery && x.rarity() == 1)
	anew := due || x.sites.unknown && !x.Knowledge.Partial || x.Knowledge.Steps == 0
	x.learning = opening || anew
	if x.learning {
		x.learner.reset(&x.sites, !anew && x.rarity() > 1)
		spec.Observer = &x.learner
	}
}

func (x *Explorer) pick(number int, r random, pauses bool, spec *sched.Spec) {
	k := &x.Knowledge
	// Multiples of the golden ratio spread the aims evenly, whoever makes which execution.
	d := draw{r, k.Length, x.targets, sched.Mix(x.Seed) + uint64(number)*golden}
	chances := k.PauseChances
	if period := ignoreEvery * x.rarity(); number%period == 0 || pauses && number%period == pauseFrom {
		d.sites, d.length, chances, spec.Private = nil, 4*k.Length, k.AllPauseChances, nil
	}
	if pauses {
		d.aim = sched.Mix(x.Seed) + uint64(number/pauseEvery)*golden
		spec.Strategy, spec.Pauses = newPauser(d, chances), true
		if spec.Patience == sched.Normal { // many a test then hangs, to no account
			spec.Patience, spec.MinSteps = sched.Hasty, pausePatience*k.Steps
		}
	} else {
		spec.Strategy = x.kind.turn(number).make(d)
	}
	if x.CutShort && k.Steps > stressTest && number%(k.Steps/stressPrefix) != 0 {
		spec.MaxSteps = stressPrefix
	}
}

// proving reports whether the numbered execution belongs to the exhaustive search.
func (x *Explorer) proving(number int) bool {
	switch {
	case x.tree != nil:
		return x.tree.alive() && (x.kind.systematic || number < ProofTo)
	case x.kind.systematic:
	case x.kind.name != Portfolio || x.NoProof || x.rarity() > 1:
		return false
	case x.Brief && number == earlyProofFrom && x.Knowledge.Length <= earlyProofLength:
	case number != ProofFrom:
		return false
	}
	x.tree = newTree(x.Preemptions, !x.kind.systematic, &processStacks)
	return true
}

// prepareProof prepares an execution of the exhaustive search. A process's first
// execution cannot be repeated, so it is no part of that. It is made twice
// instead, to see whether it has left something that the others then lack.
func (x *Explorer) prepareProof(spec *sched.Spec) {
	if x.cold.begin(spec.Keep, true) {
		x.learning = true
		x.learner.reset(&x.sites, false)
		spec.Observer = &x.learner
		return
	}
	spec.Strategy, spec.Observer, spec.Statements = x.tree, x.tree, true
	x.tree.begin()
}

// Finish learns from the execution that Prepare described.
func (x *Explorer) Finish(e *sched.Execution) {
	x.choices = x.choices || e.Choices > 0 || e.Unfired && x.Pauses || e.Outside || e.Aborted
	x.chance = x.chance || e.Chance
	x.Knowledge.Unfired = x.Knowledge.Unfired || e.Unfired
	if x.tree != nil && x.tree.running {
		x.tree.end(e)
	}
	if x.learning {
		x.learner.end(&x.Knowledge, e)
		x.findTargets()
		x.cold.end(&x.learner)
	}
}

// Cold reports whether the process's first execution seems to have changed
// something for good, while other goroutines could run. A race there can be
// found only in a fresh process.
func (x *Explorer) Cold() bool {
	if x.cold.differs {
		return true
	}
	for site := range x.cold.sites {
		if x.tree == nil || !x.tree.frames.sites[site] {
			return true
		}
	}
	return false
}

// NeedsFreshProcesses reports whether that has just become known.
func (x *Explorer) NeedsFreshProcesses() bool {
	if x.tree != nil {
		return !x.kind.systematic && x.made == 2 && x.cold.differs
	}
	return x.made == ColdTrial && x.Cold()
}

// Learnt returns what the executions so far have shown.
func (x *Explorer) Learnt() Knowledge { return x.sites.save(x.Knowledge) }

// Proof returns what the exhaustive search has covered so far.
func (x *Explorer) Proof() Proof {
	if x.tree == nil {
		return Proof{Preemptions: -1}
	}
	p := x.tree.proof()
	p.Caveats.Cold = x.Cold()
	return p
}

// Sequential reports whether the executions have shown that the test has no
// choices, or only random numbers, of which it has had enough.
func (x *Explorer) Sequential() bool {
	return x.made > 0 && !x.choices && x.kind.name == Portfolio && x.Near == nil &&
		(!x.chance || !x.Thorough && x.last >= chanceExecutions)
}

// Over reports whether there is no point in another execution: the search is
// exhaustive and has ended, or, if proofs count, nothing is left to find.
func (x *Explorer) Over(proofs bool) bool {
	return x.tree != nil && !x.tree.alive() && (x.kind.systematic || proofs && x.Proof().Whole())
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
