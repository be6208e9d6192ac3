package suite

import "time"

// Batches start small, so that several executions are the first of their
// process, and grow, so that starting processes costs little.
const (
	firstBatch = 32
	laterBatch = 64 // it doubles with every second batch, so many times:
	doublings  = 8
	// When a test changes something for good, so many executions of an early
	// batch, and of a later one, get a process each.
	earlyColdExecutions = 12
	laterColdExecutions = 4
)

// Real time.
const (
	progressEvery = time.Second / 10
	// A worker may take startLimit to get through init and TestMain, and startFactor times what the first took.
	startLimit  = 20 * time.Second
	startFactor = 10
	// overrun is how long past its budget a worker may go before it is killed. It ends by itself long before.
	overrun = 3 * time.Second
	// earlierLimit bounds a run without the scheduler of the tests before one, to see whether it needs them.
	earlierLimit = time.Minute
	// helpersAfter is how long a division runs before other processes are worth starting.
	helpersAfter = 20 * time.Millisecond
)

// Budgets.
const (
	// groupPerBudget is how many parallel tests, searched together, get the budget of one test.
	groupPerBudget = 8
	// timeoutShare is the part of go test's -timeout that the searches may use.
	timeoutShare = 0.9
	// A total is spent in passes over the tests, each of which takes this part of what is left,
	passShare = 1. / 3
	// and gives no test less than it takes to start a worker and learn something.
	minSlice = 40 * time.Millisecond
	// minNovelty is the weight of a test that has shown no new interleaving lately. One that shows nothing else has 1.
	minNovelty = 0.02
	// minimiseShare is the part of a total that minimising one finding may take.
	minimiseShare = 20
)
