package search

import "time"

// The budget of a check.
const (
	// sequentialPrograms come before the parallel ones, one execution each.
	sequentialPrograms = 100
	// defaultSchedules is a program's share of the executions, where the user counts in programs.
	defaultSchedules = 40
	// Otherwise the executions grow with the pairs of commands, between limits. The
	// lower finds a bug of three preemptions in a type with two commands.
	runsPerPair, leastRuns, mostRuns = 400, 40_000, 200_000
	// A type whose calls all seem atomic gets a share of that.
	atomicShare = 4
	// defaultTime ends the search of a slow system. Others end by their counts,
	// and so in the same way on every machine.
	defaultTime = 30 * time.Second
	// A part takes some tens of milliseconds, so that workers share the parts evenly.
	partRuns, partPrograms = 1000, 25
)

// How a budget is spent.
const (
	// surveyRuns tells two calls with two interleavings from two that have many.
	surveyRuns = 20
	// atomicInterleavings is the interleavings of two calls under one lock.
	atomicInterleavings = 6
	// The survey has so many programs of a command beside itself, where most bugs
	// are; of any other pair; and in all. It takes at most a third of the budget.
	surveySame, surveyOthers, surveyLeast, surveyShare = 8, 2, 50, 3
	// openingRuns is what a program gets before it has to show its worth, and
	// returnRuns what it gets each time that it has.
	openingRuns, returnRuns = 8, 16
	// The engine's exhaustive search gets to the third preemption of four short calls in about 200 executions.
	narrowCalls, narrowRuns = 4, 300
	// twoOfEachOdds leaves some of those programs to other mixtures of calls.
	twoOfEachOdds = 0.75
	// shortYields is the longest execution that it is used on.
	shortYields = 400
	// One part in narrowPeriod is not narrow.
	narrowPeriod = 3
	// A pair's weight is its interleavings times its conflicts. One that has not
	// conflicted may yet do so in another state. One that the survey did not reach
	// counts as two short calls under a lock.
	idleWeight, unsurveyedWeight = 1, 40.0
	// Some programs have no focus, and some a third command in it.
	unfocusedOdds, thirdOdds = 0.1, 0.3
	// redrafts is how often a program is made again when pruning has left it one branch.
	redrafts = 3
)

// Learning how commands behave.
const (
	// The sequential programs: so many, and so many more for each command.
	studyPrograms, studyProgramsEach = 12, 2
	// studyLength lets a program fill a collection and then look at it.
	studyLength = 12
	// A sequence is repeated a few times, and many times if that shows a difference
	// or a finding depends on it.
	fewRepeats, manyRepeats = 3, 24
	// agreeingRepeats, in which the earlier results agree and so does a later one,
	// put a difference in the later one down to the earlier.
	agreeingRepeats = 3
	// maxDoubts is how many failing histories of a program are studied.
	maxDoubts = 3
	// studyPatience is the real time after which a method is left out of a check
	// that has no scheduler.
	studyPatience = 500 * time.Millisecond
)

// studyPauses outlast the durations that are drawn as arguments, and short ones
// of the type's own. A longer one would be slow beside a ticker.
var studyPauses = []time.Duration{50 * time.Microsecond, 10 * time.Millisecond, 2 * time.Second}

// Shrinking.
const (
	// shrinkTime ends the shrinking of a slow system.
	shrinkTime = time.Minute
	// The executions that a candidate gets. Most candidates that can fail do so near
	// the old schedule, so the long searches are put off until the program is small.
	quickEffort, fullEffort = 10, 500
	// shrinkPatience is the real time that passes for a hang, without the scheduler.
	shrinkPatience = 50 * time.Millisecond
	// maxFailures ends a check that keeps failing in ways that are known.
	maxFailures = 40
)

// feasible is the most interleavings of a round that pass without a warning.
const feasible = 100_000
