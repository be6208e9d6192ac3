package runtime

// The yields of package sync/atomic and of sync.Map. They announce an operation
// on what pointer points to. An interface is so cheap to pass that their callers
// are still inlined.

import _ "unsafe" // for linkname

//go:linkname foxOn

//go:linkname foxAtomicRead
func foxAtomicRead(pointer any, text string) {
	if !foxAnnounced(foxOpAtomicRead) {
		addr, typ := foxPointee(pointer)
		foxLibrary(foxOpAtomicRead, addr, typ, text)
	}
}

//go:linkname foxAtomicWrite
func foxAtomicWrite(pointer any, text string) {
	if !foxAnnounced(foxOpAtomicWrite) {
		addr, typ := foxPointee(pointer)
		foxLibrary(foxOpAtomicWrite, addr, typ, text)
	}
}
