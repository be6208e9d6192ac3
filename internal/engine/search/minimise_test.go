package search

import (
	"fmt"
	"slices"
	"testing"

	"github.com/foxgo/foxgo/internal/engine/api"
)

func TestMinimiserKeepsOnlyWhatTheFailureNeeds(t *testing.T) {
	f := fake{behave: when(api.Failed, func(x execution) bool { return x.preemptedAt(17) && x.preemptedAt(90) })}
	m := Minimiser{Try: func(a Attempt) *api.Failure { return f.run(execution{Attempt: a}) }}
	least := m.Minimise(*f.run(execution{Attempt: Attempt{Schedule: schedule(200)}, number: 200}))
	if want := []api.Turn{{G: 3, Step: 17}, {G: 2, Step: 90}}; !slices.Equal(least.Schedule.Turns, want) || least.Execution != 200 {
		t.Errorf("got %v in execution %d, want %v", least.Schedule.Turns, least.Execution, want)
	}
}

func TestMinimiserKeepsToTheSameFailure(t *testing.T) {
	f := fake{behave: func(x execution) *api.Failure {
		if x.preemptedAt(4) {
			return &api.Failure{Kind: api.Failed, Key: "ours"}
		}
		return &api.Failure{Kind: api.Failed, Key: "another"}
	}}
	m := Minimiser{Samples: 10, Try: func(a Attempt) *api.Failure { return f.run(execution{Attempt: a}) }}
	if least := m.Minimise(*f.run(execution{Attempt: Attempt{Schedule: schedule(9)}})); least.Key != "ours" || least.Preemptions != 1 {
		t.Errorf("got %+v", least)
	}
}

func TestMinimiserStopsWhenItsTimeIsUp(t *testing.T) {
	attempts := 0
	m := Minimiser{Samples: 10, Expired: func() bool { return attempts >= 3 }, Try: func(Attempt) *api.Failure {
		attempts++
		return nil
	}}
	if least := m.Minimise(api.Failure{Schedule: schedule(50), Preemptions: 49}); attempts != 3 || least.Preemptions != 49 {
		t.Errorf("got %d preemptions after %d attempts", least.Preemptions, attempts)
	}
}

func TestFewest(t *testing.T) {
	all := []string{"a", "b", "c", "d", "e", "f", "g"}
	got := fewest(all, func(part []string) bool { return slices.Contains(part, "b") && slices.Contains(part, "g") }, func() bool { return false })
	if !slices.Equal(got, []string{"b", "g"}) {
		t.Error(got)
	}
}

func TestMinimiserTriesNoScheduleTwice(t *testing.T) {
	f, tried := fake{behave: when(api.Failed, func(x execution) bool { return x.preemptedAt(3) && x.preemptedAt(7) })}, map[string]bool{}
	m := Minimiser{Try: func(a Attempt) *api.Failure {
		if text := fmt.Sprint(a.Schedule); tried[text] {
			t.Errorf("%s again", text)
		} else {
			tried[text] = true
		}
		return f.run(execution{Attempt: a})
	}}
	m.Minimise(*f.run(execution{Attempt: Attempt{Schedule: schedule(12)}}))
}

func TestMinimiserAimsAtTheSitesOfItsPreemptions(t *testing.T) {
	first := api.Failure{Kind: api.Failed, Preemptions: 2, Schedule: api.Schedule{Turns: []api.Turn{{G: 2, Step: 1, Site: 7}, {G: 3, Step: 1, Site: 9}}}}
	m := Minimiser{Samples: 10, Try: func(a Attempt) *api.Failure {
		if a.Few == nil || a.Few.Preemptions != 1 || !slices.Equal(a.Few.Aims, []uint32{7, 9}) {
			return nil
		}
		return &api.Failure{Kind: api.Failed, Preemptions: 1}
	}}
	if least := m.Minimise(first); least.Preemptions != 1 {
		t.Errorf("got %d preemptions", least.Preemptions)
	}
}
