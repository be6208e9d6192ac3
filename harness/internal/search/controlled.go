package search

import (
	"cmp"
	"sync/atomic"
	"time"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/internal/engine/api"
)

// A runner executes plans, with the scheduler or without.
type runner interface {
	// explore executes a plan until it fails or the budget ends.
	explore(p *plan, s api.Search) api.Result
	// minimise simplifies the schedule of a failure.
	minimise(p *plan, f api.Failure) api.Failure
	// report returns the text that follows the program in a finding, and whether
	// the user has accepted the finding.
	report(p *plan, f api.Failure) (text string, known bool)
	// aside executes a sequence. Without the scheduler, patience is how long it may make no progress.
	aside(body func(), s *spec.Sequence, patience time.Duration, progress *atomic.Int32) spec.Ending
	// divide is as [api.Engine.Divide].
	divide(name string, parts int, search func(part int) (tally []byte, failed bool)) [][]byte
	// interrupted reports whether a command has failed the test in a way that cannot be undone.
	interrupted() bool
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
	Alone(on bool)
	Settle()
}

// controlled runs plans under the engine.
type controlled struct {
	engine  api.Engine
	frugal  bool         // the arguments are invented, and may ask for all memory
	unclean []*execution // cut short before their cleanup
}

func (c *controlled) subject(p *plan) api.Subject {
	return api.Subject{
		Frugal: c.frugal,
		Body:   func() { p.begin().body() },
		Stuck: func() {
			if x := p.current.Load(); x.waiting(p.expectsWait) {
				x.abandon()
				x.cleanUp()
			}
		},
		Judge: func(seen *api.Failure) *api.Failure {
			x := p.current.Load()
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
			c.engine.Aside(api.Subject{Body: x.cleanUp}, 0, false, x.hasty)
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

func (c *controlled) report(p *plan, f api.Failure) (string, bool) {
	defer c.tidy()
	return c.engine.Report(p.name, c.subject(p), f, p.payload(), p.operations)
}

func (c *controlled) aside(body func(), s *spec.Sequence, _ time.Duration, _ *atomic.Int32) spec.Ending {
	switch f := c.engine.Aside(api.Subject{Body: body, Frugal: c.frugal}, s.Seed, s.Hurry, s.Brief); {
	case f == nil:
		return spec.Ending{}
	case f.Kind == api.Leak:
		return spec.Ending{Leaked: true}
	case f.Kind == api.Deadlock || f.Kind == api.Livelock || f.Kind == api.Timeout:
		return spec.Ending{Stuck: true, Busy: f.Kind != api.Deadlock}
	default:
		return spec.Ending{Panic: cmp.Or(f.Message, f.Kind)}
	}
}

func (c *controlled) divide(name string, parts int, search func(int) ([]byte, bool)) [][]byte {
	return c.engine.Divide(name, parts, search)
}

func (c *controlled) interrupted() bool { return false }

func (c *controlled) outside(f func()) {
	c.engine.Aside(api.Subject{Body: func() {}, Judge: func(*api.Failure) *api.Failure { f(); return nil }}, 0, false, false)
}

func (c *controlled) now() time.Duration { return c.engine.Now() }

func (c *controlled) note(text string) { c.engine.Note(text) }
