package config

import (
	"reflect"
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
	b := Status{Package: "b", Running: "TestLong", Executions: 500, Error: "foxgo: no room\nsee above", Tests: []Test{
		proved("P1"), proved("P2"), proved("P3"), proved("P4"), plain("U1"), plain("U2"), plain("U3"), plain("U4"),
		{Name: "TestSkip", Skipped: true},
		{Name: "TestWrong", Executions: 1, Failed: true, Notes: []string{"a goroutine is left"}},
	}}

	if got, want := a.Summary(), `foxgo: 2 tests explored, 1,234,003 executions, 2 findings
    finding: a/a_test.go:9: TestLost: test failure: got 1
    finding: TestStuck: deadlock
`; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if got, want := Summary([]Status{a, b}), `foxgo: 7 tests explored, 1,234,508 executions, 2 findings, 1 other failure, 4 tests not controlled, 1 test skipped
    finding: a/a_test.go:9: a.TestLost: test failure: got 1
    finding: a.TestStuck: deadlock
    failed: b.TestWrong
    unfinished: b.TestLong
    error: b: no room
    not controlled: b.U1, b.U2, b.U3, b.U4: it uses signals
    note: b.TestWrong: a goroutine is left
    proved: b.P1, b.P2, b.P3 and 1 more: all schedules
`; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
