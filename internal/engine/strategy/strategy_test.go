package strategy

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

func TestSettingsNameEveryStrategy(t *testing.T) {
	if got, want := slices.Sorted(slices.Values(config.Strategies)), slices.Sorted(slices.Values(Names())); !slices.Equal(got, want) || config.Strategies[0] != Names()[0] {
		t.Errorf("the settings have %v, and the table %v", config.Strategies, Names())
	}
}

func TestUnknownStrategyIsRefused(t *testing.T) {
	defer func() {
		if got := fmt.Sprint(recover()); got != `foxgo: there is no strategy "psychic"` {
			t.Errorf("got %s", got)
		}
	}()
	lookup("psychic")
}

// finds returns how many of so many executions of a strategy have the bug.
func finds(name string, p program, executions int, bug func(order []event) bool) (n int) {
	length := 0
	for _, accesses := range p {
		length += len(accesses)
	}
	for seed := range uint64(executions) {
		order, _, _ := p.run(lookup(name).make(draw{random: newRandom(sched.Mix(seed), nil), length: length}), nil)
		if bug(order) {
			n++
		}
	}
	return n
}

func inOrder(events ...event) func([]event) bool {
	return func(order []event) bool {
		return slices.IsSortedFunc(events, func(a, b event) int { return slices.Index(order, a) - slices.Index(order, b) })
	}
}

// One goroutine must get far ahead, then the other, then the first again. A
// random walk keeps the two level.
func TestPCTFindsABugOfDepth3(t *testing.T) {
	long := writes(make([]int, 24)...)
	p, bug := program{long, long}, inOrder(event{0, 19}, event{1, 0}, event{1, 19}, event{0, 22}, event{1, 22})
	if pct, walk := finds("pct", p, 5000, bug), finds("random", p, 5000, bug); pct == 0 || walk != 0 {
		t.Errorf("PCT finds it %d times and the random walk %d times, want some and none", pct, walk)
	}
}

func TestEveryStrategyReachesEveryOrderOfTwoPairs(t *testing.T) {
	for _, k := range kinds {
		if k.make == nil || k.name == "ambush" { // that needs places to aim at
			continue
		}
		seen := map[string]bool{}
		finds(k.name, program{writes(0, 0), writes(0, 0)}, 500, func(order []event) bool {
			seen[fmt.Sprint(order)] = true
			return false
		})
		if want := map[bool]int{true: 3, false: 6}[k.name == "round-robin"]; len(seen) < want {
			t.Errorf("%s reaches %d orders, want %d", k.name, len(seen), want)
		}
	}
}

func TestAmbushPreemptsWhereItAims(t *testing.T) {
	p := program{writes(0, 0, 0, 0), writes(0)}
	places := []Place{{Task: 2, Site: 101, Count: 1}, {Task: 2, Site: 103, Count: 1}}
	for aim, want := range map[uint64]int{0: 1, 1<<64 - 1: 3} {
		hits := 0
		for seed := range uint64(20) {
			order, _, _ := p.run(newAmbush(draw{random: newRandom(seed, nil), targets: places, aim: aim}), nil)
			switch slices.Index(order, event{1, 0}) {
			case want:
				hits++
			case 0: // the other went first
			default:
				t.Errorf("aiming at access %d, it made %v", want, order)
			}
		}
		if hits < 10 {
			t.Errorf("it hit access %d %d times in 20", want, hits)
		}
	}
}

func TestFollowRepeatsASchedule(t *testing.T) {
	var spec sched.Spec
	Follow(api.Schedule{Turns: []api.Turn{{G: 3, Step: 1}, {G: 9, Step: api.Blocked}, {G: 2, Step: 2}, {G: 3, Step: api.Blocked}}}, &spec)
	order, _, _ := program{writes(0, 0, 0), writes(0, 0)}.run(spec.Strategy, nil)
	if want := []event{{1, 0}, {0, 0}, {0, 1}, {1, 1}, {0, 2}}; !slices.Equal(order, want) {
		t.Errorf("got %v, want %v", order, want)
	}
}

// outcome is the order of the accesses to each variable, which is all that a program can tell.
func (p program) outcome(order []event) string {
	return fmt.Sprint(slices.SortedStableFunc(slices.Values(order), func(a, b event) int { return p[a.g][a.nth].variable - p[b.g][b.nth].variable }))
}

// outcomes tries every interleaving with at most so many preemptions.
func (p program) outcomes(bound int) map[string]bool {
	found := map[string]bool{}
	var extend func(order []event, done []int, cur, left int)
	extend = func(order []event, done []int, cur, left int) {
		ended := true
		for g := range p {
			cost := 0
			if cur >= 0 && g != cur && done[cur] < len(p[cur]) {
				cost = 1
			}
			ended = ended && done[g] == len(p[g])
			if done[g] < len(p[g]) && cost <= left {
				done[g]++
				extend(append(order, event{g, done[g] - 1}), done, g, left-cost)
				done[g]--
			}
		}
		if ended {
			found[p.outcome(order)] = true
		}
	}
	extend(nil, make([]int, len(p)), -1, bound)
	return found
}

func TestExhaustiveSearchCoversWhatItSays(t *testing.T) {
	for seed := range uint64(15) {
		r, p := rng(seed), make(program, 3)
		for g := range p {
			for range 2 + r.below(2) {
				p[g] = append(p[g], writes(r.below(3))...)
			}
		}
		for _, bound := range []int{0, 1, 2, -1} {
			x, got := newTree(bound, false, allInstrumented{}), map[string]bool{}
			for x.alive() {
				x.begin()
				order, preemptions, e := p.run(x, x)
				x.end(e)
				got[p.outcome(order)] = true
				if bound >= 0 && preemptions > bound {
					t.Fatalf("%v: %d preemptions under a bound of %d", p, preemptions, bound)
				}
			}
			want, proof := p.outcomes(100), x.proof()
			if !proof.All {
				want = p.outcomes(proof.Preemptions)
			}
			if !maps.Equal(got, want) || !proof.All && proof.Preemptions != bound {
				t.Fatalf("%v, bound %d: it reaches %d outcomes of %d, and says %q", p, bound, len(got), len(want), proof)
			}
		}
	}
}

func TestProofNamesWhatItLeavesOut(t *testing.T) {
	for want, p := range map[string]Proof{
		"all schedules":                         {All: true},
		"all schedules with up to 1 preemption": {Ended: true, Preemptions: 1},
		"all schedules with up to 2 preemptions, and then the budget ran out": {Preemptions: 2},
		"nothing: why": {Doubt: "why"},
		"all schedules; for one order of maps and one sequence of math/rand; of this test alone, not beside the other parallel tests": {
			All: true, Caveats: Caveats{Chance: true, Parallel: true},
		},
	} {
		if got := p.String(); got != want || p.Whole() != (want == "all schedules") {
			t.Errorf("got %q, whole: %v; want %q", got, p.Whole(), want)
		}
	}
}
