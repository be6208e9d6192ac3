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
)

// The environment of workers.
const (
	envPipes = "FOXGO_INTERNAL_PIPES" // the process is a worker
	envEpoch = "FOXGO_INTERNAL_EPOCH" // it has a scheduler; the runtime reads this
	envPlain = "FOXGO_INTERNAL_PLAIN" // a process of this executable that is no worker runs as if there were no foxgo
)

// A Host is what package testing does for a worker.
type Host struct {
	Round int // counts the calls of M.Run
	// Select applies the patterns of -run and -skip.
	Select func(run, skip string)
	// Run runs one top-level test. Its log, with the framing of -json, goes to
	// out, unless that is nil.
	Run func(name string, out io.Writer, deadline time.Time) (failed, skipped bool)
}

// A Job is an order to a worker. It has one of Range, Attempt and Plain.
type Job struct {
	Context  *artifact.Context
	Round    int
	Test     string
	Timeout  time.Duration      // what is left of -timeout; 0 for none
	Prelude  []artifact.Earlier // executions to make first
	Keep     bool               // as search.Runner's
	Show     bool               // write the test's log to standard output
	Announce int                // Every, or the number of the execution whose steps are to be announced

	Range *search.Range

	Attempt *search.Attempt
	Trace   bool             // find out where the attempt diverges
	Publish *artifact.Record // and report it, if it fails as the record does
	Notes   []string         // for that report

	Plain []string // the tests to run, in a worker without a scheduler; only the last is shown

	Stop bool // no job: the range under way is to end early
}

// Every is the Job.Announce that has the start of every execution announced.
// Announcements tell what a worker was doing when it crashed.
const Every = -1

// A Reply answers a Job. All but the search's Outcome is of its last execution.
type Reply struct {
	search.Outcome
	Failed, Skipped bool // as package testing has it
	Sequential      bool // there was never a choice
	Aborted         bool
	Outside         bool           // it waited for the real world
	Elapsed         time.Duration  // virtual
	Refusal         string         // why the test has to be run plainly
	Lost            string         // where control was lost, if it was
	LeftBehind      []string       // if shown
	Ended           bool           // the goroutine of the attempt's leak
	Own             *library.Tally // the test conducts its own search

	Divergence string
	Report     string
	Finding    config.Finding
}

// A message goes from a worker to the coordinator.
type message struct {
	Reply    *Reply    `json:",omitempty"`
	Progress *Progress `json:",omitempty"`
}

// Progress is how far a job has come.
type Progress struct {
	Made        int        `json:",omitempty"` // executions
	Number      int        `json:",omitempty"` // of the one that has begun
	Seed        uint64     `json:",omitempty"`
	Turns       []api.Turn `json:",omitempty"` // since the last announcement
	Picks       []api.Pick `json:",omitempty"`
	Running     uint32     `json:",omitempty"` // the task
	Steps       int        `json:",omitempty"`
	Preemptions int        `json:",omitempty"`
}

// In a worker's output, these set package testing's writes apart from the rest.
const (
	ShowMark  = "\x00foxgo show\x00" // what came before is not the test's
	BeginMark = "\x00foxgo(\x00"
	EndMark   = "\x00foxgo)\x00"
)
