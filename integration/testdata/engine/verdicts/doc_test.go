// Package verdicts has a test for each way in which real tests behave. The last
// lines of a test's comment say what foxgo must make of it:
//
//	fails: REGEXP    it fails, and its output matches
//	passes: REGEXP   it passes, and its output or its lines of the summary match
//	slow             it is left out of the quick run
//
// A test with neither of the first two must pass, and be explored.
package verdicts

import "sync"

// both runs two functions at once.
func both(f, g func()) {
	var wg sync.WaitGroup
	wg.Go(f)
	wg.Go(g)
	wg.Wait()
}

// racy reports whether two increments have lost an update.
func racy() bool {
	n := 0
	both(func() { n++ }, func() { n++ })
	return n != 2
}

// busy gives the scheduler something to decide.
func busy() {
	var mu sync.Mutex
	f := func() { mu.Lock(); mu.Unlock() }
	both(f, f)
}
