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

// How long to wait, in real time, for the outside when no timer is pending.
const (
	patienceForOthers = 60 * second // another process, or a system call
	patienceForSelf   = 2 * second  // this process's own sockets, signals and finalizers
)

// awaitOutside gives the outside its chance before the clock jumps over d,
// which is negative if there is no timer to jump to. It reports whether
// something happened.
//
// While a goroutine waits for another process, or is in a system call, virtual
// time keeps pace with real time. A process that talks only to itself gets its
// answer almost at once, so a short wait is enough.
func (e *Execution) awaitOutside(d int64) bool {
	posted, away, open, signals, finalizing := hostOutside()
	expecting := e.world.ioWaiters > 0 || signals
	paced := away || open && expecting
	var limit int64
	switch {
	case posted:
	case !paced && !expecting && !finalizing:
		return false
	case e.draining:
	case paced && d < 0:
		limit = patienceForOthers
	case paced:
		limit = d
	case d < 0:
		limit = patienceForSelf
	case finalizing:
		limit = min(d, patienceForSelf)
	case e.Outside || signals || e.ownsWaiter():
		limit = min(d/100, 20*millisecond)
	}

	begin := RealTime()
	for {
		// I/O has to be polled for, and a finalizer posts nothing when it ends.
		waited := RealTime() - begin
		left := min(limit-waited, 50*microsecond+waited/8, 10*millisecond)
		if e.await(left) {
			if waited = RealTime() - begin; paced && !e.draining && (d < 0 || waited < d) {
				e.idled += waited
				hostAdvance(waited)
			}
			return true
		}
		if left <= 0 {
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

// awaitForever is the outermost execution's answer to a deadlock.
func (e *Execution) awaitForever() bool {
	e.await(10 * millisecond)
	return true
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
