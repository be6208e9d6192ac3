// Package harness tests a concurrent type with programs that it invents.
//
// You say what the operations are. The harness generates programs of them, runs
// each under many schedules, and fails the test with the smallest program whose
// results no sequential order explains:
//
//	func TestCounter(t *testing.T) {
//		harness.Methods(NewCounter).Check(t)
//	}
//
// Run such a test with "foxgo test". Under plain "go test" it runs on real
// goroutines, and finds much less.
//
// # Machines
//
// A [Machine] is a constructor and a set of commands. Its specification is
// either the type itself, run sequentially ([Methods], [New]), or a model
// ([NewWithModel]): a plain mutable fake, which needs no locks and no way to be
// copied, but must be deterministic. [Do], [DoWith], [Call] and [CallWith] add
// commands, and the methods of [Command] refine them.
//
// # Methods as their own specification
//
// Without a model, a check learns from sequential programs how each method
// behaves, and says so with -v. A method may wait or panic wherever it does in
// some sequential order. A result that differs between equal runs is compared
// without order, or else not at all, and one that depends on the clock only
// until time passes. [Machine.Without] and [Machine.Method] refine that.
//
// # Programs
//
// A program is a prefix, some branches that run in parallel, and a suffix that
// observes the final state. Every precondition holds in every interleaving of
// the branches. Each execution has a new system. [Machine.Check] starts with
// programs that have no branches, so that a sequential bug is reported as one.
//
// # Verdicts
//
// An execution is linearizable if some order of its calls gives the same
// results on the model, and keeps each call after all that returned before it
// began. One that is not is a finding, as is a panic, a deadlock or a broken
// invariant. A check that exceeds [CheckSteps] is indeterminate; those are
// counted and shown.
//
// # Values
//
// Results are compared deeply, and an empty slice or map equals a nil one. An
// error equals one that it wraps or that has the same text. A pointer is
// followed unless it is a handle: unless it leads to a struct with a lock, an
// atomic, a channel, a function, or an unexported pointer, map or interface.
// Of handles, channels and functions, only whether they are nil is compared.
// [Command.Check] replaces these rules.
//
// Each call gets its own copy of its argument, and results are copied as they
// are returned. The copies share only errors and handles with the originals.
package harness
