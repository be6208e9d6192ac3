package sched

func waitsOutside(t *Task) bool {
	return t.Wait == waitIO || t.Wait == waitSyscall || t.Wait == waitNoYields
}

func (w *world) startWaiting(t *Task) {
	t.inIO = true
	w.ioWaiters++
}

func (w *world) stopWaiting(t *Task) {
	if t.inIO {
		t.inIO = false
		w.ioWaiters--
	}
}

// awaitOutside gives the outside its chance before the clock jumps over d,
// which is negative if there is no timer to jump to. It reports whether
// something happened.
//
// While a goroutine waits for another process, or is in a system call, virtual
// time keeps pace with real time. A process that talks only to itself gets its
// answer almost at once, so a short wait is enough.
func (e *Execution) awaitOutside(d int64) bool {
	posted, away, open, unbidden, finalizing := hostOutside()
	expecting := e.world.ioWaiters > 0 || unbidden
	if !posted && !away && !expecting && !finalizing {
		return false
	}
	paced := away || expecting && (open || e.RealTime && e.realWait < maxRealTime)
	var limit int64
	switch {
	case posted, e.draining && !e.RealTime:
	case e.draining && finalizing:
		limit = patienceForSelf
	case e.draining:
		limit, paced = min(10*briefWait, maxRealTime-e.realWait), false
		if d >= 0 {
			limit = min(d, limit)
		}
	case paced && d < 0 && (away || open):
		limit = patienceForOthers
	case paced && (away || open):
		limit = d
	case d < 0 && e.Patience == Hasty:
		limit = briefWait
	case d < 0:
		limit = patienceForSelf
	case finalizing || paced:
		limit = min(d, patienceForSelf)
	case e.Outside || unbidden || e.ownsWaiter():
		limit = min(d/100, briefWait)
	}
	e.Exposed = true

	begin := RealTime()
	for {
		// I/O has to be polled for, and a finalizer posts nothing when it ends.
		waited := RealTime() - begin
		left := min(limit-waited, 50*microsecond+waited/8, 10*millisecond)
		if e.await(left) {
			waited = RealTime() - begin
			if paced && !e.draining && (d < 0 || waited < d) {
				e.idled += waited
				hostAdvance(waited)
			}
			return true
		}
		if hostPass.late {
			return true
		}
		if left <= 0 {
			e.realWait += limit
			e.Outside = e.Outside || e.ownsWaiter()
			return false
		}
		// What was awaited may be over without having woken anyone.
		if _, a, _, _, f := hostOutside(); a != away || f != finalizing {
			return true
		}
	}
}

func (e *Execution) ownsWaiter() bool {
	for _, t := range e.Tasks {
		if t.State == Blocked && waitsOutside(t) {
			return true
		}
	}
	return false
}

// awaitForever is the outermost execution's answer to a deadlock. A goroutine
// that is not controlled may yet end it; if none does, the process ends.
func (e *Execution) awaitForever() bool {
	for begin := RealTime(); !e.await(10 * millisecond); {
		if RealTime()-begin > patienceOutermost && e.world.ioWaiters == 0 {
			panic("foxgo: outside the tests, all goroutines are blocked under the scheduler")
		}
	}
	return true
}

// collectGarbage has the finalizers queued of all that only the scheduler refers to.
func (e *Execution) collectGarbage() {
	for _, t := range e.Tasks {
		t.Addr = nil
	}
	hostCollect()
	hostCollect()
}

// await waits up to d for wake-ups from outside, and admits them in an order
// that does not depend on that of their arrival.
func (e *Execution) await(d int64) bool {
	e.collect()
	woken, outsider := hostAwait(d)
	if !woken {
		return false
	}
	e.Outside = true
	e.noteActivity()
	if outsider != 0 {
		e.Outsider = outsider
	}
	n := len(e.Ready)
	e.collect()
	for i := n + 1; i < len(e.Ready); i++ {
		for j := i; j > n && e.Ready[j].ID < e.Ready[j-1].ID; j-- {
			e.Ready[j], e.Ready[j-1] = e.Ready[j-1], e.Ready[j]
		}
	}
	e.newest = nil
	return true
}
