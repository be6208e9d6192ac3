package search

import (
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/foxgo/foxgo/harness/internal/consistency"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/engine/api"
)

const howToControl = `run "foxgo test", or go test -overlay="$(foxgo instrument ./...)"`

var warnUncontrolled = sync.OnceFunc(func() {
	fmt.Fprintln(os.Stderr, "foxgo: harness tests are running uncontrolled, on real goroutines, and will miss most bugs; for the scheduler, "+howToControl)
})

// uncontrolledSettings reads the one setting that has a meaning without the engine.
func uncontrolledSettings() (api.Settings, error) {
	text := os.Getenv("FOXGO_SEED")
	if text == "" {
		return api.Settings{Seed: uint64(rand.Uint32())}, nil
	}
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return api.Settings{}, fmt.Errorf("FOXGO_SEED=%q is not a whole number from 0", text)
	}
	return api.Settings{Seed: seed}, nil
}

// uncontrolled runs plans on real goroutines.
type uncontrolled struct {
	t      testing.TB
	start  time.Time
	clock  atomic.Int64
	failed bool // the test had failed before the check
}

func (u *uncontrolled) Alone(bool) {}

func (u *uncontrolled) Settle() { runtime.Gosched() }

// interrupted reports whether a command has failed the test by itself. Going on
// would only print its message again.
func (u *uncontrolled) interrupted() bool { return !u.failed && u.t.Failed() }

func (u *uncontrolled) divide(_ string, parts int, search func(int) ([]byte, bool)) (tallies [][]byte) {
	for part := range parts {
		tally, failed := search(part)
		if tally != nil {
			tallies = append(tallies, tally)
		}
		if tally == nil || failed {
			break
		}
	}
	return tallies
}

func (u *uncontrolled) aside(body func(), _ *spec.Sequence, patience time.Duration, progress *atomic.Int32) spec.Ending {
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		body()
	}()
	timer := time.NewTimer(patience)
	defer timer.Stop()
	for last := progress.Load(); ; timer.Reset(patience) {
		select {
		case <-ended:
			return spec.Ending{}
		case <-timer.C:
		}
		now := progress.Load()
		if now == last {
			return spec.Ending{Stuck: true}
		}
		last = now
	}
}

func (u *uncontrolled) Go(_ uint32, _ string, f func()) { go f() }

func (u *uncontrolled) Mark(uint32, func() string) int64 { return u.clock.Add(1) }

func (u *uncontrolled) explore(p *plan, s api.Search) api.Result {
	patience := p.options.Timeout
	if p.brief {
		patience = min(patience, shrinkPatience)
	}
	var result api.Result
	for begun := u.now(); result.Failure == nil && (s.Runs == 0 || result.Executions < s.Runs) && (s.Time == 0 || u.now()-begun < s.Time); {
		result.Executions++
		f := u.execute(p, patience)
		if f != nil && (s.Like == nil || f.Kind == s.Like.Kind && f.Key == s.Like.Key) || p.mistake != nil || u.interrupted() {
			result.Failure = f
		}
	}
	return result
}

func (u *uncontrolled) execute(p *plan, patience time.Duration) *api.Failure {
	x := p.begin()
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		x.body()
	}()
	last, idle := u.clock.Load(), time.Duration(0)
	for pause := time.Millisecond; ; pause = min(2*pause, patience/8+1) {
		select {
		case <-ended:
			if u.interrupted() {
				return p.judge(x, &api.Failure{Kind: api.Failed, Message: "a command failed the test, as shown above; return a result instead, and the program can be shrunk"})
			}
			return p.judge(x, nil)
		case <-time.After(pause):
		}
		if now := u.clock.Load(); now != last {
			last, idle = now, 0
			continue
		}
		idle += pause
		if x.fault.Load() != nil || idle >= patience+p.options.Settle {
			defer u.giveUp(x, patience)
			return p.judge(x, &api.Failure{Kind: api.Deadlock, Message: fmt.Sprintf("no command has returned for %v", patience)})
		}
		// Blocked calls that the model explains need not be waited for.
		if x.waiting(func(c *spec.Command) bool { return c.Blocks != nil }) {
			p.record(x, noTrouble)
			if verdict := p.verdict(); verdict.Answer == consistency.Consistent {
				p.count(verdict)
				u.giveUp(x, patience)
				return nil
			}
		}
	}
}

// giveUp cleans up after an execution that has not ended.
func (u *uncontrolled) giveUp(x *execution, patience time.Duration) {
	x.abandon()
	for !x.env.Closed() {
		done := make(chan struct{})
		go func() {
			defer close(done)
			x.cleanUp()
		}()
		select {
		case <-done:
		case <-time.After(patience):
		}
	}
}

func (u *uncontrolled) minimise(_ *plan, f api.Failure) api.Failure { return f }

func (u *uncontrolled) report(p *plan, _ api.Failure) (string, bool) {
	return fmt.Sprintf("foxgo: found uncontrolled (FOXGO_SEED=%d makes the same programs); for the interleaving and an exact replay, %s",
		p.settings.Seed, howToControl), false
}

func (u *uncontrolled) outside(f func()) { f() }

func (u *uncontrolled) now() time.Duration { return time.Since(u.start) }

func (u *uncontrolled) note(text string) {
	u.t.Helper()
	u.t.Log("foxgo: " + text)
}
