// Package micro is the subjects of the benchmarks. It is built twice, with and
// without the overlay. A test that measures prints "measured NAME NANOSECONDS".
package micro

import (
	"fmt"
	"iter"
	"os"
	goruntime "runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/foxgo/foxgo/internal/bridge"
	"github.com/foxgo/foxgo/runtime"
)

func pair() {
	var n atomic.Int32
	var wg sync.WaitGroup
	wg.Go(func() { n.Add(1) })
	wg.Go(func() { n.Add(1) })
	wg.Wait()
	if n.Load() != 2 {
		panic("lost")
	}
}

func TestPair(*testing.T) { pair() }

func TestThreeByTwo(t *testing.T) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	n := 0
	for range 3 {
		wg.Go(func() {
			for range 2 {
				mu.Lock()
				n++
				mu.Unlock()
			}
		})
	}
	if wg.Wait(); n != 6 {
		t.Fatal(n)
	}
}

func TestLeak(*testing.T) {
	pair()
	buffer := make([]byte, 1024)
	go func() {
		<-make(chan bool)
		buffer[0] = 1
	}()
}

// TestMain has each process add the memory that it has taken to the file that MEMORY names.
func TestMain(m *testing.M) {
	m.Run()
	if f, err := os.OpenFile(os.Getenv("MEMORY"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666); err == nil {
		var stats goruntime.MemStats
		goruntime.ReadMemStats(&stats)
		fmt.Fprintln(f, "measured memory", stats.Sys)
	}
}

var start = time.Now()

// now is real time, which package time's is not under the scheduler.
func now() time.Duration {
	if engine := bridge.Engine; engine != nil {
		return engine.Now()
	}
	return time.Since(start)
}

func measure(name string, n int, f func()) {
	begin := now()
	f()
	fmt.Println("measured", name, float64(now()-begin)/float64(n))
}

func TestNative(*testing.T) {
	const n = 200_000
	measure("bare", n, func() {
		for range n {
			pair()
		}
	})
	measure("handoff", 2*n, func() {
		there, back := make(chan int), make(chan int)
		go func() {
			for v := range there {
				back <- v
			}
		}()
		for i := range n {
			there <- i
			<-back
		}
		close(there)
	})
	measure("pull", 2*n, func() {
		next, stop := iter.Pull(func(yield func(int) bool) {
			for yield(0) {
			}
		})
		defer stop()
		for range n {
			next()
		}
	})
}

func TestScheduled(t *testing.T) {
	const n = 200_000
	measure("bare", n, func() {
		runtime.Explore(t, runtime.Options{Runs: n, Strategy: "pos"}, func() error { pair(); return nil })
	})

	// PCT is asked at each of these yields, and switches at three at most.
	for _, blocked := range []int{0, 1000} {
		runtime.Explore(t, runtime.Options{Runs: 1 + rounds, Strategy: "pct"}, yielders(fmt.Sprint("stay", blocked), blocked, false))
	}
	// In some executions, round-robin switches at every one.
	runtime.Explore(t, runtime.Options{Runs: 1 + rounds, Strategy: "round-robin"}, yielders("switch", 0, true))
}

const (
	rounds = 40
	turns  = 2500
)

// A meter counts the switches between the goroutines that call it.
type meter struct{ last, switches int }

//foxgo:atomic
func (m *meter) pass(id int) {
	if m.last != id {
		m.last = id
		m.switches++
	}
}

// yield8 gets a yield from the rewriter before each call.
func (m *meter) yield8(id int) {
	m.pass(id)
	m.pass(id)
	m.pass(id)
	m.pass(id)
	m.pass(id)
	m.pass(id)
	m.pass(id)
	m.pass(id)
}

// yielders returns a function in which two goroutines do nothing but yield. Each
// execution prints the time for a yield, unless switches is true and they do not all switch.
//
//foxgo:atomic
func yielders(name string, blocked int, switches bool) func() error {
	return func() error {
		var wg sync.WaitGroup
		release := make(chan bool)
		for range blocked {
			wg.Go(func() { <-release })
		}
		time.Sleep(time.Second)

		done, m := make(chan bool), new(meter)
		begin := now()
		for id := range 2 {
			go func() {
				for range turns {
					m.yield8(id)
				}
				done <- true
			}()
		}
		<-done
		<-done
		if !switches || m.switches > 2*8*turns-10 {
			fmt.Println("measured", name, float64(now()-begin)/(2*8*turns))
		}
		close(release)
		wg.Wait()
		return nil
	}
}
