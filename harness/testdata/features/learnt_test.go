package features

import (
	"context"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/foxgo/foxgo/harness"
)

// A shelf has the methods of an ordinary collection. If torn, All reads its keys one by one.
type shelf struct {
	sync.Mutex
	items map[int]bool
	torn  bool
}

func (s *shelf) locked(f func()) {
	s.Lock()
	defer s.Unlock()
	f()
}

func (s *shelf) Add(_ context.Context, k int, _ ...func(*shelf)) {
	s.locked(func() { s.items[k] = true })
}
func (s *shelf) Has(k int) (has bool) { s.locked(func() { has = s.items[k] }); return has }
func (s *shelf) Roll() int            { return rand.IntN(1000) }

func (s *shelf) Move(from, to int) {
	s.locked(func() {
		if s.items[from] {
			delete(s.items, from)
			s.items[to] = true
		}
	})
}

func (s *shelf) PopAny() (k int) {
	s.locked(func() {
		for k = range s.items {
			delete(s.items, k)
			return
		}
	})
	return k
}

func (s *shelf) All() iter.Seq[int] {
	var keys []int
	if s.torn {
		keys = slices.DeleteFunc(rand.Perm(4), func(k int) bool { return !s.Has(k) })
	} else {
		s.locked(func() { keys = slices.Collect(maps.Keys(s.items)) })
	}
	return slices.Values(keys)
}

func (s *shelf) Each(visit func(int) bool) { s.All()(visit) }

func shelves(torn bool) *harness.Machine[*shelf, *shelf] {
	return harness.Methods(func() *shelf { return &shelf{items: map[int]bool{}, torn: torn} })
}

func TestResultsThatVary(t *testing.T) {
	passes(t, shelves(false).Check)
	finds(t, "All() -> [", shelves(true).Without("Each", "Roll", "PopAny").Check)
	finds(t, "Each(func{true}) -> [", shelves(true).Without("All", "Roll", "PopAny").Check)
}

func TestWeak(t *testing.T) {
	m := shelves(true).Without("Each", "PopAny")
	m.Method("All").Weak()
	passes(t, m.Check, harness.Programs(150))

	lossy := harness.Methods(zero[lossyCounter])
	lossy.Method("Len").Weak()
	finds(t, "Len() returned 1, want 2", lossy.Check)
}

type lossyCounter struct{ n, m atomic.Int64 }

func (c *lossyCounter) Inc()       { c.n.Store(c.n.Load() + 1) }
func (c *lossyCounter) Len() int64 { return c.n.Load() }

type twoFaults struct{ lossyCounter }

func (c *twoFaults) Next() int64 { c.m.Store(c.m.Load() + 1); return c.m.Load() }

func TestFindingsAreDistinct(t *testing.T) {
	text := finds(t, "Inc() Inc()", harness.Methods(zero[twoFaults]).Check, harness.Findings(5), harness.Programs(150))
	if n := strings.Count(text, "shrunk to"); n != 2 || !strings.Contains(text, "Next() ->") {
		t.Errorf("got %d findings, want those of Inc and Next:\n%s", n, text)
	}
}

// A lease reads the clock and sleeps. If loose, it lets go of its lock between looking and taking.
type lease struct {
	mu    sync.Mutex
	until time.Time
	loose bool
}

func (l *lease) Take() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if time.Now().Before(l.until) {
		return false
	}
	if l.loose {
		l.mu.Unlock()
		l.mu.Lock()
	}
	l.until = time.Now().Add(1500 * time.Millisecond)
	return true
}

func (l *lease) Nap() { time.Sleep(time.Second) }

func TestClock(t *testing.T) {
	passes(t, harness.Methods(zero[lease]).Check)
	finds(t, "Take() -> true Take() -> true", harness.Methods(func() *lease { return &lease{loose: true} }).Check)
}

// A permits is a semaphore of one, whose Release panics if it is free. If
// greedy, an Acquire that is cancelled may keep the permit.
type permits struct {
	held   chan bool
	greedy bool
}

func (p *permits) Acquire(ctx context.Context) error {
	select {
	case p.held <- true:
		if p.greedy {
			return p.lateError(ctx)
		}
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (p *permits) lateError(ctx context.Context) error { return ctx.Err() }

func (p *permits) Release() {
	select {
	case <-p.held:
	default:
		panic("released too often")
	}
}

func (p *permits) Held() int { return len(p.held) }

func TestWaitsAndPanicsBySpecification(t *testing.T) {
	passes(t, harness.Methods(func() *permits { return &permits{held: make(chan bool, 1)} }).Check)
	finds(t, "deadlock: a command stays blocked", harness.Methods(func() *gate { return &gate{wake: make(chan bool)} }).Check)
}

// A gate can lose the signal that opens it.
type gate struct {
	open atomic.Bool
	wake chan bool
}

func (g *gate) Wait() {
	if !g.open.Load() {
		<-g.wake
	}
}

func (g *gate) Open() {
	g.open.Store(true)
	for {
		select {
		case g.wake <- true:
		default:
			return
		}
	}
}

// A box locks itself and then the other, unless it is careful.
type box struct {
	mu      sync.Mutex
	n       int
	careful bool
}

func (b *box) Get() int { b.mu.Lock(); defer b.mu.Unlock(); return b.n }

func (b *box) Equal(other *box) bool {
	if b.careful {
		return other.Get() == b.Get()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	return other.Get() == b.n
}

func TestOtherValuesOfTheType(t *testing.T) {
	passes(t, harness.Methods(func() *box { return &box{careful: true} }).Check)
	text := finds(t, "a.Equal(b) (did not return)", harness.Methods(zero[box]).Check)
	if !strings.Contains(text, "b.Equal(a) (did not return)") {
		t.Errorf("want b.Equal(a) in:\n%s", text)
	}
}

// A worker has a goroutine, which applies each write a little later.
type worker struct {
	writes chan int
	stop   chan bool
	last   atomic.Int64
}

func newWorker() *worker {
	w := &worker{writes: make(chan int, 100), stop: make(chan bool)}
	go func() {
		for {
			select {
			case v := <-w.writes:
				w.last.Store(int64(v))
			case <-w.stop:
				return
			}
		}
	}()
	return w
}

func (w *worker) Set(v int)  { w.writes <- v }
func (w *worker) Get() int64 { return w.last.Load() }
func (w *worker) Stop()      { close(w.stop) }

// A glutton asks for all memory when it is given 0.
type glutton struct{ kept atomic.Pointer[[]byte] }

func (g *glutton) Grow(n int) { g.kept.Store(new(make([]byte, 1<<(40*max(0, 1-n))))) }

func TestGoroutinesAndAppetites(t *testing.T) {
	passes(t, harness.Methods(newWorker).Check)
	passes(t, harness.Methods(zero[glutton]).Check)
}

// buffer panics only after three preemptions, with Reset twice beside Read twice.
type buffer struct {
	mu       sync.Mutex
	readers  sync.WaitGroup
	draining bool
}

func (b *buffer) drain(on bool) { b.mu.Lock(); b.draining = on; b.mu.Unlock() }

func (b *buffer) Reset() { b.drain(true); b.readers.Wait(); b.drain(false) }

func (b *buffer) Read() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.draining {
		b.readers.Add(1)
		b.readers.Done()
	}
}

func TestDeepBug(t *testing.T) { t.Log(finds(t, "WaitGroup", harness.Methods(zero[buffer]).Check)) }
