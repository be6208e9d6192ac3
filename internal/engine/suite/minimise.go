package suite

import (
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// minimiseLimit is how long each way of minimising may take.
const minimiseLimit = 10 * time.Second

// minimise returns the suspect's failure at its smallest. It makes all attempts
// in one process, which is fast, and falls back on a process for each if the
// result does not hold in a fresh one.
func (t *test) minimise(s *suspect) *api.Failure {
	f := s.failure
	m := search.Minimiser{Knowledge: t.knowledge}
	if s.reply != nil && s.reply.Knowledge.Length > 0 {
		m.Knowledge = s.reply.Knowledge
	}
	run := func(samples int, try func(search.Attempt) *api.Failure) *api.Failure {
		begin := time.Now()
		m.Try, m.Samples, m.Expired = try, samples, func() bool { return time.Since(begin) > minimiseLimit }
		return new(m.Minimise(*f))
	}

	// The race detector reports a race once in a process.
	if !t.fresh && f.Kind != api.DataRace && f.Kind != api.Crash {
		if least := t.inOneProcess(f, run); least != nil {
			if again := t.attempt(s.prelude, search.Attempt{Schedule: least.Schedule, Like: f}); search.Same(again, f) && again.Preemptions <= least.Preemptions {
				again.Execution = f.Execution
				return again
			}
		}
	}
	return run(40, func(a search.Attempt) *api.Failure { return t.attempt(s.prelude, a) })
}

// inOneProcess returns nil if f does not repeat in a used process.
func (t *test) inOneProcess(f *api.Failure, run func(int, func(search.Attempt) *api.Failure) *api.Failure) *api.Failure {
	p := t.start(worker.Options{Epoch: t.context.Epoch})
	defer p.Close()
	died := false
	try := func(a search.Attempt) *api.Failure {
		if died {
			return nil
		}
		job := t.job()
		job.Attempt, job.Keep = &a, !p.Used
		reply, death := p.Do(job, minimiseLimit, nil)
		if died = death != nil; died {
			return nil
		}
		return reply.Failure
	}
	try(search.ToTrace(f))
	if !search.Same(try(search.ToTrace(f)), f) {
		return nil
	}
	if least := run(500, try); !died {
		return least
	}
	return nil
}
