//go:build unix

package syscall

import _ "unsafe" // for go:linkname

// Package internal/poll sets these, to learn when the kernel has to know of the
// sockets in memory.
var (
	//go:linkname foxBeforeFork
	foxBeforeFork = func() {}

	//go:linkname foxBeforeAddress
	foxBeforeAddress = func(port int, name string) {}
)

// foxBeforeUse is called before a socket is bound or connected to sa.
func foxBeforeUse(sa Sockaddr) {
	switch sa := sa.(type) {
	case *SockaddrInet4:
		foxBeforeAddress(sa.Port, "")
	case *SockaddrInet6:
		foxBeforeAddress(sa.Port, "")
	case *SockaddrUnix:
		foxBeforeAddress(0, sa.Name)
	}
}

// A socket in memory tells the race detector what Read and Write do.
//
//go:linkname ioSync
