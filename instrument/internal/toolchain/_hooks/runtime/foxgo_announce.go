package runtime

// The ways from a controlled goroutine into package sched.

import (
	"internal/abi"
	"internal/runtime/sys"
	"unsafe"
)

// foxOn is true in a process that has a scheduler.
var foxOn bool

// foxAllSteps says that package sched wants the yields that announce nothing too.
var foxAllSteps bool

//go:linkname foxWantSteps
func foxWantSteps(on bool) { foxAllSteps = on }

// foxPolicy is package sched. Its functions run aside: with Go's own clock and
// random numbers, and in the driver's race context, so that to the race
// detector the scheduler is one goroutine that never meets the user's.
var foxPolicy struct {
	yield  func(task unsafe.Pointer, op uint8, site uint32, text string, addr unsafe.Pointer, typ *abi.Type) *g
	exit   func(task unsafe.Pointer) *g
	ended  func(task unsafe.Pointer, panicValue any, crash string) bool
	touch  func(task unsafe.Pointer, c *hchan)
	choose func(task unsafe.Pointer, n, drawn int) int
}

// foxMaxFixedSite is the greatest of the sites that the rewriter has not made.
const foxMaxFixedSite = 3

// foxAnnounce is a yield, when foxOn is set. The operand is not retained if it
// is on the stack, so callers hide it from escape analysis.
//
//go:linkname foxAnnounce
func foxAnnounce(op uint8, site uint32, text string, addr unsafe.Pointer, typ *abi.Type) {
	if f := &getg().fox; op != foxOpStep && site > foxMaxFixedSite && f.mayPass(op, site) {
		f.pass(op, site)
	} else if foxAsk(op, site, text, addr, typ) {
		mcall(foxSwitch_m)
	}
}

// foxAsk is the part of a yield that is not passed, short of the switch. If it
// reports true, the caller has to make that. After a switch the processor predicts
// no return, so the fewer frames lie above the user's, the faster.
func foxAsk(op uint8, site uint32, text string, addr unsafe.Pointer, typ *abi.Type) (switches bool) {
	gp := getg()
	if gp.fox.quiet != 0 {
		foxProgress++
		return false
	}
	if gp.stack.lo <= uintptr(addr) && uintptr(addr) < gp.stack.hi {
		addr = nil
	}
	if foxEnter() == nil {
		if op != foxOpStep && gp.fox.state == foxRunning && foxRules > 1 {
			gp.fox.passPinned(op, site)
		}
		return false
	}
	if op != foxOpStep {
		gp.fox.site, gp.fox.op = site, op
		gp.fox.steps++
		foxPass.depth = gp.fox.depth
	}
	return foxLeaving(foxPolicy.yield(gp.fox.task, op, site, text, addr, typ))
}

// foxEnter takes the caller aside and returns it, if it is controlled and can
// be switched away from. Otherwise it returns nil.
func foxEnter() *g {
	gp := getg()
	if gp.m.locks != 0 { // as between procPin and procUnpin
		return nil
	}
	if gp.fox.state != foxRunning {
		if gp.fox.state != foxAway {
			return nil
		}
		mcall(foxReturn_m)
	}
	gp.fox.returnGrant()
	gp.fox.state = foxAside
	foxProgress++
	if raceenabled {
		gp.fox.race = gp.racectx
		foxRaceAs(foxDriver.ptr().racectx)
	}
	return gp
}

// foxRaceAs changes the caller's race context. Both contexts use the free end of
// its stack, so the detector has to forget who did, or it would report a race
// there. No real race is on a stack.
//
//go:nosplit
func foxRaceAs(context uintptr) {
	const callers, scheduler = 256, 8 << 10 // bytes of frames
	gp := getg()
	hi := min(sys.GetCallerSP()+callers, gp.stack.hi)
	lo := max(hi-scheduler, gp.stack.lo)
	racemalloc(unsafe.Pointer(lo), hi-lo)
	gp.racectx = context
}

// foxLeave ends what foxEnter began. If next is not nil it gets the baton.
//
//go:linkname foxLeave
func foxLeave(next *g) {
	if foxLeaving(next) {
		mcall(foxSwitch_m)
	}
}

// foxLeaving is foxLeave short of the switch, as for foxAsk.
func foxLeaving(next *g) (switches bool) {
	gp := getg()
	if next == nil || next == gp {
		if raceenabled {
			foxRaceAs(gp.fox.race)
		}
		gp.fox.goOn()
		return false
	}
	if raceenabled {
		foxLetGo(gp)
	}
	gp.fox.next.set(next)
	return true
}

func foxLetGo(gp *g) {
	if raceenabled {
		foxRaceAs(gp.fox.race)
		racereleasemergeg(gp, unsafe.Pointer(&foxRaceEnd))
	}
}

func foxOrDriver(next *g) *g {
	if next == nil {
		return foxDriver.ptr()
	}
	return next
}

// foxEnterTask is foxEnter for package sched. It returns the caller's task.
//
//go:linkname foxEnterTask
func foxEnterTask() unsafe.Pointer {
	if gp := foxEnter(); gp != nil {
		return gp.fox.task
	}
	return nil
}

//go:linkname foxControlled
func foxControlled() bool { return getg().fox.controlled() }

//go:linkname foxQuiet
func foxQuiet(delta int32) {
	f := &getg().fox
	f.returnGrant()
	f.quiet += delta
	if f.state == foxRunning {
		f.takeGrant()
	}
}

// foxTake makes the caller, which is aside, the driver. It returns what
// foxRelease needs.
//
//go:linkname foxTake
func foxTake() (outer *g, serial uint32) {
	gp := getg()
	outer = foxDriver.ptr()
	if raceenabled {
		foxRaceAs(gp.fox.race)
		racereleasemergeg(outer, unsafe.Pointer(&foxRaceNest))
		raceacquire(unsafe.Pointer(&foxRaceNest))
	}
	foxDriver.set(gp)
	gp.fox.hidden = true
	return outer, foxSerial
}

// foxRelease gives the caller's execution back to its driver, and lets the
// caller go on in it.
//
//go:linkname foxRelease
func foxRelease(outer *g, serial uint32) {
	gp := getg()
	if raceenabled {
		racereleasemerge(unsafe.Pointer(&foxRaceNest))
		raceacquireg(outer, unsafe.Pointer(&foxRaceNest))
	}
	foxDriver.set(outer)
	foxHolder.set(gp)
	foxSerial, foxWait = serial, ""
	gp.fox.hidden, gp.fox.state = false, foxRunning
}

// foxJoin orders all that the execution did before what the driver does next.
//
//go:linkname foxJoin
func foxJoin() {
	if raceenabled {
		raceacquire(unsafe.Pointer(&foxRaceEnd))
	}
}

// foxSelect orders the cases of a select. The seed, or the strategy, picks one
// of those that are ready.
func foxSelect(scases []scase, order []uint16, nsends int) {
	gp := getg()
	n, ready := 0, 0
	for i := range scases {
		if c := scases[i].c; c != nil {
			order[n] = uint16(i)
			if foxCanProceed(c, i < nsends) {
				order[n], order[ready] = order[ready], order[n]
				ready++
			}
			n++
		}
	}
	pick := 0
	if ready > 1 {
		pick = int(foxDrawChoice(gp) % uint64(ready))
	}
	if gp.fox.quiet == 0 && foxEnter() != nil {
		for _, i := range order {
			foxPolicy.touch(gp.fox.task, scases[i].c)
		}
		if ready > 1 {
			pick = foxPolicy.choose(gp.fox.task, ready, pick)
		}
		foxLeave(nil)
	}
	if pick > 0 {
		order[0], order[pick] = order[pick], order[0]
	}
}

func foxCanProceed(c *hchan, send bool) bool {
	lock(&c.lock)
	peers, room := c.sendq.first, c.qcount > 0
	if send {
		peers, room = c.recvq.first, c.qcount < c.dataqsiz
	}
	// A select that has been woken stays in its other queues until it runs.
	for peers != nil && peers.isSelect && peers.g.selectDone.Load() != 0 {
		peers = peers.next
	}
	ok := room || peers != nil || c.closed != 0
	unlock(&c.lock)
	return ok
}
