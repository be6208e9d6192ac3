package runtime

import (
	"internal/abi"
	"internal/stringslite"
	"unsafe"
)

// foxBoot is set by package sched, at link time, in binaries that have it.
//
//go:linkname foxBoot
var foxBoot func(epoch string)

// foxMain is called before the first package is initialised. In a worker, it
// puts the main goroutine, and so all that it starts, under control.
func foxMain() {
	if foxBoot == nil {
		return
	}
	epoch := gogetenv("FOXGO_INTERNAL_EPOCH")
	if epoch == "" && (gogetenv("FOXGO_DEBUG") == "" || gogetenv("FOXGO_INTERNAL_NATIVE") != "") {
		return
	}
	// What the worker itself starts is no worker.
	kept := envs[:0]
	for _, v := range envs {
		if !stringslite.HasPrefix(v, "FOXGO_INTERNAL_EPOCH=") {
			kept = append(kept, v)
		}
	}
	envs = kept
	foxBoot(epoch)
}

// foxStart puts the caller under control as the given task, and starts the
// driver of the outermost execution. That first runs when the caller gives it
// the baton.
//
//go:linkname foxStart
func foxStart(
	task unsafe.Pointer,
	drive func(wait string),
	yield func(unsafe.Pointer, uint8, uint32, string, unsafe.Pointer, *abi.Type) *g,
	exit func(unsafe.Pointer) *g,
	ended func(unsafe.Pointer, any, string) bool,
	touch func(unsafe.Pointer, *hchan),
	choose func(unsafe.Pointer, int, int) int,
) {
	foxSetUpMachine()
	p := &foxPolicy
	p.yield, p.exit, p.ended, p.touch, p.choose = yield, exit, ended, touch, choose
	foxDrive = drive
	foxClock.now, foxClock.soonest = nanotime(), maxWhen

	gp := getg()
	start := foxOutermost
	systemstack(func() {
		foxDriver.set(newproc1(*(**funcval)(unsafe.Pointer(&start)), gp, 0, false, waitReasonZero))
	})
	foxDriver.ptr().fox.state = foxAside
	foxHolder.set(gp)
	foxWatched.Store(nanotime())
	go foxWatch()

	(*guintptr)(task).set(gp)
	foxSerial = 1
	gp.fox.foxLife = foxLife{state: foxRunning, task: task, serial: foxSerial}
	foxOn, sync_foxOn = true, true
}

var foxDrive func(wait string)

// foxOutermost is in the runtime so as to count as one of its goroutines.
func foxOutermost() { foxDrive(foxWait) }

//go:linkname foxDriverG
func foxDriverG() *g { return foxDriver.ptr() }

// foxOffer is set once package testing has been initialised.
var foxOffer func(version int) any

//go:linkname foxSetOffer
func foxSetOffer(offer func(version int) any) { foxOffer = offer }

// FoxEngine is how foxgo's library packages find the engine.
func (*Frames) FoxEngine(version int) any {
	if foxOffer == nil {
		return nil
	}
	return foxOffer(version)
}
