package sched

// The top-level tests of an execution, which NextTest numbers from 1.

// earlierTest is the Task.Test of one that a test of an earlier execution has left.
const earlierTest = -1

// TestsBegun returns how many have begun.
func (e *Execution) TestsBegun() int { return e.testsBegun }

// Blame returns the one whose goroutine has failed, or else the first that is
// under way, or else the last. It is 0 if there is none.
func (e *Execution) Blame() int {
	if t := e.Failure.Task; t != nil && t.Test > 0 {
		return t.Test
	}
	seen, waiting := 0, 0
	for _, t := range e.Tasks {
		if t.Test <= seen || !t.test {
			continue
		}
		seen = t.Test // a test's first goroutine runs its function
		if t.State != Done && !t.waitsForTurn {
			return t.Test
		}
		if t.State != Done {
			waiting = t.Test
		}
	}
	if waiting != 0 {
		return waiting
	}
	return e.testsBegun
}

// LeftRunning reports whether a test has a goroutine that has not ended, other than its own.
func (e *Execution) LeftRunning(test int) bool {
	for i := len(e.Tasks) - 1; i >= 0; i-- {
		switch t := e.Tasks[i]; {
		case t.Test != test:
		case !t.test && t.State != Done:
			return true
		case t.Parent != nil && t.Parent.Index == 0:
			return false
		}
	}
	return false
}

// unfinishedTests returns those that have not ended, or have failed.
func (e *Execution) unfinishedTests() map[int]bool {
	tests := map[int]bool{}
	for _, t := range e.Tasks {
		if t.Test > 0 && (t.test && t.State != Done || t == e.Failure.Task) {
			tests[t.Test] = true
		}
	}
	return tests
}

// restLeftovers stops the timers of the tests that have ended, until the next one begins.
func (e *Execution) restLeftovers() {
	tests := e.unfinishedTests()
	e.resting = hostSetAside(func(t *Task) bool { return t.Test == 0 || tests[t.Test] })
}
