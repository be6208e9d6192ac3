// Package config holds what the foxgo command and a test binary tell each
// other: settings in one direction, status in the other.
package config

import "time"

// Settings are the FOXGO_ variables, parsed.
type Settings struct {
	Seed        uint64        // FOXGO_SEED
	SeedGiven   bool          // otherwise the test binary draws one
	Runs        int           // FOXGO_RUNS; 0 is no limit
	Time        time.Duration // FOXGO_TIME; 0 is no limit
	Total       time.Duration // FOXGO_TOTAL, for all the tests together; 0 is no limit
	BudgetGiven bool          // Runs, Time or Total was set, and the others are no limit
	Strategy    string        // FOXGO_STRATEGY: one of Strategies
	Preemptions int           // FOXGO_PREEMPTIONS, for "exhaustive"; -1 is no bound
	Stall       time.Duration // FOXGO_STALL
	Pauses      bool          // FOXGO_PAUSES: some executions pause for longer than Stall
	Leaks       string        // FOXGO_LEAKS: "auto", "fail" or "ignore"
	Workers     int           // FOXGO_WORKERS; the number of cores by default
	Shard       int           // FOXGO_SHARD
	Shards      int
	Artifacts   string // FOXGO_ARTIFACTS: the directory for replay files; under Cache by default
	HTML        string // FOXGO_HTML: the directory for pages; "" for none
	Save        bool   // FOXGO_SAVE: keep findings in the package's testdata/foxgo
	Known       string // FOXGO_KNOWN: the file of accepted findings; "" for none
	Accept      bool   // FOXGO_ACCEPT: every finding is known, and the command adds it to that file
	Cache       string // FOXGO_CACHE: the directory for overlays; under the user's cache directory by default
	Replay      string // FOXGO_REPLAY: a file to follow instead of searching
	Debug       bool   // FOXGO_DEBUG: replay in this process, for a debugger
	Stop        int    // FOXGO_STOP: with Debug, the step at which to break; 0 for none
	Color       bool   // FOXGO_COLOR: set by the command on a terminal
	Width       int    // FOXGO_WIDTH: the terminal's columns; 0 if unknown
	StatusDir   string // FOXGO_STATUS: set by the command
}

// Strategies are the values of FOXGO_STRATEGY. The first is the default.
var Strategies = []string{"portfolio", "random", "round-robin", "pct", "pos", "surw", "ambush", "exhaustive"}
