package integration

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The package is run as go test would, and what is found in it replays.
func TestPackageAsAWhole(t *testing.T) {
	t.Parallel()
	b := buildTestBinary(t, filepath.Join("integration", "testdata", "engine", "whole"))
	for _, c := range []struct {
		name, tests string
		env, args   []string
		status      int
		want, not   string
	}{
		{name: "TestMain fails", tests: "Borrows", env: []string{"BALANCE=0"}, status: 7, want: `(?s)\Abefore the tests\n.*the balance is 1.*failed: TestMain`},
		{name: "TestMain sees the tests", tests: "Borrows", env: []string{"BALANCE=1"}, want: `PASS\nafter the tests, with status 0`, not: "note"},
		{name: "TestMain sees only its goroutine", tests: "Passes", env: []string{"ALONE=1"}, not: "note"},
		{name: "TestMain sees a sleeper", tests: "LeavesASleeper", env: []string{"ALONE=1"}, status: 7, want: "2 goroutines"},
		{name: "TestMain gets the status", tests: "Fails", status: 1, want: `FAIL\nafter the tests, with status 1`},
		{name: "state of an earlier test", tests: "Borrows|WantsNothingBorrowed|Passes", status: 1, want: `(?s)already borrowed.*TestBorrows, TestWantsNothingBorrowed\b`},
		{name: "parallel after sequential", tests: "ParallelWantsUnlocked|Locks", status: 1, want: "locked by a later test"},
		{name: "count", tests: "Registers", args: []string{"-test.count=2"}, status: 1, want: `(?s)--- PASS: TestRegisters.*registered twice`},
		{name: "shuffle", tests: "Borrows|WantsNothingBorrowed", args: []string{"-test.shuffle=2"}, want: `(?s)shuffle 2.*RUN   TestWants.*RUN   TestBorrows`},
		{name: "failfast", tests: "Fails|Passes", args: []string{"-test.failfast"}, status: 1, not: "TestPasses"},
		{name: "tests after a panic", tests: "Panics|Passes", status: 1, want: `(?s)--- FAIL: TestPanics.*--- PASS: TestPasses`},
		{name: "parallel tests meet", tests: "Offers|Accepts", not: "not controlled"},
		{name: "parallel tests race", tests: "Level.*", status: 1, want: `(?s)another level.*in one run: TestLevelOne, TestLevelTwo\.`},
		{name: "late panic", tests: "Watchdog|Waits", status: 1, want: `(?s)--- FAIL: TestWatchdog.*--- PASS: TestWaits.*the watchdog bites`},
		{name: "late panic after the end", tests: "Watchdog"},
		{name: "arguments", tests: "Arguments", args: []string{"-adders", "2"}, status: 1, want: "lost"},
		{name: "always past the timeout", tests: "SleepsForADay", args: []string{"-test.timeout=1m"}, want: "would outlast go test's -timeout of 1m"},
		{name: "goroutine dump", tests: "KnownFrames", not: "not controlled"},
		{name: "benchmarks follow", tests: "Passes", args: []string{"-test.bench=.", "-test.benchtime=1x"}, want: `(?s)1 test explored.*BenchmarkNothing.*\nPASS`},
		{name: "tests beside fuzzing", tests: "Arguments", args: []string{"-adders=2", "-test.fuzz=Nothing", "-test.fuzzcachedir=" + t.TempDir()}, status: 1, want: "lost", not: "fuzz: "},
	} {
		b := b.with(append(c.env, "FOXGO_RUNS=100")...)
		out, status := b.status(1, append([]string{"-test.v", "-test.run=^Test(" + c.tests + ")$"}, c.args...)...)
		if status != c.status || !regexp.MustCompile(c.want).MatchString(out) || c.not != "" && strings.Contains(out, c.not) {
			t.Errorf("%s: got status %d, want %d, %#q and no %q in:\n%s", c.name, status, c.status, c.want, c.not, out)
		}
		if file := regexp.MustCompile(`replay: foxgo replay (.*)`).FindStringSubmatch(out); file != nil {
			if again, _ := b.with("FOXGO_REPLAY=" + file[1]).status(2); !strings.Contains(again, "1 finding") || strings.Contains(again, "error:") {
				t.Errorf("%s does not replay:\n%s", c.name, again)
			}
		}
	}
}

// An ordinary test, Explore and the harness have one judge.
func TestEntryPointsAgree(t *testing.T) {
	t.Parallel()
	b := buildTestBinary(t, filepath.Join("integration", "testdata", "entries"))
	for behaviour, want := range map[string]string{
		"nothing": "", "long": "", "panic": "panic", "deadlock": "deadlock", "livelock": "livelock", "leak": "leak",
		"fatal": "crash", "exit": "crash", "overflow": "crash", "timeout": "timeout",
	} {
		if behaviour == "overflow" && !slow {
			continue // each takes seconds
		}
		runs := "FOXGO_RUNS=300"
		if behaviour == "long" {
			runs = "FOXGO_RUNS=2"
		}
		for _, entry := range []string{"TestOrdinary", "TestExplore", "TestHarness"} {
			out, status := b.with("BEHAVIOUR="+behaviour, runs).status(1, "-test.timeout=10m", "-test.run="+entry)
			got := ""
			if m := regexp.MustCompile(`finding: .*` + entry + `: ([a-z]+)`).FindStringSubmatch(out); m != nil {
				got = m[1]
			}
			if got != want || (status == 0) != (want == "") || strings.Contains(out, "not controlled") {
				t.Errorf("%s under %s: got %q and status %d, want %q:\n%s", behaviour, entry, got, status, want, out)
			}
		}
	}
}
