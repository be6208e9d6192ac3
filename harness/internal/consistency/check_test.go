package consistency

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// A request is an operation on one of two small counters.
type request struct {
	kind, key, result int
}

const (
	add  = iota // adds one, and returns the old value
	get         // returns the value
	take        // waits for a value above zero, and clears it
)

type counters [2]int

func (r request) blocks(s counters) bool { return r.kind == take && s[r.key] == 0 }

func (r request) apply(s counters) (counters, int) {
	old := s[r.key]
	switch r.kind {
	case add:
		s[r.key]++
	case take:
		s[r.key] = 0
	}
	return s, old
}

func modelOf(requests []request) Model[counters] {
	return Model[counters]{
		Step: func(s counters, op int, judged bool) (counters, bool) {
			next, result := requests[op].apply(s)
			return next, !requests[op].blocks(s) && (!judged || result == requests[op].result)
		},
		Blocks: func(s counters, op int) bool { return requests[op].blocks(s) },
	}
}

// randomProgram returns up to seven operations, with results that some order of
// them would give, but for the odd mistake.
func randomProgram(r *rand.Rand) ([]Op, []request) {
	var ops []Op
	for range r.IntN(2) {
		ops = append(ops, Op{})
	}
	stuck := false
	for lane := range 2 + r.IntN(2) {
		for range 1 + r.IntN(2-lane/2) {
			ops = append(ops, Op{Stage: 1 + lane/2*r.IntN(2), Lane: lane + 1})
			if lane == 2 {
				break
			}
		}
		if last := &ops[len(ops)-1]; r.IntN(8) == 0 {
			last.Status, stuck = Blocked, true
		}
	}
	if stuck {
		for i := range ops {
			ops[i].Stage = min(ops[i].Stage, 1)
		}
	} else {
		ops = append(ops, Op{Stage: 3, Final: true})
	}
	requests, keyed := make([]request, len(ops)), r.IntN(2) == 0
	var state counters
	for _, i := range r.Perm(len(ops)) {
		requests[i] = request{kind: []int{add, add, get, get, take}[r.IntN(5)], key: r.IntN(4) / 3}
		if ops[i].Status == Blocked {
			requests[i].kind = take
		} else if state, requests[i].result = requests[i].apply(state); r.IntN(10) == 0 {
			ops[i].Status = Unknown
		}
		if keyed {
			ops[i].Key = fmt.Sprint(requests[i].key)
		}
	}
	return ops, requests
}

// schedule gives the operations random times, stage by stage.
func schedule(r *rand.Rand, ops []Op) []Op {
	ops = slices.Clone(ops)
	clock := int64(0)
	for stage := range 4 {
		var lanes [4][]*int64
		left := 0
		for i := range ops {
			if op := &ops[i]; op.Stage == stage {
				lanes[op.Lane], left = append(lanes[op.Lane], &op.Start, &op.End), left+2
			}
		}
		for left > 0 {
			if lane := &lanes[r.IntN(4)]; len(*lane) > 0 {
				clock++
				*(*lane)[0], *lane, left = clock, (*lane)[1:], left-1
			}
		}
	}
	return ops
}

// mustPrecede is each level's definition, put as directly as it can be.
func mustPrecede(level Level, ops []Op, a, b int) bool {
	x, y := ops[a], ops[b]
	if x.Status != Returned {
		return false
	}
	switch level {
	case Linearizable:
		return x.End < y.Start
	case Quiescent:
		for moment := x.End; moment < y.Start; moment++ {
			if !slices.ContainsFunc(ops, func(op Op) bool { return op.Start <= moment && (op.Status != Returned || op.End > moment) }) {
				return true
			}
		}
		return false
	}
	return x.Stage < y.Stage || x.Stage == y.Stage && x.Lane == y.Lane && a < b
}

// bruteForce tries every order that starts with the given one. It returns
// whether one fits, and the length of the longest beginning that does.
func bruteForce(level Level, ops []Op, requests []request, order []int, s counters) (fits bool, longest int) {
	fits, longest = true, len(order)
	for i, op := range ops {
		fits = fits && (slices.Contains(order, i) || op.Status == Unknown || op.Status == Blocked && requests[i].blocks(s))
	}
	for i := range ops {
		if next, ok := follows(level, ops, requests, order, s, i); ok && !fits {
			var length int
			fits, length = bruteForce(level, ops, requests, append(order, i), next)
			longest = max(longest, length)
		}
	}
	return fits, longest
}

func follows(level Level, ops []Op, requests []request, order []int, s counters, i int) (counters, bool) {
	for j := range ops {
		if mustPrecede(level, ops, j, i) && !slices.Contains(order, j) {
			return s, false
		}
	}
	next, result := requests[i].apply(s)
	judged := ops[i].Status == Returned && (level != Eventual || ops[i].Final)
	return next, !slices.Contains(order, i) && ops[i].Status != Blocked && !requests[i].blocks(s) && (!judged || result == requests[i].result)
}

func TestAgreesWithBruteForce(t *testing.T) {
	for _, level := range []Level{Linearizable, Sequential, Quiescent, Eventual} {
		r := rand.New(rand.NewPCG(1, uint64(level)))
		answers := map[bool]int{}
		for range 1500 {
			program, requests := randomProgram(r)
			memo := Memo{Level: level}
			for range 4 {
				ops := schedule(r, program)
				check := func() Verdict { return Check(level, ops, modelOf(requests), 1<<20) }
				want, longest := bruteForce(level, ops, requests, nil, counters{})
				answers[want]++
				got := check()
				if remembered := memo.Verdict(ops, nil, check); (got.Answer == Consistent) != want || remembered.Answer != got.Answer {
					t.Fatalf("level %d: got %v, remembered %v, want consistent = %t\n%+v\n%+v", level, got, remembered, want, ops, requests)
				}
				if ops[0].Key == "" {
					checkEvidence(t, level, ops, requests, got, longest)
				}
			}
		}
		if answers[true] < 300 || answers[false] < 300 {
			t.Errorf("level %d: the histories are too one-sided to test much: %v", level, answers)
		}
	}
}

func checkEvidence(t *testing.T, level Level, ops []Op, requests []request, v Verdict, longest int) {
	t.Helper()
	var s counters
	order := v.Orders[0]
	for n, op := range order {
		var ok bool
		if s, ok = follows(level, ops, requests, order[:n], s, op); !ok {
			t.Fatalf("level %d: order %v does not fit at %d\n%+v\n%+v", level, order, n, ops, requests)
		}
	}
	if v.Answer == Inconsistent {
		if _, ok := follows(level, ops, requests, order, s, v.Breaks); ok || len(order) != longest || slices.Contains(order, v.Breaks) {
			t.Fatalf("level %d: got %+v, want an order of %d and an operation that cannot follow\n%+v\n%+v", level, v, longest, ops, requests)
		}
	}
}

func TestLevelsDiffer(t *testing.T) {
	for name, c := range map[string]struct {
		ops      []Op
		requests []request
		want     [4]Answer // by level
	}{
		"a stale read": {
			[]Op{{Stage: 1, Lane: 1, Start: 1, End: 2}, {Stage: 1, Lane: 2, Start: 3, End: 4}},
			[]request{{kind: add}, {kind: get}},
			[4]Answer{Inconsistent, Consistent, Inconsistent, Consistent},
		},
		"a lane that misses its own write while another is busy": {
			[]Op{{Stage: 1, Lane: 1, Start: 2, End: 3}, {Stage: 1, Lane: 1, Start: 4, End: 5}, {Stage: 1, Lane: 2, Start: 1, End: 6}},
			[]request{{kind: add}, {kind: get}, {kind: get}},
			[4]Answer{Inconsistent, Inconsistent, Consistent, Consistent},
		},
	} {
		for level, want := range c.want {
			if got := Check(Level(level), c.ops, modelOf(c.requests), 100); got.Answer != want {
				t.Errorf("%s at level %d: got %v, want %v", name, level, got.Answer, want)
			}
		}
	}
}

func TestBudgetEndsInIndeterminate(t *testing.T) {
	ops := []Op{{Lane: 1, Start: 1, End: 4}, {Lane: 2, Start: 2, End: 3}}
	model := modelOf([]request{{kind: add, result: 1}, {kind: add}})
	for budget, want := range []Answer{Indeterminate, Indeterminate, Indeterminate, Consistent} {
		if got := Check(Linearizable, ops, model, budget); got.Answer != want {
			t.Errorf("with a budget of %d: got %v, want %v", budget, got.Answer, want)
		}
	}
}

func TestMemoChecksOnlyWhatNoKnownOrderExplains(t *testing.T) {
	model := modelOf([]request{{kind: add}, {kind: add, result: 1}})
	var memo Memo
	checks := 0
	for _, c := range []struct {
		times  [4]int64
		want   Answer
		checks int
	}{
		{[4]int64{1, 2, 3, 4}, Consistent, 1},
		{[4]int64{2, 3, 1, 4}, Consistent, 1},
		{[4]int64{3, 4, 1, 2}, Inconsistent, 2},
		{[4]int64{30, 40, 10, 20}, Inconsistent, 2},
	} {
		ops := []Op{{Lane: 1, Start: c.times[0], End: c.times[1]}, {Lane: 2, Start: c.times[2], End: c.times[3]}}
		got := memo.Verdict(ops, nil, func() Verdict { checks++; return Check(Linearizable, ops, model, 100) })
		if got.Answer != c.want || checks != c.checks {
			t.Errorf("times %v: got %v after %d checks, want %v after %d", c.times, got.Answer, checks, c.want, c.checks)
		}
	}
}
