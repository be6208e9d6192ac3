package runtime

// The outside world: wake-ups that do not come from the holder of the baton,
// and holders that do not give it back.

import (
	"internal/runtime/atomic"
	_ "unsafe" // for go:linkname
)

var foxWorld struct {
	lock     mutex
	inbox    foxQueue // woken from outside
	outsider uintptr  // where the last free goroutine that did so begins
	waiting  bool     // the driver sleeps on wake
	wake     note

	away    atomic.Int32 // goroutines in that state
	freeIO  bool         // a free goroutine has waited for I/O
	signals bool         // the process receives signals
	inC     bool         // it has called C, which may call back at any time
	open    bool         // it has started another, or connected to one
	ports   []string     // that it listens on
}

// foxPost hands the driver a goroutine that was woken from outside.
func foxPost(gp, waker *g) {
	w := &foxWorld
	lock(&w.lock)
	w.inbox.push(gp)
	if waker != nil && waker.fox.state == foxFree && waker != waker.m.g0 {
		w.outsider = waker.startpc
	}
	foxRouse()
	unlock(&w.lock)
}

func foxRouse() {
	if foxWorld.waiting {
		foxWorld.waiting = false
		notewakeup(&foxWorld.wake)
	}
}

// foxNetpoll stands in for netpoll in Go's own scheduler. Only the driver is to
// poll, when nothing else can run: a poll at any other moment would decide, by
// real time, whether a goroutine finds its socket ready or has to wait.
func foxNetpoll(delay int64) (gList, int32) {
	if !foxOn || foxWorld.freeIO {
		return netpoll(delay)
	}
	if delay < 0 || delay > 5e6 {
		delay = 5e6
	}
	if delay > 0 { // the caller also sleeps here until its next timer
		usleep(uint32(delay / 1e3))
	}
	return gList{}, 0
}

func foxNoteWaiter() {
	if foxOn && !getg().fox.controlled() {
		foxWorld.freeIO = true
	}
}

// foxPolled is foxHold for a goroutine whose I/O is ready.
func foxPolled(gp *g) bool {
	if gp.fox.state != foxHeld {
		return false
	}
	casgstatus(gp, _Gwaiting, _Grunnable)
	foxPost(gp, nil)
	return true
}

// foxComeBack ends gp's time away.
func foxComeBack(gp *g) {
	lock(&foxWorld.lock)
	gp.fox.state = foxHeld
	foxWorld.away.Add(-1)
	foxRouse()
	unlock(&foxWorld.lock)
}

// foxReturn_m makes a goroutine that is away wait for the baton.
func foxReturn_m(gp *g) {
	casgstatus(gp, _Grunning, _Grunnable)
	dropg()
	w := &foxWorld
	lock(&w.lock)
	gp.fox.state = foxHeld
	w.inbox.push(gp)
	w.away.Add(-1)
	foxRouse()
	unlock(&w.lock)
	schedule()
}

// foxAwait polls for I/O, waits up to ns of real time for a wake-up from
// outside, and moves all such to the news. It reports whether there were any, and where the free
// goroutine begins that made one, if any did.
//
//go:linkname foxAwait
func foxAwait(ns int64) (woken bool, outsider uintptr) {
	w := &foxWorld
	if netpollinited() && netpollAnyWaiters() {
		list, delta := netpoll(0)
		systemstack(func() { injectglist(&list) })
		netpollAdjustWaiters(delta)
	}
	lock(&w.lock)
	if w.inbox.head == 0 && ns > 0 {
		noteclear(&w.wake)
		w.waiting = true
		unlock(&w.lock)
		notetsleepg(&w.wake, ns)
		lock(&w.lock)
		w.waiting = false
	}
	for gp := w.inbox.head.ptr(); gp != nil; {
		next := gp.fox.link.ptr()
		foxNews.push(gp)
		gp, woken = next, true
	}
	outsider, w.outsider, w.inbox = w.outsider, 0, foxQueue{}
	unlock(&w.lock)
	return woken, outsider
}

// foxOutside describes what may yet wake a goroutine from outside. Signals and
// calls from C are unbidden.
//
//go:linkname foxOutside
func foxOutside() (posted, away, open, unbidden, finalizing bool) {
	w := &foxWorld
	// In this order, a wake-up under way is seen as one or the other.
	mp := acquirem()
	queued, executed := gcCleanups.readQueueStats()
	releasem(mp)
	finalizing = queued > executed || finqueued != finexecuted
	away = w.away.Load() > 0
	return w.inbox.head != 0, away, w.open, w.inC || w.signals && foxWantsSignals(), finalizing
}

func foxWantsSignals() bool {
	for i := range sig.wanted {
		if atomic.Load(&sig.wanted[i]) != 0 {
			return true
		}
	}
	return false
}

// The watchdog takes the baton from a goroutine that has kept it for so many
// ticks without a yield: in a system call or C, or anywhere else.
const (
	foxWatchTick    = 5e6
	foxSyscallTicks = 5
	foxRunningTicks = 200
	// It waits as long again for each foxDeepStack bytes of stack, since endless
	// recursion is a finding only while the goroutine has the baton.
	foxDeepStack = 8 << 20
)

// foxWatched is the real time of the watchdog's latest tick.
var foxWatched atomic.Int64

//go:linkname foxRoughTime
func foxRoughTime() int64 { return foxWatched.Load() }

// foxWatch also keeps one thread busy in the eyes of checkdead, which would
// take held goroutines that are runnable for a fault.
func foxWatch() {
	var never note
	var progress uint64
	for ticks, inSyscall := 0, 0; ; {
		notetsleepg(&never, foxWatchTick)
		foxWatched.Store(nanotime())
		if foxPass.deadline != 0 && foxWatched.Load() > foxPass.deadline {
			foxGiveUp()
		}
		gp := foxHolder.ptr()
		if progress != foxSignOfLife() || gp.fox.state != foxRunning {
			progress, ticks, inSyscall = foxSignOfLife(), 0, 0
			continue
		}
		ticks++
		if inSyscall++; readgstatus(gp)&^_Gscan != _Gsyscall {
			inSyscall = 0
		}
		if inSyscall >= foxSyscallTicks {
			foxSteal(gp, progress, "system call")
		} else if ticks >= foxRunningTicks*(1+int((gp.stack.hi-gp.stack.lo)/foxDeepStack)) {
			foxSteal(gp, progress, "code without yields")
		}
	}
}

// foxSignOfLife changes with every yield, announced or passed.
func foxSignOfLife() uint64 {
	return foxProgress + (uint64(foxHolder.ptr().fox.steps)+uint64(foxPass.passed.library))<<40
}

func foxSteal(gp *g, progress uint64, wait string) {
	stolen := false
	foxSuspend(gp, func() {
		stolen = gp.fox.state == foxRunning && progress == foxSignOfLife()
		if stolen {
			foxRevoke()
			gp.fox.state, foxWait = foxAway, wait
			foxWorld.away.Add(1)
		}
	})
	if stolen {
		systemstack(func() {
			runqput(getg().m.p.ptr(), foxDriver.ptr(), true)
			wakep()
		})
	}
}

// foxSuspend calls f on the system stack while gp is stopped, unless it has ended.
func foxSuspend(gp *g, f func()) {
	systemstack(func() {
		me := getg().m.curg
		casGToWaitingForSuspendG(me, _Grunning, waitReasonTraceGoroutineStatus)
		s := suspendG(gp)
		if !s.dead {
			f()
		}
		resumeG(s)
		casgstatus(me, _Gwaiting, _Grunning)
	})
}

// foxStack fills pcs with the stack of a goroutine other than the caller.
//
//go:linkname foxStack
func foxStack(gp *g, pcs []uintptr) (n int) {
	foxSuspend(gp, func() { n = gcallers(gp, 0, pcs) })
	return n
}

// foxOrigin returns where gp's go statement is, and where its function begins.
//
//go:linkname foxOrigin
func foxOrigin(gp *g) (statement, function uintptr) { return gp.gopc, gp.startpc }

//go:linkname foxCollect
func foxCollect() { GC() }

//go:linkname os_foxStarted os.runtime_foxStarted
func os_foxStarted() { foxWorld.open = true }

// net_foxPort notes a port that the process listens on, or connects to.
//
//go:linkname net_foxPort net.runtime_foxPort
func net_foxPort(port string, listen bool) {
	if !foxOn {
		return
	}
	w := &foxWorld
	lock(&w.lock)
	known := false
	for _, p := range w.ports {
		known = known || p == port
	}
	if listen && !known {
		w.ports = append(w.ports, port)
	}
	w.open = w.open || !listen && !known
	unlock(&w.lock)
}
