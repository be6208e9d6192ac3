package verdicts

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/engine/service"
)

// fails: --- FAIL: TestSubtests/racy/inner
func TestSubtests(t *testing.T) {
	t.Run("fine", func(t *testing.T) { busy() })
	t.Run("racy", func(t *testing.T) {
		t.Run("inner", func(t *testing.T) {
			if racy() {
				t.Error("lost")
			}
		})
	})
}

// fails: before the deadlock(?s:.*)--- FAIL: TestDeadlockInASubtest/sub
func TestDeadlockInASubtest(t *testing.T) {
	t.Run("sub", func(t *testing.T) {
		if t.Log("before the deadlock"); racy() {
			select {}
		}
	})
}

// fails: lost
func TestParallelSubtestsRace(t *testing.T) {
	n := 0
	t.Cleanup(func() {
		if n != 2 {
			t.Error("lost")
		}
	})
	for range 2 {
		t.Run("add", func(t *testing.T) { t.Parallel(); n++ })
	}
}

// passes: \A[^!]*printed once![^!]*logged once![^!]*\z
func TestOutputIsShownOnce(t *testing.T) {
	fmt.Println("printed once!")
	t.Log("logged once!")
	busy()
}

func TestDeadlineIsAhead(t *testing.T) {
	if deadline, ok := t.Deadline(); !ok || time.Until(deadline) <= 0 || time.Until(deadline) > time.Hour {
		t.Fatal(deadline, ok)
	}
}

var sink *int

func TestAllocsPerRun(t *testing.T) {
	var mu sync.Mutex
	busy()
	if n := testing.AllocsPerRun(10, func() { mu.Lock(); sink = new(int); mu.Unlock() }); n != 1 {
		t.Fatal(n)
	}
}

func TestFailureOfAMockIsNone(t *testing.T) {
	mock := new(testing.T)
	if both(mock.Fail, func() {}); !mock.Failed() {
		t.Fatal("not failed")
	}
}

func TestLateLog(t *testing.T) { go t.Log("late") }

// fails: testing_test.go:\d+: plainly wrong
func TestSequentialFailure(t *testing.T) { t.Fatal("plainly wrong") }

// fails: panic(?s:.*)index out of range
func TestPanicInTheTest(t *testing.T) {
	var none []int
	if racy() {
		_ = none[1]
	}
}

// passes: not controlled: it has a //foxgo:skip directive
//
//foxgo:skip
func TestSkipDirective(t *testing.T) {
	if start := time.Now(); start.Sub(start.Truncate(24*time.Hour)) < time.Millisecond {
		t.Fatal("the clock is virtual")
	}
}

// fails: crash(?s:.*)exit status 3
func TestExit(t *testing.T) {
	if racy() {
		os.Exit(3)
	}
}

// fails: crash(?s:.*)unlock of unlocked mutex
func TestFatalError(t *testing.T) {
	if racy() {
		new(sync.Mutex).Unlock()
	}
}

func recurse(n int) int { return recurse(n+1) + 1 }

// fails: crash(?s:.*)stack overflow
// slow
func TestStackOverflow(t *testing.T) {
	if racy() {
		recurse(0)
	}
}

func Example() {
	fmt.Println("examples run")
	// Output: examples run
}

func FuzzSeeds(f *testing.F) {
	f.Add(1)
	f.Fuzz(func(t *testing.T, n int) {
		if n != 1 {
			t.Fatal(n)
		}
	})
}

func TestCountsAllocationsByItself(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	sink = new(int)
	runtime.ReadMemStats(&after)
	if n := after.Mallocs - before.Mallocs; n != 1 {
		t.Errorf("%d allocations", n)
	}
}

// fails: lost
func TestRaceBesideMeasuringMemory(t *testing.T) {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	runtime.ReadMemStats(&stats)
	if racy() {
		t.Fatal("lost")
	}
}

// fails: from a finalizer
func TestErrorFromAGoroutineThatIsNotControlled(t *testing.T) {
	ran := make(chan bool)
	runtime.SetFinalizer(&struct{ p *int }{}, func(any) { t.Error("from a finalizer"); close(ran) })
	runtime.GC()
	<-ran
}

func TestRunsTestsOfItsOwn(t *testing.T) {
	inner := 0
	allButSkip := func(pattern, _ string) (bool, error) {
		return strings.Contains(flag.Lookup("test.run").Value.String(), pattern), nil
	}
	testing.RunTests(allButSkip, []testing.InternalTest{{Name: "inner", F: func(*testing.T) { inner++ }}})
	if busy(); inner != 1 {
		t.Fatal(inner)
	}
}

func TestOutputIsAPipe(t *testing.T) {
	if info, err := os.Stdout.Stat(); err != nil || info.Mode()&os.ModeNamedPipe == 0 {
		t.Fatal(info.Mode(), err)
	}
	busy()
}

// passes: not controlled: it passes only when built without yields
// slow
func TestYieldsCostAnAllocation(t *testing.T) {
	rows := []string{"x,y", "z"}
	n := testing.AllocsPerRun(5, func() {
		for cell := range service.Cells(rows, ",") {
			if cell == "z" {
				break
			}
		}
	})
	if n != 0 {
		t.Fatal(n, "allocations")
	}
}
