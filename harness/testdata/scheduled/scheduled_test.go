// Package scheduled has the harness tests that need the scheduler. The script
// harness_verdicts.txtar says which of them must fail, and how.
package scheduled

import (
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness"
)

var few = harness.Programs(60)

func zero[T any]() *T { return new(T) }

// counted returns a constructor, and fails t unless every system is cleaned up.
func counted[S any](t *testing.T, system func(*harness.Env) S) func(*harness.Env) S {
	var live atomic.Int64
	t.Cleanup(func() {
		if n := live.Load(); n != 0 {
			t.Errorf("%d systems were not cleaned up", n)
		}
	})
	return func(env *harness.Env) S {
		live.Add(1)
		env.Cleanup(func() { live.Add(-1) })
		return system(env)
	}
}

type locks struct{ a, b sync.Mutex }

func both(first, second *sync.Mutex) {
	first.Lock()
	defer first.Unlock()
	second.Lock()
	defer second.Unlock()
}

func (l *locks) Forward()  { both(&l.a, &l.b) }
func (l *locks) Backward() { both(&l.b, &l.a) }

func TestDeadlock(t *testing.T) {
	harness.New(counted(t, func(env *harness.Env) *locks {
		l := &locks{}
		env.Cleanup(l.Forward) // it blocks too, after the deadlock
		return l
	})).AddMethods().Check(t)
}

type closer struct{ done chan bool }

func (c *closer) Stop() {
	select {
	case <-c.done:
	default:
		close(c.done)
	}
}

func TestPanic(t *testing.T) {
	harness.New(counted(t, func(*harness.Env) *closer { return &closer{make(chan bool)} })).AddMethods().Check(t)
}

func TestPanicInTheBackground(t *testing.T) {
	m := harness.New(counted(t, func(*harness.Env) *closer { return &closer{make(chan bool)} }))
	harness.Do(m, "StopSoon", func(c *closer) { go c.Stop() }, func(*closer) {})
	m.Check(t)
}

// A semaphore that may wake its waiters only when the count leaves zero.
type semaphore struct {
	cond    sync.Cond
	n       int
	thrifty bool
}

func (s *semaphore) Put() {
	s.cond.L.Lock()
	defer s.cond.L.Unlock()
	if s.n++; s.n == 1 || !s.thrifty {
		s.cond.Signal()
	}
}

func (s *semaphore) Take() {
	s.cond.L.Lock()
	defer s.cond.L.Unlock()
	for s.n == 0 {
		s.cond.Wait()
	}
	s.n--
}

func checkSemaphore(t *testing.T, thrifty bool, options ...harness.Option) {
	m := harness.NewWithModel(counted(t, func(*harness.Env) *semaphore {
		return &semaphore{cond: sync.Cond{L: new(sync.Mutex)}, thrifty: thrifty}
	}), zero[int])
	harness.Do(m, "Put", (*semaphore).Put, func(n *int) { *n++ })
	harness.Do(m, "Take", (*semaphore).Take, func(n *int) { *n-- }).Blocks(func(n *int, _ harness.None) bool { return *n == 0 })
	m.Check(t, options...)
}

func TestBlocking(t *testing.T)   { checkSemaphore(t, false, few) }
func TestLostWakeup(t *testing.T) { checkSemaphore(t, true, harness.Prefix(0, 0)) }

// A replica is a register whose readers see a write a second later.
type replica struct {
	mu                sync.Mutex
	written, readable int
	lossy             bool
}

func (r *replica) Write(v int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.written = v
	time.AfterFunc(time.Second, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if !r.lossy || r.readable == 0 {
			r.readable = r.written
		}
	})
}

func (r *replica) Read() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.readable
}

func checkReplica(t *testing.T, lossy bool, options ...harness.Option) {
	m := harness.NewWithModel(func(*harness.Env) *replica { return &replica{lossy: lossy} }, zero[int])
	harness.DoWith(m, "Write", rapid.IntRange(1, 3), (*replica).Write, func(n *int, v int) { *n = v })
	harness.Call(m, "Read", (*replica).Read, func(n *int) int { return *n })
	m.Check(t, append(options, few)...)
}

func TestStale(t *testing.T)     { checkReplica(t, false) }
func TestConverges(t *testing.T) { checkReplica(t, false, harness.EventualConsistency(time.Minute)) }
func TestDiverges(t *testing.T)  { checkReplica(t, true, harness.EventualConsistency(time.Minute)) }

// A write that times out goes on, and lands later.
func TestTimeouts(t *testing.T) {
	m := harness.NewWithModel(func(*harness.Env) *atomic.Int64 { return new(atomic.Int64) }, zero[int64])
	harness.CallWith(m, "Add", rapid.Int64Range(1, 3), func(n *atomic.Int64, v int64) error {
		done := make(chan error, 1)
		go func() { time.Sleep(time.Duration(v) * time.Second); n.Add(v); done <- nil }()
		select {
		case err := <-done:
			return err
		case <-time.After(2 * time.Second):
			return errors.New("timeout")
		}
	}, func(n *int64, v int64) error { *n += v; return nil }).Unknown(func(err error) bool { return err != nil })
	harness.Call(m, "Get", (*atomic.Int64).Load, func(n *int64) int64 { return *n })
	m.Check(t, few, harness.Rounds(1, 2))
}

// An actor has a goroutine of its own, also when it serves as the model.
type actor struct{ requests chan func(*int) }

func newActor() *actor {
	a := &actor{make(chan func(*int))}
	go func() {
		n := 0
		for request := range a.requests {
			request(&n)
		}
	}()
	return a
}

func (a *actor) Next() int {
	reply := make(chan int)
	a.requests <- func(n *int) { *n++; reply <- *n }
	return <-reply
}

func (a *actor) Close() { close(a.requests) }

func TestActor(t *testing.T) { harness.Methods(newActor).Check(t, few, harness.RequireScheduler(true)) }

func TestIndeterminate(t *testing.T) {
	harness.Methods(zero[atomic.Int64], "Add").Check(t, few, harness.CheckSteps(10))
}

func TestMistake(t *testing.T) {
	m := harness.NewWithModel(func(*harness.Env) *int { return new(0) }, zero[int])
	harness.Call(m, "Get", func(n *int) int { return *n }, func(n *int) int { return 1 / *n })
	m.Check(t)
}
