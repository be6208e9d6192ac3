package search

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// searchPhase makes the parts of a phase, and reports whether the check goes on.
// After a finding it makes that part again, with the finding's commands kept apart.
func (s *search) searchPhase(ph phase) bool {
	survey, lottery := s.surveyList(), s.newLottery()
	for from := 0; from < ph.parts(); {
		var found *finding
		name := fmt.Sprint(s.name, " ", ph.name, " ", len(s.failures))
		tallies := s.runner.divide(name, ph.parts()-from, func(i int) ([]byte, bool) {
			if _, some := s.timeLeft(); !some {
				return nil, false
			}
			p := &part{search: s.fork(fmt.Sprint(name, " ", from+i)), phase: ph, survey: survey, lottery: lottery}
			if mistake := spec.Catch(func() { p.spend(from + i) }); mistake != nil {
				p.tally.Mistake = mistake.Text
			}
			if p.found != nil {
				found = p.found
			}
			return p.tally.encode(), p.tally.Failure != nil || p.tally.Mistake != ""
		})
		last := newTally()
		for _, data := range tallies {
			last = decodeTally(data)
			s.tally.add(last)
		}
		switch {
		case last.Mistake != "":
			panic(&spec.Mistake{Text: last.Mistake})
		case last.Failure == nil:
			s.tally.outOfTime = from+len(tallies) < ph.parts()
			return !s.tally.outOfTime
		case found != nil:
			found.failure.Execution = s.tally.Executions
		}
		if !s.goOnAfter(*last.Failure, found, "") || s.settings.Given && s.settings.Runs > 0 && s.tally.Executions >= s.settings.Runs {
			return false
		}
		from += len(tallies) - 1
	}
	return true
}

// timeLeft returns the time for a search, in which 0 is no limit, and whether there is any.
func (s *search) timeLeft() (left api.Search, some bool) {
	if s.deadline == 0 {
		return left, true
	}
	left.Time = s.deadline - s.runner.now()
	return left, left.Time > 0
}

// fork returns a copy of the search for one part.
func (s *search) fork(part string) *search {
	fork := *s
	fork.keys, fork.tally, fork.habits = s.keysOf(part), newTally(), maps.Clone(s.habits)
	if !s.controlled {
		fork.habits = s.habits // there is one process, and a lesson can take seconds
	}
	return &fork
}

// A part is some programs of a phase, and the executions that they share.
type part struct {
	*search
	phase   phase
	survey  []pair
	lottery *lottery

	narrow bool // it takes small programs, one at a time, far enough to cover their schedules
	left   int  // executions
	open   []*candidate
	found  *finding
}

// A candidate is a program that may get more executions.
type candidate struct {
	*plan
	pair       string // that it surveys, or ""
	search     api.Search
	executions int
	fruitful   int     // executions, up to the last batch that showed a new interleaving
	promise    float64 // the share of the last batch that did
}

// worth is the claim of a candidate to the next batch. It falls as a program
// gets more, or one with endless interleavings would get all.
func (c *candidate) worth() float64 { return c.promise / math.Sqrt(float64(c.executions)) }

// spend opens new programs with up to half of the executions, and gives the rest
// to those that keep showing new interleavings. That suits the bugs that need the
// right calls. For those that need the right schedule, the other parts are narrow.
func (p *part) spend(number int) {
	first, end, runs := p.phase.share(number)
	shards := max(1, p.settings.Shards)
	if p.phase.programs > 1 {
		runs = (runs + shards - 1) / shards
	}
	p.left = runs
	opening := min(p.phase.each, openingRuns)
	adapts := p.phase.name == deepPhase && p.controlled && !p.exhaustive()
	if !adapts {
		opening = p.phase.each
	}
	p.narrow = adapts && number%narrowPeriod > 0 && p.phase.programs == unlimited
	if p.narrow {
		p.phase.each = min(p.phase.each, narrowRuns)
	}
	for index := first; p.left > 0 && p.found == nil; {
		eager := p.phase.programs < unlimited || !p.narrow && 2*p.left > runs || len(p.open) == 0
		switch {
		case index < end && index%shards != p.settings.Shard && p.phase.programs > 1:
			index++
		case index < end && eager:
			p.begin(p.draft(index), opening, adapts)
			index++
		case len(p.open) > 0:
			best := slices.MaxFunc(p.open, func(a, b *candidate) int { return int(math.Copysign(1, a.worth()-b.worth())) })
			p.open = slices.DeleteFunc(p.open, func(c *candidate) bool { return c == best })
			p.advance(best, max(returnRuns, best.executions/2), true)
		default:
			return
		}
	}
}

// draft makes the program with the given index in the phase.
func (p *part) draft(index int) *candidate {
	random := rand.New(rand.NewPCG(p.settings.Seed^hash(p.name+" "+p.phase.name), uint64(index)*0x9e3779b97f4a7c15))
	c := &candidate{search: api.Search{Seed: random.Uint64()}}
	brief := program.Brief{Shape: p.options.Shape}
	switch p.phase.name {
	case fixedPhase:
		c.search.Seed += uint64(p.settings.Shard)
		c.plan = p.rebuild(p.fixed)
		if c.plan == nil {
			panic(spec.Mistakef("the fixed program breaks a precondition or a role in some interleaving, or blocks outside a branch"))
		}
		return c
	case sequentialPhase:
		brief.Shape = p.options.sequentialShape()
	case surveyPhase:
		brief.Shape, brief.Focus = p.options.surveyShape(), p.survey[index%len(p.survey)][:]
	default:
		brief.Focus = p.lottery.focus(random)
		if p.narrow {
			brief.Shape, brief.RoundCalls = p.options.narrowShape(), narrowCalls
			brief.Script = twoOfEach(brief, random)
		}
	}
	oracle := p.newOracle()
	p.consult(oracle, func() {
		for tries := 0; c.plan == nil; tries++ {
			steps, pruned := p.generate(oracle, brief, random)
			if !pruned || steps.Width() > 1 || brief.Branching == 0 || tries == redrafts {
				c.plan = p.newPlan(steps, oracle)
			}
		}
	})
	if p.phase.name == surveyPhase && slices.Equal(c.steps.InBranches(), namesOf(brief.Focus)) {
		c.pair = pair(brief.Focus).String()
	}
	return c
}

func namesOf(commands []*spec.Command) []string {
	names := make([]string, len(commands))
	for i, c := range commands {
		names[i] = c.Name
	}
	slices.Sort(names)
	return names
}

// generate returns a program, and whether calls were pruned from it. It belongs inside consult.
func (s *search) generate(oracle *spec.Oracle, brief program.Brief, random *rand.Rand) (steps program.Program, pruned bool) {
	brief.Bans, brief.Habits = s.bans, s.habits
	brief.Bans.Anywhere = append(s.needScheduler().Anywhere, brief.Bans.Anywhere...)
	whole := program.Generate(s.machine, oracle, brief, random)
	if !slices.ContainsFunc(whole, func(step program.Step) bool { return step.Command.MayWait() }) {
		return whole, false
	}
	s.brief = true
	defer func() { s.brief = false }()
	steps = program.Prune(s.machine, oracle, s.habits, whole, s.observe)
	if s.needScheduler().Forbid(whole) {
		return nil, true // a real wait may have been only a slow moment, which the oracle now believes
	}
	return steps, len(steps) < len(whole)
}

// begin gives a new program its first executions. In the survey and in a narrow
// part it turns to the exhaustive search, which takes the fewest preemptions first
// and knows when it is done. That costs the square of an execution's length, so
// it is not for a long program, or one that may spin.
func (p *part) begin(c *candidate, batch int, mayReturn bool) {
	mayCover := (p.narrow || p.phase.name == surveyPhase) && p.settings.Strategy == portfolio && batch > 1 &&
		(!p.spins || !c.someHabit(func(h spec.Habit) bool { return h.Waits || h.Sleeps }))
	if mayCover {
		result := p.advance(c, 1, false)
		p.tally.surveyed(c.pair, result)
		if result.Exhausted || result.Failure != nil || p.left <= 0 {
			return
		}
		batch--
		if result.Yields <= shortYields {
			c.search.Strategy, c.search.Learnt = exhaustive, nil
		}
	}
	p.tally.surveyed(c.pair, p.advance(c, batch, mayReturn))
}

// advance gives a candidate a batch of executions.
func (p *part) advance(c *candidate, batch int, mayReturn bool) api.Result {
	left, some := p.timeLeft()
	if !some {
		p.left = 0
		return api.Result{}
	}
	c.search.Time, c.search.Runs = left.Time, min(batch, p.left, p.phase.each-c.executions)
	if p.phase.each == wholeProgram {
		c.search.Runs = 0 // or the engine would spend what is left after its proof on sampling
	}
	f, result := p.explore(c.plan, c.search)
	p.tally.explored(c.plan, c.executions == 0, result)
	made := max(1, result.Executions)
	p.left -= made
	c.executions += made
	c.search.Learnt, c.promise = result.Learnt, float64(result.Interleavings)/float64(made)
	if result.Interleavings > 0 {
		c.fruitful = c.executions
	}
	switch {
	case f != nil:
		if p.options.Probe != nil && f.outcome.unbuilt {
			panic(&spec.Mistake{Text: f.failure.Message})
		}
		p.found = p.shrink(f)
		if p.found != nil {
			p.tally.Failure = new(p.found.sketch())
		}
	case !mayReturn || result.Exhausted || c.executions >= min(p.phase.each, 2*c.fruitful):
	case result.Conflicts > 0 || c.search.Strategy == exhaustive:
		p.open = append(p.open, c)
	}
	return result
}
