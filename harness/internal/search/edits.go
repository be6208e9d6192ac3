package search

import (
	"slices"

	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// An edit offers variants of a program to try, and reports whether one was accepted.

// without returns p less the steps that are to go.
func without(p program.Program, goes func(program.Step) bool) program.Program {
	return slices.DeleteFunc(slices.Clone(p), goes)
}

// dropLanes drops the prefix, a branch or the suffix.
func dropLanes(p program.Program, try func(program.Program) bool) bool {
	return slices.ContainsFunc(p.Lanes(), func(lane program.Program) bool {
		return try(without(p, func(s program.Step) bool { return s.Place == lane[0].Place }))
	})
}

// dropSteps drops one step, with those that use its result or without them.
func dropSteps(p program.Program, try func(program.Program) bool) bool {
	for _, step := range slices.Backward(p) {
		rest := p.Without(step.ID)
		if try(rest) || len(rest) < len(p)-1 && try(without(p, func(s program.Step) bool { return s.ID == step.ID })) {
			return true
		}
	}
	return false
}

// dropPairs drops two steps that undo each other, such as a push and a pop.
func dropPairs(p program.Program, try func(program.Program) bool) bool {
	for i, a := range p {
		for _, b := range p[i+1:] {
			if try(without(p, func(s program.Step) bool { return s.ID == a.ID || s.ID == b.ID })) {
				return true
			}
		}
	}
	return false
}

// dropVariants makes all the calls, or one, on the first system and without cancelling them.
func dropVariants(p program.Program, try func(program.Program) bool) bool {
	all := slices.Clone(p)
	for i, step := range p {
		all[i].Call = step.With(spec.Variant{Cancelled: step.Cancelled})
	}
	if p.NeedsPeer() && try(all) {
		return true
	}
	for i, step := range p {
		one := slices.Clone(p)
		one[i].Call = step.With(spec.Variant{})
		if step.Variant != (spec.Variant{}) && try(one) {
			return true
		}
	}
	return false
}

// moveSteps moves the first step of a branch or of the suffix to the prefix, or
// the last step of a branch to the suffix.
func moveSteps(p program.Program, try func(program.Program) bool) bool {
	move := func(step program.Step, stage int) bool {
		moved := slices.Clone(p)
		moved[p.Index(step.ID)].Place = program.Place{Stage: stage}
		return try(moved)
	}
	return slices.ContainsFunc(p.Lanes(), func(lane program.Program) bool {
		if lane[0].Lane == 0 {
			return lane[0].Stage == program.Suffix && p.Width() == 1 && move(lane[0], program.Prefix)
		}
		return move(lane[0], program.Prefix) || move(lane[len(lane)-1], program.Suffix)
	})
}

// reuseCommands replaces the only call of a command by a copy of another call.
// That leads out of programs from which nothing can be dropped: a race of Take
// with Reset needs four commands to show, and one of Take with Take needs two.
func reuseCommands(p program.Program, try func(program.Program) bool) bool {
	for i, step := range p {
		if slices.ContainsFunc(p, func(s program.Step) bool { return s.Command == step.Command && s.ID != step.ID }) {
			continue
		}
		for _, other := range p {
			replaced := slices.Clone(p)
			replaced[i].Call = other.WithID(step.ID)
			if other.ID != step.ID && try(replaced) {
				return true
			}
		}
	}
	return false
}

// simplifyArguments gives one call a simpler argument. Calls often fail
// together only while they share a key, so it also tries the same change in all.
func (k *shrinker) simplifyArguments(p program.Program, try func(program.Program) bool) bool {
	alternatives := k.alternatives(p)
	for i, step := range p {
		for _, call := range promising(step.Call, alternatives[i]) {
			alone := slices.Clone(p)
			alone[i].Call = call
			if try(renamed(alone, i, step.Leaves, alternatives)) || try(alone) {
				return true
			}
		}
	}
	return false
}

// alternatives returns, for each step, other calls of its command, from the simplest.
func (k *shrinker) alternatives(p program.Program) [][]*spec.Call {
	all := make([][]*spec.Call, len(p))
	oracle := k.best.oracle
	k.consult(oracle, func() {
		for i := range p {
			all[i] = program.Alternatives(k.machine, oracle, p, i)
		}
	})
	return all
}

// dropAndMakeUp drops one step and makes a part of another's argument as great
// as it can be, as one withdrawal of 100 makes up for two of 50. The candidates
// are many, so each gets the least effort.
func (k *shrinker) dropAndMakeUp(p program.Program, try func(program.Program) bool) bool {
	if !k.controlled {
		return false
	}
	defer func(effort int) { k.effort = effort }(k.effort)
	k.effort = quickEffort
	for i, calls := range k.alternatives(p) {
		raised := map[int]bool{}
		for _, call := range slices.Backward(calls) {
			changed := differences(p[i].Leaves, call.Leaves)
			if len(changed) != 1 || raised[changed[0]] || value.Compare(call.Leaves, p[i].Leaves) <= 0 {
				continue
			}
			raised[changed[0]] = true
			greater := slices.Clone(p)
			greater[i].Call = call
			if dropSteps(greater, try) {
				return true
			}
		}
	}
	return false
}

// promising picks, from sorted alternatives, a few of those simpler than call:
// the simplest, and then ones ever nearer to it, as a binary search would. It
// does so among all, and among those that change only one leaf, for each leaf.
func promising(call *spec.Call, alternatives []*spec.Call) []*spec.Call {
	groups := make([][]*spec.Call, 1+len(call.Leaves))
	for _, c := range alternatives {
		if value.Compare(c.Leaves, call.Leaves) >= 0 {
			break
		}
		groups[0] = append(groups[0], c)
		if changed := differences(call.Leaves, c.Leaves); len(changed) == 1 {
			groups[1+changed[0]] = append(groups[1+changed[0]], c)
		}
	}
	var picked []*spec.Call
	for _, group := range groups {
		for gap := len(group); gap > 0; gap /= 2 {
			if c := group[len(group)-gap]; !slices.Contains(picked, c) {
				picked = append(picked, c)
			}
		}
	}
	return picked
}

// differences returns where two lists of leaves differ, or nil if their lengths do.
func differences(a, b []value.Leaf) (at []int) {
	for i := range a {
		if len(a) == len(b) && a[i] != b[i] {
			at = append(at, i)
		}
	}
	return at
}

// renamed exchanges, in every other step, the old and new values of the leaves
// that changed in step i, as far as the generators allow.
func renamed(p program.Program, i int, old []value.Leaf, alternatives [][]*spec.Call) program.Program {
	names := map[value.Leaf]value.Leaf{}
	for _, at := range differences(old, p[i].Leaves) {
		names[old[at]], names[p[i].Leaves[at]] = p[i].Leaves[at], old[at]
	}
	p = slices.Clone(p)
	for j, step := range p {
		if j == i {
			continue
		}
		want := slices.Clone(step.Leaves)
		for at, leaf := range want {
			name, ok := names[leaf]
			if !ok {
				continue
			}
			want[at] = name
			if n := slices.IndexFunc(alternatives[j], func(c *spec.Call) bool { return slices.Equal(c.Leaves, want) }); n >= 0 {
				p[j].Call = alternatives[j][n]
			}
		}
	}
	return p
}
