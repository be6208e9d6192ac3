package search

import (
	"cmp"
	"math"
	"time"
)

// A phase is a kind of program, and a budget for such programs that is cut into
// parts. What a part does depends only on its number and on the earlier phases.
type phase struct {
	name     string
	programs int // in all
	runs     int // in all
	each     int // the most executions of one program

	partPrograms, partRuns int
}

// The names of the phases.
const (
	sequentialPhase = "sequential"
	surveyPhase     = "survey"
	deepPhase       = "deep"
	fixedPhase      = "fixed"
)

// The engine's strategies that the harness chooses by itself.
const (
	portfolio  = "portfolio"
	exhaustive = "exhaustive"
)

// unlimited stands for no limit, and can be added to.
const unlimited = math.MaxInt / 4

// wholeProgram, as the executions of each program, asks for all its schedules.
const wholeProgram = 1<<20 + 1

func (p phase) parts() int {
	return min((p.programs+p.partPrograms-1)/p.partPrograms, (p.runs+p.partRuns-1)/p.partRuns)
}

// share returns the programs of a part, from first to before end, and its executions.
func (p phase) share(part int) (first, end, runs int) {
	first = part * p.partPrograms
	return first, min(first+p.partPrograms, p.programs), min(p.partRuns, p.runs-part*p.partRuns)
}

// evenPhase returns a phase in which every program can have the same executions.
func evenPhase(name string, programs, each, perPart int) phase {
	return phase{name, programs, min(programs, unlimited/each) * each, each, perPart, perPart * each}
}

func (s *search) exhaustive() bool { return s.settings.Strategy == exhaustive }

func (s *search) timeLimit() time.Duration {
	if s.settings.Given {
		return s.settings.Time
	}
	return defaultTime
}

// phases yields the phases in turn.
func (s *search) phases(yield func(phase) bool) {
	o := s.options
	programs, runs := o.Programs, unlimited
	counted := o.ProgramsGiven || o.Schedules > 0 || !s.controlled || s.exhaustive() // the budget is in programs
	switch {
	case s.settings.Given:
		programs, runs, counted = unlimited, cmp.Or(s.settings.Runs, unlimited), false
	case !counted:
		runs = min(max(runsPerPair*len(s.pairs()), leastRuns), mostRuns)
	}
	each := cmp.Or(o.Schedules, unlimited)
	if !s.controlled {
		each = o.Repeats
	}

	switch {
	case s.fixed != nil:
		if !s.controlled {
			each *= o.Programs
		}
		runs = min(runs, each)
		yield(phase{fixedPhase, 1, runs, runs, 1, runs})
		return
	case o.Sequential:
		yield(evenPhase(sequentialPhase, min(programs, runs), 1, partRuns/10))
		return
	}
	sequential := min(sequentialPrograms, o.Programs, runs/10)
	if !yield(evenPhase(sequentialPhase, sequential, 1, sequentialPrograms)) {
		return
	}
	runs -= sequential

	if s.controlled && !s.exhaustive() && o.Branches.Max > 1 && o.Branching > 0 {
		survey := min(s.surveySize(), runs/surveyShare/surveyRuns)
		if counted {
			survey = min(survey, programs/surveyShare)
			programs -= survey
		}
		p := evenPhase(surveyPhase, survey, min(each, surveyRuns), partRuns/surveyRuns)
		before := s.tally.Executions
		if !yield(p) {
			return
		}
		runs -= min(p.runs, (s.tally.Executions-before)*max(1, s.settings.Shards))
		if !s.settings.Given && !counted && s.seemsAtomic() {
			runs /= atomicShare
		}
	}

	deep := phase{deepPhase, unlimited, runs, each, partRuns / min(each, openingRuns), partRuns}
	switch {
	case s.exhaustive() && o.Schedules == 0 && runs < unlimited/2:
		deep.partPrograms, deep.partRuns = unlimited, runs // one program may need them all
	case s.exhaustive() && o.Schedules == 0:
		deep = evenPhase(deepPhase, programs, wholeProgram, 1)
	case counted && each < unlimited:
		deep = evenPhase(deepPhase, programs, each, max(1, min(partPrograms, partRuns/each)))
	case counted:
		deep = evenPhase(deepPhase, programs, defaultSchedules, partPrograms)
		deep.each = unlimited
	}
	yield(deep)
}
