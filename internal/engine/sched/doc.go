// Package sched runs goroutines one at a time, in the order that a Strategy
// chooses.
//
// The hooks in Go's runtime supply the mechanism, a baton and a virtual clock;
// host.go is the whole interface to them. This package keeps the books: who
// can run, what each goroutine is about to do, when time passes and when an
// execution is over.
//
// # Executions nest
//
// In a worker process, the main goroutine is under control from the start, in
// an outermost execution that never ends. A controlled goroutine can Take the
// scheduler, which suspends its own execution, and then Run others as their
// driver. The worker does so for each test; a test does so when it uses the
// harness.
//
// # The package's run
//
// One execution, with Spec.Package, runs all the tests of a package as go test
// does. Each task then belongs to a top-level test, and patience starts afresh
// with each of those.
//
// # Goroutines that outlive an execution
//
// They lie dormant, and join the execution that wakes them. Each execution of
// a driver starts at the same virtual time, with the pending timers set back
// to their full delay. Unless an execution is run with Keep, the timers of the
// goroutines that it started are dropped when it ends, or every execution
// would be slower than the last. Dropping them, and setting the clock back,
// are things that plain Go never does. A failure is therefore to be believed
// only if it repeats in a process where all earlier executions were kept, of
// which there can be one.
//
// # The race detector
//
// All of this package, strategies and observers included, runs in the race
// context of the driver. It must read the user's memory only through Peek, and
// use no synchronisation, which would order the user's goroutines.
//
// The package is started before any is initialised, so it has no imports and
// no variables that need initialising.
package sched
