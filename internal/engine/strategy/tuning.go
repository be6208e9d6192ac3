package strategy

// The course of a search, whose executions are numbered from 1.
const (
	// openingExecutions go to the strategies that find shallow bugs soonest.
	openingExecutions = 16
	// The portfolio gives the executions from ProofFrom to ProofTo to an
	// exhaustive search, for as long as that has a prospect of ending.
	ProofFrom = 66
	ProofTo   = ProofFrom + 1024
	// With Options.Brief it begins at earlyProofFrom, for executions of at most earlyProofLength decisions.
	earlyProofFrom   = 9
	earlyProofLength = 10
	// chanceExecutions are enough for a test whose only choices are random
	// numbers and map order: they miss an order that has one chance in eight
	// once in 5,000 searches.
	chanceExecutions = ProofFrom - 1
	// nearExecutions keep close to Options.Near.
	nearExecutions = 32
	// ColdTrial is the number of executions after which Explorer.Cold has an answer.
	ColdTrial = 8

	// One execution in pauseEvery may make a long pause. Its assertions do not
	// count, so none does before pauseFrom, where most bugs are found.
	pauseEvery = 4
	pauseFrom  = 11
	// One that has made so many times the usual steps is soon given up.
	pausePatience = 4

	// What has been learnt may be wrong, so one execution in ignoreEvery does
	// without it, and one in learnEvery adds to it.
	ignoreEvery = 16
	learnEvery  = 32
)

// Long executions.
const (
	// Ignoring and learning cost ten times as much a step. So beyond
	// longExecution steps they become rarer in proportion, up to maxRarity times.
	longExecution = 10_000
	maxRarity     = 64
	// A stress test, of more than stressTest steps, is mostly searched for its
	// first stressPrefix. About half of the time goes to whole executions,
	// which alone reach its last assertions.
	stressTest   = 4_000_000
	stressPrefix = 500_000
)

// Bounds on the cost of learning from a long execution.
const (
	maxUses        = 1 << 16
	maxUsesPerCell = 16
	// After closeWatch yields the learner ignores the sites that seem private, and after maxWatch all.
	closeWatch = 200_000
	maxWatch   = 400_000
	// maxPlaces bounds what is remembered. IDs are hashes, so those that stay are
	// all the places of a sample of the goroutines.
	maxPlaces = 1024
)

// Bounds on an exhaustive search, and on the modest one that the portfolio makes.
const (
	maxTreeSteps    = 20_000
	maxQueue        = 4_000_000
	modestTreeSteps = 400
	modestQueue     = 250
)
