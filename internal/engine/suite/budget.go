package suite

// The order in which a round's tests are searched, and for how long.

import (
	"slices"
	"time"
)

// searchRound searches and prints the tests that have had their execution 1, and returns how many there were.
func (s *suite) searchRound(r *round) (int, error) {
	tests := slices.DeleteFunc(slices.Clone(r.tests), func(t *test) bool { return t.settled || t.pending() })
	if s.context.Total > 0 {
		return len(tests), s.searchTogether(tests)
	}
	for rest := tests; len(rest) > 0 && !s.stopped(); {
		n := 1
		for n < len(rest) && rest[n].context.Seed == rest[0].context.Seed { // one iteration of -count
			n++
		}
		if err := s.searchInTurn(rest[:n]); err != nil {
			return 0, err
		}
		rest = rest[n:]
	}
	return len(tests), nil
}

// inOrder returns the tests in the order in which go test ends them: the parallel ones last.
func inOrder(tests []*test) (sequential, parallel []*test) {
	for _, t := range tests {
		if t.first.Parallel {
			parallel = append(parallel, t)
		} else {
			sequential = append(sequential, t)
		}
	}
	return sequential, parallel
}

// searchInTurn gives each test its own budget, and prints it as soon as it can.
func (s *suite) searchInTurn(tests []*test) error {
	sequential, parallel := inOrder(tests)
	left := 0
	for _, t := range tests {
		if t.first.Concurrent {
			left++
		}
	}
	searchAll := func(t *test, budgets int) error {
		left--
		return t.work(func() error { return t.search(t.context.Time*time.Duration(budgets), max(left+1, 1)) })
	}

	for _, t := range slices.Concat(sequential, parallel) {
		if s.stopped() {
			return nil
		}
		if err := t.prepareSearch(len(parallel)); err != nil {
			return err
		}
		if t.first.Concurrent || t.first.Failure != nil {
			if err := searchAll(t, 1); err != nil {
				return err
			}
		}
		if !t.first.Parallel {
			if err := s.print(t); err != nil {
				return err
			}
		}
	}
	if g := newGroup(parallel); g != nil {
		if err := searchAll(g, 1+(len(g.members)-1)/groupPerBudget); err != nil {
			return err
		}
		g.concludeGroup()
	}
	return s.print(parallel...)
}

// prepareSearch begins the search of a test, in an iteration that has so many parallel ones.
func (t *test) prepareSearch(parallel int) error {
	if t.first.Parallel {
		steps := t.first.Knowledge.Steps
		t.first.Knowledge = t.round.groupKnowledge(t)
		t.first.Knowledge.Steps, t.first.Knowledge.Length, t.first.Knowledge.Unfired = steps, 0, false
	}
	err := t.work(t.begin)
	t.judge.Partnered = t.first.Parallel && parallel > 1
	return err
}

func (s *suite) print(tests ...*test) error {
	for _, t := range tests {
		if err := t.work(t.conclude); err != nil {
			return err
		}
		t.print()
	}
	return nil
}

// search goes on for so long, or without limit if that is 0. It leaves time
// within go test's -timeout for the tests that are left, itself among them.
func (t *test) search(limit time.Duration, left int) error {
	if t.Timeout <= 0 || t.judge.Settled {
		return t.judge.Search(t.context.Runs, limit)
	}
	share := time.Duration(timeoutShare*float64(t.Timeout)) - time.Since(t.began)
	if limit > 0 {
		share /= time.Duration(left)
	}
	if limit > 0 && limit <= share {
		return t.judge.Search(t.context.Runs, limit)
	}
	var err error
	if share > 0 {
		err = t.judge.Search(t.context.Runs, share)
	}
	if t.open() {
		t.judge.Note("its search was cut short to keep within go test's -timeout; raise that")
	}
	return err
}

// open reports whether the test has a search left to make.
func (t *test) open() bool {
	c := &t.context
	return !t.judge.Settled && (c.Runs == 0 || t.judge.Next() <= c.Runs)
}

// searchTogether divides the run's total among the tests. It goes over them
// again and again, and gives most to those that keep showing new interleavings.
func (s *suite) searchTogether(tests []*test) error {
	sequential, parallel := inOrder(tests)
	for _, t := range tests {
		if err := t.prepareSearch(len(parallel)); err != nil {
			return err
		}
	}
	all, group := tests, newGroup(parallel)
	if group != nil {
		all = append(slices.Clip(all), group)
	}

	left := func() time.Duration { return s.context.Total - time.Since(s.began) }
	searched := map[*test]time.Duration{}
	open := func(t *test) bool { return t.open() && (s.context.Time == 0 || searched[t] < s.context.Time) }
	stopped := func() bool {
		return s.FailFast && slices.ContainsFunc(all, func(t *test) bool { return t.result.Failed })
	}
	for left() > minSlice/2 && slices.ContainsFunc(all, open) && !stopped() {
		weights := 0.
		for _, t := range all {
			if open(t) {
				weights += t.novelty
			}
		}
		pass := max(passShare*float64(left()), float64(min(left(), 4*minSlice)))
		for _, t := range all {
			// One whose share is too small to be worth a process saves it up.
			t.credit += time.Duration(pass * t.novelty / weights)
			if !open(t) || left() <= minSlice/2 || t.credit < minSlice && searched[t] > 0 {
				continue
			}
			slice := min(max(t.credit, minSlice), left())
			if s.context.Time > 0 {
				slice = min(slice, s.context.Time-searched[t])
			}
			begin := time.Now()
			if err := t.searchSlice(slice); err != nil {
				return err
			}
			t.credit, searched[t] = 0, searched[t]+time.Since(begin)
		}
	}
	if group != nil {
		group.concludeGroup()
	}
	return s.print(slices.Concat(sequential, parallel)...)
}

func (t *test) searchSlice(slice time.Duration) error {
	j := &t.judge
	executions, interleavings := j.Executions, j.Interleavings
	err := t.work(func() error { return j.Search(t.context.Runs, slice) })
	if made := j.Executions - executions; made > 0 {
		t.novelty = max(float64(j.Interleavings-interleavings)/float64(made), minNovelty)
	}
	return err
}
