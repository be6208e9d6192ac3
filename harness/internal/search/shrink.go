package search

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// A shrinker looks for a smaller program with the same failure.
type shrinker struct {
	*search
	best     *finding
	deadline time.Duration
	effort   int
	tried    map[string]bool // at this effort
}

// shrink returns the smallest finding like f that it can find. It returns nil if
// the smaller programs have shown that f is no finding.
func (s *search) shrink(f *finding) *finding {
	if f.failure.Key == wrongResults {
		f.broken(f.outcome) // a nondeterministic model makes the rest pointless
	}
	if s.runner.interrupted() {
		return f
	}
	lessons := s.lessons
	k := &shrinker{search: s, best: f, deadline: s.runner.now() + shrinkTime}
	levels := []int{quickEffort, fullEffort}
	if !s.controlled {
		levels, s.brief = []int{s.options.ShrinkRepeats}, true
	}
	for _, effort := range levels {
		k.effort, k.tried = effort, map[string]bool{}
		for k.improve() {
		}
		if slices.ContainsFunc(s.failures, k.best.sketch().repeats) {
			return k.best // it will not be shown
		}
	}
	s.brief = false
	again := api.Search{Runs: k.effort, Strategy: portfolio, Near: &k.best.failure.Schedule, Like: &k.best.failure}
	if !s.controlled && f.failure.Kind == api.Deadlock && k.best != f {
		stuck, _ := s.explore(k.best.plan, again)
		return cmp.Or(stuck, f) // or else it was slow, not stuck
	}
	if s.lessons != lessons {
		k.best, _ = s.explore(k.best.plan, again)
		if k.best == nil {
			return nil
		}
	}
	k.minimise()
	k.best.failure.Execution = f.failure.Execution
	return k.best
}

func (k *shrinker) minimise() {
	k.best.failure = k.runner.minimise(k.best.plan, k.best.failure)
	if k.best.mistake != nil {
		panic(k.best.mistake)
	}
}

// improve replaces the best finding by a smaller one, if it can.
func (k *shrinker) improve() bool {
	for _, edit := range []func(program.Program, func(program.Program) bool) bool{
		dropLanes, dropSteps, moveSteps, dropPairs, dropVariants, reuseCommands, k.simplifyArguments, k.dropAndMakeUp,
	} {
		if edit(k.best.steps, k.try) {
			return true
		}
	}
	return false
}

// try makes an edited program the best, if it is smaller and fails in the same way.
func (k *shrinker) try(edited program.Program) bool {
	left := k.deadline - k.runner.now()
	if left <= 0 {
		return false
	}
	p := k.rebuild(edited)
	if p == nil || compare(p.steps, k.best.steps) >= 0 || k.bans.Forbid(p.steps) {
		return false
	}
	id := signature(p.steps)
	if k.tried[id] {
		return false
	}
	k.tried[id] = true
	like := k.best.failure
	if like.Key == wrongResults {
		like = *p.inconsistency()
	}
	f, _ := k.explore(p, api.Search{
		Seed: k.settings.Seed ^ hash(id), Runs: k.effort, Time: left, Strategy: portfolio,
		Near: new(retarget(k.best.failure.Schedule, k.best.steps, p.steps)), Like: &like,
	})
	if f == nil {
		return false
	}
	worse := f.failure.Preemptions > k.best.failure.Preemptions
	k.best = f
	if worse {
		k.minimise()
	}
	return true
}

// signature is the same for programs that differ only in their identities.
func signature(p program.Program) string {
	var b strings.Builder
	for _, s := range p {
		fmt.Fprintln(&b, s.Place, s.Call, s.Variant, s.Retry)
	}
	return b.String()
}

// compare orders programs from the simplest.
func compare(a, b program.Program) int {
	measure := func(p program.Program) (size []int, leaves []value.Leaf) {
		parallel, suffix, variants, commands := 0, 0, 0, map[*spec.Command]bool{}
		for _, s := range p {
			parallel += min(s.Lane, 1)
			suffix += s.Stage / program.Suffix
			commands[s.Command] = true
			if s.Variant != (spec.Variant{}) {
				variants++
			}
			leaves = append(leaves, s.Leaves...)
		}
		return []int{len(p), parallel, suffix, variants, len(commands)}, leaves
	}
	sizeA, leavesA := measure(a)
	sizeB, leavesB := measure(b)
	return cmp.Or(slices.Compare(sizeA, sizeB), value.Compare(leavesA, leavesB))
}

// retarget adapts a schedule to a changed program. A turn that ended within a
// call which has left its goroutine now ends where that call would have been.
func retarget(s api.Schedule, from, to program.Program) api.Schedule {
	stays := func(step program.Step) bool {
		i := to.Index(step.ID)
		return i >= 0 && to[i].Place == step.Place
	}
	turns := make([]api.Turn, 0, len(s.Turns))
	for _, turn := range s.Turns {
		if i := from.Index(value.RefID(turn.Mark)); i >= 0 && !stays(from[i]) {
			turn = api.Turn{G: turn.G, Step: api.Blocked}
			for _, later := range from[i+1:] {
				if later.Place == from[i].Place && stays(later) {
					turn.Mark, turn.Step = uint32(later.ID), 0
					break
				}
			}
		}
		turns = append(turns, turn)
	}
	s.Turns = turns
	return s
}
