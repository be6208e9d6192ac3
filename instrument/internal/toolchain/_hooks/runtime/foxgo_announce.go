package runtime

import (
	"internal/abi"
	"unsafe"
)

// foxOn is true in a process that has a scheduler.
var foxOn bool

// foxAnnounce is the one yield that all others call, when foxOn is set. The
// operand is not retained if it is on the stack, so callers hide it from
// escape analysis.
func foxAnnounce(op uint8, site uint32, text string, addr unsafe.Pointer, typ *abi.Type) {
}
