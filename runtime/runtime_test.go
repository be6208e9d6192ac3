package runtime_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/foxgo/foxgo/runtime"
)

// lostUpdate has no yields but the one placed by hand.
//
//foxgo:atomic
func lostUpdate() error {
	n := 0
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			old := n
			runtime.Yield()
			n = old + 1
		})
	}
	if wg.Wait(); n != 2 {
		return errors.New("an update is lost")
	}
	return nil
}

func TestRunTellsHowItEnded(t *testing.T) {
	for want, f := range map[runtime.Outcome]func(){
		{Kind: runtime.Finished}:               func() { go time.Sleep(time.Hour) },
		{Kind: runtime.Panic, Message: "boom"}: func() { go panic("boom") },
		{Kind: runtime.Deadlock}:               func() { select {} },
		{Kind: runtime.Leak}:                   func() { go func() { select {} }() },
		{Kind: runtime.Livelock}: func() {
			for {
				time.Sleep(time.Second)
			}
		},
	} {
		if got := runtime.Run(t, 1, f); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestRunFollowsItsSeed(t *testing.T) {
	const seeds = 50
	lost := 0
	for seed := range uint64(seeds) {
		var first, second error
		runtime.Run(t, seed, func() { first = lostUpdate() })
		runtime.Run(t, seed, func() { second = lostUpdate() })
		if (first == nil) != (second == nil) {
			t.Errorf("seed %d gives %v, and then %v", seed, first, second)
		}
		if first != nil {
			lost++
		}
	}
	if lost == 0 || lost == seeds {
		t.Errorf("%d of %d seeds lose the update", lost, seeds)
	}
}

func TestExploreKeepsToItsBudget(t *testing.T) {
	executions := 0
	runtime.Explore(t, runtime.Options{Runs: 25, Strategy: "random"}, func() error { executions++; return nil })
	if executions != 25 {
		t.Errorf("got %d executions, want 25", executions)
	}
}

// A recorder is a test that keeps its failure to itself.
type recorder struct {
	testing.TB
	failure string
}

func (r *recorder) Error(args ...any) { r.failure = fmt.Sprint(args...) }
func (r *recorder) Fatal(args ...any) { r.Error(args...); panic(r) }

func TestEveryStrategyFindsALostUpdate(t *testing.T) {
	for _, strategy := range []string{"portfolio", "random", "round-robin", "pct", "pos", "surw", "ambush", "exhaustive"} {
		r := &recorder{TB: t}
		runtime.Explore(r, runtime.Options{Strategy: strategy}, lostUpdate)
		if !strings.HasPrefix(r.failure, "an update is lost\n") || !strings.Contains(r.failure, "1 preemption") {
			t.Errorf("%s: got %q", strategy, r.failure)
		}
	}
}

func TestExploreNamesABadOption(t *testing.T) {
	for want, options := range map[string]runtime.Options{
		"neither may be negative":       {Runs: -1},
		`Options.Strategy is "psychic"`: {Strategy: "psychic"},
		`Options.Leaks is "yes"`:        {Leaks: "yes"},
	} {
		r := &recorder{TB: t}
		func() {
			defer func() { _ = recover() }()
			runtime.Explore(r, options, lostUpdate)
		}()
		if !strings.Contains(r.failure, want) {
			t.Errorf("got %q, want %q", r.failure, want)
		}
	}
}

// Were all the tries the seed's, each execution would have to pass what the earlier ones have left.
func TestOnlyTheFirstTryAtATemporaryNameIsTheSeeds(t *testing.T) {
	var names [2][2]string // in two directories, of two executions
	for i, dir := range []string{t.TempDir(), t.TempDir()} {
		for j := range names[i] {
			runtime.Run(t, 1, func() {
				path, err := os.MkdirTemp(dir, "")
				if err != nil {
					t.Error(err)
				}
				names[i][j] = filepath.Base(path)
			})
		}
	}
	if a, b := names[0], names[1]; a[0] != b[0] || a[1] == b[1] || len(a[1]) != len(a[0]) {
		t.Errorf("got %q", names)
	}
}
