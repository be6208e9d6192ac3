// Package suite stands for the tests of a concurrent container: a few that are
// small, and a few that take most of the time.
package suite

import (
	"sync"
	"sync/atomic"
	"testing"
)

// A table is a hash table whose lists grow by compare-and-swap.
type table struct {
	heads [512]atomic.Pointer[entry]
	size  atomic.Int64
}

type entry struct {
	key   int
	next  *entry
	mu    sync.RWMutex
	count int
}

func (t *table) entry(key int) *entry {
	head := &t.heads[key%len(t.heads)]
	for {
		first := head.Load()
		for e := first; e != nil; e = e.next {
			if e.key == key {
				return e
			}
		}
		if e := (&entry{key: key, next: first}); head.CompareAndSwap(first, e) {
			t.size.Add(1)
			return e
		}
	}
}

func (t *table) add(key int) {
	e := t.entry(key)
	e.mu.Lock()
	defer e.mu.Unlock()
	e.count++
}

func (t *table) get(key int) int {
	e := t.entry(key)
	e.mu.RLock()
	defer e.mu.RUnlock()
	return e.count
}

// hammer has each goroutine add every key so many times, and read another between.
func hammer(t *testing.T, goroutines, keys, rounds int) {
	var counts table
	var wg sync.WaitGroup
	for g := range goroutines {
		wg.Go(func() {
			for i := range keys * rounds {
				counts.add(i % keys)
				counts.get((i + g) % keys)
			}
		})
	}
	wg.Wait()
	if size, count := counts.size.Load(), counts.get(0); size != int64(keys) || count != goroutines*rounds {
		t.Fatal(size, count)
	}
}

func TestOneGoroutine(t *testing.T) { hammer(t, 1, 100, 1) }
func TestOneKey(t *testing.T)       { hammer(t, 3, 1, 2) }
func TestFewKeys(t *testing.T)      { hammer(t, 2, 5, 2) }
func TestCollisions(t *testing.T)   { hammer(t, 2, 600, 1) }
func TestCrowd(t *testing.T)        { hammer(t, 100, 10, 1) }

func TestStressOneKey(t *testing.T)   { hammer(t, 4, 1, 1_000_000) }
func TestStressManyKeys(t *testing.T) { hammer(t, 4, 2000, 1000) }
func TestStressCrowd(t *testing.T)    { hammer(t, 64, 1000, 100) }
