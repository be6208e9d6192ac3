package suite

import (
	"slices"

	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/strategy"
)

// newGroup returns the search of the parallel tests together, or nil if there are not two to search.
func newGroup(parallel []*test) *test {
	var members []*test
	var names []string
	for _, t := range parallel {
		fit := t.repeatable() && t.first.Failure == nil && t.judge.Found == nil && t.judge.Uncontrolled == "" && !t.result.Skipped
		if fit && !slices.Contains(names, t.name) {
			members, names = append(members, t), append(names, t.name)
		}
	}
	if len(members) < 2 {
		return nil
	}
	first := members[0]
	g := first.newTest(first.round, "the parallel tests", 0)
	g.context, g.members, g.first.Parallel, g.first.Schedule = first.context, members, true, members[len(members)-1].first.Schedule
	g.first.Knowledge = g.round.groupKnowledge(first)
	g.newJudge(names)
	g.judge.FirstPassed()
	return g
}

// groupKnowledge returns what was learnt while a parallel test ran beside the others.
func (r *round) groupKnowledge(t *test) strategy.Knowledge {
	for _, other := range r.tests {
		if other.first.Group != nil && other.context.Seed == t.context.Seed {
			return *other.first.Group
		}
	}
	return strategy.Knowledge{}
}

// owner returns the test whose result a finding is part of.
func (t *test) owner(name string) *test {
	if i := slices.IndexFunc(t.members, func(m *test) bool { return m.name == name }); i >= 0 {
		return t.members[i]
	}
	if len(t.members) > 0 {
		return t.members[0]
	}
	return t
}

// concludeGroup hands what the group's search has come to, other than a
// finding, to one of its members. Executions are counted once.
func (t *test) concludeGroup() {
	j := &t.judge
	blamed := ""
	if j.Found != nil {
		blamed = j.Found.Test
	}
	m := t.owner(blamed)
	m.result.Executions += j.Executions
	m.result.Interleavings += j.Interleavings
	m.spent += t.spent
	if j.Uncontrolled != "" {
		j.Note("it could not be searched: " + j.Uncontrolled)
	}
	for _, note := range j.Notes {
		if !slices.ContainsFunc(t.members, func(m *test) bool { return slices.Contains(m.judge.Notes, note) }) {
			m.result.Notes = append(m.result.Notes, "of the parallel tests together: "+note)
		}
	}
	if run := j.Verdict.Native; run != nil && !run.Passed {
		m.judge.Verdict.Native = run
	}
	if j.Found != nil && j.Found.Doubt != "" {
		m.judge.Found = j.Found
	}
	t.announce(func(s *config.Status) { s.Pending = t.others(s.Pending) })
}
