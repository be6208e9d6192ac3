package strategy

import (
	"math/bits"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// pauser is PCT with a long pause. The pause comes right before an access that
// is known to conflict, or where a goroutine has blocked, and the goroutines
// that it interrupts mostly stay behind those that the timer wakes.
type pauser struct {
	pct
	countdown int // the chances to pause that it lets go by
	more      int // further timers to let fire in the same pause
}

func newPauser(d draw, chances int) sched.Strategy {
	p := new(pauser)
	points := d.below(2)
	p.reset(d.random, points, d.length)
	p.countdown = scale(d.aim, chances+1)
	if p.below(4) == 0 { // the count may be far too high, as after a loop that polls
		p.countdown = p.below(1 + p.countdown>>p.below(1+bits.Len(uint(chances))))
	}
	for p.more < 8 && p.below(3) == 0 {
		p.more++
	}
	return p
}

func (p *pauser) Next(e *sched.Execution, cur *sched.Task) *sched.Task {
	if p.skips(cur) {
		return cur
	}
	if p.pauses(e) {
		return &sched.LongPause
	}
	if len(e.Ready) == 1 {
		return e.Ready[0]
	}
	return p.pct.Next(e, cur)
}

// pauses reports whether a pause comes now, or goes on.
func (p *pauser) pauses(e *sched.Execution) bool {
	switch {
	case !e.Pauses:
		return false
	case p.countdown < 0:
		p.more--
		e.Pauses = p.more >= 0 && e.CanPause()
		return e.Pauses
	case !e.CanPause():
		return false
	}
	p.countdown--
	if p.countdown >= 0 {
		return false
	}
	if p.below(4) != 0 {
		for _, t := range e.Ready {
			p.demote(t)
		}
	}
	return true
}
