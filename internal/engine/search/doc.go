// Package search leads from a budget to a verdict.
//
// A [Judge] takes the one path that ordinary tests, runtime.Explore and the
// harness share: saved findings, explore, confirm, minimise, recheck, verdict.
// What differs by the kind of failure is the table in rules.go. It reaches
// executions through an [Executor], which makes them in this process ([Local])
// or in workers.
//
// Below either is a [Runner], which has the scheduler make one execution and
// says what failure, if any, that shows.
package search
