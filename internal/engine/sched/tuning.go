package sched

// Nanoseconds.
const (
	microsecond = 1e3
	millisecond = 1e6
	second      = 1e9
	minute      = 60 * second
	hour        = 60 * minute
	day         = 24 * hour
)

// Schedules.
const (
	// maxTurns bounds the size of a schedule. After so many, an execution goes on
	// without its strategy, which leaves nothing more to record.
	maxTurns = 50_000
	// Crowd is the number of candidates that a decision is expected to look at. Of
	// n times as many, one yield in n is a decision, and each turn counts as n.
	Crowd = 256

	// Yields are passed only after so many steps, since granting that has a cost too.
	stepsBeforePassing = 64
	// maxGrant is the most yields passed in a row. It keeps the books nearly up to date.
	maxGrant = 4096
)

// Time.
const (
	// horizon is how far ahead a timer may be and still fire. Those beyond it mean "never".
	horizon = 10 * 365 * day
	// lateness is how far the clock jumps past a timer. A real sleep never ends on
	// the dot, and tests count on that: what another goroutine did just after their
	// sleep of d began is more than d ago when it ends.
	lateness = microsecond
	// maxPause is the longest pause. A timer beyond it is not meant to race with anything.
	maxPause = hour
)

// Loops.
const (
	// A goroutine gives way after so many turns of a loop: soon if they change
	// nothing, and late if it is sure to end.
	cleanTurnsToGiveWay = 10
	turnsToGiveWay      = 500
	countsToGiveWay     = 50_000
	// libraryYieldsToGiveWay is for loops in code without yields, whose turns cannot be seen.
	libraryYieldsToGiveWay = 2000
	// timeSlice is how long Go lets a goroutine run, which makes slow turns give way sooner.
	timeSlice = 10 * millisecond

	// After turnsToTrust turns of work in a row, only one in trustedTurns is inspected.
	// Those between count at its pace, which may be wrong, and so for trustedEffort at most.
	turnsToTrust  = 16
	trustedTurns  = 250
	trustedEffort = millisecond

	// cleanTurnsToIdle is when an execution in which all turns are clean
	// counts as one in which nothing can run.
	cleanTurnsToIdle = 1000
	// countsOfProgress is the length of a counted loop that is taken for progress.
	countsOfProgress = 10_000

	// turnsToSettle is how often goroutines give way before they count as settled,
	// though they keep changing things. It is few enough for the clock to stand still.
	turnsToSettle = 15

	// A goroutine that must get on alone is no longer preempted after so many
	// turns, and is obstructed after so many.
	turnsAloneUnpreempted = 20
	turnsAloneObstructed  = 20_000

	// Effort is in nanoseconds that the loops might take in plain Go.
	turnEffort    = microsecond
	countEffort   = 1
	libraryEffort = 20
	effortStep    = 100 * microsecond // time passes in steps of this
	freeEffort    = 10 * millisecond  // it stands still for so long
	steadyEffort  = second            // after waiting for so long, its speed keeps doubling

	// walkPatience is what a turn of OpWalk uses up of the effort that makes a livelock.
	walkPatience = 200

	// paceWindow is for how long, in real time, loops must have kept the
	// scheduler busy before their Pace is measured. Shorter work is not worth
	// the risk that foxgo's own cost makes a timeout fire.
	paceWindow = 500 * millisecond
	// maxPaces bounds the loops that have a Pace.
	maxPaces = 32

	// ticksOfLeftovers is how often the clock may jump in one test of a package's
	// run before the tickers of earlier tests are stopped. With them, sleeping
	// for a day would take millions of jumps.
	ticksOfLeftovers = 10_000
	// ticksToLeave is how often the clock may jump while a worker cleans up.
	ticksToLeave = 10_000

	// An execution that goes beyond these is not worth exploring.
	maxSteps = 300_000_000
	maxTicks = 5_000_000
)

// How long to wait, in real time, for the outside.
const (
	patienceForOthers = 60 * second      // another process, or a system call, when no timer is pending
	patienceForSelf   = 2 * second       // likewise this process's own sockets, signals, finalizers and C
	briefWait         = 20 * millisecond // the most before the clock jumps, unless it keeps pace
	maxRealTime       = 10 * second      // in all, for Spec.RealTime
	patienceOutermost = 5 * second       // before init or TestMain counts as deadlocked
)

// roughness is how far RoughTime may lag on a busy machine.
const roughness = 20 * millisecond

// reserve is how many turns and tasks get room at once when a test measures
// memory, so that the scheduler does not allocate while it does.
const reserve = 512

// limits are how long an execution may wait before that counts as for ever.
type limits struct {
	effort     int64 // in loops, without progress or rest
	idleRounds int   // of clean turns, with no timer pending
	ticks      int   // jumps of the clock without progress, which must also cover
	time       int64 // so much time,
	mostTicks  int   // unless they are so many,
	steps      int   // or the test has been blocked through so many steps
	stepsTime  int64 // and so much time
	drainTicks int
}

func (p Patience) limits() limits {
	switch p {
	case Hasty:
		return limits{5 * millisecond, 1, 100, 0, 100, 0, 0, 20}
	case Patient:
		return limits{30 * second, 1000, 200_000, 10 * minute, 3_000_000, 10_000_000, minute, 20_000}
	case Final:
		l := Normal.limits()
		l.effort = Patient.limits().effort
		return l
	case endless:
		return limits{1 << 62, 1 << 30, 1 << 30, 1 << 62, 1 << 30, 1 << 30, 1 << 62, 0}
	}
	return limits{4 * second, 10, 5000, 10 * minute, 300_000, 1_000_000, 10 * second, 20}
}
