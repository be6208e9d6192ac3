package program

import (
	"math/rand/v2"
	"slices"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// A Range is the whole numbers from Min to Max.
type Range struct{ Min, Max int }

func (r Range) draw(random *rand.Rand) int { return r.Min + random.IntN(r.Max-r.Min+1) }

// A Shape says what programs to generate.
type Shape struct {
	Prefix, Suffix Range
	Rounds         Range
	Branches       Range
	BranchLength   Range
	Branching      float64 // the probability that a program has rounds
	Stutter        float64 // the probability that an idempotent call is repeated, each time
	MaxRetries     int
}

// A Brief is what the search wants of one program.
type Brief struct {
	Shape
	// Focus are the commands that the branches are mostly made of. A bug takes few
	// commands, and is hard to hit among all those of a large type.
	Focus []*spec.Command
	// RoundCalls, if not 0, is the calls of a round, as nearly as the shape allows.
	RoundCalls int
	// Script, if set, gives the commands of each branch of the first round.
	Script [][]*spec.Command
	Bans   Bans
	Habits spec.Habits
}

// The generator's tuning.
const (
	// attempts is how often a step is drawn before its place is left short.
	attempts = 30
	// focusOdds leaves room for a command that the focus needs beside it.
	focusOdds = 0.8
	// keyDraws finds one key among four most of the time.
	keyDraws = 6
	// A program's calls share their keys half of the time, as a queue's values should differ,
	// or nearly always. The suffix looks where the branches have been.
	evenOdds, oftenOdds, suffixOdds = 0.5, 0.9, 0.8
	// emptyRedraws leaves about one argument in ten empty.
	emptyRedraws = 2
	// cancelOdds leaves most calls to complete, as the rivals of a cancelled one.
	cancelOdds = 0.4
	// builderWeight favours the methods with arguments in the prefix: they are the
	// ones that fill a collection.
	builderWeight = 3
	// erraticWeight spares the programs a call after which nothing is compared.
	erraticWeight = 0.1
)

// Generate returns a random valid program. It is shorter than the shape asks
// where no command is enabled.
func Generate(m *spec.Machine, o *spec.Oracle, brief Brief, random *rand.Rand) Program {
	g := generator{builder: newBuilder(m, o), Brief: brief, random: random, keyOdds: evenOdds}
	if brief.Branching > 0 && random.IntN(3) > 0 {
		g.keyOdds = oftenOdds
	}
	takesPeer := func(c *spec.Command) bool { return c.Method != nil && c.Method.TakesPeer && c.Weight > 0 }
	g.peers = slices.ContainsFunc(brief.Focus, takesPeer) || brief.Focus == nil && slices.ContainsFunc(m.Commands, takesPeer) && random.IntN(2) == 0

	g.fill(Place{Stage: Prefix}, brief.Prefix)
	if random.Float64() < brief.Branching {
		for round := range brief.Rounds.draw(random) {
			for lane, n := range g.branchLengths(round) {
				g.fill(Place{Stage: round + 1, Lane: lane + 1}, Range{n, n})
			}
		}
	}
	g.fill(Place{Stage: Suffix}, brief.Suffix)
	return g.steps
}

type generator struct {
	*builder
	Brief
	random  *rand.Rand
	keyOdds float64 // that a call has the key of an earlier one
	peers   bool    // the calls are spread over two systems
}

// branchLengths draws the number of calls in each branch of a round.
func (g *generator) branchLengths(round int) (lengths []int) {
	if round == 0 && g.Script != nil {
		for _, commands := range g.Script {
			lengths = append(lengths, len(commands))
		}
		return lengths
	}
	// One branch tests little, so the larger of two draws is taken.
	branches, length := max(g.Branches.draw(g.random), g.Branches.draw(g.random)), g.BranchLength
	lengths = slices.Repeat([]int{length.Min}, branches)
	spare := g.RoundCalls - branches*length.Min
	for _, lane := range g.random.Perm(branches) {
		more := length.draw(g.random) - length.Min
		if g.RoundCalls > 0 {
			more = max(0, min(length.Max-length.Min, spare))
		}
		lengths[lane], spare = lengths[lane]+more, spare-more
	}
	return lengths
}

func (g *generator) nextID() value.RefID { return value.RefID(len(g.steps) + 1) }

func (g *generator) fill(at Place, length Range) {
	for i := range length.draw(g.random) {
		if !g.extend(at, i) {
			return
		}
		g.stutter()
	}
}

// extend adds call number i of a place.
func (g *generator) extend(at Place, i int) bool {
	scope := g.scope(at)
	for attempt := range attempts {
		anything := attempt >= attempts/2 // the preferred choices seem to be disabled
		var command *spec.Command
		switch n := len(g.Focus); {
		case anything:
			command = g.command(Place{Lane: 1})
		case at.Stage == 1 && g.Script != nil:
			command = g.Script[at.Lane-1][i]
		case i == 0 && 0 < at.Lane && at.Lane <= n:
			command = g.Focus[at.Lane-1]
		case at.Lane > 0 && n > 0 && g.random.Float64() < focusOdds:
			command = g.Focus[g.random.IntN(n)]
		default:
			command = g.command(at)
		}
		call := g.draw(command, at, scope, anything)
		if call == nil || at.Stage == Suffix && !anything && g.observed(call) {
			continue
		}
		if at.Stage == Prefix {
			g.drawAgain(call, scope)
		}
		step := Step{Call: call, Place: at}
		if !g.Bans.Forbid(append(slices.Clip(g.steps), step)) && g.add(step) {
			return true
		}
	}
	return false
}

// command picks a command for a place by weight. The suffix gets one with a result.
func (g *generator) command(at Place) *spec.Command {
	var chosen *spec.Command
	total := 0.0
	for _, c := range g.machine.Commands {
		weight := float64(c.Weight)
		switch {
		case at.Stage == Suffix && !c.HasResult:
			weight = 0
		case g.Habits[c.Name].Erratic:
			weight *= erraticWeight
		case at == Place{Stage: Prefix} && g.Branching > 0 && c.Learnt() && c.Arg != nil:
			weight *= builderWeight
		}
		total += weight
		if weight > 0 && g.random.Float64()*total < weight {
			chosen = c
		}
	}
	if chosen == nil {
		return g.command(Place{Lane: 1})
	}
	return chosen
}

// draw makes a call of a command, or returns nil.
func (g *generator) draw(c *spec.Command, at Place, scope *spec.Scope, anyKey bool) *spec.Call {
	var rival *spec.Call
	if !anyKey && c.Arg != nil {
		rival = g.rival(at)
	}
	var call *spec.Call
	if rival == nil {
		call = g.machine.Draw(c, g.nextID(), g.random.Uint32(), scope)
	} else {
		call = g.collide(c, rival, scope)
	}
	// A call with an empty buffer mostly returns at once, and rapid favours those.
	for range emptyRedraws {
		if call != nil && at.Lane > 0 && c.Learnt() && c.Arg != nil && len(call.Leaves) == 0 {
			call = g.machine.Draw(c, g.nextID(), g.random.Uint32(), scope)
		}
	}
	if call == nil {
		return nil
	}
	if g.peers {
		call.Receiver = value.Peer(g.random.IntN(2))
	}
	call.Cancelled = g.Branching > 0 && g.cancellable(call) && g.random.Float64() < cancelOdds
	return call
}

// rival returns an earlier call whose key the next is to have, or nil.
func (g *generator) rival(at Place) *spec.Call {
	odds := g.keyOdds
	if at.Stage == Suffix {
		odds = suffixOdds
	}
	earlier := slices.DeleteFunc(slices.Clone(g.steps), func(s Step) bool {
		return key(s.Call) == nil || at.Stage == Suffix && s.Lane == 0
	})
	if len(earlier) == 0 || g.random.Float64() >= odds {
		return nil
	}
	return earlier[g.random.IntN(len(earlier))].Call
}

// key returns the first plain part of a call's argument, or nil.
func key(call *spec.Call) *value.Leaf {
	for i, leaf := range call.Leaves {
		if !leaf.Context && !leaf.Peer {
			return &call.Leaves[i]
		}
	}
	return nil
}

// collide draws a call with the key of another, and if it can with another value.
// Equal seeds draw equal keys however wide the generator is.
func (g *generator) collide(c *spec.Command, rival *spec.Call, scope *spec.Scope) *spec.Call {
	same := g.machine.Draw(c, g.nextID(), rival.Seed, scope)
	if same == nil || len(same.Leaves) == 1 && same.Leaves[0] == *key(rival) {
		return same
	}
	for range keyDraws {
		call := g.machine.Draw(c, g.nextID(), g.random.Uint32(), scope)
		if call != nil && key(call) != nil && *key(call) == *key(rival) {
			return call
		}
	}
	return same
}

// cancellable reports whether the specification says what cancelling a call may do.
// A method that never waits may be keeping its context for later.
func (g *generator) cancellable(call *spec.Call) bool {
	c := call.Command
	if !call.HasContext() {
		return false
	}
	habit := g.Habits[c.Name]
	return c.Method == nil || c.MayFail != nil || c.Learnt() && c.Method.Failed != nil && (habit.Waits || habit.Sleeps)
}

// observed reports whether the suffix has the same call already.
func (g *generator) observed(call *spec.Call) bool {
	return slices.ContainsFunc(g.steps, func(s Step) bool {
		return s.Stage == Suffix && s.Command == call.Command && s.Text == call.Text && s.Receiver == call.Receiver
	})
}

// drawAgain exposes a generator that a seed does not determine.
func (g *generator) drawAgain(call *spec.Call, scope *spec.Scope) {
	if again := g.machine.Draw(call.Command, call.ID, call.Seed, scope); again == nil || again.Text != call.Text {
		panic(spec.Mistakef("the generator of %s is nondeterministic: it drew %s, and then something else from the same seed; "+
			"take all chance from rapid, and sort what comes from a map", call.Command.Name, call.Text))
	}
}

// stutter repeats the last step, as a client does that missed the reply.
func (g *generator) stutter() {
	last := g.steps[len(g.steps)-1]
	if !last.Command.Idempotent {
		return
	}
	for range g.MaxRetries {
		if g.random.Float64() >= g.Stutter {
			return
		}
		earlier := g.scope(last.Place).Calls
		retry := Step{Call: last.WithID(g.nextID()), Place: last.Place, Retry: true}
		if !g.add(retry) {
			return
		}
		if !g.machine.OwnModel && g.stateAfter(earlier).Differs(g.stateAfter(append(earlier, retry.Call))) {
			panic(spec.Mistakef("%s is marked Idempotent, but repeating %s changes the model; "+
				"make the model ignore a repeated call, as the system should", last.Command.Name, last.Call))
		}
	}
}
