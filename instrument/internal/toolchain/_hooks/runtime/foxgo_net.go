package runtime

// What the sockets in internal/poll need of the runtime.

import (
	"internal/runtime/atomic"
	"unsafe"
)

// foxNetworkOn reports whether sockets may be kept in memory. The schedules of
// the first rules were made with the kernel's.
//
//go:linkname foxNetworkOn
func foxNetworkOn() bool { return foxOn && foxRules > 1 }

//go:linkname foxNetSerial
func foxNetSerial() uint32 { return foxSerial }

// foxNetAnnounce takes the operation as an index, in the order of the list below.
//
//go:linkname foxNetAnnounce
func foxNetAnnounce(index uint8, addr unsafe.Pointer, text string) {
	ops := [...]uint8{foxOpDial, foxOpAccept, foxOpSocketRead, foxOpSocketWrite, foxOpSocketClose}
	foxLibrary(ops[index], addr, nil, text)
}

// foxNetWaits names the caller's next wait for I/O.
//
//go:linkname foxNetWaits
func foxNetWaits(name string) { getg().fox.waits = name }

// foxNetLock guards the network. It is held across system calls, which a mutex
// of the runtime cannot be, and is seen by neither the scheduler nor the race
// detector.
var foxNetLock struct {
	taken  uint32
	sema   uint32
	holder guintptr
}

//go:linkname foxNetEnter
func foxNetEnter() {
	l := &foxNetLock
	if atomic.Xadd(&l.taken, 1) > 1 {
		semacquire(&l.sema)
	}
	l.holder.set(getg())
}

//go:linkname foxNetLeave
func foxNetLeave() {
	l := &foxNetLock
	l.holder = 0
	if atomic.Xadd(&l.taken, -1) > 0 {
		semrelease(&l.sema)
	}
}

//go:linkname foxNetEntered
func foxNetEntered() bool { return foxNetLock.holder.ptr() == getg() }

// foxNetPause sleeps in real time. The caller keeps the baton, so virtual time
// stands still.
//
//go:linkname foxNetPause
func foxNetPause(microseconds uint32) {
	foxProgress++
	usleep(microseconds)
}

// foxNetOrigin returns a hash of the caller's stack.
//
//go:linkname foxNetOrigin
func foxNetOrigin() (hash uint64) {
	var pcs [32]uintptr
	for _, pc := range pcs[:callers(1, pcs[:])] {
		hash = foxMix(hash + uint64(pc))
	}
	return hash
}

// foxNetOpen says that the process may hear from another.
//
//go:linkname foxNetOpen
func foxNetOpen() { foxWorld.open = true }

//go:linkname foxNetIsOpen
func foxNetIsOpen() bool { return foxWorld.open }

// foxNetOwnPorts says that the process has shown the kernel an address of the
// network in memory. Other processes that run the same tests must then not
// hand out the same ports.
//
//go:linkname foxNetOwnPorts
var foxNetOwnPorts bool
