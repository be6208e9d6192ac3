// Package passing has long executions with every kind of loop, in which most
// yields are passed. It sums them up as package digest does.
package passing

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var executions, sum uint32

func TestMain(m *testing.M) {
	m.Run()
	f, err := os.OpenFile(os.Getenv("DIGEST"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)
	if err != nil {
		panic(err)
	}
	fmt.Fprintln(f, executions, sum)
}

type node struct{ next *node }

func add(n *atomic.Uint32, v uint32) {
	for {
		if old := n.Load(); n.CompareAndSwap(old, (old^v)*16777619) {
			return
		}
	}
}

// The hash depends on where goroutines give way, on their steps, and on when time passes.
func TestLoops(t *testing.T) {
	var hash, finished atomic.Uint32
	var wg sync.WaitGroup
	start, list := time.Now(), &node{&node{new(node)}}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for id := range uint32(3) {
		wg.Go(func() {
			for round := range uint32(3000) {
				add(&hash, id+rand.Uint32())
				for p := list; p != nil && ctx.Err() == nil; p = p.next {
				}
				for range round % 3 {
					add(&hash, uint32(time.Since(start)))
				}
			}
			finished.Add(1)
			for finished.Load() < 3 {
			}
		})
	}
	wg.Wait()
	executions++
	sum += hash.Load()
}
