package harness

import "github.com/foxgo/foxgo/harness/internal/spec"

// An Env is given to the constructor of a system, and lasts for one execution.
// The system may keep it, and use it from any goroutine.
type Env spec.Env

// Cleanup registers f to be called when the execution ends, latest first. It is
// called after a panic or a deadlock too, though perhaps only after further
// executions have run.
func (e *Env) Cleanup(f func()) { (*spec.Env)(e).Cleanup(f) }

// Key returns name with a suffix that no other execution has, in this test or
// in another, for systems that share a service or a directory. A seed gives the
// same keys every time.
func (e *Env) Key(name string) string { return (*spec.Env)(e).Key(name) }
