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
	Error   string // why foxgo could not do its job; the command exits with status 2

	Running    string        // the test being searched, or ""
	Executions int           // of that test, so far
	Elapsed    time.Duration // on that test, so far
	Left       time.Duration // of that test's budget, estimated
}

// A Test is the outcome of one top-level test.
type Test struct {
	Name         string
	Executions   int
	Skipped      bool     // by t.Skip
	Failed       bool     // with or without a finding
	Uncontrolled string   // why it was run plainly; "" if it was explored
	Proved       string   // what an exhaustive search covered; "" otherwise
	Notes        []string // such as goroutines that are always left behind
	Findings     []Finding
	FirstFailure time.Duration // from the start of the test to the failing execution that became a finding
}

// A Finding is the short form of a finding, for the summary and annotations.
type Finding struct {
	Kind    string
	Message string
	File    string // absolute
	Line    int
	Replay  string // the path of its replay file; may be ""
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
