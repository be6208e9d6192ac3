package features

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness"
)

func cancellable(acquire func(*permits, context.Context) error, greedy bool) check {
	m := harness.NewWithModel(func(*harness.Env) *permits { return &permits{make(chan bool, 1), greedy} }, zero[int])
	harness.CallWith(m, "Acquire", harness.Contexts(), acquire, func(held *int, _ context.Context) error { *held++; return nil }).
		Blocks(func(held *int, _ context.Context) bool { return *held > 0 }).
		MayFail(func(err error) bool { return err != nil })
	harness.Do(m, "Release", (*permits).Release, func(held *int) {
		if *held == 0 {
			panic("free")
		}
		*held--
	}).Panics()
	harness.Call(m, "Held", (*permits).Held, func(held *int) int { return *held })
	return m.Check
}

func TestCancelling(t *testing.T) {
	passes(t, cancellable((*permits).Acquire, false))
	finds(t, `(context cancelled) -> error("context canceled")`, cancellable((*permits).Acquire, true))
	deaf := func(p *permits, _ context.Context) error { return p.Acquire(context.Background()) }
	finds(t, "stayed blocked, although its context was cancelled", cancellable(deaf, false))
}

func TestAnyElement(t *testing.T) {
	machine := func(pop func(*shelf) int) check {
		m := harness.NewWithModel(func(*harness.Env) *shelf { return &shelf{items: map[int]bool{}} }, func() map[int]bool { return map[int]bool{} })
		harness.DoWith(m, "Add", rapid.IntRange(1, 3), func(s *shelf, k int) { s.Add(context.Background(), k) }, func(set map[int]bool, k int) { set[k] = true })
		harness.Call(m, "Pop", pop, func(map[int]bool) int { return 0 }).Allows(func(set map[int]bool, _ harness.None, got int) bool {
			allowed := set[got] || got == 0 && len(set) == 0
			delete(set, got)
			return allowed
		})
		return m.Check
	}
	passes(t, machine((*shelf).PopAny))
	finds(t, "which the model does not allow", machine(func(s *shelf) int {
		for k := range s.All() {
			s.locked(func() { delete(s.items, k) })
			return k
		}
		return 0
	}))
}

// A ring is a queue for one producer and one consumer. If hasty, it publishes a slot before it fills it.
type ring struct {
	slots      [64]int
	head, tail atomic.Int64
	hasty      bool
}

func (r *ring) Push(v int) {
	at := r.tail.Load()
	if r.hasty {
		r.tail.Store(at + 1)
	}
	r.slots[at] = v + 1
	r.tail.Store(at + 1)
}

func (r *ring) Pop() int {
	at := r.head.Load()
	if at == r.tail.Load() {
		return -1
	}
	r.head.Store(at + 1)
	return r.slots[at]
}

func TestRoles(t *testing.T) {
	withRoles := func(hasty bool) check {
		m := harness.Methods(func() *ring { return &ring{hasty: hasty} })
		m.Method("Push").Role("producer")
		m.Method("Pop").Role("consumer")
		return m.Check
	}
	passes(t, withRoles(false))
	finds(t, "Pop() -> 0", withRoles(true))
	finds(t, "not linearizable", harness.Methods(zero[ring]).Check)
}

func TestBranchNumber(t *testing.T) {
	slots := func(n int) check {
		m := harness.New(func(*harness.Env) []int { return make([]int, n) })
		harness.CallWith(m, "Count", m.Branch(), func(s []int, branch int) int { s[branch%n]++; return s[branch%n] }, nil)
		return m.Check
	}
	passes(t, slots(4))
	finds(t, "Count(3)", slots(2))
}

func TestFixedProgramAndFinalCheck(t *testing.T) {
	machine := func(inc func(*lossyCounter)) (check, harness.Option) {
		m := harness.New(func(*harness.Env) *lossyCounter { return &lossyCounter{} })
		later := harness.Do(m, "IncLater", func(c *lossyCounter) { c.m.Add(1); go inc(c) }, nil).With(harness.None{})
		m.Finally("all are counted", func(c *lossyCounter) error {
			if n, m := c.n.Load(), c.m.Load(); n != m {
				return fmt.Errorf("%d of %d", n, m)
			}
			return nil
		})
		return m.Check, harness.Fixed(harness.Program{Branches: [][]harness.Step{{later}, {later}}})
	}
	correct, program := machine(func(c *lossyCounter) { c.n.Add(1) })
	passes(t, correct, program, harness.Schedules(200))
	broken, program := machine((*lossyCounter).Inc)
	finds(t, "does not hold once all is quiet: 1 of 2", broken, program)
}

type lockedCounter struct {
	mu sync.Mutex
	n  int
}

func (c *lockedCounter) Next() int { c.mu.Lock(); defer c.mu.Unlock(); c.n++; return c.n }

type swappingCounter struct{ n atomic.Int64 }

func (c *swappingCounter) Next() int64 {
	for {
		if n := c.n.Load(); c.n.CompareAndSwap(n, n+1) {
			return n + 1
		}
	}
}

func TestObstructionFreedom(t *testing.T) {
	passes(t, harness.Methods(zero[swappingCounter]).Check, harness.ObstructionFree())
	finds(t, "obstructed", harness.Methods(zero[lockedCounter]).Check, harness.ObstructionFree())
}

// The script checks what these print.

func TestErrorf(t *testing.T) {
	m := harness.New(func(*harness.Env) *lockedCounter { return &lockedCounter{} })
	harness.Do(m, "Next", func(c *lockedCounter) {
		if c.Next() == 2 {
			t.Errorf("complaint of a command")
		}
	}, nil)
	finds(t, "complaint of a command", m.Check)
}

func TestNeverChecked(*testing.T) { harness.Methods(zero[lockedCounter]) }

func TestNoYields(t *testing.T) { passes(t, harness.Methods(zero[sync.Map], "Store").Check) }

func TestNoOverlap(t *testing.T) {
	passes(t, harness.Methods(zero[lossyCounter]).Check, harness.Schedules(1))
}

// A door's Close panics once it is shut.
type door struct{ shut atomic.Bool }

func (d *door) Shut() { d.shut.Store(true) }

func (d *door) Close() {
	if d.shut.Load() {
		panic("shut already")
	}
}

func TestFailingClose(t *testing.T) { passes(t, harness.Methods(zero[door]).Check) }
