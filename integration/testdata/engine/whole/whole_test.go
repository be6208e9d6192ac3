// Package whole has tests that depend on each other, or on TestMain. The
// project's test runs a few of them at a time.
package whole

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var (
	adders  = flag.Int("adders", 1, "goroutines in TestArguments")
	balance int // TestMain wants it to be what BALANCE says
)

func TestMain(m *testing.M) {
	fmt.Println("before the tests")
	code := m.Run()
	if want := os.Getenv("BALANCE"); want != "" && fmt.Sprint(balance) != want {
		fmt.Println("the balance is", balance)
		code = 7
	}
	if n := runtime.NumGoroutine(); os.Getenv("ALONE") != "" && n != 1 {
		fmt.Println(n, "goroutines")
		code = 7
	}
	fmt.Println("after the tests, with status", code)
	os.Exit(code)
}

func TestBorrows(t *testing.T) { balance++ }

func TestLeavesASleeper(t *testing.T) { go time.Sleep(time.Hour) }

func TestWantsNothingBorrowed(t *testing.T) {
	if balance != 0 {
		t.Fatal("already borrowed")
	}
}

var locked bool

func TestParallelWantsUnlocked(t *testing.T) {
	t.Parallel()
	if locked {
		t.Fatal("locked by a later test")
	}
}

func TestLocks(t *testing.T) { locked = true }

var registered bool

func TestRegisters(t *testing.T) {
	if registered {
		panic("registered twice")
	}
	registered = true
}

func TestFails(t *testing.T)  { t.Fatal("on purpose") }
func TestPanics(t *testing.T) { panic("on purpose") }
func TestPasses(t *testing.T) {}

var handshake = make(chan bool)

func TestOffers(t *testing.T)  { t.Parallel(); handshake <- true }
func TestAccepts(t *testing.T) { t.Parallel(); <-handshake }

var level atomic.Int32

func atLevel(t *testing.T, n int32) {
	t.Parallel()
	level.Store(n)
	if level.Load() != n {
		t.Fatal("another level")
	}
}

func TestLevelOne(t *testing.T)     { atLevel(t, 1) }
func TestLevelNeutral(t *testing.T) { t.Parallel() }
func TestLevelTwo(t *testing.T)     { atLevel(t, 2) }

func TestWatchdog(t *testing.T) {
	go func() {
		time.Sleep(50 * time.Millisecond)
		panic("the watchdog bites")
	}()
}

func TestWaits(t *testing.T) { time.Sleep(200 * time.Millisecond) }

func TestArguments(t *testing.T) {
	n := 0
	var wg sync.WaitGroup
	for range *adders {
		wg.Go(func() {
			if testing.Verbose() {
				n++
			}
		})
	}
	if wg.Wait(); n != *adders && testing.Verbose() {
		t.Fatal("lost")
	}
}

func TestSleepsForADay(t *testing.T) { time.Sleep(24 * time.Hour) }

func TestKnownFrames(t *testing.T) {
	dump := make([]byte, 1<<16)
	for g := range strings.SplitSeq(string(dump[:runtime.Stack(dump, true)]), "\n\n") {
		if !strings.Contains(g, "testing.tRunner(") && !strings.Contains(g, "testing.(*M).") {
			t.Error(g)
		}
	}
}

func FuzzNothing(f *testing.F) { f.Fuzz(func(*testing.T, int) {}) }

func BenchmarkNothing(b *testing.B) {}
