// Package races is for -race. Package verdicts describes the comments.
package races

import (
	"context"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func both(f, g func()) {
	var wg sync.WaitGroup
	wg.Go(f)
	wg.Go(g)
	wg.Wait()
}

// fails: DATA RACE(?s:.*)races_test.go:\d+(?s:.*)data race found in execution 1
func TestHarmlessLookingRace(t *testing.T) {
	n := 0
	both(func() { n = 1 }, func() { n = 1 })
	_ = n
}

// fails: data race found(?s:.*)1 preemption
func TestRaceInSomeSchedules(t *testing.T) {
	var phase atomic.Int32
	n := 0
	both(func() { phase.Store(1); n++; phase.Store(2) }, func() {
		if phase.Load() == 1 {
			n++
		}
	})
}

// fails: data race
func TestTimerOrdersNothingElse(t *testing.T) {
	n := 0
	both(func() { n++; time.Sleep(time.Second) }, func() { time.Sleep(2 * time.Second); n++ })
}

// fails: lost: 1
func TestOtherFindingsAreTracedWithoutARace(t *testing.T) {
	var mu sync.Mutex
	var s struct {
		n    int
		text any
	}
	add := func() {
		mu.Lock()
		n := s.n
		mu.Unlock()
		mu.Lock()
		s.n, s.text = n+1, fmt.Sprint("is ", n)
		mu.Unlock()
	}
	if both(add, add); s.n != 2 {
		t.Fatal("lost:", s.n)
	}
}

var (
	executions int // only ever touched by the test's goroutine
	pool       = sync.Pool{New: func() any { return new(int) }}
	jobs       = make(chan func())
)

func init() {
	go func() {
		for job := range jobs {
			job()
		}
	}()
}

func TestEveryKindOfOrdering(t *testing.T) {
	executions++
	n, done := 0, make(chan bool)
	n++
	time.AfterFunc(time.Microsecond, func() { n++; done <- true })
	<-done
	jobs <- func() { n++; done <- true }
	<-done
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	use := func() {
		p := pool.Get().(*int)
		*p++
		pool.Put(p)
		<-ctx.Done()
	}
	both(use, use)
	next, stop := iter.Pull(func(yield func(int) bool) { n++; yield(n) })
	defer stop()
	if v, _ := next(); v != 4 {
		t.Fatal(v)
	}
	for range 2 {
		t.Run("sub", func(t *testing.T) { t.Parallel(); t.Log("here") })
	}
}

func TestBubble(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := 0, 0
		go func() { a++ }()
		time.AfterFunc(time.Second, func() { b++ })
		time.Sleep(time.Second)
		if synctest.Wait(); a+b != 2 {
			t.Fatal(a, b)
		}
	})
}

func TestLoopback(t *testing.T) {
	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	get := func() {
		if reply, err := server.Client().Get(server.URL); err == nil {
			_, _ = io.Copy(io.Discard, reply.Body)
			reply.Body.Close()
		}
	}
	both(get, get)
}

// The scheduler and the test take turns to use the same part of each stack.
func TestStackUsedByBoth(t *testing.T) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	for n := range 20 {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			fill(n)
		})
	}
	wg.Wait()
}

//foxgo:atomic
func fill(n int) byte {
	var buffer [2048]byte
	return buffer[copy(buffer[:], make([]byte, len(buffer)-n))-1]
}

// fails: data race
func TestRaceOnlyIfAShortSleepEndsFirst(t *testing.T) {
	var stage atomic.Int32
	x := 0
	go func() {
		stage.Store(1)
		x++
		stage.Store(2)
	}()
	time.Sleep(time.Millisecond)
	if stage.Load() == 1 {
		x++
	}
}

func TestShortSleepStillSettles(t *testing.T) {
	var done atomic.Bool
	go func() { done.Store(false); done.Store(true) }()
	time.Sleep(time.Millisecond)
	if !done.Load() {
		t.Fatal("not settled")
	}
}

// fails: DATA RACE(?s:.*)data race found
func TestLogAfterTheTestHasEnded(t *testing.T) {
	t.Run("inner", func(t *testing.T) { go t.Log("late") })
}
