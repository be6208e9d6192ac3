package verdicts

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/engine/bare"
)

func TestSpinLocks(t *testing.T) {
	var locked atomic.Bool
	n := 0
	with := func(wait func()) func() {
		return func() {
			for !locked.CompareAndSwap(false, true) {
				wait()
			}
			n++
			locked.Store(false)
		}
	}
	if both(with(func() {}), with(runtime.Gosched)); n != 2 {
		t.Fatal(n)
	}
}

func TestPollingUnderALock(t *testing.T) {
	var mu sync.Mutex
	done := false
	poll := func() {
		for seen := false; !seen; {
			mu.Lock()
			seen = done
			mu.Unlock()
		}
	}
	go func() { mu.Lock(); done = true; mu.Unlock() }()
	both(poll, poll)
}

func TestPingPongStarvesNobody(t *testing.T) {
	var stop atomic.Bool
	ball := make(chan bool)
	go stop.Store(true)
	both(func() {
		defer close(ball)
		for !stop.Load() {
			ball <- true
		}
	}, func() {
		for range ball {
		}
	})
}

func TestPoliteSpinWithoutYields(t *testing.T) {
	var flag atomic.Bool
	both(func() { bare.SpinPolitely(&flag) }, func() { flag.Store(true) })
}

func TestLongWorkInSomeSchedules(t *testing.T) {
	sum := 0
	if racy() {
		for i := range 2_000_000 {
			sum += i
		}
	}
	_ = sum
}

// fails: livelock
func TestEndlessPoll(t *testing.T) {
	var ready atomic.Bool
	ready.Store(!racy())
	for !ready.Load() {
		time.Sleep(100 * time.Millisecond)
	}
}

// fails: livelock
// slow
func TestLivelockThatKeepsWriting(t *testing.T) {
	var tries atomic.Int64
	for lost := racy(); lost; {
		tries.Add(1)
	}
}

// The inner loop advances, but only to begin again.
// fails: livelock
// slow
func TestLivelockAroundAShortLoop(t *testing.T) {
	var tries atomic.Int64
	for lost := racy(); lost; {
		for range 2 {
			tries.Add(1)
		}
	}
}

// Each turn of the loop begins with the lock held.
func TestSpinnerThatMostlyHoldsTheLock(t *testing.T) {
	var mu sync.Mutex
	stop, turns := false, 0
	both(func() {
		mu.Lock()
		for !stop {
			turns++
			mu.Unlock()
			mu.Lock()
		}
		mu.Unlock()
	}, func() {
		mu.Lock()
		stop = true
		mu.Unlock()
	})
}

func TestPollsUnderTheLock(t *testing.T) {
	var mu sync.Mutex
	var stop bool
	both(func() {
		for mu.Lock(); !stop; mu.Lock() {
			mu.Unlock()
		}
		mu.Unlock()
	}, func() {
		for !mu.TryLock() {
		}
		stop = true
		mu.Unlock()
	})
}

// fails: deadlock
// slow
func TestStuckBesideAFastTicker(t *testing.T) {
	go func() {
		for range time.Tick(time.Nanosecond) {
		}
	}()
	select {}
}

type link struct{ next *link }

func TestLongWalkIsNoWait(t *testing.T) {
	var list *link
	for range 20_000 {
		list = &link{list}
	}
	guard := time.After(time.Second)
	for l := list; l != nil; l = l.next {
	}
	select {
	case <-guard:
		t.Fatal("the clock has jumped")
	default:
	}
}

// fails: livelock
// slow
func TestWalkAroundARing(t *testing.T) {
	ring := new(link)
	if racy() {
		ring.next = ring
	}
	for l := ring; l != nil; l = l.next {
	}
}

// fails: livelock
func TestCounterThatIsStuck(t *testing.T) {
	var ready atomic.Bool
	ready.Store(!racy())
	for got := 0; got < 2; {
		if ready.Load() {
			got++
		}
	}
}
