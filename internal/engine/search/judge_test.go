package search

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/strategy"
)

// summary describes a verdict in a line.
func summary(j *Judge) string {
	text := "pass"
	switch f := j.Found; {
	case f != nil && f.Doubt != "":
		text = "doubt: " + f.Doubt
	case f != nil:
		text = fmt.Sprintf("%s in %d with %d preemptions, in %v after %d", f.Failure.Kind, f.Failure.Execution, f.Failure.Preemptions, f.Setting.Tests, len(f.Setting.Prelude))
	case j.Uncontrolled != "":
		text = "not controlled: " + j.Uncontrolled
	case j.Verdict.Native != nil:
		text = "fails natively"
	}
	return strings.Join(append([]string{text}, j.Notes...), "; ")
}

func TestRulesOfTheJudge(t *testing.T) {
	passes, fails := &NativeRun{Passed: true}, new(NativeRun)
	impatient := func(x execution) bool { return x.Patience != sched.Patient && atStep5(x) }
	has := func(name string) func(execution) bool {
		return func(x execution) bool { return slices.Contains(x.Tests, name) }
	}
	for _, c := range []struct {
		name    string
		fake    fake
		company []string // if set, the test has failed in the package's run, beside these
		earlier []string
		want    string
	}{
		{name: "no failure", fake: fake{behave: when(api.Failed, func(execution) bool { return false })}, want: "pass"},
		{name: "a failure is confirmed and minimised", fake: fake{behave: when(api.Failed, atStep5), native: passes}, want: "test failure in 6 with 1 preemptions, in [TestX] after 0"},
		{name: "likewise in one process", fake: fake{behave: when(api.Panic, atStep5), inPlace: true}, want: "panic in 6 with 1 preemptions"},
		{name: "a race cannot be repeated in one process", fake: fake{behave: when(api.DataRace, func(x execution) bool { return x.number == 4 }), inPlace: true}, want: "data race in 4 with 3 preemptions"},
		{name: "a hang stands", fake: fake{behave: when(api.Livelock, atStep5)}, want: "livelock in 6 with 1 preemptions"},
		{name: "long work ends", fake: fake{behave: when(api.Livelock, impatient)}, want: "pass"},
		{name: "and what follows it is seen", fake: fake{behave: func(x execution) *api.Failure {
			if impatient(x) {
				return &api.Failure{Kind: api.Livelock}
			}
			return when(api.Failed, atStep5)(x)
		}}, want: "test failure in 6 with 1 preemptions"},
		{name: "a leak has a witness", fake: fake{behave: when(api.Leak, atStep5), witness: true}, want: "leak in 6 with 1 preemptions"},
		{name: "a leak without one is none", fake: fake{behave: when(api.Leak, always), witness: true}, want: "pass"},
		{name: "the outside gets its time", fake: fake{behave: when(api.Failed, func(x execution) bool { return !x.RealTime && x.preemptedAt(19) }), facts: Facts{Exposed: true}}, want: "pass; a failure (it broke) came from virtual time running ahead"},
		{name: "loops are taken to be fast", fake: fake{behave: when(api.Failed, func(x execution) bool { return x.Schedule.Paces == nil && atStep5(x) }), facts: Facts{Hurried: true}}, want: "pass"},
		{name: "a failure that does not repeat fails", fake: fake{behave: when(api.Failed, func(x execution) bool { return x.number == 2 })}, want: "doubt: did not repeat"},
		{name: "unless the outside had a part", fake: fake{behave: when(api.Failed, func(x execution) bool { return x.number == 2 }), facts: Facts{Exposed: true}}, want: "pass; a failure (it broke) did not repeat"},
		{name: "a test that runs only once", fake: fake{behave: when(api.Panic, func(x execution) bool { return x.used })}, want: "pass; it cannot run twice in one process"},
		{name: "one that needs an earlier run", fake: fake{behave: when(api.Panic, func(x execution) bool { return x.used && atStep5(x) })}, want: "panic in 6 with 1 preemptions, in [TestX] after 1"},
		{name: "every schedule fails, and go test does not", fake: fake{behave: when(api.Failed, always), native: passes}, company: []string{"TestX"}, want: "not controlled: it passes without the scheduler"},
		{name: "only the yields fail it", fake: fake{behave: when(api.Failed, always), native: &NativeRun{Passed: true, Original: true}}, company: []string{"TestX"}, want: "not controlled: it passes only when built without yields"},
		{name: "go test fails too", fake: fake{behave: when(api.Failed, always), native: fails, facts: Facts{Sequential: true}}, company: []string{"TestX"}, want: "fails natively"},
		{name: "and there is an interleaving to show", fake: fake{behave: when(api.Failed, always), native: fails}, company: []string{"TestX"}, want: "test failure in 1 with 0 preemptions"},
		{name: "execution 1 fails and another does not", fake: fake{behave: when(api.Failed, func(x execution) bool { return !atStep5(x) }), native: passes}, company: []string{"TestX"}, want: "test failure in 1 with 0 preemptions"},
		{name: "work takes no time", fake: fake{behave: when(api.Failed, func(x execution) bool { return !x.Eager }), native: passes, facts: Facts{Overtook: true}}, company: []string{"TestX"}, want: "pass; it counts on work outlasting a timer"},
		{name: "the fewest tests", fake: fake{behave: when(api.Failed, func(x execution) bool { return has("TestB")(x) && has("TestX")(x) }), native: fails}, company: []string{"TestA", "TestB", "TestC", "TestX"}, want: "test failure in 1 with 0 preemptions, in [TestB TestX] after 0"},
		{name: "a test that needs another", fake: fake{behave: when(api.Failed, func(x execution) bool {
			return len(x.Prelude) == 0 || x.Prelude[0].Test > "TestB" || x.Prelude[len(x.Prelude)-1].Test < "TestB"
		})}, earlier: []string{"TestA", "TestB", "TestC"}, want: "pass; it passes only after TestB, and was searched so"},
		{name: "the limit", fake: fake{behave: when(api.Failed, atStep5), slow: time.Hour}, want: "doubt: could not be repeated and reported within the limit of 30s"},
	} {
		j := c.fake.judge()
		j.Earlier = c.earlier
		var err error
		if c.company != nil {
			err = j.FirstFailed(api.Failure{Kind: api.Failed, Message: "it broke"}, c.fake.facts, c.company, false)
		} else {
			j.FirstPassed()
		}
		if err == nil {
			err = j.Search(20, 0)
		}
		if got := summary(j); err != nil || !strings.HasPrefix(got, c.want) || c.want == "pass" && (got != "pass" || j.Next() != 21) {
			t.Errorf("%s: got %q up to execution %d, %v; want %q", c.name, got, j.Next()-1, err, c.want)
		}
	}
}

func TestWorkThatSoonEndsIsNotMinimised(t *testing.T) {
	attempts := 0
	f := fake{behave: when(api.Livelock, func(x execution) bool {
		if x.number == 0 {
			attempts++
		}
		return x.Patience != sched.Patient && atStep5(x)
	})}
	j := f.judge()
	if err := j.Search(20, 0); err != nil || j.Found != nil || attempts != 2 {
		t.Errorf("got %v after %d attempts, %v; want none after one to confirm it and one to refute it", j.Found, attempts, err)
	}
}

func TestKnownFindingDoesNotEndTheSearch(t *testing.T) {
	f := fake{behave: func(x execution) *api.Failure {
		switch {
		case x.preemptedAt(9):
			return &api.Failure{Kind: api.Failed, Key: "new"}
		case x.preemptedAt(3):
			return &api.Failure{Kind: api.Failed, Key: "known"}
		}
		return nil
	}}
	j := f.judge()
	if err := j.Search(20, 0); err != nil || len(f.reported) != 2 || j.Found.Failure.Key != "new" || j.Executions != 10 {
		t.Errorf("got %v after %d executions, %v", f.reported, j.Executions, err)
	}
}

func TestSavedFindingComesFirst(t *testing.T) {
	f := fake{behave: when(api.Failed, func(x execution) bool { return x.preemptedAt(700) })}
	j := f.judge()
	j.FirstPassed()
	saved := api.Saved{File: "dir/old.json", Failure: api.Failure{Schedule: api.Schedule{Turns: []api.Turn{{G: 2, Step: 700}}}}}
	if err := j.TrySaved(j.Usual, saved, 0); err != nil || j.Found == nil || !slices.Contains(j.Found.Notes, "Found from the saved finding old.json.") {
		t.Errorf("got %v, %v", j.Found, err)
	}
}

func TestProofWithSomethingLeftOutDoesNotEndTheSearch(t *testing.T) {
	for caveats, executions := range map[strategy.Caveats]int{{}: 1, {Chance: true}: 20, {Cold: true}: 20} {
		f := fake{behave: when(api.Failed, func(execution) bool { return false }), proof: strategy.Proof{Ended: true, All: true, Caveats: caveats}}
		j := f.judge()
		j.Options.Name = strategy.Exhaustive
		if err := j.Search(20, 0); err != nil || j.Executions != executions || j.Proof.Caveats != caveats {
			t.Errorf("%+v: %d executions, want %d; %v, %v", caveats, j.Executions, executions, j.Proof, err)
		}
	}
}

func TestEveryKindHasARule(t *testing.T) {
	for _, kind := range []string{api.Failed, api.Panic, api.Deadlock, api.Livelock, api.Leak, api.DataRace, api.Crash, api.Timeout, api.Obstructed, api.NotLinearizable} {
		if _, ok := rules[kind]; !ok {
			t.Error(kind)
		}
	}
}
