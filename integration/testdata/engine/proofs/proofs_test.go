// Package proofs is searched exhaustively. Package verdicts describes the comments.
package proofs

import (
	"container/list"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/engine/service"
)

func both(f, g func()) {
	var wg sync.WaitGroup
	wg.Go(f)
	wg.Go(g)
	wg.Wait()
}

// passes: (?m)proved: all schedules$
func TestNothingLeftOut(t *testing.T) {
	var n atomic.Int32
	add := func() { n.Add(1) }
	both(func() { add() }, func() { add() })
}

// passes: proved: all schedules; but not inside code without yields
func TestUnsafeListInALibrary(t *testing.T) {
	l := list.New()
	both(func() { l.PushBack(1) }, func() { l.PushBack(2) })
}

// passes: proved: all schedules; but it has a data race
func TestHarmlessLookingRace(t *testing.T) {
	done := false
	both(func() { done = true }, func() { done = true })
	_ = done
}

// passes: proved: all schedules; but not with timers beyond --stall
func TestTimerThatNeverFires(t *testing.T) { service.AskSafely(func() {}) }

// fails: the other channel
func TestTwoChannelsClaimOneSelect(t *testing.T) {
	a, b, got := make(chan int, 1), make(chan int, 1), make(chan int)
	go func() {
		select {
		case n := <-a:
			got <- n
		case n := <-b:
			got <- n
		}
	}()
	time.Sleep(time.Second)
	go func() { b <- 2 }()
	a <- 1
	if <-got != 1 {
		t.Fatal("the other channel")
	}
}

var quit = make(chan bool)

// fails: close of closed channel
func TestOnlyTheFirstExecutionCloses(t *testing.T) {
	stop := func() {
		select {
		case <-quit:
		default:
			close(quit)
		}
	}
	both(stop, stop)
}
