// Package worker is both ends of the link between the test binary that the user
// started, which coordinates, and the copies of it that make the executions.
//
// A fresh process is the only way to undo what a test has done to package-level
// state. Workers also contain crashes, and bound the memory of leaked goroutines.
package worker

import (
	"io"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/artifact"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/library"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
)

// The environment of workers.
const (
	envPipes  = "FOXGO_INTERNAL_PIPES"  // the process is a worker
	envEpoch  = "FOXGO_INTERNAL_EPOCH"  // it has a scheduler; the runtime reads this
	envPorts  = "FOXGO_INTERNAL_PORTS"  // "shared": it hands out the same ports as every other
	envNative = "FOXGO_INTERNAL_NATIVE" // a process of this executable that is no worker runs as if there were no foxgo
)

// A Host is what package testing does for a worker.
type Host struct {
	Round    int // counts the calls of M.Run
	FailFast bool
	// Patterns returns those of -run and -skip.
	Patterns func() (run, skip string)
	// Select applies the patterns of -run and -skip. It returns the top-level
	// tests that go test would then run, in order, and as often as -count says.
	Select func(run, skip string) []string
	// Run runs top-level tests as go test does, and reports whether all passed. A
	// name that comes again begins another round. Their log, with the framing of
	// -json, goes to out, unless that is nil. Each has the whole of the timeout,
	// if there is one, so that it has the same alone and in a replay.
	Run func(tests []string, out io.Writer, timeout time.Duration) (ok bool)
}

// A Job is an order to a worker. It has one of Package, Range, Attempt and Native.
type Job struct {
	Context    *artifact.Context
	Invocation artifact.Invocation
	Round      int
	Tests      []string
	Prelude    []artifact.Earlier // executions to make first
	Keep       bool               // as search.Runner's
	Show       bool               // write the tests' log to standard output
	Announce   int                // Every, or the number of the execution whose steps are to be announced
	Shares     bool               // it takes parts of the test's divisions

	Package *Package

	Range *search.Range

	Attempt *search.Attempt
	Trace   bool             // find out where the attempt diverges
	Publish *artifact.Record // and report it, if it fails as the record does
	Halt    bool             // just before the process would die of that
	Raced   bool             // the attempt is known to have a data race, whether or not the detector says so again
	Notes   []string         // for that report

	Native bool // run the tests in a worker without a scheduler

	// These are no jobs.
	Stop   bool            // the range under way is to end early
	Answer *library.Answer // to the worker's request
}

// Package is the job of running the whole package as go test does. It has no
// Reply: the worker tells of each test, and goes on through TestMain to its end.
type Package struct {
	Seed uint64
	Done map[int][]int // by round: the tests, by index, that another process has run
}

// Every is the Job.Announce that has the start of every execution announced.
// Announcements tell what a worker was doing when it crashed.
const Every = -1

// A Reply answers a Job.
type Reply struct {
	Outcome search.Outcome // of a Range
	Trial   search.Trial   // of an Attempt
	Own     *library.Tally // the test conducts its own search
	Sites   []config.Site

	Divergence string
	Report     string
	Finding    config.Finding
}

// A message goes from a worker to the coordinator.
type message struct {
	Reply    *Reply    `json:",omitempty"`
	Progress *Progress `json:",omitempty"`
	OwnPorts bool      `json:",omitempty"` // as in package sched
}

// Progress is how far a job has come.
type Progress struct {
	Made int `json:",omitempty"` // executions

	// An announcement.
	Number      int        `json:",omitempty"` // of the execution that has begun
	Seed        uint64     `json:",omitempty"`
	Turns       []api.Turn `json:",omitempty"` // since the last announcement
	Picks       []api.Pick `json:",omitempty"`
	Running     uint32     `json:",omitempty"` // the task
	Test        int        `json:",omitempty"` // its top-level test, from 1
	Steps       int        `json:",omitempty"`
	Preemptions int        `json:",omitempty"`

	Round   *Round           `json:",omitempty"` // of a Package; it comes as the round begins, and as it ends
	First   *First           `json:",omitempty"`
	Request *library.Request `json:",omitempty"`
}

// A Round is one call of M.Run.
type Round struct {
	Number    int
	Tests     []string
	Run, Skip string // as TestMain has left them
	Over      bool
	Sites     []config.Site
}

// First is what is known so far of a test's part in the package's run, which is its execution 1.
type First struct {
	Index int // in Round.Tests
	Stage Stage

	Failure  *api.Failure
	CutShort bool // its failure has ended the execution, which in go test would be the end of the process
	Facts    search.Facts
	Schedule api.Schedule // that repeats the execution
	Own      *library.Tally
	Notes    []string

	Parallel   bool
	Concurrent bool // another execution could differ
	Goroutines bool // it has left some running
	Knowledge  strategy.Knowledge
	Group      *strategy.Knowledge // of the parallel tests together, if it is the last of them
}

// A Stage is how far a test has come.
type Stage uint8

// The stages.
const (
	NotBegun Stage = iota
	Running
	Waiting // in Parallel
	Ended
)

// In a worker's output, these set package testing's writes apart from the rest.
const (
	ShowMark  = "\x00foxgo show\x00" // the tests begin
	DoneMark  = "\x00foxgo done\x00" // and end
	BeginMark = "\x00foxgo(\x00"
	EndMark   = "\x00foxgo)\x00"
)
