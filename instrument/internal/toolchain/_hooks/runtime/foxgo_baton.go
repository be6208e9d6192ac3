package runtime

// The baton. One controlled goroutine runs at a time. The others are held:
// blocked as usual, or runnable but on no run queue. Package sched decides who
// gets the baton; a function here with a linkname is for its use.

import (
	"internal/stringslite"
	"unsafe"
)

// The states of a goroutine. A g0 is foxRunning while it acts for the holder.
const (
	foxFree    uint8 = iota // Go's own scheduler has it
	foxAside                // it runs the scheduler's code, and is treated as free
	foxRunning              // it has the baton
	foxHeld                 // it waits for the baton
	foxAway                 // the watchdog took the baton from it; it runs freely until its next yield
)

// foxG is the part of a g that belongs to the scheduler.
type foxG struct {
	foxLife

	// Were these embedded too, yields would be too large to inline.
	site  uint32 // of its last yield
	op    uint8  // of its last yield, until the operation is made
	steps uint32 // yields since the seed was set

	grant foxGrant
	since foxSinceStep
}

// end leaves f fit for another goroutine. The large parts need no clearing:
// the grant has been returned, and foxBind puts since out of date.
func (f *foxG) end() {
	f.foxLife = foxLife{}
	f.site, f.op, f.steps = 0, 0, 0
}

// foxLife is what is cleared at once when a goroutine ends.
type foxLife struct {
	state  uint8
	hidden bool   // left out of goroutine dumps
	native uint8  // above 0, its waits are the runtime's own
	quiet  int32  // above 0, its yields do nothing
	serial uint32 // the execution that started it

	task   unsafe.Pointer // sched's record, whose first word points back here
	parent unsafe.Pointer // the task that started it, until it has its own
	link   guintptr       // in foxNews or foxInbox
	next   guintptr       // who gets the baton from it
	waits  string         // if set, it names the wait for a semaphore or for I/O
	sleep  *timer
	object *_type  // of the map or channel that it last announced
	race   uintptr // its own race context, while aside

	seed  uint64
	depth uintptr // on the stack, of the last turn of a loop that it did not pass
}

// foxSinceStep is what a goroutine has done since its last step.
type foxSinceStep struct {
	step    uint32     // plus 1; otherwise the rest is out of date
	draws   uint32     // random numbers
	choices uint32     // of a select's case or a timer
	reads   uint32     // readings of the clock
	visits  [16]uint32 // to the sites of library yields, by their remainder
}

func (f *foxG) sinceStep() *foxSinceStep {
	if f.since.step != f.steps+1 {
		f.since = foxSinceStep{step: f.steps + 1}
	}
	return &f.since
}

var (
	foxDriver   guintptr // runs the innermost execution, and gets the baton when its holder blocks
	foxHolder   guintptr // has the baton, or had it last
	foxSerial   uint32   // numbers the innermost execution
	foxProgress uint64   // grows with every yield and hand-over
	foxHandoffs uint32
	foxWait     string // why the holder gave the baton back; "" if it did not block

	foxRaceEnd  byte // every goroutine releases this when it lets go of the baton
	foxRaceNest byte // orders the drivers of nested executions
)

// foxNews are started or woken by the holder, and only the holder touches it.
//
//go:linkname foxNews
var foxNews foxQueue

type foxQueue struct{ head, tail guintptr }

func (q *foxQueue) push(gp *g) {
	gp.fox.link = 0
	if q.tail != 0 {
		q.tail.ptr().fox.link.set(gp)
	} else {
		q.head.set(gp)
	}
	q.tail.set(gp)
}

// foxActor returns the goroutine on whose behalf the caller runs.
func foxActor() *g {
	gp := getg()
	if gp.fox.state == foxFree && gp.m.curg != nil {
		return gp.m.curg
	}
	return gp
}

func (f *foxG) controlled() bool { return f.state == foxRunning || f.state == foxAway }

// foxAdopt is called by newproc1 for each goroutine that is not the runtime's.
func foxAdopt(newg *g) {
	parent := foxActor()
	if !parent.fox.controlled() {
		return
	}
	// The goroutine that receives signals serves the whole process.
	if foxWorld.signals && funcname(findfunc(newg.startpc)) == "os/signal.loop" {
		return
	}
	newg.fox.state, newg.fox.parent, newg.fox.serial = foxHeld, parent.fox.task, foxSerial
}

// foxUserStarts holds functions with which a goroutine is not the runtime's own. Go
// looks up the function's name whenever one starts or ends, which shows in a short execution.
var foxUserStarts [64]uintptr

func foxUserStart(gp *g) *uintptr { return &foxUserStarts[gp.startpc>>5%uintptr(len(foxUserStarts))] }

func foxNoteStart(gp *g, system bool) bool {
	if foxOn && !system {
		*foxUserStart(gp) = gp.startpc
	}
	return system
}

// foxHold reports whether gp, which has just become runnable, must wait for
// the baton instead of joining a run queue.
func foxHold(gp *g) bool {
	if gp.fox.state != foxHeld {
		return false
	}
	if actor := foxActor(); actor.fox.state == foxRunning {
		foxNews.push(gp)
		foxRevoke()
	} else {
		foxPost(gp, actor)
	}
	return true
}

// foxNextNews returns a goroutine that has become able to run. There must be
// one. Its task is nil if it is new.
//
//go:linkname foxNextNews
func foxNextNews() (gp *g, task, parent unsafe.Pointer) {
	gp = foxNews.head.ptr()
	if foxNews.head = gp.fox.link; foxNews.head == 0 {
		foxNews.tail = 0
	}
	return gp, gp.fox.task, gp.fox.parent
}

//go:linkname foxBind
func foxBind(gp *g, task unsafe.Pointer, seed uint64) {
	gp.fox.task, gp.fox.parent = task, nil
	gp.fox.seed, gp.fox.steps, gp.fox.since.step = seed, 0, 0
}

// foxObjectType returns the type of the map or channel that gp has announced. It
// is nil under the race detector, which would see whoever looked inside.
//
//go:linkname foxObjectType
func foxObjectType(gp *g) *_type {
	if raceenabled {
		return nil
	}
	return gp.fox.object
}

//go:linkname foxHide
func foxHide(gp *g, hidden bool) { gp.fox.hidden = hidden }

//go:linkname foxHideSelf
func foxHideSelf() { getg().fox.hidden, foxHides = true, true }

// foxHides says that some goroutines are hidden.
var foxHides bool

// foxNumGoroutine stands in for NumGoroutine. It counts those that a dump would show.
func foxNumGoroutine() (n int) {
	forEachG(func(gp *g) {
		if status := readgstatus(gp) &^ _Gscan; status != _Gdead && status != _Gdeadextra && !gp.fox.hidden && !isSystemGoroutine(gp, false) {
			n++
		}
	})
	return n
}

// foxSpawn starts f as the first goroutine of an execution. The driver calls it.
//
//go:linkname foxSpawn
func foxSpawn(f func(), serial uint32) {
	gp := getg()
	task := gp.fox.task
	foxSerial = serial
	gp.fox.state, gp.fox.task = foxRunning, nil
	newproc(*(**funcval)(unsafe.Pointer(&f)))
	gp.fox.state, gp.fox.task = foxAside, task
}

// foxResume gives the baton to next, and returns when the driver has it back,
// with what the last holder waits for, if anything.
//
//go:linkname foxResume
func foxResume(next *g) (wait string) {
	foxWait = ""
	getg().fox.next.set(next)
	mcall(foxSwitch_m)
	return foxWait
}

// foxSwitch_m passes the baton on from gp, which is aside.
func foxSwitch_m(gp *g) {
	next := gp.fox.next.ptr()
	if !gp.atomicstatus.CompareAndSwap(_Grunning, _Grunnable) { // the collector is looking at it
		casgstatus(gp, _Grunning, _Grunnable)
	}
	dropg()
	if gp != foxDriver.ptr() {
		gp.fox.state = foxHeld
	}
	foxRun(next)
	schedule()
}

// foxRun starts next, if it is not nil, on this thread. If that cannot be done
// at once it queues next and returns, and the caller must call schedule.
func foxRun(next *g) {
	if next == nil {
		return
	}
	foxHandTo(next)
	foxHandoffs++
	next.trackingSeq = 1 // or one switch in eight would read the clock, for metrics
	mp := getg().m
	pp := mp.p.ptr()
	// Going through the run queue now and then lets free goroutines have this P.
	if foxHandoffs%1024 == 0 || mp.lockedg != 0 || next.lockedm != 0 || sched.gcwaiting.Load() || pp.runSafePointFn != 0 {
		runqput(pp, next, false)
		return
	}
	execute(next, true)
}

func foxHandTo(next *g) {
	getg().fox.state = foxFree
	foxProgress++
	if next != foxDriver.ptr() {
		next.fox.state = foxRunning
		next.fox.takeGrant()
		foxHolder.set(next)
	}
}

// foxPark is called first by park_m, and returns who gets the baton. Only here
// may a blocking goroutine become held: any earlier, the collector can suspend
// it, and the collector's own wake-up would be swallowed.
func foxPark(gp *g) *g {
	if !gp.fox.controlled() || gp.fox.native != 0 {
		return nil
	}
	wait := foxWaitsFor(gp)
	if wait == "" {
		return nil
	}
	if gp.fox.state == foxAway {
		foxComeBack(gp)
		return nil
	}
	if raceenabled {
		racereleasemergeg(gp, unsafe.Pointer(&foxRaceEnd))
	}
	foxWait = wait
	gp.fox.returnGrant()
	gp.fox.state, getg().fox.state = foxHeld, foxRunning
	return foxDriver.ptr()
}

// foxUnpark undoes foxPark for a goroutine that did not have to wait after all.
func foxUnpark(gp, next *g) {
	if next != nil {
		foxWait = ""
		gp.fox.state, getg().fox.state = foxRunning, foxFree
	} else if gp.fox.state == foxHeld {
		gp.fox.state = foxAway
		foxWorld.away.Add(1)
	}
}

// foxWaitsFor names what gp waits for, or returns "" if it is the runtime's
// own business.
func foxWaitsFor(gp *g) string {
	switch gp.waitreason {
	case waitReasonChanReceive, waitReasonSynctestChanReceive, waitReasonChanReceiveNilChan:
		return "receive"
	case waitReasonChanSend, waitReasonSynctestChanSend, waitReasonChanSendNilChan:
		return "send"
	case waitReasonSelect, waitReasonSynctestSelect, waitReasonSelectNoCases:
		return "select"
	case waitReasonSyncMutexLock, waitReasonSyncRWMutexLock:
		return "lock"
	case waitReasonSyncRWMutexRLock:
		return "read lock"
	case waitReasonSyncCondWait:
		return "Cond"
	case waitReasonSyncWaitGroupWait, waitReasonSynctestWaitGroupWait:
		return "WaitGroup"
	case waitReasonSleep:
		return "sleep"
	case waitReasonIOWait:
		if gp.fox.waits != "" {
			return gp.fox.waits
		}
		return "I/O"
	case waitReasonSynctestRun, waitReasonSynctestWait:
		return "synctest"
	case waitReasonSemacquire:
		return gp.fox.waits
	}
	return ""
}

// foxNatively brackets the runtime's own use of channels on a user's goroutine.
func foxNatively() func() {
	getg().fox.native++
	return func() { getg().fox.native-- }
}

// foxOnSema brackets a wait for a semaphore of package sync or internal/poll.
func foxOnSema() func() {
	getg().fox.waits = "semaphore"
	return func() { getg().fox.waits = "" }
}

// foxExiting is called by a goroutine about to end, on its own stack.
func foxExiting() {
	if gp := foxEnter(); gp != nil {
		gp.fox.next.set(foxOrDriver(foxPolicy.exit(gp.fox.task)))
		foxLetGo(gp)
	}
}

// foxExit is called first by goexit0, and returns who gets the baton.
func foxExit(gp *g) *g {
	if gp.fox.state == foxFree {
		return nil
	}
	next := gp.fox.next.ptr()
	gp.fox.end()
	g0 := getg()
	g0.fox.state = foxRunning
	g0.fox.next.set(next)
	return next
}

// foxThreadExit passes the baton on from a goroutine that ends while locked to
// its thread, which ends with it and so never reaches foxRun.
func foxThreadExit() {
	g0 := getg()
	if next := g0.fox.next.ptr(); next != nil && g0.fox.state == foxRunning {
		foxHandTo(next)
		runqput(g0.m.p.ptr(), next, false)
	}
}

// A coroutine and its caller are one goroutine to the scheduler: the state
// moves with each switch between them.

func foxCoroOut(gp *g) (f foxG) {
	if gp.fox.state != foxFree {
		f, gp.fox = gp.fox, foxG{}
	}
	return f
}

func foxCoroIn(gp *g, f *foxG) {
	if f.state == foxFree {
		return
	}
	gp.fox = *f
	if f.task != nil {
		(*guintptr)(f.task).set(gp)
	}
	if f.state == foxRunning {
		foxHolder.set(gp)
	}
}

// foxGosched makes a user's call of Gosched a yield, and reports whether it did.
func foxGosched(pc uintptr) bool {
	if !getg().fox.controlled() || stringslite.HasPrefix(funcname(findfunc(pc)), "runtime.") {
		return false
	}
	foxAnnounce(foxOpGosched, 0, "runtime.Gosched()", nil, nil)
	return true
}
