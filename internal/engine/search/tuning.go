package search

import "time"

// From a failure to a verdict.
const (
	// Confirming, minimising and reporting a failure may take examineLimit in
	// all, and examineExecutions times the failing execution, since a slow test
	// has to be run a few more times.
	examineLimit      = 30 * time.Second
	examineExecutions = 10
	// A test that failed after others had is run with them once more, for at
	// most unspoiltLimit and unspoiltRuns times as long as they took.
	unspoiltLimit = time.Second
	unspoiltRuns  = 3
	// Before a livelock is minimised, it gets soonLimit and soonRuns times as long to end.
	soonLimit = 100 * time.Millisecond
	soonRuns  = 3
	// minimiseShare is the part of the whole limit that minimising may take. The
	// first few attempts gain the most.
	minimiseShare = 8

	// repeats is how often a schedule is tried before it counts as not repeating.
	// More than once helps only a test that deals with the outside world.
	repeats = 4
	// maxSpoilt is how many failures are put down to an earlier execution that
	// was cut short, before each execution gets a process of its own.
	maxSpoilt = 3

	// On a fast machine, a slow loop takes this many times less than was measured,
	// and any other so many nanoseconds a turn.
	fastFactor = 4
	fastTurn   = 20

	// savedRuns try a saved finding, and the schedules near it.
	savedRuns = 256

	// A test fails under every schedule if it does under so many, or under those
	// that fit in so long, at least two.
	alwaysSamples = 40
	alwaysTime    = 3 * time.Second
	// It passes without the scheduler if it does so many times, or as often as fits.
	nativeRuns = 3
	nativeTime = time.Second
	// One that other schedules pass needs more evidence, since it may just be rare.
	nativeRunsIfRacy = 20
)

// Minimising.
const (
	maxAttempts = 5000
	// In a schedule of more than so many turns, only large parts are deleted. Deleting each
	// turn would use up the time, and seldom helps: it shifts all that follows.
	longSchedule = 200
	largeParts   = 4
	// A hang beside heartbeats is believed after so many times the steps that led to it. A
	// shorter wait would take the test's earlier ones for it.
	onsetFactor = 3
	// Random schedules for each smaller number of preemptions: in a used process, and in fresh ones.
	usedSamples  = 500
	freshSamples = 40
	// MaxGrowth is how much memory a process's executions may leave in use, as leaked goroutines do.
	MaxGrowth = 512 << 20
)

// Bounds on what goes to and from every worker.
const (
	maxFates         = 1 << 14
	maxFateTurns     = 100_000
	maxInterleavings = 1 << 14 // of one range
)
