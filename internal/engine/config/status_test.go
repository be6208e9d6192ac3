package config

import (
	"reflect"
	"strings"
	"testing"
)

func TestStatusesAreReadAsLastWritten(t *testing.T) {
	dir := t.TempDir()
	want := []Status{{Package: "a", Total: 1}, {Package: "b", Tests: []Test{{Name: "TestB", Findings: []Finding{{Kind: "panic", Line: 3}}}}}}
	for _, s := range []Status{{Package: "b", Running: "TestB"}, want[1], want[0]} {
		if err := s.Write(dir); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := ReadStatuses(dir); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestSummary(t *testing.T) {
	proved := func(name string) Test { return Test{Name: name, Executions: 1, Proved: "all schedules"} }
	plain := func(name string) Test { return Test{Name: name, Uncontrolled: "it uses signals"} }
	a := Status{Package: "a", Tests: []Test{
		{Name: "TestLost", Executions: 3, Failed: true, Findings: []Finding{{Kind: "test failure", Message: "got 1\nwant 2", File: "a/a_test.go", Line: 9}}},
		{Name: "TestStuck", Executions: 1_234_000, Failed: true, Findings: []Finding{{Kind: "deadlock"}}},
	}}
	b := Status{Package: "b", Pending: []Test{{Name: "TestNew", Findings: []Finding{{Kind: "panic", Message: "boom", Replay: "new.json"}}}}, Running: "TestLong", Executions: 500, Error: "foxgo: no room\nsee above", Tests: []Test{
		proved("P1"), proved("P2"), proved("P3"), proved("P4"), plain("U1"), plain("U2"), plain("U3"), plain("U4"),
		{Name: "TestSkip", Skipped: true},
		{Name: "TestWrong", Executions: 1, Failed: true, Notes: []string{"a goroutine is left"}},
	}}

	if got, want := a.Summary(), `foxgo: 2 tests explored, 1,234,003 executions, 2 findings
    finding: a/a_test.go:9: TestLost: test failure: got 1 want 2
    finding: TestStuck: deadlock
`; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if got, want := Summary([]Status{a, b}), `foxgo: 7 tests explored, 1,234,508 executions, 2 findings, 1 other failure, 4 tests not controlled, 1 test skipped
    finding: a/a_test.go:9: a.TestLost: test failure: got 1 want 2
    finding: a.TestStuck: deadlock
    failed: b.TestWrong
    failed, not yet minimised: b.TestNew: panic: boom; foxgo replay new.json
    unfinished: b.TestLong
    error: b: no room
    not controlled: b.U1, b.U2, b.U3, b.U4: it uses signals
    note: b.TestWrong: a goroutine is left
    proved: b.P1, b.P2, b.P3 and 1 more: all schedules
`; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestSummaryGroupsCauses(t *testing.T) {
	test := func(name string, findings ...Finding) Test {
		return Test{Name: name, Executions: 1000, Failed: !findings[0].Known, Findings: findings}
	}
	closed := Finding{Kind: "panic", Message: "closed", File: "a.go", Line: 3, Cause: "panic at a.F"}
	wrong := Finding{Kind: "test failure", File: "a_test.go", Line: 5, Cause: "test failure at a.check"}
	lost := wrong
	lost.Race = "a.Add"
	known := Finding{Kind: "deadlock", File: "a.go", Line: 7, Cause: "deadlock at a.G", Known: true}
	s := Status{Tests: []Test{
		test("A", closed), test("B", wrong), test("C", closed), test("D", wrong), test("E", lost), test("F", lost), test("G", known, known), test("H", known),
	}}
	if got, want := s.Summary(), `foxgo: 8 tests explored, 8,000 executions, 6 findings with 4 causes, 2 known findings
    finding: a.go:3: A: panic: closed
        same cause: a.go:3: C: panic: closed
    finding: a_test.go:5: B: test failure
    finding: a_test.go:5: D: test failure
    finding: a_test.go:5: E: test failure
        same cause: a_test.go:5: F: test failure
    known: a.go:7: G and 1 more: deadlock
    searched: 2 tests with 1,000+ executions
`; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestSummarySaysHowWellTestsWereSearched(t *testing.T) {
	s := Status{Tests: []Test{
		{Name: "Deep", Executions: 10_000}, {Name: "Deeper", Executions: 99_999}, {Name: "Fair", Executions: 100},
		{Name: "Slow", Executions: 12, Interleavings: 11}, {Name: "Slower", Executions: 1}, {Name: "Sequential", Executions: 1, Alone: true},
	}}
	if got, want := s.Summary(), `foxgo: 6 tests explored, 110,113 executions, 0 findings
    searched: 2 tests with 10,000+ executions, 1 test with 100+, 2 tests with under 100
    thinly searched: Slower: 1 execution
    thinly searched: Slow: 12 executions, 11 interleavings
`; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestHeadlineHasTheMessageThatMatters(t *testing.T) {
	const table = "\n\tError Trace:\t/m/a_test.go:9\n\t            \t\t\t\t/m/a_test.go:30\n\tError:      \tNot equal: \n\t            \texpected: 2\n" +
		"\t            \tactual  : 1\n\t            \t\n\t            \tDiff:\n\t            \t-2\n\tTest:       \tTestA\n\tMessages:   \tafter Stop\n"
	for message, want := range map[string]string{
		table:                      "test failure: Not equal: expected: 2 actual : 1 - after Stop",
		"Expected\n  1\nto be\n 2": "test failure: Expected 1 to be 2",
		strings.Repeat("界", 500):   "test failure: " + strings.Repeat("界", 160) + "...",
	} {
		if got := (Finding{Kind: "test failure", Message: message}).Headline(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
