// Package costly has the tests whose executions are long, or slow down those of
// later tests. Package verdicts describes the comments.
package costly

import (
	"context"
	"flag"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/engine/bare"
)

// What is remembered of each goroutine must not include a copy of the schedule.
func TestThousandsOfGoroutines(t *testing.T) {
	for range 5000 {
		done := make(chan bool)
		go close(done)
		<-done
	}
}

func TestSpinWithoutYields(t *testing.T) {
	var flag atomic.Bool
	go flag.Store(true)
	bare.Spin(&flag)
}

type walker struct{ left int }

//go:noinline
func (w *walker) finish() {
	for w.left > 0 {
		w.left--
	}
}

// The inner loop could be waiting, for all that foxgo knows, but the outer one advances.
func TestMillionsOfTurnsOfShortLoops(t *testing.T) {
	var w walker
	for range 5000 {
		w.left = 1000
		w.finish()
	}
}

func TestMillionsOfTurnsInOneFunction(t *testing.T) {
	w := new(walker)
	for range 40_000 {
		for w.left = 1000; w.left > 0; {
			w.left--
		}
	}
}

// Its report has a gap, in which the yields are passed.
// fails: (?s)write 1.* 7\d\d,\d+ events not recorded.*read n = 1
func TestFailureAfterAMillionSteps(t *testing.T) {
	var n, work atomic.Int64
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { n.Store(n.Load() + 1) })
	}
	wg.Wait()
	for range 600_000 {
		work.Add(1)
	}
	if n.Load() != 2 {
		t.Fatal("lost an update")
	}
}

// Minimising has to get past the thousands of turns in which it only polls.
// fails: minimised to 1 preemption
func TestLongPollAfterALostUpdate(t *testing.T) {
	var n atomic.Int64
	for range 2 {
		go func() { n.Store(n.Load() + 1) }()
	}
	ticks := make(chan bool)
	go func() {
		defer close(ticks)
		for range 3000 {
			time.Sleep(2 * time.Millisecond)
			ticks <- n.Load() == 2
		}
	}()
	counted := false
	for counted = range ticks {
	}
	if !counted {
		t.Fatal("timed out")
	}
}

func TestQuickTurnsStayWithinAGuard(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	var n atomic.Int64
	for n.Add(1) < 200_000 {
	}
	if ctx.Err() != nil {
		t.Fatal("too slow")
	}
}

func TestManyTimersFireInOrder(t *testing.T) {
	var mu sync.Mutex
	var fired []int
	var want []int
	for _, n := range rand.Perm(600) {
		timer := time.AfterFunc(time.Duration(600-n)*time.Second, func() {
			mu.Lock()
			fired = append(fired, n)
			mu.Unlock()
		})
		if timer.Stop(); n%3 > 0 {
			timer.Reset(time.Duration(n) * time.Second)
			want = append(want, n)
		}
	}
	time.Sleep(time.Hour)
	mu.Lock()
	defer mu.Unlock()
	if slices.Sort(want); !slices.Equal(fired, want) {
		t.Error(fired)
	}
}

// passes: cannot run twice in one process
func TestRunsOnce(t *testing.T) {
	flag.Bool("once", false, "")
	done := make(chan bool)
	go close(done)
	<-done
}

// passes: it counts on work outlasting a timer
func TestShortTimeoutThatWorkAlwaysHits(t *testing.T) {
	var expired atomic.Bool
	time.AfterFunc(time.Microsecond, func() { expired.Store(true) })
	for range 100 { // long enough for a loaded machine
		bare.Work()
	}
	if !expired.Load() {
		t.Fatal("not expired")
	}
}

// The distant timer might end the select, but minimising need not wait for it each time.
// fails: deadlock found.*minimised to 1 preemption
func TestStuckInASelectBesideADistantTimer(t *testing.T) {
	stop := make(chan bool)
	defer close(stop)
	defer time.AfterFunc(time.Minute, func() {}).Stop()
	for range 2 {
		go func() {
			for tick := time.Tick(10 * time.Millisecond); ; {
				select {
				case <-tick:
				case <-stop:
					return
				}
			}
		}()
	}
	ready := make(chan bool)
	go func() {
		select {
		case ready <- true:
		default:
		}
	}()
	select {
	case <-ready:
	case <-stop:
	}
}

func TestBusyGoroutineLeftBehind(t *testing.T) {
	var never atomic.Bool
	go func() {
		for !never.Load() {
		}
	}()
}

func TestAfterTheBusyGoroutine(t *testing.T) {
	start := time.Now()
	if time.Sleep(time.Second); time.Since(start) > 2*time.Second {
		t.Fatal("overslept")
	}
}
