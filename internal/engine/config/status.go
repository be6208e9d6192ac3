package config

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/files"
)

// A Status is what one test binary tells the foxgo command about its run. The
// binary rewrites it as it goes, in the directory that FOXGO_STATUS names.
type Status struct {
	Package string
	Total   int    // tests selected
	Tests   []Test // those that have ended
	Pending []Test // those that have failed, and whose findings are not yet confirmed and minimised
	Error   string // why foxgo could not do its job; the command exits with status 2
	Sites   []Site // those that the tests reached; only if Settings.HTML is set, and only once they have all ended

	Running    string        // the test being searched, or ""
	Doing      string        // with it, such as "minimising"; "" while searching
	Executions int           // of that test, so far
	Elapsed    time.Duration // on that test, so far
	Left       time.Duration // of that test's budget, estimated
}

// A Test is the outcome of one top-level test.
type Test struct {
	Name          string
	Executions    int
	Interleavings int      // how many of the executions differed in the order of their conflicting operations
	Alone         bool     // no execution had a decision to make, so one is as good as many
	Skipped       bool     // by t.Skip
	Failed        bool     // with or without a finding
	Uncontrolled  string   // why it was run natively; "" if it was explored
	Proved        string   // what an exhaustive search covered; "" otherwise
	Notes         []string // such as goroutines that are always left behind
	Findings      []Finding
	FirstFailure  time.Duration // from the start of the test to the failing execution that became a finding
}

// Fails reports whether the test makes the run fail.
func (t Test) Fails() bool {
	return t.Failed || slices.ContainsFunc(t.Findings, func(f Finding) bool { return !f.Known })
}

// A Finding is the short form of a finding, for the summary and annotations.
type Finding struct {
	Kind    string
	Message string
	File    string // absolute
	Line    int
	Replay  string // the path of its replay file; may be ""

	// Cause is the same for findings that have one cause, whatever their
	// schedules, and after edits that move lines.
	Cause string
	Known bool // the user has accepted Cause, so the finding does not fail its test

	// Race is the same for findings that one preemption in the code under test
	// explains, wherever they go wrong after it. It is "" for any other.
	Race    string
	Verdict string // a sentence on where the goroutines raced; may be ""
	Page    string // the path of its page; may be ""
}

// A Site is a place in the user's code where a goroutine has used a variable,
// an atomic or a lock.
type Site struct {
	File string // absolute
	Line int
	Text string // of the operation, as in sched.Access
	Met  bool   // in some execution it conflicted with an operation of another goroutine
}

const statusSuffix = ".status"

// Write replaces this process's file in dir. A reader sees the old status or
// the new one, never a part. Calls must not overlap.
func (s *Status) Write(dir string) error {
	data, err := json.Marshal(s)
	if err != nil {
		return err
	}
	// Process ids are used again in a long run, but not for the same package.
	var sum uint64
	for _, c := range []byte(s.Package) {
		sum = sum*131 + uint64(c)
	}
	name := filepath.Join(dir, strconv.Itoa(os.Getpid())+"-"+strconv.FormatUint(sum, 36))
	return files.Replace(name+statusSuffix, data)
}

// ReadStatuses returns the statuses written in dir, in order of package.
func ReadStatuses(dir string) ([]Status, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var all []Status
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), statusSuffix) {
			continue
		}
		data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			return nil, err
		}
		var s Status
		if err := json.Unmarshal(data, &s); err != nil {
			return nil, fmt.Errorf("%s: %w", entry.Name(), err)
		}
		all = append(all, s)
	}
	slices.SortStableFunc(all, func(a, b Status) int { return strings.Compare(a.Package, b.Package) })
	return all, nil
}
