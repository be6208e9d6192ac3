package runtime

import (
	"internal/abi"
	"unsafe"
)

// foxLibrary is a yield inside the implementation of an operation, for callers
// that have no yields of their own.
func foxLibrary(op uint8, addr unsafe.Pointer, typ *abi.Type, text string) {
	if foxOn && op >= foxOpDial {
		foxAnnounce(op, 4+uint32(op), text, addr, typ)
	}
}
