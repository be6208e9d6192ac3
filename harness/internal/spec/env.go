package spec

import (
	"context"
	"fmt"
	"sync"
)

// An Env is the surroundings of one instance of a system.
type Env struct {
	series uint32 // distinguishes tests, and their systems from their models
	number uint32 // distinguishes the instances in a series

	mu       sync.Mutex
	cleanups []func()
}

// NewEnv returns the environment of one instance in a series.
func NewEnv(series, number uint32) *Env { return &Env{series: series, number: number} }

// Key returns name with a suffix that is unique to the instance. The suffix has
// a fixed length, so that code which loops over a key takes the same steps in
// every execution.
func (e *Env) Key(name string) string {
	return fmt.Sprintf("%s-%08x%08x", name, e.series, e.number)
}

// Cleanup registers f to be called by Close.
func (e *Env) Cleanup(f func()) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.cleanups = append(e.cleanups, f)
}

// Context returns a new context that a cleanup cancels.
func (e *Env) Context() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	e.Cleanup(cancel)
	return ctx
}

// Close calls the cleanups that have not been started, latest first, even if some panic.
func (e *Env) Close() {
	if f := e.pop(); f != nil {
		defer e.Close()
		f()
	}
}

// Closed reports whether every cleanup has been started.
func (e *Env) Closed() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return len(e.cleanups) == 0
}

func (e *Env) pop() func() {
	e.mu.Lock()
	defer e.mu.Unlock()
	n := len(e.cleanups)
	if n == 0 {
		return nil
	}
	f := e.cleanups[n-1]
	e.cleanups = e.cleanups[:n-1]
	return f
}
