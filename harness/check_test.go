package harness_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness"
)

// slowCounter loses updates even on real goroutines.
type slowCounter struct{ n atomic.Int64 }

func (c *slowCounter) Inc() {
	n := c.n.Load()
	time.Sleep(time.Microsecond)
	c.n.Store(n + 1)
}

func (c *slowCounter) Get() int64 { return c.n.Load() }

func TestFindsARaceWithoutTheScheduler(t *testing.T) {
	outcome(t, harness.Methods(zero[slowCounter]).Check, harness.Prefix(0, 1), harness.Repeat(5, 100)).
		failsWith("not linearizable", "shrunk to 3 commands", "branch 1 branch 2", "Get() returned 1, want 2", "found uncontrolled (FOXGO_SEED=1")
}

// set is a model, and table the system.
type set map[int]bool

type table struct {
	mu   sync.Mutex
	keys set
}

func newTable() *table { return &table{keys: set{}} }

func (s set) Add(k int)      { s[k] = true }
func (s set) Remove(k int)   { delete(s, k) }
func (s set) Has(k int) bool { return s[k] }

func (t *table) with(f func(set)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	f(t.keys)
}

func (t *table) Add(k int)            { t.with(func(s set) { s.Add(k) }) }
func (t *table) Remove(k int)         { t.with(func(s set) { s.Remove(k) }) }
func (t *table) Has(k int) (has bool) { t.with(func(s set) { has = s.Has(k) }); return has }

func tableMachine() *harness.Machine[*table, set] {
	return harness.NewWithModel(plain(newTable), func() set { return set{} })
}

func TestCorrectSystemPassesAtEveryLevel(t *testing.T) {
	m := tableMachine().AddMethods()
	for _, option := range []harness.Option{
		{}, harness.Rounds(2, 3), harness.SequentialConsistency(), harness.QuiescentConsistency(), harness.EventualConsistency(0),
	} {
		outcome(t, m.Check, option).passes()
	}
}

func TestSequentialBugShrinksToItsArguments(t *testing.T) {
	m, keys := tableMachine(), rapid.IntRange(0, 1000)
	harness.DoWith(m, "Add", keys, (*table).Add, set.Add)
	harness.CallWith(m, "Has", keys, (*table).Has, set.Has)
	harness.DoWith(m, "Remove", keys, func(t *table, k int) {
		if k < 20 {
			t.Remove(k)
		}
	}, set.Remove)
	for _, check := range []func(testing.TB, ...harness.Option){m.Check, m.CheckSequential} {
		outcome(t, check).failsWith("sequential bug", "shrunk to 3 commands", "commands Add(20) Remove(20) Has(20) -> true", "want false")
	}
}

func TestArgumentsFromTheModelStayValidWhenShrunk(t *testing.T) {
	m := tableMachine()
	harness.DoWith(m, "Add", rapid.IntRange(5, 9), (*table).Add, set.Add)
	present := harness.FromModel(m, func(s set) *rapid.Generator[int] {
		if len(s) == 0 {
			return nil
		}
		return rapid.SampledFrom(slices.Sorted(maps.Keys(s)))
	})
	harness.DoWith(m, "Remove", present, func(*table, int) { panic("boom") }, set.Remove)
	outcome(t, m.CheckSequential).failsWith("panic in Remove at check_test.go", "boom", "commands Add(5) Remove(5) (panicked)")
}

func TestReferencesAreTheSystemsOwn(t *testing.T) {
	build := func(remove func(*table, harness.Ref[int])) *harness.Machine[*table, set] {
		m := tableMachine()
		var serial atomic.Int64
		ids := harness.Call(m, "New",
			func(t *table) int { k := int(serial.Add(1)); t.Add(k); return k },
			func(s set) int { k := -1 - len(s); s[k] = true; return k }).
			Check(func(_, _ int) bool { return true }).Refs()
		harness.CallWith(m, "Has", rapid.SliceOfN(ids, 1, 1),
			func(t *table, k []harness.Ref[int]) bool { return t.Has(k[0].Value) },
			func(s set, k []harness.Ref[int]) bool { return s[k[0].Value] })
		harness.DoWith(m, "Remove", ids, remove, func(s set, k harness.Ref[int]) { s[k.Value] = false })
		return m
	}
	outcome(t, build(func(t *table, k harness.Ref[int]) { t.Remove(k.Value) }).Check).passes()
	outcome(t, build(func(*table, harness.Ref[int]) {}).Check).failsWith("shrunk to 3 commands", "$1 = New()", "Remove($1) Has([$1]) -> true")
}

func TestInvariantsAreCheckedAfterEveryCommand(t *testing.T) {
	m := tableMachine().AddMethods("Add").Invariant("small", func(t *table) (err error) {
		t.with(func(s set) {
			if len(s) > 1 {
				err = fmt.Errorf("%d keys", len(s))
			}
		})
		return err
	})
	outcome(t, m.Check).failsWith(`invariant "small" does not hold after Add(1): 2 keys`, "commands Add(0) Add(1)")
}

func TestAgreementComparesWithTheModel(t *testing.T) {
	m := tableMachine().AddMethods("Add").Agreement("same keys", func(t *table, s set) error {
		if !maps.Equal(t.keys, s) {
			return errors.New("they differ")
		}
		return nil
	})
	outcome(t, m.Check).passes()
	harness.DoWith(m, "Remove", rapid.IntRange(0, 3), func(*table, int) {}, set.Remove)
	outcome(t, m.Check).failsWith(`"same keys" does not hold after Remove(0)`, "shrunk to 2 commands")
}

func TestStutterExposesACommandThatIsNotIdempotent(t *testing.T) {
	m := harness.New(plain(zero[atomic.Int64]))
	harness.Do(m, "Deposit", func(n *atomic.Int64) { n.Add(1) }, nil).Idempotent()
	harness.Call(m, "Balance", (*atomic.Int64).Load, nil)
	outcome(t, m.Check).failsWith("Deposit() retry Deposit() Balance() -> 2", "want 1")
	outcome(t, m.Check, harness.Stutter(0, 0)).passes()
}

func TestUnknownOutcomeMayOrMayNotHappen(t *testing.T) {
	build := func(effects ...int64) *harness.Machine[*atomic.Int64, *int64] {
		m := harness.NewWithModel(plain(zero[atomic.Int64]), zero[int64])
		harness.CallWith(m, "Inc", rapid.SampledFrom(effects),
			func(n *atomic.Int64, effect int64) error { n.Add(effect); return context.DeadlineExceeded },
			func(n *int64, _ int64) error { *n++; return nil }).
			Unknown(func(err error) bool { return errors.Is(err, context.DeadlineExceeded) })
		harness.Call(m, "Get", (*atomic.Int64).Load, func(n *int64) int64 { return *n })
		return m
	}
	outcome(t, build(0, 1).Check).passes()
	outcome(t, build(2).Check).failsWith("shrunk to 2 commands", "(outcome unknown) Get() -> 2")
}

func semaphore(take func(chan int)) *harness.Machine[chan int, *int] {
	m := harness.NewWithModel(func(env *harness.Env) chan int {
		c := make(chan int, 100)
		env.Cleanup(func() { close(c) })
		return c
	}, zero[int])
	harness.Do(m, "Put", func(c chan int) { c <- 1 }, func(n *int) { *n++ })
	harness.Do(m, "Take", take, func(n *int) { *n-- }).Blocks(func(n *int, _ harness.None) bool { return *n == 0 })
	return m
}

func TestCommandsBlockOnlyWhereTheModelSays(t *testing.T) {
	outcome(t, semaphore(func(c chan int) { <-c }).Check, harness.Prefix(0, 1), harness.Repeat(1, 1)).passes()

	greedy := semaphore(func(c chan int) { <-c; <-c })
	outcome(t, greedy.Check, harness.Timeout(300*time.Millisecond), harness.Repeat(1, 1)).
		failsWith("deadlock", "Put() Take() (did not return)", "the model lets it go on")

	eager := semaphore(func(c chan int) {
		select {
		case <-c:
		default:
		}
	})
	outcome(t, eager.Check).failsWith("Take() returned, but the model blocks it")
}

func TestCleanupAlwaysRunsAndKeysAreUnique(t *testing.T) {
	var (
		mu   sync.Mutex
		live map[string]bool
	)
	for name, command := range map[string]func(*int){
		"passing": func(*int) {},
		"panic":   func(*int) { panic("boom") },
		"stuck":   func(*int) { select {} },
	} {
		live = map[string]bool{}
		m := harness.NewWithModel(func(env *harness.Env) *int {
			key := env.Key("k")
			mu.Lock()
			defer mu.Unlock()
			if _, used := live[key]; used || key != env.Key("k") {
				t.Errorf("key %s is not this execution's own", key)
			}
			live[key] = true
			env.Cleanup(func() { mu.Lock(); defer mu.Unlock(); live[key] = false })
			return nil
		}, zero[int])
		harness.Do(m, "Work", command, func(*int) {})
		timeout := map[bool]time.Duration{true: 200 * time.Millisecond, false: time.Minute}[name == "stuck"]
		r := outcome(t, m.Check, harness.Timeout(timeout), harness.Repeat(1, 1))
		mu.Lock()
		if (r.failure == "") != (name == "passing") || len(live) < 2 || slices.Contains(slices.Collect(maps.Values(live)), true) {
			t.Errorf("%s: systems left %v after:\n%s", name, live, r.failure)
		}
		mu.Unlock()
	}
}

func TestIndeterminateChecksDoNotPass(t *testing.T) {
	outcome(t, tableMachine().AddMethods().Check, harness.CheckSteps(5)).failsWith("checks were indeterminate", "more than 5 steps")
}

func TestKeysKeepLongProgramsCheap(t *testing.T) {
	for keyed, wantPass := range map[bool]bool{true: true, false: false} {
		m := tableMachine()
		// Every Add is lost, which the check finds out only by trying the others' orders.
		keys := rapid.IntRange(0, 1000)
		add := harness.CallWith(m, "Add", keys, func(*table, int) bool { return true }, func(s set, k int) bool { s.Add(k); return true }).
			Unknown(func(bool) bool { return true })
		has := harness.CallWith(m, "Has", keys, (*table).Has, set.Has)
		if key := func(k int) string { return fmt.Sprint(k) }; keyed {
			add.Key(key)
			has.Key(key)
		}
		if r := outcome(t, m.CheckSequential, harness.CheckSteps(1000)); (r.failure == "") != wantPass {
			t.Errorf("keyed = %t: got %q", keyed, r.failure)
		}
	}
}

func TestNotesSayWhatWasNotCovered(t *testing.T) {
	m := tableMachine().AddMethods("Has")
	harness.Do(m, "Rare", func(*table) {}, func(set) {}).When(func(s set, _ harness.None) bool { return len(s) > 0 })
	outcome(t, m.Check, harness.Programs(3), harness.BranchLength(1, 5)).passes().
		logs("command Rare never ran", "3 branches of 5 commands have 756756 interleavings")
	outcome(t, m.Check, harness.Branching(0)).passes().logs("nothing ran in parallel")
}

func TestInterleavings(t *testing.T) {
	for want, lengths := range map[uint64][]int{
		1: {0, -1, 7}, 90: {2, 2, 2}, 252: {5, 5}, 756756: {5, 5, 5}, 7219428434016265740: {33, 33}, math.MaxUint64: {math.MaxInt, math.MaxInt},
	} {
		if got := harness.Interleavings(lengths...); got != want {
			t.Errorf("%v: got %d, want %d", lengths, got, want)
		}
	}
}
