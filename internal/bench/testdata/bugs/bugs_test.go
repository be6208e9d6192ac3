// Package bugs has a test for each of some common mistakes. The search was not tuned on them.
package bugs

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
)

func together(fs ...func()) {
	var wg sync.WaitGroup
	for _, f := range fs {
		wg.Go(f)
	}
	wg.Wait()
}

// A reference count is raised after it has reached zero.
func TestResurrection(t *testing.T) {
	var refs, closes atomic.Int32
	refs.Store(1)
	release := func() {
		if refs.Add(-1) == 0 {
			closes.Add(1)
		}
	}
	borrow := func() {
		if refs.Load() > 0 {
			refs.Add(1)
			release()
		}
	}
	if together(borrow, borrow, release); closes.Load() != 1 {
		t.Fatal("closed twice")
	}
}

// A node is popped, and pushed again, while another pop looks at it.
func TestABA(t *testing.T) {
	type node struct{ next atomic.Pointer[node] }
	var top atomic.Pointer[node]
	push := func(n *node) {
		for n.next.Store(top.Load()); !top.CompareAndSwap(n.next.Load(), n); {
			n.next.Store(top.Load())
		}
	}
	pop := func() *node {
		for {
			if n := top.Load(); n == nil || top.CompareAndSwap(n, n.next.Load()) {
				return n
			}
		}
	}
	for range 3 {
		push(new(node))
	}
	together(func() { pop() }, func() { first := pop(); pop(); push(first) })
	if pop(); pop() != nil {
		t.Fatal("a node is back")
	}
}

// A worker retires just as a job is queued for it.
func TestLastWorkerLeaves(t *testing.T) {
	var mu sync.Mutex
	var done sync.WaitGroup
	queued, working := 0, false
	locked := func(f func() bool) bool {
		mu.Lock()
		defer mu.Unlock()
		return f()
	}
	work := func() {
		for locked(func() bool { return queued > 0 }) {
			locked(func() bool { queued--; return true })
			done.Done()
		}
		locked(func() bool { working = false; return true })
	}
	for range 4 {
		done.Add(1)
		if locked(func() (idle bool) { queued++; idle, working = !working, true; return idle }) {
			go work()
		}
	}
	done.Wait()
}

// A waiter is cancelled just as it is given the permit, and keeps it.
func TestPermitLostToCancellation(t *testing.T) {
	permit, held := make(chan bool, 1), make(chan bool, 1)
	ctx, cancel := context.WithCancel(t.Context())
	together(cancel, func() { permit <- true }, func() {
		select {
		case <-ctx.Done():
		case <-permit:
			if ctx.Err() == nil {
				held <- true
			}
		}
	})
	if len(permit)+len(held) != 1 {
		t.Fatal("the permit is lost")
	}
}
