package search

import (
	"slices"
	"testing"

	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
	"github.com/foxgo/foxgo/internal/engine/api"
)

func TestRetargetKeepsTheSurvivorsDecisions(t *testing.T) {
	step := func(id value.RefID, lane int) program.Step {
		return program.Step{Call: &spec.Call{ID: id}, Place: program.Place{Stage: min(lane, 1), Lane: lane}}
	}
	from := program.Program{step(1, 1), step(2, 1), step(3, 2), step(4, 2)}
	schedule := api.Schedule{Turns: []api.Turn{{G: 11, Mark: 1, Step: 3}, {G: 12, Mark: 3, Step: 2}, {G: 12, Mark: 4, Step: 5}}}
	for name, c := range map[string]struct {
		to   program.Program
		want []api.Turn
	}{
		"the last of a branch is dropped": {from[:3], []api.Turn{schedule.Turns[0], schedule.Turns[1], {G: 12, Step: api.Blocked}}},
		"the first of a branch moves": {
			program.Program{step(1, 0), step(2, 1), step(3, 2), step(4, 2)},
			[]api.Turn{{G: 11, Mark: 2}, schedule.Turns[1], schedule.Turns[2]},
		},
	} {
		if got := retarget(schedule, from, c.to).Turns; !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
