package syscall

import _ "unsafe" // for go:linkname

// foxWatch records the system calls that are made on one descriptor. Package
// internal/poll has the same declaration.
//
//go:linkname foxWatch
var foxWatch struct {
	on    bool
	fd    uintptr
	calls int // may be more than traps holds
	traps [16]uintptr
}

//go:nosplit
//go:norace
func foxSee(trap, fd uintptr) {
	if w := &foxWatch; fd == w.fd {
		w.traps[uint(w.calls)%uint(len(w.traps))] = trap
		w.calls++
	}
}
