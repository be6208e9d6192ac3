package runtime_test

import (
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/foxgo/foxgo/runtime"
)

// A program is what three goroutines do. Each operation is on one of two objects.
type program [3][]op

type op struct{ kind, object int }

const (
	read = iota
	write
	add
	send
	receive
	poll   // a select with a default
	either // a select on both channels
	lock
	tryLock // and unlock, as two steps
	unlock
)

// An outcome has a digit for each operation that a goroutine has completed: 1, plus what it saw.
type outcome [3]int

func generate(seed uint64) (p program) {
	r := rand.New(rand.NewPCG(seed, 0))
	kinds := r.Perm(unlock)[:4] // few kinds meet each other often
	for g := range p {
		for length := 1 + r.IntN(3); len(p[g]) < length; {
			o := op{kinds[r.IntN(len(kinds))], r.IntN(3) / 2}
			if p[g] = append(p[g], o); o.kind == lock {
				p[g] = append(p[g], op{kinds[r.IntN(len(kinds))], r.IntN(2)}, op{unlock, o.object})
			}
		}
	}
	return p
}

type objects struct {
	variables [2]int
	counters  [2]atomic.Int32
	channels  [2]chan int
	mutexes   [2]sync.Mutex
}

func (w *objects) do(o op, value int) (saw int) {
	switch o.kind {
	case read:
		return w.variables[o.object]
	case write:
		w.variables[o.object] = value
	case add:
		return int(w.counters[o.object].Add(1))
	case send:
		w.channels[o.object] <- value
	case receive:
		return <-w.channels[o.object]
	case poll:
		select {
		case saw = <-w.channels[o.object]:
		default:
		}
	case either:
		select {
		case saw = <-w.channels[0]:
		case w.channels[1] <- value:
		}
	case lock:
		w.mutexes[o.object].Lock()
	case tryLock:
		if !w.mutexes[o.object].TryLock() {
			return 1
		}
		fallthrough
	case unlock:
		w.mutexes[o.object].Unlock()
	}
	return saw
}

func (p program) run() outcome {
	w := &objects{channels: [2]chan int{make(chan int, 1), make(chan int, 1)}}
	var seen [3]int
	settled := time.After(time.Hour)
	for g, ops := range p {
		go func() {
			for _, o := range ops {
				saw := w.do(o, g+1)
				seen[g] = seen[g]*16 + 1 + saw
			}
		}()
	}
	<-settled
	return outcome{seen[0], seen[1], seen[2]}
}

// A state is a model of a program under way. An empty channel holds 0.
type state struct {
	variables, counters, channels [2]int
	locked                        [2]bool
	next                          [3]int
	trying                        [3]bool // its TryLock has succeeded
	seen                          outcome
}

// after returns the states that a step of goroutine g can lead to.
//
//foxgo:atomic
func (s state) after(g int, o op) (all []state) {
	done := func(s state, saw int) {
		s.next[g]++
		s.seen[g] = s.seen[g]*16 + 1 + saw
		all = append(all, s)
	}
	i := o.object
	switch {
	case o.kind == read:
		done(s, s.variables[i])
	case o.kind == write:
		s.variables[i] = g + 1
		done(s, 0)
	case o.kind == add:
		s.counters[i]++
		done(s, s.counters[i])
	case o.kind == send && s.channels[i] == 0:
		s.channels[i] = g + 1
		done(s, 0)
	case o.kind == receive && s.channels[i] != 0, o.kind == poll:
		saw := s.channels[i]
		s.channels[i] = 0
		done(s, saw)
	case o.kind == either:
		return append(s.after(g, op{receive, 0}), s.after(g, op{send, 1})...)
	case o.kind == lock && !s.locked[i]:
		s.locked[i] = true
		done(s, 0)
	case o.kind == unlock, s.trying[g]:
		s.locked[i], s.trying[g] = false, false
		done(s, 0)
	case o.kind == tryLock && s.locked[i]:
		done(s, 1)
	case o.kind == tryLock:
		s.locked[i], s.trying[g] = true, true
		return []state{s}
	}
	return all
}

// outcomes tries every interleaving on the model, with no reduction.
//
//foxgo:atomic
func (p program) outcomes() map[outcome]bool {
	found, visited := map[outcome]bool{}, map[state]bool{}
	for todo := []state{{}}; len(todo) > 0; {
		s := todo[len(todo)-1]
		if todo = todo[:len(todo)-1]; visited[s] {
			continue
		}
		visited[s] = true
		before := len(todo)
		for g, ops := range p {
			if s.next[g] < len(ops) {
				todo = append(todo, s.after(g, ops[s.next[g]])...)
			}
		}
		if len(todo) == before {
			found[s.seen] = true
		}
	}
	return found
}

func TestExhaustiveSearchReachesEveryOutcome(t *testing.T) {
	seeds := uint64(300)
	if os.Getenv("FOXGO_TEST_SLOW") != "" {
		seeds = 2000
	}
	for seed := range seeds {
		p, got := generate(seed), map[outcome]bool{}
		if testing.Short() {
			p[2] = nil
		}
		runtime.Explore(t, runtime.Options{Runs: 1e6, Strategy: "exhaustive", Leaks: "ignore"}, func() error {
			o := p.run()
			got[o] = true
			return nil
		})
		if want := p.outcomes(); !maps.Equal(got, want) {
			t.Errorf("seed %d, %v:\n got %x\nwant %x", seed, p, slices.Collect(maps.Keys(got)), slices.Collect(maps.Keys(want)))
		}
	}
}
