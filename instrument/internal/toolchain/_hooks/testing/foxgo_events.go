package testing

// What the scheduler is told of a test.

import "github.com/foxgo/foxgo/internal/engine/sched"

// foxCommon is the part of a common that belongs to foxgo.
type foxCommon struct {
	root bool // it is a foxRunner's
}

// foxReal reports whether c is a test under a foxRunner, and not one that a
// test has made to try its own assertions on.
func (c *common) foxReal() bool {
	root := c
	for root.parent != nil {
		root = root.parent
	}
	return root != c && root.fox.root
}

func (c *common) foxTopLevel() bool { return c.parent != nil && c.parent.fox.root }

// foxBegin is called by tRunner before the test's function.
func foxBegin(t *T) {
	if t.foxReal() {
		sched.BeginTest(t.name)
		foxTell(t, sched.TestBegins)
	}
}

func foxWaits(t *T)  { foxTell(t, sched.TestWaits) }
func foxGoesOn(t *T) { foxTell(t, sched.TestGoesOn) }

// foxEnds is called by tRunner once the test's result has been printed.
func foxEnds(t *T) {
	if t.foxTopLevel() && t.Failed() { // perhaps by a goroutine that is not controlled
		sched.Fail(t.name, false)
	}
	foxTell(t, sched.TestEnds)
}

func foxTell(t *T, event sched.Event) {
	if t.foxTopLevel() {
		sched.Tell(event)
	}
}

// foxFail and foxLog report whether the test is to know nothing of it.

func foxFail(c *common, panicking bool) bool { return c.foxReal() && sched.Fail(c.name, panicking) }

func foxLog(c *common, text string) bool { return c.foxReal() && sched.Log(text) }

// foxUncounted keeps the scheduler's allocations out of AllocsPerRun.
func foxUncounted() func() {
	sched.Quiet(1)
	return func() { sched.Quiet(-1) }
}

func foxBenchmark() { sched.Refuse("it calls testing.Benchmark, which measures real time") }
