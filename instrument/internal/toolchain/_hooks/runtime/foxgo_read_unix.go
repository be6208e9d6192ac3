//go:build unix

package runtime

import "unsafe"

// foxRead is the system call, which returns a count or a negated error number.
// It gives up the one processor first. An ordinary call that blocks keeps it,
// and so stops every goroutine, for the 10 to 20 ms until sysmon notices.
//
//go:linkname foxRead
func foxRead(fd int32, buffer *byte, size int32) int32 {
	entersyscallblock()
	n := read(fd, unsafe.Pointer(buffer), size)
	exitsyscall()
	return n
}
