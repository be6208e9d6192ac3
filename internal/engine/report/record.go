package report

import (
	"encoding/json"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// A Record is the content of a replay file: all that a failing execution
// depends on besides the code.
type Record struct {
	Package string   // import path
	Test    string   // the top-level test, or the harness's name for a search
	Run     string   // the -run pattern, if it selected subtests
	Skip    string   // the -skip pattern
	Flags   []string // the "foxgo test" flags that shape the build and the test: --deps, --exclude, -tags, -race, -short, -parallel
	Seed    uint64   // the search's

	Epoch time.Time     // the virtual clock when the process starts
	Start time.Duration // the clock, from Epoch, when the execution starts
	Stall time.Duration
	Leaks string

	Prelude []Earlier // executions to make first, in the same process
	Failure api.Failure
	Payload json.RawMessage // the harness's program; nil for an ordinary test
}

// An Earlier is an execution whose leftovers a finding needs.
type Earlier struct {
	Test     string
	Schedule api.Schedule
}
