package search

import (
	"cmp"
	"math"
	"time"

	"github.com/foxgo/foxgo/harness/internal/program"
	"github.com/foxgo/foxgo/internal/engine/api"
)

const (
	defaultSchedules = 40
	// defaultTime ends the search of a slow system. Others end by their counts,
	// and so in the same way on every machine.
	defaultTime = 30 * time.Second
	// sequentialPrograms come before the parallel ones, one execution each.
	sequentialPrograms = 100
)

// A budget divides a check among programs. What a program gets depends only on
// its index, so that shards together do what one process would.
type budget struct {
	*search
	sequential int           // how many programs come first, without branches
	total      int           // how many programs in all
	schedules  int           // for each parallel program; 0 for all
	deadline   time.Duration // 0 for none
}

func (s *search) exhaustive() bool { return s.settings.Strategy == "exhaustive" }

func (s *search) newBudget() *budget {
	b := &budget{search: s, sequential: min(sequentialPrograms, s.options.Programs), schedules: s.options.Schedules}
	switch {
	case !s.controlled:
		b.schedules = s.options.Repeats
	case !s.exhaustive():
		b.schedules = cmp.Or(b.schedules, defaultSchedules)
	}
	programs, limit := s.options.Programs, defaultTime
	if s.settings.Given {
		programs, limit = math.MaxInt/2, s.settings.Time
	}
	switch runs := s.settings.Runs; {
	case !s.settings.Given || runs == 0:
	case s.options.Sequential:
		programs = runs
	default:
		b.sequential = min(b.sequential, runs/10)
		if b.schedules > 0 {
			b.schedules = min(b.schedules, runs-b.sequential)
			programs = (runs - b.sequential) / b.schedules
		}
	}
	if b.total = b.sequential + programs; s.options.Sequential {
		b.sequential, b.total = programs, programs
	}
	if limit > 0 {
		b.deadline = s.runner.now() + limit
	}
	return b
}

// next returns how to make and search a program, or false if the budget has ended.
func (b *budget) next(index int) (shape program.Shape, search api.Search, ok bool) {
	shape, search.Runs = b.options.Shape, b.schedules
	if index < b.sequential {
		shape, search.Runs = b.options.sequentialShape(), 1
	}
	if b.settings.Given && b.settings.Runs > 0 {
		left := b.settings.Runs - b.tally.executions
		if left <= 0 {
			return shape, search, false
		}
		search.Runs = min(cmp.Or(search.Runs, left), left)
	}
	if b.deadline > 0 {
		if search.Time = b.deadline - b.runner.now(); search.Time <= 0 {
			b.tally.outOfTime = index < b.total && !b.settings.Given
			return shape, search, false
		}
	}
	return shape, search, index < b.total
}
