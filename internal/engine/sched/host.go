package sched

import "unsafe"

// These are implemented, and described, in the files that the overlay adds to
// package runtime. Without the overlay nothing calls them.

type goroutine = unsafe.Pointer

//go:linkname hostBoot runtime.foxBoot
var hostBoot = boot

// These two save each yield a call.

//go:linkname hostNews runtime.foxNews
var hostNews struct{ head, tail uintptr }

//go:linkname hostHasTimers runtime.foxHasTimers
var hostHasTimers bool

//go:linkname hostPass runtime.foxPass
var hostPass struct {
	granted        int64
	ops            opSet
	private        *Private
	turns          int64
	outermost      uintptr
	passed         passed
	behind         bool
	depth          uintptr
	visit          uint32
	deadline       int64
	late, overflow bool
	frugal         bool
}

type passed struct {
	steps, library       int64
	counts, walks, turns int64
	countsAtTurn         int64
	seen                 opSet
	site                 uint32
}

//go:linkname hostRules runtime.foxRules
var hostRules uint8

type firedTimer struct {
	fired bool
	setBy *Task
	site  uint32
	delay int64
}

//go:linkname hostStart runtime.foxStart
func hostStart(
	main *Task,
	drive func(wait string),
	yield func(*Task, Op, uint32, string, unsafe.Pointer, unsafe.Pointer) goroutine,
	exit func(*Task) goroutine,
	ended func(*Task, any, string) bool,
	touch func(*Task, unsafe.Pointer),
	choose func(*Task, int, int) int,
)

//go:linkname hostNextNews runtime.foxNextNews
func hostNextNews() (g goroutine, task, parent *Task)

//go:linkname hostBind runtime.foxBind
func hostBind(g goroutine, task *Task, seed uint64)

//go:linkname hostObjectType runtime.foxObjectType
func hostObjectType(g goroutine) unsafe.Pointer

//go:linkname hostHide runtime.foxHide
func hostHide(g goroutine, hidden bool)

//go:linkname hostSpawn runtime.foxSpawn
func hostSpawn(f func(), serial uint32)

//go:linkname hostResume runtime.foxResume
func hostResume(next goroutine) (wait string)

//go:linkname hostEnter runtime.foxEnterTask
func hostEnter() *Task

//go:linkname hostLeave runtime.foxLeave
func hostLeave(next goroutine)

//go:linkname hostDriver runtime.foxDriverG
func hostDriver() goroutine

//go:linkname hostTake runtime.foxTake
func hostTake() (outer goroutine, serial uint32)

//go:linkname hostRelease runtime.foxRelease
func hostRelease(outer goroutine, serial uint32)

//go:linkname hostJoin runtime.foxJoin
func hostJoin()

//go:linkname hostRaces runtime.foxRaces
func hostRaces() int

//go:linkname hostTookChance runtime.foxTookChance
func hostTookChance() bool

//go:linkname hostNextTimer runtime.foxNextTimer
func hostNextTimer(within int64, awaited bool) int64

//go:linkname hostLastTimer runtime.foxLastTimer
func hostLastTimer(within int64) (last, age int64)

//go:linkname hostFire runtime.foxFire
func hostFire() firedTimer

//go:linkname hostCountDue runtime.foxCountDue
func hostCountDue() (n int, idle bool)

//go:linkname hostFireDue runtime.foxFireDue
func hostFireDue(nth int) firedTimer

//go:linkname hostNextPause runtime.foxNextPause
func hostNextPause(within, margin int64) int64

//go:linkname hostSetAside runtime.foxSetAside
func hostSetAside(wanted func(*Task) bool) (aside []unsafe.Pointer)

//go:linkname hostPutBack runtime.foxPutBack
func hostPutBack(aside []unsafe.Pointer)

//go:linkname hostCollect runtime.foxCollect
func hostCollect()

// TimersSet counts the times that a timer was set.
//
//go:linkname TimersSet runtime.foxTimersSet
func TimersSet() uint64

// GiveUp has the execution under way abandoned. Any goroutine may call it.
//
//go:linkname GiveUp runtime.foxGiveUp
func GiveUp()

//go:linkname hostRestart runtime.foxRestart
func hostRestart(now int64, forget uint32)

//go:linkname hostAdvance runtime.foxAdvance
func hostAdvance(d int64) (now int64)

//go:linkname hostAwait runtime.foxAwait
func hostAwait(ns int64) (woken bool, outsider uintptr)

//go:linkname hostOutside runtime.foxOutside
func hostOutside() (posted, away, open, unbidden, finalizing bool)

//go:linkname hostStack runtime.foxStack
func hostStack(g goroutine, pcs []uintptr) int

//go:linkname hostOrigin runtime.foxOrigin
func hostOrigin(g goroutine) (statement, function uintptr)

//go:linkname hostAnnounce runtime.foxAnnounce
func hostAnnounce(op Op, site uint32, text string, addr, typ unsafe.Pointer)

//go:linkname hostWantSteps runtime.foxWantSteps
func hostWantSteps(on bool)

// OwnPorts says that the process has shown the kernel an address of the network in memory.
//
//go:linkname OwnPorts runtime.foxNetOwnPorts
var OwnPorts bool

// StackKey returns a hash of so many return addresses on the caller's stack, or 0 if that cannot be had cheaply.
//
//go:linkname StackKey runtime.foxStackKey
func StackKey(frames int) uintptr

// Hide leaves the calling goroutine out of goroutine dumps, in which tests look for leaks.
//
//go:linkname Hide runtime.foxHideSelf
func Hide()

// Read reads from a file descriptor, on Unix, and lets other goroutines run at once.
//
//go:linkname Read runtime.foxRead
func Read(fd int32, buffer *byte, size int32) int32

// Controlled reports whether the caller runs under the scheduler.
//
//go:linkname Controlled runtime.foxControlled
func Controlled() bool

// Quiet adds delta to the caller's count of reasons to ignore its yields.
//
//go:linkname Quiet runtime.foxQuiet
func Quiet(delta int32)

// SetWall makes the virtual clock show so many nanoseconds since 1970.
//
//go:linkname SetWall runtime.foxSetWall
func SetWall(unix int64)

// Offer makes the engine available to foxgo's library packages.
//
//go:linkname Offer runtime.foxSetOffer
func Offer(engine func(version int) any)

// Peek copies n bytes of the user's memory without the race detector's knowledge.
//
//go:norace
//go:nocheckptr
func Peek(dst, src unsafe.Pointer, n uintptr) {
	for i := range n {
		*(*byte)(unsafe.Add(dst, i)) = *(*byte)(unsafe.Add(src, i))
	}
}

// Memory returns the bytes of heap and stacks that the last collection found in use.
//
//go:linkname Memory runtime.foxMemory
func Memory() uint64

// RealTime returns nanoseconds of real time since an arbitrary start.
//
//go:linkname RealTime runtime.nanotime
func RealTime() int64

// RoughTime is RealTime as it was a few milliseconds ago, which costs nothing to read.
//
//go:linkname RoughTime runtime.foxRoughTime
func RoughTime() int64

// Past reports whether a real time has come. It reads the clock only when that is near.
func Past(deadline int64) bool { return RoughTime()+roughness >= deadline && RealTime() >= deadline }
