// Package workloads has tests that cost what real ones do.
package workloads

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/foxgo/foxgo/harness"
)

// A trie has a node for each two bits of a key.
type trie struct {
	children [4]*trie
	keys     int
}

func (t *trie) add(key, depth int) {
	t.keys++
	if depth == 0 {
		return
	}
	if t.children[key%4] == nil {
		t.children[key%4] = new(trie)
	}
	t.children[key%4].add(key/4, depth-1)
}

func fill() int {
	root := new(trie)
	for i := range 8000 {
		root.add(i*2654435761%65536, 8)
	}
	return root.keys
}

func TestAlone(t *testing.T) {
	for range 200 {
		if n := fill(); n != 8000 {
			t.Fatal(n)
		}
	}
}

func TestPrivate(t *testing.T) {
	var sum atomic.Int64
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { sum.Add(int64(fill())) })
	}
	if wg.Wait(); sum.Load() != 16000 {
		t.Fatal(sum.Load())
	}
}

func TestHTTP(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "hello") }))
	defer server.Close()
	errs := make(chan error)
	for range 2 {
		go func() {
			reply, err := server.Client().Get(server.URL)
			if err == nil {
				err = reply.Body.Close()
			}
			errs <- err
		}()
	}
	if first, second := <-errs, <-errs; first != nil || second != nil {
		t.Fatal(first, second)
	}
}

func TestStress(t *testing.T) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	counts := map[uint8]int{}
	for range 6 {
		wg.Go(func() {
			for i := range 2_500_000 {
				mu.Lock()
				counts[uint8(i)]++
				mu.Unlock()
			}
		})
	}
	if wg.Wait(); len(counts) != 256 {
		t.Fatal(len(counts))
	}
}

// Five nodes send each other heartbeats. Unless FIXED is set, the test can miss the signal that one has had enough.
func TestHeartbeats(t *testing.T) {
	stop, enough := make(chan bool), make(chan bool, len(os.Getenv("FIXED")))
	defer close(stop)
	var inboxes [5]chan int
	for i := range inboxes {
		inboxes[i] = make(chan int, len(inboxes))
	}
	for i, inbox := range inboxes {
		go func() {
			ticker := time.NewTicker(time.Duration(5+i) * time.Millisecond)
			defer ticker.Stop()
			for beats := 0; ; {
				select {
				case <-stop:
					return
				case <-ticker.C:
					for _, peer := range inboxes {
						offer(peer, i)
					}
				case <-inbox:
					if beats++; i == 0 && beats == 200 {
						offer(inboxes[1], -1)
						offer(enough, true)
					}
				}
			}
		}()
	}
	var waiting atomic.Int32
	for range 2 {
		go func() { waiting.Store(waiting.Load() + 1) }()
	}
	if time.Sleep(time.Millisecond); waiting.Load() != 2 {
		time.Sleep(time.Second)
	}
	<-enough
}

func offer[T any](c chan T, v T) {
	select {
	case c <- v:
	default:
	}
}

type table struct {
	mu      sync.RWMutex
	entries map[int8]int8
}

func (t *table) Put(k, v int8) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.entries[k] = v
}

func (t *table) Get(k int8) int8 {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.entries[k]
}

func TestHarness(t *testing.T) {
	harness.Methods(func() *table { return &table{entries: map[int8]int8{}} }).Check(t)
}
