// Package digest sums up what its executions did. Each process adds a line to
// the file that DIGEST names: its executions, and the sum of their hashes.
package digest

import (
	"context"
	"fmt"
	"math/rand"
	"os"
	"sync"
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

var pool = sync.Pool{New: func() any { return new([512]byte) }}

func TestEverySourceOfChance(t *testing.T) {
	var mu sync.Mutex
	hash := uint32(1)
	note := func(v int) {
		mu.Lock()
		hash = (hash ^ uint32(v)) * 16777619
		mu.Unlock()
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Microsecond)
	defer cancel()
	c := make(chan int, 2)
	var wg sync.WaitGroup
	for id := range map[int]bool{1: true, 2: true, 3: true} {
		wg.Go(func() {
			buffer := pool.Get().(*[512]byte)
			buffer[0]++
			note(id<<8 + int(buffer[0]) + rand.Intn(3))
			pool.Put(buffer)
			select {
			case c <- id:
			case v := <-c:
				note(v)
			case <-ctx.Done():
				note(-id)
			}
		})
	}
	wg.Wait()
	executions++
	sum += hash
}
