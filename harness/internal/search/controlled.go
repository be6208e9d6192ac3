package search

import (
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// A runner executes plans, with the scheduler or without.
type runner interface {
	// explore executes a plan until it fails or the budget ends.
	explore(p *plan, s api.Search) api.Result
	// minimise simplifies the schedule of a failure.
	minimise(p *plan, f api.Failure) api.Failure
	// report returns the text that follows the program in a finding.
	report(p *plan, f api.Failure) string
	// outside calls f where goroutines and time are real.
	outside(f func())
	now() time.Duration
	// note tells the user something about a test that may pass.
	note(text string)
}

// A scheduler is the part of [api.Engine] that an execution uses.
type scheduler interface {
	Go(id uint32, label string, f func())
	Mark(mark uint32, label func() string) int64
}

// controlled runs plans under the engine.
type controlled struct {
	engine  api.Engine
	unclean []*execution // cut short before their cleanup
}

func (c *controlled) subject(p *plan) api.Subject {
	return api.Subject{
		Body: func() { p.begin().body() },
		Stuck: func() {
			if x := p.current; x.waiting() {
				x.abandon()
				x.cleanUp()
			}
		},
		Judge: func(seen *api.Failure) *api.Failure {
			x := p.current
			failure := p.judge(x, seen)
			if !x.ended.Load() {
				x.abandon()
				c.unclean = append(c.unclean, x)
			}
			return failure
		},
	}
}

// tidy runs the cleanups that are due, in executions of their own, since one
// may wait for a lock that a dead goroutine holds.
func (c *controlled) tidy() {
	for _, x := range c.unclean {
		for !x.env.Closed() {
			c.engine.Run(api.Subject{Body: x.cleanUp, Judge: func(*api.Failure) *api.Failure { return nil }}, api.Schedule{})
		}
	}
	c.unclean = nil
}

func (c *controlled) explore(p *plan, s api.Search) api.Result {
	defer c.tidy()
	return c.engine.Explore(c.subject(p), s)
}

func (c *controlled) minimise(p *plan, f api.Failure) api.Failure {
	defer c.tidy()
	return c.engine.Minimise(c.subject(p), f)
}

func (c *controlled) replay(p *plan, saved api.Saved) (*api.Failure, error) {
	defer c.tidy()
	return c.engine.Replay(c.subject(p), saved)
}

func (c *controlled) report(p *plan, f api.Failure) string {
	defer c.tidy()
	text, _ := c.engine.Report(p.name, c.subject(p), f, p.payload(), p.operations)
	return text
}

func (c *controlled) outside(f func()) {
	c.engine.Run(api.Subject{Body: func() {}, Judge: func(*api.Failure) *api.Failure { f(); return nil }}, api.Schedule{})
}

func (c *controlled) now() time.Duration { return c.engine.Now() }

func (c *controlled) note(text string) { c.engine.Note(text) }
