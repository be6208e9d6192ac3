package verdicts

import (
	"context"
	"iter"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"unique"
	"weak"
)

// fails: lost(?s:.*)minimised to 1 preemption
func TestLostUpdate(t *testing.T) {
	if racy() {
		t.Fatal("lost")
	}
}

// fails: second case
func TestSelectIsADecision(t *testing.T) {
	a, b := make(chan int, 1), make(chan int, 1)
	a <- 1
	b <- 1
	select {
	case <-a:
	case <-b:
		t.Fatal("second case")
	}
}

// fails: deadlock
func TestLockOrderFromAMap(t *testing.T) {
	locks := map[string]*sync.Mutex{"a": {}, "b": {}}
	all := func() {
		for _, mu := range locks {
			mu.Lock()
			defer mu.Unlock()
		}
	}
	both(all, all)
}

// fails: drew 7
func TestRandComesFromTheSeed(t *testing.T) {
	busy()
	if n := rand.IntN(200); n == 7 {
		t.Fatal("drew", n)
	}
}

// fails: deadlock
func TestReadLockTakenTwice(t *testing.T) {
	var mu sync.RWMutex
	both(func() { mu.RLock(); mu.RLock(); mu.RUnlock(); mu.RUnlock() }, func() { mu.Lock(); mu.Unlock() })
}

// fails: was held
func TestTryLockSeesACriticalSection(t *testing.T) {
	var mu sync.Mutex
	both(func() { mu.Lock(); mu.Unlock() }, func() {
		if !mu.TryLock() {
			t.Error("was held")
			return
		}
		mu.Unlock()
	})
}

var buffers = sync.Pool{New: func() any { return new(int) }}

// fails: overwritten
func TestUseAfterPut(t *testing.T) {
	use := func(id int) func() {
		return func() {
			p := buffers.Get().(*int)
			*p = id
			buffers.Put(p)
			if *p != id {
				t.Error("overwritten")
			}
		}
	}
	both(use(1), use(2))
}

// fails: panic(?s:.*)boom
func TestPanicInAnotherGoroutine(t *testing.T) {
	var set atomic.Bool
	both(func() { set.Store(true) }, func() {
		if set.Load() {
			panic("boom")
		}
	})
}

// fails: lost
func TestYieldsInsideACoroutine(t *testing.T) {
	n := 0
	pull := func() {
		next, stop := iter.Pull(func(yield func(int) bool) { n++; yield(1) })
		defer stop()
		next()
	}
	if both(pull, pull); n != 2 {
		t.Fatal("lost")
	}
}

func TestCoroutineBlocksAndChangesHands(t *testing.T) {
	values := make(chan int)
	next, stop := iter.Pull(func(yield func(int) bool) {
		for v := range values {
			yield(v)
		}
	})
	var got []int
	var mu sync.Mutex
	take := func() {
		mu.Lock()
		defer mu.Unlock()
		v, _ := next()
		got = append(got, v)
	}
	go func() { values <- 1; values <- 2; close(values) }()
	both(take, take)
	if stop(); !slices.Equal(got, []int{1, 2}) {
		t.Fatal(got)
	}
}

func TestLockedThreads(t *testing.T) {
	c := make(chan int)
	both(func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		c <- 1
	}, func() {
		runtime.LockOSThread() // the thread ends with the goroutine
		<-c
	})
}

func TestContextTree(t *testing.T) {
	parent, cancel := context.WithCancel(t.Context())
	child, stop := context.WithCancel(parent)
	defer stop()
	ran := make(chan bool)
	context.AfterFunc(child, func() { close(ran) })
	both(cancel, func() { <-child.Done() })
	<-ran
}

func TestCollectorInsideAnExecution(t *testing.T) {
	churn := func() {
		p := weak.Make(new([1 << 16]byte))
		unique.Make(rand.Int())
		if runtime.GC(); p.Value() != nil {
			t.Error("not collected")
		}
	}
	both(churn, churn)
}

// fails: leak
func TestLeakOnlyWithoutPreemption(t *testing.T) {
	var ready atomic.Bool
	never := make(chan int)
	go func() {
		if ready.Load() {
			<-never
		}
	}()
	ready.Store(true)
}

// passes: leaves behind the goroutine started at primitives_test.go:\d+, waiting in receive
func TestAlwaysLeftBehind(t *testing.T) {
	go func() { <-make(chan int) }()
	busy()
}

// passes: proved: .*all schedules
func TestSmallEnoughToProve(t *testing.T) { busy() }

// fails: (?s)read.* map\["a":1\].*write map\["a":2\]
func TestReportShowsASmallMap(t *testing.T) {
	m := map[string]int{"a": 1}
	var mu sync.Mutex
	add := func() {
		mu.Lock()
		n := m["a"]
		mu.Unlock()
		mu.Lock()
		m["a"] = n + 1
		mu.Unlock()
	}
	both(add, add)
	for _, n := range m {
		if n != 3 {
			t.Fail()
		}
	}
}

// fails: concurrent map writes
func TestWritesToOneMap(t *testing.T) {
	m := map[int]bool{}
	both(func() { m[1] = true }, func() { m[2] = true })
}

// fails: concurrent map read and map write
func TestLookupBesideAWrite(t *testing.T) {
	m := map[int]bool{3: true}
	both(func() { m[1] = true }, func() { _ = m[2] })
}

func TestLookupsAndLenDoNotOverlap(t *testing.T) {
	m, other := map[int]bool{3: true}, map[int]bool{}
	both(func() { other[1] = m[1] }, func() { _, _ = m[2], len(other) })
}

// fails: other order
func TestMapOrderWithOneGoroutine(t *testing.T) {
	for key := range map[int]bool{1: true, 2: true} {
		if key != 1 {
			t.Fatal("other order")
		}
		break
	}
}

func TestCollectionsEmptyAPool(t *testing.T) {
	var pool sync.Pool
	pool.Put(new(int))
	pool.Put(new(int))
	runtime.GC()
	once := pool.Get()
	runtime.GC()
	if twice := pool.Get(); once == nil || twice != nil {
		t.Fatal(once, twice)
	}
}

// fails: not yet
func TestSwitchInsideTheStandardLibrary(t *testing.T) {
	outer, cancel := context.WithCancel(context.Background())
	inner, stop := context.WithCancel(outer)
	defer stop()
	both(cancel, func() {
		<-outer.Done()
		if inner.Err() == nil {
			t.Error("not yet")
		}
	})
}

// fails: leak
func TestLeakBesideTheCollector(t *testing.T) {
	runtime.GC()
	stuck := racy()
	go func() {
		if stuck {
			select {}
		}
	}()
}

// fails: late
func TestLateFailureInSomeSchedules(t *testing.T) {
	if racy() {
		go func() { time.Sleep(time.Second); panic("late") }()
	}
}
