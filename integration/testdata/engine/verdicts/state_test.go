package verdicts

import (
	"flag"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var registry *sync.Map

// fails: initialised twice
func TestRaceInOneTimeInitialisation(t *testing.T) {
	var seen [2]*sync.Map
	get := func(i int) func() {
		return func() {
			if registry == nil {
				registry = new(sync.Map)
			}
			seen[i] = registry
		}
	}
	if both(get(0), get(1)); seen[0] != seen[1] {
		t.Fatal("initialised twice")
	}
}

// fails: lost
func TestRunsOnceAndHasABug(t *testing.T) {
	flag.Bool("once-more", false, "")
	if racy() {
		t.Fatal("lost")
	}
}

var runs atomic.Int32

// passes: did not repeat without them
func TestFailsAfterManyRuns(t *testing.T) {
	if busy(); runs.Add(1) > 5 {
		t.Fatal("worn out")
	}
}

var batcher = sync.OnceValue(func() *atomic.Int32 {
	pending := new(atomic.Int32)
	go func() {
		for range time.Tick(10 * time.Millisecond) {
			pending.Store(0)
		}
	}()
	return pending
})

func TestTickerStartedOnFirstUse(t *testing.T) {
	both(func() { batcher().Add(1) }, func() { batcher().Add(1) })
	if time.Sleep(15 * time.Millisecond); batcher().Load() != 0 {
		t.Fatal("not flushed")
	}
}

func TestSameTickerInALaterTest(t *testing.T) { TestTickerStartedOnFirstUse(t) }

var prepared bool

func TestPrepares(t *testing.T) { prepared = true }

func TestNeedsAnEarlierTest(t *testing.T) {
	if !prepared {
		t.Fatal("not prepared")
	}
}

// fails: lost
func TestGlobalLockHeldAtAPanic(t *testing.T) {
	global.Lock()
	if racy() {
		go panic("lost")
		select {}
	}
	global.Unlock()
}

var global sync.Mutex

func TestTheMachineIsTheSameEverywhere(t *testing.T) {
	if runtime.NumCPU() != 4 || runtime.GOMAXPROCS(7) != 4 || runtime.GOMAXPROCS(4) != 7 {
		t.Fatal(runtime.NumCPU(), runtime.GOMAXPROCS(0))
	}
}
