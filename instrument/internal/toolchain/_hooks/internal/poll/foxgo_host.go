//go:build linux && !386

package poll

// These are implemented, and described, in the files that the overlay adds to
// packages runtime and syscall.

import "unsafe"

//go:linkname runtime_foxNetworkOn runtime.foxNetworkOn
func runtime_foxNetworkOn() bool

//go:linkname runtime_foxControlled runtime.foxControlled
func runtime_foxControlled() bool

//go:linkname runtime_foxQuiet runtime.foxQuiet
func runtime_foxQuiet(delta int32)

//go:linkname runtime_foxNetSerial runtime.foxNetSerial
func runtime_foxNetSerial() uint32

//go:linkname runtime_foxNetAnnounce runtime.foxNetAnnounce
func runtime_foxNetAnnounce(index uint8, operand unsafe.Pointer, text string)

//go:linkname runtime_foxNetWaits runtime.foxNetWaits
func runtime_foxNetWaits(name string)

//go:linkname runtime_foxNetEnter runtime.foxNetEnter
func runtime_foxNetEnter()

//go:linkname runtime_foxNetLeave runtime.foxNetLeave
func runtime_foxNetLeave()

//go:linkname runtime_foxNetEntered runtime.foxNetEntered
func runtime_foxNetEntered() bool

//go:linkname runtime_foxNetPause runtime.foxNetPause
func runtime_foxNetPause(microseconds uint32)

//go:linkname runtime_foxNetOrigin runtime.foxNetOrigin
func runtime_foxNetOrigin() uint64

//go:linkname runtime_foxNetOpen runtime.foxNetOpen
func runtime_foxNetOpen()

//go:linkname runtime_foxPollOpen runtime.foxPollOpen
func runtime_foxPollOpen() uintptr

//go:linkname runtime_foxPollWatch runtime.foxPollWatch
func runtime_foxPollWatch(pd uintptr, fd int)

//go:linkname runtime_foxPollClose runtime.foxPollClose
func runtime_foxPollClose(pd uintptr)

//go:linkname runtime_foxPollReady runtime.foxPollReady
func runtime_foxPollReady(pd uintptr, mode int32)

//go:linkname runtime_foxPort net.runtime_foxPort
func runtime_foxPort(port string, listen bool)

//go:linkname runtime_memmove runtime.memmove
//go:noescape
func runtime_memmove(to, from unsafe.Pointer, n uintptr)

//go:linkname foxOwnPorts runtime.foxNetOwnPorts
var foxOwnPorts bool

//go:linkname foxBeforeFork syscall.foxBeforeFork
var foxBeforeFork func()

//go:linkname foxBeforeAddress syscall.foxBeforeAddress
var foxBeforeAddress func(port int, name string)

//go:linkname foxWatch syscall.foxWatch
var foxWatch struct {
	on    bool
	fd    uintptr
	calls int
	traps [16]uintptr
}
