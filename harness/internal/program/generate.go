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

// attempts is how often a step is drawn before its place is left short.
const attempts = 30

// Generate returns a random valid program. It is shorter than the shape asks
// where no command is enabled.
func Generate(m *spec.Machine, o *spec.Oracle, shape Shape, random *rand.Rand) Program {
	g := generator{builder: newBuilder(m, o), shape: shape, random: random}
	g.fill(Place{Stage: Prefix}, shape.Prefix)
	if random.Float64() < shape.Branching {
		for round := range shape.Rounds.draw(random) {
			// One branch tests little, so the larger of two draws is taken.
			for lane := range max(shape.Branches.draw(random), shape.Branches.draw(random)) {
				g.fill(Place{Stage: round + 1, Lane: lane + 1}, shape.BranchLength)
			}
		}
	}
	g.fill(Place{Stage: Suffix}, shape.Suffix)
	return g.steps
}

type generator struct {
	*builder
	shape  Shape
	random *rand.Rand
}

func (g *generator) nextID() value.RefID { return value.RefID(len(g.steps) + 1) }

func (g *generator) fill(at Place, length Range) {
	for range length.draw(g.random) {
		if !g.extend(at) {
			return
		}
		g.stutter()
	}
}

func (g *generator) extend(at Place) bool {
	scope := g.scope(at)
	for attempt := range attempts {
		fresh := attempt >= attempts/2 // the preferred choices seem to be disabled
		command, seed := g.command(at.Stage == Suffix && !fresh), g.seed(at, fresh)
		call := g.machine.Draw(command, g.nextID(), seed, scope)
		if call == nil || at.Stage == Suffix && !fresh && g.observed(call) {
			continue
		}
		if at.Stage == Prefix {
			g.drawAgain(call, scope)
		}
		if g.add(Step{Call: call, Place: at}) {
			return true
		}
	}
	return false
}

// command picks a command by weight. An observer is one that has a result.
func (g *generator) command(observer bool) *spec.Command {
	var chosen *spec.Command
	total := 0.0
	for _, c := range g.machine.Commands {
		if c.Weight > 0 && (c.HasResult || !observer) {
			if total += float64(c.Weight); g.random.Float64()*total < float64(c.Weight) {
				chosen = c
			}
		}
	}
	if chosen == nil {
		return g.command(false)
	}
	return chosen
}

// seed picks the seed of an argument. Calls conflict when they are about the
// same key, and equal seeds draw equal keys however wide the generator is, so
// an earlier seed is often used again: in the suffix, that of a parallel call.
func (g *generator) seed(at Place, fresh bool) uint32 {
	earlier, odds := g.steps, 0.4
	if at.Stage == Suffix {
		earlier, odds = slices.DeleteFunc(slices.Clone(earlier), func(s Step) bool { return s.Lane == 0 }), 0.8
	}
	if fresh || len(earlier) == 0 || g.random.Float64() >= odds {
		return g.random.Uint32()
	}
	return earlier[g.random.IntN(len(earlier))].Seed
}

// observed reports whether the suffix has the same call already.
func (g *generator) observed(call *spec.Call) bool {
	return slices.ContainsFunc(g.steps, func(s Step) bool {
		return s.Stage == Suffix && s.Command == call.Command && s.Text == call.Text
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
	for range g.shape.MaxRetries {
		if g.random.Float64() >= g.shape.Stutter {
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
