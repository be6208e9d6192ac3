package runtime

// Timers that leave the scheduler a choice: those that are due together, and
// those that a long pause would let fire.

import _ "unsafe" // for go:linkname

// foxTogether is the most timers among which there is a choice.
const foxTogether = 8

// foxDue holds, in order, the timers that are due and can let a goroutine run.
type foxDue struct {
	timers [foxTogether + 1]*timer
	n      int
	idle   *timer // one that is due and cannot
}

func (d *foxDue) find() {
	lock(&foxClock.lock)
	foxSettle()
	d.below(1)
	unlock(&foxClock.lock)
}

func (d *foxDue) below(slot int) {
	if slot > len(foxClock.heap) || d.n == len(d.timers) {
		return
	}
	t := foxClock.heap[slot-1]
	switch {
	case t.fox.key > foxClock.now:
		return
	case t.when == 0 || t.when > foxClock.now:
	case !foxAwaited(t):
		d.idle = t
	default:
		i := d.n
		for ; i > 0 && foxEarlier(t, d.timers[i-1]); i-- {
			d.timers[i] = d.timers[i-1]
		}
		d.timers[i] = t
		d.n++
	}
	d.below(2 * slot)
	d.below(2*slot + 1)
}

// foxCountDue returns how many timers are due that can let a goroutine run, or
// 0 if they are too many to choose from. idle says that another is due too.
//
//go:linkname foxCountDue
func foxCountDue() (n int, idle bool) {
	var d foxDue
	if d.find(); d.n > foxTogether {
		return 0, false
	}
	return d.n, d.idle != nil
}

// foxFireDue is foxFire for the nth of those, or for one of the others if nth is negative.
//
//go:linkname foxFireDue
func foxFireDue(nth int) foxFired {
	var d foxDue
	if d.find(); nth < 0 {
		return foxFireTimer(d.idle)
	}
	return foxFireTimer(d.timers[nth])
}

// foxTestSleeps reports whether t is how a test waits for the others to do
// what they can: its own Sleep, or a bare receive from its own timer.
func foxTestSleeps(t *timer) bool {
	if !t.fox.inTest || !t.isChan {
		return t.fox.inTest && t.fox.sleep
	}
	waiter := t.hchan().recvq.first
	return t.period == 0 && waiter != nil && !waiter.isSelect
}

// foxNextPause returns how long a pause must be for the next timer to let a
// goroutine run. It is -1 if there is none within so long, or if a test's sleep
// would then end, or have less than the margin to go.
//
//go:linkname foxNextPause
func foxNextPause(within, margin int64) int64 {
	t := foxFirst(foxClock.now+within, true)
	if t == nil || foxTestSleeps(t) || (&foxSearch{limit: t.when + margin, sleeps: true}).run() != nil {
		return -1
	}
	return max(0, t.when-foxClock.now)
}
