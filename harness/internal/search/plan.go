package search

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// A plan is a program, with what its executions have taught so far.
type plan struct {
	*search
	steps      program.Program
	oracle     *spec.Oracle
	partitions []string // of each step; all "" if the program cannot be split

	resultsKnown  bool // to be wrong, so that they are not compared
	peers         bool // it has two systems
	hasty         bool // see mayHurry
	awaitsContext bool // a call that is known to wait has a context

	memo        consistency.Memo
	memoLessons int // those of the search when the memo was begun
	doubts      int

	current  atomic.Pointer[execution] // the goroutine that looks at a stuck execution has no other link to it
	history  history                   // of the execution being judged
	failed   *outcome                  // of the last execution that failed
	outcomes map[[2]string]*outcome    // of the last with each kind and key
	mistake  *spec.Mistake
}

// An outcome is a history and what was made of it.
type outcome struct {
	history
	verdict  *consistency.Verdict // nil if it failed otherwise
	panicked []int                // indices in the program
	unbuilt  bool                 // the constructor failed
}

// newPlan runs the machine's code, and so belongs inside consult.
func (s *search) newPlan(steps program.Program, oracle *spec.Oracle) *plan {
	p := &plan{search: s, steps: steps, oracle: oracle, partitions: partitions(steps), peers: steps.NeedsPeer()}
	p.memo.Level, p.resultsKnown = s.options.Level, s.unjudged.Forbid(steps)
	for _, step := range steps {
		if step.Command.MayWait() && s.expectsWait(step.Command) {
			p.awaitsContext = p.awaitsContext || step.HasContext()
		}
	}
	p.hasty = s.mayHurry(steps.Events(nil))
	return p
}

// expectsWait reports whether a command is known to wait in some states.
func (s *search) expectsWait(c *spec.Command) bool {
	return c.Blocks != nil || c.Waits || s.habits[c.Name].Waits
}

// mayHurry reports whether an execution of some calls may be given up soon after
// it seems to hang. Seeing that a call spins for good takes long, and is no
// surprise if one is known to wait; but one that sleeps needs its time.
func (s *search) mayHurry(events []spec.Event) bool {
	return slices.ContainsFunc(events, func(e spec.Event) bool { return s.habits[e.Command.Name].Waits }) &&
		!slices.ContainsFunc(events, func(e spec.Event) bool { return s.habits[e.Command.Name].Sleeps || takesDuration(e.Call) })
}

func takesDuration(call *spec.Call) bool {
	args, _ := call.Arg.(value.Tuple)
	return slices.ContainsFunc(args, func(arg any) bool { d, _ := arg.(time.Duration); return d > 0 })
}

// partitions returns the key of each step, unless one refers to a step with another key.
func partitions(steps program.Program) []string {
	keys := make([]string, len(steps))
	for i, step := range steps {
		if step.Command.Key != nil {
			keys[i] = "=" + partitionKey(step.Call)
		}
		if slices.ContainsFunc(step.Refs, func(id value.RefID) bool { return keys[steps.Index(id)] != keys[i] }) {
			return make([]string, len(steps))
		}
	}
	return keys
}

func partitionKey(call *spec.Call) string {
	defer spec.Blame("the Key function of %s", call.Command.Name)
	return call.Command.Key(call.Arg)
}

// begin returns a blank execution.
func (p *plan) begin() *execution {
	x := p.current.Load()
	if x == nil || !x.reusable() {
		x = newExecution(p)
	}
	x.reset()
	p.current.Store(x)
	return x
}
