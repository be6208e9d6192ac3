package config

import "time"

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
}

// A Finding is the short form of a finding, for the summary and annotations.
type Finding struct {
	Kind    string
	Message string
	File    string // absolute
	Line    int
	Replay  string // the path of its replay file; may be ""
}
