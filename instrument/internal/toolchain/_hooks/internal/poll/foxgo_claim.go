//go:build linux && !386

package poll

// Sharing the kernel's ports with other processes that run under foxgo. A claim
// is a name in the abstract namespace, which ends with the process that has it.

import (
	"internal/strconv"
	"syscall"
)

const (
	foxPause       = 500    // microseconds between two tries of something that the kernel is not ready for
	foxClaimPauses = 20_000 // how long to wait for another worker's execution to end: 10 s
	foxLocalPauses = 2000   // and for loopback to deliver: 1 s
)

// The states of a block's reservation.
const (
	foxUntried = iota
	foxReserved
	foxTaken
)

// foxSharedPorts says that no address of these tests reaches the kernel, so that
// every worker can hand out the same ephemeral ports.
var foxSharedPorts bool

// foxClaimName returns a descriptor that holds the name, or -1 if another does.
//
//go:norace
func foxClaimName(kind string, number int) int {
	fd, err := syscall.Socket(syscall.AF_UNIX, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	if err != nil {
		return -1
	}
	if syscall.Bind(fd, &syscall.SockaddrUnix{Name: "@foxgo/" + kind + "/" + strconv.Itoa(number)}) == syscall.EADDRINUSE {
		syscall.Close(fd)
		return -1
	}
	return fd
}

// reserve reports whether the process may hand out the ports of b. A test may
// give one to a child, which would then meet the children of other workers.
//
//go:norace
func (b *foxBlock) reserve(number int) bool {
	if b.state == foxUntried {
		b.state = foxReserved
		if !foxSharedPorts && foxClaimName("ports", number) < 0 {
			b.state = foxTaken
		}
	}
	return b.state == foxReserved
}

// foxClaim makes workers take turns at having a port in the kernel.
type foxClaim struct {
	claims    int // sockets of this process that have it
	claimFD   int
	contested bool // waiting for it has been in vain
}

// claim reports whether it is this process's turn.
//
//go:norace
func (c *foxClaim) claim(port int, wait bool) bool {
	for pauses := 0; c.claims == 0; pauses++ {
		c.claimFD = foxClaimName("port", port)
		if c.claimFD >= 0 {
			break
		}
		if !wait || c.contested || pauses == foxClaimPauses {
			c.contested = true
			return false
		}
		runtime_foxNetPause(foxPause)
	}
	c.claims++
	return true
}

//go:norace
func (c *foxClaim) release() {
	c.claims--
	if c.claims == 0 {
		syscall.Close(c.claimFD)
	}
}
