// Package rare has a bug that several batches of a search miss, and then several find.
package rare

import (
	"math/rand"
	"sync"
	"testing"
)

func TestRare(t *testing.T) {
	n := 0
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { n++ })
	}
	if wg.Wait(); rand.Intn(100) == 0 && n != 2 {
		t.Error("lost")
	}
}
