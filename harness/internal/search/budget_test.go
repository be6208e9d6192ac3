package search

import (
	"maps"
	"testing"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// spend returns the executions that each program gets, by its index.
func spend(settings api.Settings) map[int]int {
	s := &search{options: Defaults(), settings: settings, controlled: true, runner: &uncontrolled{}}
	b, runs := s.newBudget(), map[int]int{}
	for index := settings.Shard; ; index += max(1, settings.Shards) {
		_, search, ok := b.next(index)
		if !ok {
			return runs
		}
		runs[index] = search.Runs
		s.tally.executions += search.Runs
	}
}

func TestRunsAreAnUpperBoundThatIsNearlyReached(t *testing.T) {
	for _, runs := range []int{1, 9, 10, 41, 1000, 12345} {
		total := 0
		for _, n := range spend(api.Settings{Given: true, Runs: runs}) {
			total += n
		}
		if total == 0 || total > runs || total <= runs-defaultSchedules {
			t.Errorf("--runs %d allows %d executions", runs, total)
		}
	}
}

func TestShardsDivideTheBudget(t *testing.T) {
	together := map[int]int{}
	for shard := range 3 {
		maps.Copy(together, spend(api.Settings{Given: true, Runs: 1000, Shard: shard, Shards: 3}))
	}
	if whole := spend(api.Settings{Given: true, Runs: 1000}); !maps.Equal(together, whole) {
		t.Errorf("the shards make %v, and one process %v", together, whole)
	}
}
