// Package bare stands for a dependency that is not instrumented.
//
//foxgo:atomic
package bare

import (
	"crypto/sha256"
	"runtime"
	"sync/atomic"
	"time"
)

func Spin(flag *atomic.Bool) {
	for !flag.Load() {
	}
}

func SpinPolitely(flag *atomic.Bool) {
	for !flag.Load() {
		runtime.Gosched()
	}
}

func PollClock(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}

// Around increments *n on either side of a call of f.
func Around(n *int, f func()) {
	before := *n
	f()
	*n = before + 1
}

// Work takes about a millisecond.
func Work() { sha256.Sum256(make([]byte, 1<<20)) }
