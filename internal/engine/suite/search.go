package suite

import (
	"math"
	"path/filepath"
	"sync"
	"time"

	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// A batch is the executions that one worker makes, as a rule in one process.
// The batches of a search are the same whatever the budget, and however many
// workers and shards share them.
type batch struct{ index, from, to int }

// next returns the batch after b. They start small, so that several executions
// are the first of their process, and grow, so that starting processes costs little.
func (b batch) next() batch {
	size := 32
	if b.to == strategy.ProofFrom {
		size = strategy.ProofTo - strategy.ProofFrom
	} else if b.to > strategy.ProofFrom {
		size = 64 << min(b.index/2, 8)
	}
	return batch{b.index + 1, b.to, b.to + size}
}

// searchAll searches until the budget ends or the test is settled, and reports the latter.
func (t *test) searchAll() (settled bool) {
	for from := 2; ; {
		s := t.search(from)
		if s == nil {
			return false
		}
		begin, wasFresh := time.Now(), t.fresh
		if t.examine(s) {
			return true
		}
		if from = s.number() + 1; t.fresh && !wasFresh {
			from--
			t.result.Executions--
		}
		if !t.ends.IsZero() && t.fresh && !wasFresh {
			t.ends = t.ends.Add(time.Since(begin))
		}
	}
}

// A crew is the workers that search a test together.
type crew struct {
	*test
	mu      sync.Mutex
	coming  batch
	limit   int // the first execution beyond the budget
	last    int // no batch after this one counts
	running map[int]*worker.Process
	results map[int]*batchResult
	failure any // a fatal
}

type batchResult struct {
	made    int // executions of the batch that have been made
	current int // and those of its present process
	suspect *suspect
	reply   *worker.Reply // the last
	passed  bool
}

// search makes the executions from the given one on. It returns the first that
// fails, by number, whichever worker gets there first.
func (t *test) search(from int) *suspect {
	c := &crew{test: t, limit: math.MaxInt, last: math.MaxInt, running: map[int]*worker.Process{}, results: map[int]*batchResult{}}
	if t.context.Runs > 0 {
		c.limit = t.context.Runs + 1
	}
	c.coming = batch{-1, 2, 2}.next()
	if t.context.Strategy == "exhaustive" && t.fresh {
		t.context.Strategy, t.result.Proved = config.Strategies[0], "nothing: the test cannot run twice in one process"
	} else if t.context.Strategy == "exhaustive" {
		c.coming.to, c.last = c.limit, 0
	}
	for c.coming.to <= from && c.coming.to < c.limit {
		c.coming = c.coming.next()
	}
	c.coming.from = max(c.coming.from, from)

	var wg sync.WaitGroup
	for range t.context.Workers {
		wg.Go(c.work)
	}
	wg.Wait()
	if c.failure != nil {
		panic(c.failure)
	}
	return c.tally()
}

func (c *crew) tally() *suspect {
	for index, r := range c.results {
		if index <= c.last {
			c.result.Executions += r.made
			c.passed = c.passed || r.passed
			if r.reply != nil {
				c.note(r.reply.Lost)
			}
		}
	}
	r := c.results[c.last]
	switch {
	case r == nil || r.suspect == nil && r.reply == nil:
		if c.context.Strategy == "exhaustive" && c.context.Shard > 0 {
			c.result.Proved = "nothing here: shard 0 makes the whole of an exhaustive search"
		} else if c.context.Strategy == "exhaustive" {
			c.result.Proved = strategy.Proof{Preemptions: -1}.String()
		}
	case r.suspect != nil:
		return r.suspect
	case r.reply.Refusal != "":
		c.note("the search ended early: under some schedules, " + r.reply.Refusal)
	case r.reply.Own == nil:
		c.result.Proved = r.reply.Proof.String()
	}
	return nil
}

func (c *crew) work() {
	defer func() {
		if r := recover(); r != nil {
			c.mu.Lock()
			c.failure = r
			c.mu.Unlock()
			c.endAt(-1)
		}
	}()
	for b, r := c.take(); r != nil; b, r = c.take() {
		c.runBatch(b, r)
	}
}

// take returns this shard's next batch, and where to put its result, or nil.
func (c *crew) take() (batch, *batchResult) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.coming.from < c.limit && c.coming.index <= c.last && c.left() >= 0 {
		b := c.coming
		if b.to >= c.limit {
			b.to, c.coming.from = c.limit, c.limit
		} else {
			c.coming = b.next()
		}
		if b.index%c.context.Shards == c.context.Shard {
			c.results[b.index] = new(batchResult)
			return b, c.results[b.index]
		}
	}
	return batch{}, nil
}

// left returns what is left of the budget's time: 0 for no limit, and less when it is spent.
func (t *test) left() time.Duration {
	if t.ends.IsZero() {
		return 0
	}
	return time.Until(t.ends) | 1
}

// endAt ends the search with the given batch. Those before it go on: they may hold an earlier failure.
func (c *crew) endAt(index int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.last = min(c.last, index)
	for i, p := range c.running {
		if i > c.last {
			p.Interrupt()
		}
	}
}

func (c *crew) runBatch(b batch, r *batchResult) {
	exhaustive := c.context.Strategy == "exhaustive"
	proving := exhaustive || b.from == strategy.ProofFrom && c.context.Strategy == config.Strategies[0]
	singles, ifCold := 0, !proving
	for next := b.from; next < b.to && (next == b.from || c.left() >= 0); {
		job := c.job()
		span := c.span(next, b.to)
		span.Time, span.IfCold, span.IfProved = c.left(), ifCold, c.context.Shards == 1
		if span.Time < 0 {
			span.Time = 1
		}
		if singles--; c.fresh || singles >= 0 {
			span.To = next + 1
		}
		job.Range = &span
		reply, death, ok := c.runJob(b, r, job)
		if !ok {
			return
		}

		made := 1
		if reply != nil {
			made = reply.Next - next
			r.reply, r.passed = reply, r.passed || made > 1 || reply.Failure == nil && reply.Refusal == ""
		}
		c.count(r, r.made+made, 0)
		if death != nil || reply.Failure != nil {
			r.suspect = &suspect{span: span, reply: reply, death: death}
		}
		switch {
		case r.suspect != nil || reply.Refusal != "" || reply.Own != nil || exhaustive || span.IfProved && reply.Proof.Whole():
			c.endAt(b.index)
			return
		case reply.Cold:
			singles, ifCold = coldExecutions(b), false
		}
		next = reply.Next
	}
}

// coldExecutions is how many executions of a batch get a process each, when the
// test initialises something once.
func coldExecutions(b batch) int {
	if b.to <= strategy.ProofFrom {
		return 12
	}
	return 4
}

// runJob has a fresh worker do a job of a batch, unless the search has ended before that batch.
func (c *crew) runJob(b batch, r *batchResult, job *worker.Job) (_ *worker.Reply, _ *worker.Death, ok bool) {
	p := c.start(worker.Options{Epoch: c.context.Epoch})
	defer p.Close()
	enlist := func(running bool) bool {
		c.mu.Lock()
		defer c.mu.Unlock()
		if delete(c.running, b.index); running {
			c.running[b.index] = p
		}
		return b.index <= c.last
	}
	defer enlist(false)
	if !enlist(true) {
		return nil, nil, false
	}
	reply, death := p.Do(job, 0, func(p *worker.Progress) { c.count(r, r.made, p.Made) })
	return reply, death, enlist(false)
}

func (c *crew) count(r *batchResult, made, current int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	more := made + current - r.made - r.current
	r.made, r.current = made, current
	c.progress(func(s *config.Status) {
		s.Executions += more
		s.Elapsed, s.Left = time.Since(c.began), max(c.left(), 0)
		if runs := c.context.Runs / c.context.Shards; runs > 0 && s.Executions > 0 {
			byRuns := time.Duration(float64(s.Elapsed) * float64(max(runs-s.Executions, 0)) / float64(s.Executions))
			if c.ends.IsZero() || byRuns < s.Left {
				s.Left = byRuns
			}
		}
	})
}

// nearRuns is how many executions try a saved finding, and schedules near it.
const nearRuns = 100

// trySaved tries the test's saved findings, and reports whether one settles it.
func (t *test) trySaved() (settled bool) {
	usual := t.context
	defer func() { t.context = usual }()
	for _, file := range t.saved {
		if file.Test != t.name || file.Payload != nil {
			continue
		}
		begin := time.Now()
		t.context.Epoch, t.context.Stall, t.context.Leaks = file.Epoch, file.Stall, file.Leaks
		job := t.job()
		job.Range = new(t.span(2, 2+nearRuns))
		job.Range.Name, job.Range.Near, job.Range.Time = "pos", &file.Failure.Schedule, t.context.Time
		reply, death, _ := t.do(job, 0, nil)
		if reply != nil {
			t.result.Executions += reply.Next - job.Range.From
			t.passed = t.passed || reply.Next-job.Range.From > 1
		}
		s := &suspect{span: *job.Range, reply: reply, death: death}
		s.notes = []string{"Found from the saved finding " + filepath.Base(file.Path) + "."}
		if (death != nil || reply.Failure != nil) && t.examine(s) {
			return true
		}
		if !t.ends.IsZero() {
			t.ends = t.ends.Add(time.Since(begin))
		}
	}
	return false
}
