package harness_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness"
)

// exampleT stands for the *testing.T of a test. It prints a failure, up to the
// part that depends on the seed.
type exampleT struct{ testing.TB }

func (*exampleT) Helper()        {}
func (*exampleT) Name() string   { return "Example" }
func (*exampleT) Cleanup(func()) {}
func (*exampleT) Failed() bool   { return false }
func (*exampleT) Log(...any)     {}

func (*exampleT) Fatal(args ...any) {
	text, _, _ := strings.Cut(fmt.Sprint(args...), "foxgo: found")
	fmt.Println(text)
}

var t = &exampleT{}

// A map that is its own specification.
func ExampleMethods() {
	newMap := func() *sync.Map { return new(sync.Map) }
	harness.Methods(newMap, "Load", "Store", "Delete", "LoadOrStore").Check(t)
	// Output:
}

// A stack whose Pop forgets to pop, and a slice as its model.
func ExampleNewWithModel() {
	type stack struct{ values []int }
	m := harness.NewWithModel(
		func(*harness.Env) *stack { return &stack{} },
		func() *[]int { return new([]int) })

	harness.DoWith(m, "Push", rapid.IntRange(1, 9),
		func(s *stack, v int) { s.values = append(s.values, v) },
		func(model *[]int, v int) { *model = append(*model, v) })
	harness.Call(m, "Pop",
		func(s *stack) int { return s.values[len(s.values)-1] },
		func(model *[]int) (v int) {
			last := len(*model) - 1
			v, *model = (*model)[last], (*model)[:last]
			return v
		}).
		When(func(model *[]int, _ harness.None) bool { return len(*model) > 0 })

	m.CheckSequential(t)
	// Output:
	// sequential bug: a result differs from the model's, with no commands in parallel
	// shrunk to 4 commands
	//
	//     commands
	//       Push(1)
	//       Push(2)
	//       Pop() -> 2
	//       Pop() -> 2
	//
	// Pop() returned 2, want 1
}

// Delete is given only keys that the model has.
func ExampleFromModel() {
	m := harness.NewWithModel(
		func(*harness.Env) *sync.Map { return new(sync.Map) },
		func() map[string]bool { return map[string]bool{} })

	harness.DoWith(m, "Store", rapid.StringN(1, 8, -1),
		func(s *sync.Map, key string) { s.Store(key, true) },
		func(model map[string]bool, key string) { model[key] = true })

	stored := harness.FromModel(m, func(model map[string]bool) *rapid.Generator[string] {
		if len(model) == 0 {
			return nil
		}
		return rapid.SampledFrom(slices.Sorted(maps.Keys(model)))
	})
	harness.CallWith(m, "Delete", stored,
		func(s *sync.Map, key string) bool { _, had := s.LoadAndDelete(key); return had },
		func(model map[string]bool, key string) bool { had := model[key]; delete(model, key); return had })

	m.Check(t, harness.Programs(50))
	// Output:
}

// A context made by one call is cancelled or examined by later ones.
func ExampleCommand_Refs() {
	type job struct {
		ctx    context.Context
		cancel func()
	}
	m := harness.New(func(*harness.Env) context.Context { return context.Background() })
	jobs := harness.Call(m, "Start", func(parent context.Context) *job {
		ctx, cancel := context.WithCancel(parent)
		return &job{ctx, cancel}
	}, nil).Refs()
	harness.DoWith(m, "Cancel", jobs, func(_ context.Context, j harness.Ref[*job]) { j.Value.cancel() }, nil).Idempotent()
	harness.CallWith(m, "Err", jobs, func(_ context.Context, j harness.Ref[*job]) error { return j.Value.ctx.Err() }, nil)

	m.Check(t, harness.Programs(50))
	// Output:
}

// A channel as a lock that starts out held. Acquire waits until it is free.
func ExampleCommand_Blocks() {
	m := harness.NewWithModel(func(env *harness.Env) chan bool {
		free := make(chan bool, 1)
		env.Cleanup(func() { close(free) }) // lets those go that still wait
		return free
	}, func() *bool { return new(true) })

	harness.Do(m, "Acquire", func(free chan bool) { <-free }, func(held *bool) { *held = true }).
		Blocks(func(held *bool, _ harness.None) bool { return *held })
	harness.Do(m, "Release", func(free chan bool) {
		select {
		case free <- true:
		default:
		}
	}, func(held *bool) { *held = false })

	m.CheckSequential(t, harness.Programs(50))
	// Output:
}

// A write whose reply may be lost.
func ExampleCommand_Unknown() {
	m := harness.NewWithModel(
		func(*harness.Env) *sync.Map { return new(sync.Map) },
		func() *any { return new(any) })

	write := func(s *sync.Map, v int) error {
		s.Store("key", v)
		ctx, cancel := context.WithTimeout(context.Background(), time.Duration(v)*time.Hour)
		defer cancel()
		return ctx.Err()
	}
	harness.CallWith(m, "Write", rapid.IntRange(0, 3), write, func(model *any, v int) error { *model = v; return nil }).
		Unknown(func(err error) bool { return errors.Is(err, context.DeadlineExceeded) })
	harness.Call(m, "Read",
		func(s *sync.Map) any { v, _ := s.Load("key"); return v },
		func(model *any) any { return *model })

	m.Check(t, harness.Programs(50))
	// Output:
}

func ExampleInterleavings() {
	fmt.Println(harness.Interleavings(5, 5), harness.Interleavings(5, 5, 5))
	// Output: 252 756756
}

// All the methods of a map but two, with less asked of Range.
func ExampleMachine_Method() {
	m := harness.Methods(func() *sync.Map { return new(sync.Map) }).Without("Clear", "Swap")
	m.Method("Range").Weak()
	m.Check(t, harness.Programs(50))
	// Output:
}

// Pop may return any element, so the model is shown which.
func ExampleCommand_Allows() {
	type bag = map[int]bool
	popAny := func(b bag) int {
		for v := range b {
			delete(b, v)
			return v
		}
		return 0
	}
	popLeast := func(b bag) int {
		v := slices.Min(slices.Collect(maps.Keys(b)))
		delete(b, v)
		return v
	}
	add := func(b bag, v int) { b[v] = true }
	m := harness.NewWithModel(func(*harness.Env) bag { return bag{} }, func() bag { return bag{} })
	harness.DoWith(m, "Add", rapid.IntRange(1, 3), add, add)
	harness.Call(m, "Pop", popAny, func(b bag) int {
		if len(b) == 0 {
			return 0
		}
		return popLeast(b)
	}).Allows(func(model bag, _ harness.None, got int) bool {
		allowed := model[got] || got == 0 && len(model) == 0
		delete(model, got)
		return allowed
	})

	m.CheckSequential(t, harness.Programs(50))
	// Output:
}

// A lock whose Acquire gives up when its context is cancelled.
func ExampleContexts() {
	m := harness.NewWithModel(func(*harness.Env) chan bool { return make(chan bool, 1) }, func() *bool { return new(false) })
	acquire := func(lock chan bool, ctx context.Context) error {
		select {
		case lock <- true:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	harness.CallWith(m, "Acquire", harness.Contexts(), acquire, func(held *bool, _ context.Context) error { *held = true; return nil }).
		Blocks(func(held *bool, _ context.Context) bool { return *held }).
		MayFail(func(err error) bool { return err != nil })
	harness.Do(m, "Release", func(lock chan bool) {
		select {
		case <-lock:
		default:
		}
	}, func(held *bool) { *held = false })

	m.CheckSequential(t, harness.Programs(50))
	// Output:
}

// The model's panic says when the system must panic. This one does not.
func ExampleCommand_Panics() {
	m := harness.NewWithModel(func(*harness.Env) *int { return new(0) }, func() *int { return new(0) })
	harness.Do(m, "Done", func(n *int) { *n-- }, func(*int) { panic("negative counter") }).Panics()
	m.CheckSequential(t)
	// Output:
	// sequential bug: a result differs from the model's, with no commands in parallel
	// shrunk to 1 command
	//
	//     commands
	//       Done()
	//
	// Done() returned without a panic, want panic("negative counter")
}

// Each branch counts in a slot of its own, and one of them also keeps a log.
func ExampleMachine_Branch() {
	type counters struct {
		slots  [4]int
		logged int
	}
	m := harness.New(func(*harness.Env) *counters { return &counters{} })
	harness.CallWith(m, "Count", m.Branch(), func(c *counters, branch int) int { c.slots[branch]++; return c.slots[branch] }, nil)
	harness.Call(m, "Log", func(c *counters) int { c.logged++; return c.logged }, nil).Role("logger")
	harness.Do(m, "Reset", func(c *counters) { *c = counters{} }, nil).Exclusive()
	m.Check(t, harness.Programs(50))
	// Output:
}

// One program, in which a key is left behind.
func ExampleFixed() {
	m := harness.Methods(func() *sync.Map { return new(sync.Map) }, "Store", "Delete")
	m.Finally("it is empty", func(s *sync.Map) error {
		for key := range s.Range {
			return fmt.Errorf("%v is left", key)
		}
		return nil
	})
	store, remove := m.Method("Store"), m.Method("Delete")
	m.Check(t, harness.Fixed(harness.Program{
		Prefix:   []harness.Step{store.With([]any{"x", 1}), store.With([]any{"y", 2})},
		Branches: [][]harness.Step{{remove.With([]any{"y"})}, {remove.With([]any{"y"})}},
	}))
	// Output:
	// invariant "it is empty" does not hold once all is quiet: x is left
	// shrunk to 1 command
	//
	//     commands
	//       Store("x", 1)
}

// No method of an atomic integer waits for another goroutine. Only the scheduler can check that.
func ExampleObstructionFree() {
	harness.Methods(func() *atomic.Int64 { return new(atomic.Int64) }).Check(t, harness.ObstructionFree(), harness.Programs(50))
	// Output:
}

// Both commands are wrong, and the check reports both.
func ExampleFindings() {
	m := harness.NewWithModel(func(*harness.Env) *int { return new(0) }, func() *int { return new(0) })
	harness.Call(m, "One", func(*int) int { return 0 }, func(*int) int { return 1 })
	harness.Call(m, "Two", func(*int) int { return 0 }, func(*int) int { return 2 })
	found := &recorder{TB: t}
	m.CheckSequential(found, harness.Findings(5))
	fmt.Println(strings.Count(found.failure, "sequential bug"), "findings")
	// Output: 2 findings
}
