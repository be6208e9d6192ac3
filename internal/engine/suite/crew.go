package suite

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/search"
	"github.com/foxgo/foxgo/internal/engine/strategy"
	"github.com/foxgo/foxgo/internal/engine/worker"
)

// A batch is the executions that one worker makes, as a rule in one process.
// The batches of a search are the same whatever the budget, and however many
// workers and shards share them.
type batch struct{ index, from, to int }

// next returns the batch after b.
func (b batch) next() batch {
	size := firstBatch
	if b.to == strategy.ProofFrom {
		size = strategy.ProofTo - strategy.ProofFrom
	} else if b.to > strategy.ProofFrom {
		size = laterBatch << min(b.index/2, doublings)
	}
	return batch{b.index + 1, b.to, b.to + size}
}

// A crew is the workers that make a range together.
type crew struct {
	*test
	setting search.Setting
	span    search.Range
	ends    time.Time // zero if there is no limit

	mu       sync.Mutex
	coming   batch
	last     int // no batch after this one counts
	running  map[int]*worker.Process
	outcomes map[int]*search.Outcome
	died     map[int]crash
	made     map[int]int // by each batch's present process
	err      error
}

// A crash is the death of a worker in a range.
type crash struct {
	span  search.Range
	death *worker.Death
}

// Explore implements search.Executor. It returns the first failure by number, whichever worker gets there first.
func (t *test) Explore(setting search.Setting, span search.Range) (search.Outcome, error) {
	t.dropReused()
	for {
		c := t.newCrew(setting, span)
		var wg sync.WaitGroup
		for range c.size() {
			wg.Go(c.work)
		}
		wg.Wait()
		if c.err != nil {
			return search.Outcome{}, c.err
		}
		out := c.sum()
		crash, died := c.died[c.last]
		if !died {
			return out, nil
		}
		if crash.death.Started {
			located, err := t.locateCrash(setting, crash.span, crash.death)
			add(&out, located)
			return out, err
		}
		if err := t.notStarted(crash.death); err != nil {
			return out, err
		}
	}
}

func (t *test) newCrew(setting search.Setting, span search.Range) *crew {
	c := &crew{
		test: t, setting: setting, span: span, last: math.MaxInt, coming: batch{0, span.From, span.To},
		running: map[int]*worker.Process{}, outcomes: map[int]*search.Outcome{}, died: map[int]crash{}, made: map[int]int{},
	}
	if span.Time > 0 {
		c.ends = time.Now().Add(span.Time)
	}
	if !c.single() {
		c.coming = batch{-1, 2, 2}.next()
		for c.coming.to <= span.From {
			c.coming = c.coming.next()
		}
		c.coming.from = span.From
	}
	return c
}

// single reports whether the range is one batch.
func (c *crew) single() bool { return c.span.Serial || strategy.Systematic(c.span.Name) }

func (c *crew) size() int {
	if c.single() || c.oneAtATime {
		return 1
	}
	return c.context.Workers
}

// sum returns the outcome of the batches that count.
func (c *crew) sum() search.Outcome {
	out := search.Outcome{Next: c.span.From, Fates: c.span.Fates}
	for _, index := range slices.Sorted(maps.Keys(c.outcomes)) {
		if index <= c.last {
			add(&out, *c.outcomes[index])
		}
	}
	if c.last == math.MaxInt && c.left() >= 0 { // other shards have the rest
		out.Next = c.span.To
	}
	out.Fates = c.span.Fates // what a batch has added depends on how they were divided
	return out
}

// add adds the outcome of later executions to out.
func add(out *search.Outcome, later search.Outcome) {
	later.Next, later.Executions = max(out.Next, later.Next), out.Executions+later.Executions
	later.Passed, later.Yields = out.Passed || later.Passed, max(out.Yields, later.Yields)
	later.Interleavings, later.Notes = append(out.Interleavings, later.Interleavings...), append(out.Notes, later.Notes...)
	if later.Knowledge.Steps == 0 {
		later.Knowledge = out.Knowledge
	}
	*out = later
}

func (c *crew) work() {
	for b, out := c.take(); out != nil; b, out = c.take() {
		c.runBatch(b, out)
	}
}

// take returns this shard's next batch, and where to put its outcome, or nil.
func (c *crew) take() (batch, *search.Outcome) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.coming.from < c.span.To && c.coming.index <= c.last && (c.left() >= 0 || len(c.outcomes) == 0) {
		b := c.coming
		if b.to >= c.span.To {
			b.to, c.coming.from = c.span.To, c.span.To
		} else {
			c.coming = b.next()
		}
		if c.span.Serial || b.index%c.context.Shards == c.context.Shard {
			c.outcomes[b.index] = &search.Outcome{Next: b.from, Fates: c.span.Fates}
			return b, c.outcomes[b.index]
		}
	}
	return batch{}, nil
}

// left returns what is left of the range's time: 0 for no limit, and less when it is spent.
func (c *crew) left() time.Duration {
	if c.ends.IsZero() {
		return 0
	}
	return cmp.Or(time.Until(c.ends), -1)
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

func (c *crew) runBatch(b batch, out *search.Outcome) {
	singles, ifCold := 0, !c.single()
	for out.Next < b.to && (out.Next == b.from || c.left() >= 0) {
		span := c.span
		span.From, span.To, span.Fates, span.IfCold, span.IfProved = out.Next, b.to, out.Fates, ifCold, c.context.Shards == 1
		span.Whole = span.Whole && out.Next == b.from
		if span.Time > 0 {
			span.Time = max(c.left(), 1)
		}
		if span.Fresh || singles > 0 {
			span.To, span.NoProof = span.From+1, true
			singles--
		}
		reply, ok := c.runJob(b, span)
		if !ok {
			return
		}
		c.count(b, out, reply.Outcome)
		c.addSites(reply.Sites)
		switch {
		case out.Failure != nil || out.Over || strategy.Systematic(span.Name):
			c.endAt(b.index)
			return
		case out.Cold && b.to <= strategy.ProofTo:
			singles, ifCold = earlyColdExecutions, false
		case out.Cold:
			singles, ifCold = laterColdExecutions, false
		}
	}
}

// runJob has a fresh worker make a part of a batch. It reports false if the batch is over without a reply.
func (c *crew) runJob(b batch, span search.Range) (*worker.Reply, bool) {
	job := c.job(c.setting)
	job.Range = &span
	p, err := c.start(job, c.setting.Saved, worker.Options{Epoch: job.Context.Epoch})
	if err != nil {
		c.mu.Lock()
		c.err = err
		c.mu.Unlock()
		c.endAt(-1)
		return nil, false
	}
	defer p.Close()
	if !c.enlist(b, p) {
		return nil, false
	}
	var limit time.Duration
	if span.Time > 0 && !span.Whole {
		limit = span.Time + overrun
	}
	reply, death := p.Do(job, limit, func(news *worker.Progress) { c.show(b, news.Made) })
	counts := c.enlist(b, nil)
	if counts && death != nil && (!death.Late || !death.Started) {
		c.mu.Lock()
		c.died[b.index] = crash{span, death}
		c.mu.Unlock()
		c.endAt(b.index)
	}
	return reply, counts && death == nil
}

// enlist notes a batch's worker, or with nil that it has none, and reports whether the batch counts.
func (c *crew) enlist(b batch, p *worker.Process) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.running, b.index)
	if p != nil && b.index <= c.last {
		c.running[b.index] = p
	}
	return b.index <= c.last
}

func (c *crew) count(b batch, out *search.Outcome, later search.Outcome) {
	c.mu.Lock()
	add(out, later)
	c.mu.Unlock()
	c.show(b, 0)
}

// show updates the progress line, for a batch whose present process has made so many executions.
func (c *crew) show(b batch, made int) {
	c.mu.Lock()
	c.made[b.index] = made
	executions := c.judge.Executions
	for index, out := range c.outcomes {
		executions += out.Executions + c.made[index]
	}
	c.mu.Unlock()
	c.progress(func(s *config.Status) {
		s.Executions, s.Elapsed, s.Left = executions, c.spent+time.Since(c.working), max(c.left(), 0)
		if runs := c.context.Runs / c.context.Shards; runs > 0 && executions > 0 {
			byRuns := time.Duration(float64(s.Elapsed) * float64(max(runs-executions, 0)) / float64(executions))
			if c.ends.IsZero() || byRuns < s.Left {
				s.Left = byRuns
			}
		}
	})
}
