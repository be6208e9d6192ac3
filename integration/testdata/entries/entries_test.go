// Package entries has the same behaviours as an ordinary test, under
// runtime.Explore and in the harness. BEHAVIOUR names one.
package entries

import (
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/foxgo/foxgo/harness"
	"github.com/foxgo/foxgo/runtime"
)

// behaviours are what follows a lost update, or its absence.
var behaviours = map[string]func(lost bool){
	"nothing":  func(bool) {},
	"panic":    when(func() { panic("boom") }),
	"deadlock": when(func() { select {} }),
	"fatal":    when(func() { new(sync.Mutex).Unlock() }),
	"exit":     when(func() { os.Exit(3) }),
	"overflow": when(func() { recurse(0) }),
	"timeout":  when(func() { time.Sleep(time.Hour) }),
	"livelock": when(func() {
		for never := new(atomic.Bool); !never.Load(); {
		}
	}),
	"long": func(bool) {
		if longCalls++; longCalls > 3 { // the harness makes hundreds
			return
		}
		for n := new(atomic.Int64); n.Add(1) < 4_200_000; {
		}
	},
	"leak": func(lost bool) { go when(func() { select {} })(lost) },
}

var longCalls int

func when(f func()) func(bool) {
	return func(lost bool) {
		if lost {
			f()
		}
	}
}

func recurse(n int) int { return recurse(n+1) + 1 }

func behave() {
	var n atomic.Int32
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { n.Store(n.Load() + 1) })
	}
	wg.Wait()
	behaviours[os.Getenv("BEHAVIOUR")](n.Load() != 2)
}

func TestOrdinary(t *testing.T) { behave() }

func TestExplore(t *testing.T) {
	runtime.Explore(t, runtime.Options{}, func() error { behave(); return nil })
}

type system struct{ once sync.Once }

func (s *system) Behave() { s.once.Do(behave) }

func TestHarness(t *testing.T) { harness.Methods(func() *system { return new(system) }).Check(t) }
