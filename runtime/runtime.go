// Package runtime gives a test direct use of foxgo's scheduler.
//
// Most tests do not need it: "foxgo test" explores every TestXxx as it is. This
// package is for placing a yield by hand, for looking at one execution, and for
// exploring a function with a budget of its own. A test that calls [Run] or
// [Explore] is itself executed once.
//
// Without foxgo's overlay there is no scheduler. Yield then does nothing, and
// Run and Explore skip the test.
package runtime

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/foxgo/foxgo/internal/bridge"
	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/config"
)

// Yield marks a point at which the scheduler may switch goroutines. It is of
// use in code that is not instrumented, or that is under //foxgo:atomic.
func Yield() {
	if engine != nil {
		engine.Yield()
	}
}

var engine = bridge.Engine

// A Kind is how an execution ended.
type Kind string

// The kinds of [Outcome].
const (
	Finished Kind = "finished"   // every goroutine ended
	Panic    Kind = api.Panic    // in any goroutine
	Deadlock Kind = api.Deadlock // the function is blocked for ever
	Livelock Kind = api.Livelock // goroutines keep running, but the function does not return
	Leak     Kind = api.Leak     // the function returned, and another goroutine never ends
	DataRace Kind = api.DataRace // under -race; each race is seen once in a process
	Crash    Kind = api.Crash    // a fatal error or os.Exit, which would end a real process
)

// An Outcome is the result of one execution.
type Outcome struct {
	Kind    Kind
	Message string // the value of a panic, or the cause of a crash
}

// Run executes f once, with the schedule that the seed decides, and waits until
// nothing more can run. The same seed gives the same schedule. Run does not
// fail the test, whatever the outcome.
func Run(t testing.TB, seed uint64, f func()) Outcome {
	t.Helper()
	requireScheduler(t)
	failure := engine.Sample(api.Subject{Body: f}, seed)
	if failure == nil {
		return Outcome{Kind: Finished}
	}
	return Outcome{Kind(failure.Kind), failure.Message}
}

// Options are the budget and the method of [Explore]. A field that is left zero
// has the value of the flag of "foxgo test" with its name. As with the flags,
// giving one of Runs and Time lifts the other's default.
type Options struct {
	Seed     uint64
	Runs     int
	Time     time.Duration
	Strategy string
	Leaks    string
}

// Explore executes f under many schedules. If an execution panics, crashes, deadlocks,
// livelocks or leaks, or f returns an error, Explore fails the test with a
// report of the smallest such execution that it can find.
func Explore(t testing.TB, o Options, f func() error) {
	t.Helper()
	if err := o.check(); err != nil {
		t.Fatal("foxgo: ", err)
	}
	requireScheduler(t)
	var result error
	subject := api.Subject{
		Body: func() { result = f() },
		Judge: func(seen *api.Failure) *api.Failure {
			err := result
			if result = nil; err != nil {
				return &api.Failure{Kind: api.Failed, Message: err.Error()}
			}
			return seen
		},
	}
	name := searchName(t)
	saved, only, err := engine.Saved(name)
	var failure *api.Failure
	if only {
		failure, err = engine.Replay(subject, saved[0])
	}
	if err != nil {
		t.Fatal("foxgo: ", err)
	}
	// fails reports a failure, which may be nil, and whether that has failed the test.
	fails := func(failure *api.Failure) bool {
		t.Helper()
		if failure == nil {
			return false
		}
		text, known := engine.Report(name, subject, *failure, []byte("{}"), nil)
		if failure.Kind == api.Failed {
			text = strings.TrimRight(failure.Message, "\n") + "\n" + text
		}
		if !known {
			t.Error(strings.TrimRight(text, "\n"))
		}
		return !known
	}
	if only {
		fails(failure)
		return
	}
	search := o.search()
	for i := range saved {
		if fails(engine.Explore(subject, api.Search{Seed: search.Seed, Leaks: search.Leaks, Saved: &saved[i]}).Failure) {
			return
		}
	}
	for ends := engine.Now() + search.Time; ; {
		result := engine.Explore(subject, search)
		if result.Failure == nil || fails(result.Failure) || !spend(&search, result, ends) {
			return
		}
	}
}

// spend has a search go on after a known finding, and reports whether any of its budget is left.
func spend(s *api.Search, result api.Result, ends time.Duration) bool {
	s.Learnt = result.Learnt
	if s.Runs > 0 {
		s.Runs -= result.Executions
		if s.Runs <= 0 {
			return false
		}
	}
	if s.Time > 0 {
		s.Time = ends - engine.Now()
		return s.Time > 0
	}
	return true
}

func (o Options) check() error {
	switch leaks := []string{"auto", "fail", "ignore"}; {
	case o.Runs < 0 || o.Time < 0:
		return fmt.Errorf("Options.Runs is %d and Options.Time is %v; neither may be negative", o.Runs, o.Time)
	case o.Strategy != "" && !slices.Contains(config.Strategies, o.Strategy):
		return fmt.Errorf("Options.Strategy is %q; want one of %s", o.Strategy, strings.Join(config.Strategies, ", "))
	case o.Leaks != "" && !slices.Contains(leaks, o.Leaks):
		return fmt.Errorf("Options.Leaks is %q; want one of %s", o.Leaks, strings.Join(leaks, ", "))
	}
	return nil
}

func (o Options) search() api.Search {
	settings := engine.Settings()
	if o.Runs == 0 && o.Time == 0 {
		o.Runs, o.Time = settings.Runs, settings.Time
	}
	// Shards have nothing to divide here, so each takes a seed of its own.
	seed := cmp.Or(o.Seed, settings.Seed) + uint64(settings.Shard)<<32
	return api.Search{Seed: seed, Runs: o.Runs, Time: o.Time, Strategy: o.Strategy, Leaks: o.Leaks, Thorough: true}
}

func requireScheduler(t testing.TB) {
	t.Helper()
	if engine == nil || !engine.Controlled() {
		t.Skip(`foxgo: this needs the scheduler; run it in a test, with "foxgo test"`)
	}
}

// searches counts the calls of Explore in each running test.
var searches sync.Map

// searchName returns the name under which the test's next search saves its finding.
func searchName(t testing.TB) string {
	count, seen := searches.LoadOrStore(t, 1)
	if !seen {
		t.Cleanup(func() { searches.Delete(t) })
		return t.Name()
	}
	searches.Store(t, count.(int)+1)
	return fmt.Sprintf("%s#%d", t.Name(), count.(int)+1)
}
