//go:build linux && !386

package poll

// Who has which address.
//
// Executions leave sockets behind, and nothing says which of those are garbage
// and which belong to a server that was started on first use. So all stay, until
// a later execution asks for the same address, or listens again from the same
// place in the code. Those of init and TestMain always stay.

import (
	"errors"
	"syscall"
	"unsafe"
)

const (
	foxPorts     = 1 << 16
	foxBlockSize = 128 // ports that a process reserves at once

	// Ephemeral ports run from these to the last, and then on from foxLowestPort.
	// Linux's own end at 60999. A listener's does not depend on the dials before it.
	foxFirstListenPort = 61056
	foxFirstDialPort   = 63104
	foxLowestPort      = 32768

	foxResident = 1 // the serial of init and TestMain
)

// FoxErrKernel says that a socket has to be the kernel's.
var FoxErrKernel = errors.New("not in memory")

var foxNet struct {
	blocks [foxPorts / foxBlockSize]*foxBlock
	unix   *foxPort // stands for all names

	serial         uint32 // in which so many ephemeral ports have been tried
	listens, dials int

	exposed bool       // every listener and datagram socket is to be
	lent    *foxSocket // foxWatch is for it
}

type foxBlock struct {
	ports [foxBlockSize]foxPort
	state uint8 // of its reservation
}

type foxPort struct {
	bound *foxSocket // listeners and datagram sockets
	ends  *foxSocket // of connections

	// For streams and for datagrams: the last to bind the port was a socket in memory.
	ours [2]bool

	foxClaim
}

// foxBinding is a socket's place among those of its port.
type foxBinding struct {
	port       *foxPort
	list       **foxSocket // the head of its list, while it is on one
	prev, next *foxSocket
	serial     uint32
	origin     uint64     // the stack that asked for an ephemeral port
	file       foxFile    // of a Unix socket
	target     *foxSocket // that a Unix datagram socket is connected to
}

// A foxFile identifies a file, whatever path leads to it. It is 0 for none.
type foxFile struct{ device, inode uint64 }

//go:norace
func foxFileAt(a foxAddr) foxFile {
	var stat syscall.Stat_t
	if !a.isFile() || syscall.Stat(a.name, &stat) != nil {
		return foxFile{}
	}
	return foxFile{uint64(stat.Dev), uint64(stat.Ino)}
}

//go:norace
func foxNewSocket(family, sotype int) *foxSocket {
	s := &foxSocket{family: family, sotype: sotype}
	s.sysfd, s.serial = -1, runtime_foxNetSerial()
	s.operand = unsafe.Pointer(s)
	return s
}

//go:norace
func foxBlockOf(port int) *foxBlock {
	block := &foxNet.blocks[uint16(port)/foxBlockSize]
	if *block == nil {
		*block = new(foxBlock)
	}
	return *block
}

//go:norace
func foxPortAt(a foxAddr) *foxPort {
	if a.name == "" {
		return &foxBlockOf(a.port).ports[uint16(a.port)%foxBlockSize]
	}
	if foxNet.unix == nil {
		foxNet.unix = new(foxPort)
	}
	return foxNet.unix
}

//go:norace
func foxOperandAt(a foxAddr) unsafe.Pointer {
	runtime_foxNetEnter()
	defer runtime_foxNetLeave()
	return unsafe.Pointer(foxPortAt(a))
}

//go:norace
func foxSpace(sotype int) int {
	if sotype == syscall.SOCK_DGRAM {
		return 1
	}
	return 0
}

// foxVacant reports whether a port at which nothing was found is surely not in
// use: the process had it, and has not told another.
//
//go:norace
func foxVacant(a foxAddr, sotype int) bool {
	return a.name == "" && !foxNet.exposed && foxPortAt(a).ours[foxSpace(sotype)]
}

// foxFind returns the socket that receives what from sends to a, or nil.
//
//go:norace
func foxFind(a foxAddr, sotype int, from *foxSocket) (found *foxSocket) {
	file := foxFileAt(a)
	for s := foxPortAt(a).bound; s != nil; s = s.next {
		switch {
		case s.sotype != sotype:
		case a.name != "":
			if s.isAt(a, file) {
				return s
			}
		case !s.covers(a), s.connected && s.remote != from.local.towards(a):
		case found == nil || found.local.wildcard() && !s.local.wildcard():
			found = s
		}
	}
	return found
}

//go:norace
func (s *foxSocket) isAt(a foxAddr, file foxFile) bool {
	if a.isFile() {
		return file != foxFile{} && s.file == file
	}
	return s.local.name == a.name
}

//go:norace
func (s *foxSocket) link(port *foxPort) {
	s.port, s.list = port, &port.ends
	if s.listening || s.sotype == syscall.SOCK_DGRAM {
		s.list, s.operand = &port.bound, unsafe.Pointer(port)
	}
	s.next, *s.list = *s.list, s
	if s.next != nil {
		s.next.prev = s
	}
}

//go:norace
func (s *foxSocket) unbind() {
	if s.list == nil {
		return
	}
	if s.prev == nil {
		*s.list = s.next
	} else {
		s.prev.next = s.next
	}
	if s.next != nil {
		s.next.prev = s.prev
	}
	s.list, s.prev, s.next = nil, nil, nil
}

// leftBehind reports whether s is of an earlier execution.
//
//go:norace
func (s *foxSocket) leftBehind() bool {
	return s.serial != foxResident && s.serial != runtime_foxNetSerial()
}

// evict takes the address from a socket that was left behind. It wakes no one,
// for that goroutine would join an execution that it has nothing to do with.
//
//go:norace
func (s *foxSocket) evict() {
	s.unbind()
	if s.peer != nil {
		s.markReset()
		s.peer.markReset()
		return
	}
	if s.local.isFile() && foxFileAt(s.local) == s.file {
		syscall.Unlink(s.local.name)
	}
	if s.fd != nil {
		runtime_foxPollWatch(s.fd.pd.runtimeCtx, -1)
	}
	s.place = foxInMemory
	s.closeDescriptor()
}

// evictAll evicts the sockets of earlier executions from a list.
//
//go:norace
func (s *foxSocket) evictAll() {
	for s != nil {
		next := s.next
		if s.leftBehind() {
			s.evict()
		}
		s = next
	}
}

// clashes reports whether s cannot have its address while other has its own.
//
//go:norace
func (s *foxSocket) clashes(other *foxSocket) bool {
	if s.family == syscall.AF_UNIX {
		return s.local.name == other.local.name && (s.local.isFile() || s.sotype == other.sotype)
	}
	return s.sotype == other.sotype && (s.covers(other.local) || other.covers(s.local))
}

// bind gives s the address in s.local, or an ephemeral port if that has none.
//
//go:norace
func (s *foxSocket) bind() error {
	if s.family != syscall.AF_UNIX && s.local.port == 0 {
		return s.bindEphemeral()
	}
	port := foxPortAt(s.local)
	for other := port.bound; other != nil; {
		next := other.next
		switch {
		case !s.clashes(other):
		case other.leftBehind():
			other.evict()
		case !s.local.isFile() && !(s.reusePort && other.reusePort):
			return syscall.EADDRINUSE
		}
		other = next
	}
	if s.local.isFile() { // the kernel makes the file, and knows whether it can
		if err := s.openDescriptor(); err != nil {
			return err
		}
		if err := s.bindDescriptor(); err != nil {
			return err
		}
		s.file = foxFileAt(s.local)
	}
	if s.listening && s.family != syscall.AF_UNIX && port.bound == nil {
		port.ends.evictAll() // or a client's pool would lead to the earlier server
	}
	return s.occupy(port)
}

//go:norace
func (s *foxSocket) occupy(port *foxPort) error {
	s.link(port)
	if foxNet.exposed && s.list == &port.bound && !s.connected {
		// Only the kernel knows whether a child process has the address. That of
		// TestMain's listener is with the process that started this one.
		if s.expose() == syscall.EADDRINUSE && s.serial != foxResident {
			s.unbind()
			return syscall.EADDRINUSE
		}
	}
	port.ours[foxSpace(s.sotype)] = true
	return nil
}

//go:norace
func (s *foxSocket) bindEphemeral() error {
	const count = foxPorts - foxLowestPort
	n := &foxNet
	if serial := runtime_foxNetSerial(); n.serial != serial {
		n.serial, n.listens, n.dials = serial, 0, 0
	}
	first, tried := foxFirstDialPort, &n.dials
	if !s.connected {
		first, tried, s.origin = foxFirstListenPort, &n.listens, runtime_foxNetOrigin()
	}
	for i := range 2 * count {
		s.local.port = foxLowestPort + (first-foxLowestPort+*tried)%count
		*tried++
		if !foxBlockOf(s.local.port).reserve(s.local.port / foxBlockSize) {
			continue
		}
		port := foxPortAt(s.local)
		if old := port.bound; i >= count || old != nil && old.origin == s.origin && s.origin != 0 && port.ends == nil {
			port.bound.evictAll()
			port.ends.evictAll()
		}
		if port.bound == nil && port.ends == nil && s.occupy(port) == nil {
			return nil
		}
	}
	return syscall.EADDRINUSE
}

// FoxOpen gives fd a socket in memory, for which FoxCanOwn has spoken. If it
// fails, it also returns the system call that would have. A descriptor that fd
// has is one that a Control function has seen.
//
//go:norace
func (fd *FD) FoxOpen(family, sotype int, v6only bool, local, remote syscall.Sockaddr) (call string, err error) {
	s := foxNewSocket(family, sotype)
	s.v6only = v6only
	s.local, _ = foxAddrOf(local)
	s.remote, s.connected = foxAddrOf(remote)
	s.listening = !s.connected && sotype != syscall.SOCK_DGRAM
	switch {
	case s.connected:
		s.remote = s.remote.dialled()
		s.local = s.local.towards(s.remote)
		foxAnnounce(foxDial, foxOperandAt(s.remote))
	case s.local.port != 0 || s.local.name != "": // no one can be dialling an ephemeral port yet
		foxAnnounce(foxListen, foxOperandAt(s.local))
	}

	runtime_foxNetEnter()
	defer runtime_foxNetLeave()
	if fd.Sysfd >= 0 && !s.adopt(fd.Sysfd) {
		return "", FoxErrKernel
	}
	call, err = s.open()
	switch {
	case err == nil:
		s.attach(fd)
	case fd.Sysfd < 0:
		s.closeDescriptor()
	}
	return call, err
}

//go:norace
func (s *foxSocket) open() (call string, err error) {
	unix, datagrams := s.family == syscall.AF_UNIX, s.sotype == syscall.SOCK_DGRAM
	var target *foxSocket
	if s.connected && (unix || !datagrams) {
		const writable = 2
		target = foxFind(s.remote, s.sotype, s)
		switch {
		case target == nil && foxVacant(s.remote, s.sotype):
			return "connect", syscall.ECONNREFUSED
		case target == nil, target.place == foxInKernel, s.remote.isFile() && syscall.Access(s.remote.name, writable) != nil:
			return "", FoxErrKernel
		case unix:
			s.remote = target.local
		}
	}
	if !unix || s.local.name != "" {
		if err := s.bind(); err != nil {
			return "bind", err
		}
	}
	if datagrams {
		s.target = target
	} else if target != nil {
		s.connect(target)
	}
	return "", nil
}
