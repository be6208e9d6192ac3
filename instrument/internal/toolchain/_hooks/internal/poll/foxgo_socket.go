//go:build linux && !386

package poll

// A network in memory, with the behaviour of Linux's loopback.
//
// The methods of a socket do what one system call on a non-blocking descriptor
// would. Those that return done leave the call to the kernel if it is false, as
// they do for a nil socket. Each that package poll's own code calls takes the
// network's lock; the others expect it to be held.
//
// The race detector must not see the network, as it does not see the kernel. So
// its functions are marked go:norace, and use no map, append, copy or closure,
// which would report to the detector all the same.

import (
	"syscall"
	"unsafe"
)

// A foxPlace says where a socket's data is.
type foxPlace uint8

const (
	foxInMemory foxPlace = iota
	foxExposed           // a listener or a datagram socket that also has its address in the kernel
	foxLent              // a connection whose descriptor is with a function of syscall.RawConn
	foxInKernel          // for good
)

type foxSocket struct {
	family, sotype int
	v6only         bool
	local, remote  foxAddr
	connected      bool // remote is set
	listening      bool
	closed         bool

	fd      *FD            // nil before it is accepted, and once it is closed
	operand unsafe.Pointer // of its yields: its port, or its connection
	stray   bool           // a goroutine that is not controlled has used it, or its peer

	foxBinding
	foxOptions
	foxEnd
	foxDescriptor

	inbox   foxQueue      // what it has yet to read
	err     syscall.Errno // for its next read or write to return
	waiting *foxSocket    // of a listener: the first connection to accept
	last    *foxSocket    // and the last
	writers *foxWriter    // of a Unix datagram socket: those that found it full
}

var foxOperations = [...]struct {
	index uint8 // for runtime_foxNetAnnounce
	text  string
}{
	foxListen:   {0, "net.Listen()"},
	foxDial:     {0, "net.Dial()"},
	foxAccept:   {1, "listener.Accept()"},
	foxRead:     {2, "socket.Read()"},
	foxWrite:    {3, "socket.Write()"},
	foxDeadline: {4, "socket.SetDeadline()"},
	foxControl:  {4, "socket.SyscallConn()"},
	foxShutdown: {4, "socket.Shutdown()"},
	foxClose:    {4, "socket.Close()"},
}

//go:norace
func foxAnnounce(op foxOperation, operand unsafe.Pointer) {
	runtime_foxNetAnnounce(foxOperations[op].index, operand, foxOperations[op].text)
}

//go:norace
func (s *foxSocket) announce(op foxOperation) {
	if s == nil {
		return
	}
	if op == foxWrite && s.sotype == syscall.SOCK_DGRAM {
		s.announceSend(nil)
		return
	}
	if !runtime_foxControlled() && s.peer != nil {
		s.peer.stray = true
	}
	foxAnnounce(op, s.operand)
}

// announceSend announces a write. A datagram conflicts with what its receiver does.
//
//go:norace
func (s *foxSocket) announceSend(to syscall.Sockaddr) {
	switch {
	case s == nil:
	case s.sotype != syscall.SOCK_DGRAM:
		s.announce(foxWrite)
	default:
		foxAnnounce(foxWrite, foxOperandAt(s.destination(to)))
	}
}

// announceDeadline makes no yield for removing a deadline that is not there,
// which net/http does several times for each request.
//
//go:norace
func (s *foxSocket) announceDeadline(mode int, set bool) {
	if s == nil {
		return
	}
	read, write := mode != 'w', mode != 'r'
	if set || read && s.readDeadline || write && s.writeDeadline {
		s.announce(foxDeadline)
	}
	if read {
		s.readDeadline = set
	}
	if write {
		s.writeDeadline = set
	}
}

// beginWait tells the scheduler if only a controlled goroutine can end the wait.
//
//go:norace
func (s *foxSocket) beginWait() {
	if s != nil && s.place == foxInMemory && !s.stray {
		runtime_foxNetWaits("socket")
	}
}

//go:norace
func (s *foxSocket) endWait() {
	if s != nil {
		runtime_foxNetWaits("")
	}
}

// wake ends a wait to read, if mode is 'r', or to write, if it is 'w'.
//
//go:norace
func (s *foxSocket) wake(mode int32) {
	if s.fd != nil {
		runtime_foxPollReady(s.fd.pd.runtimeCtx, mode)
	}
}

//go:norace
func (s *foxSocket) wakeAll() {
	s.wake('r')
	s.wake('w')
}

// attach makes s the socket of fd.
//
//go:norace
func (s *foxSocket) attach(fd *FD) {
	s.fd, fd.pd.fox, fd.pd.runtimeCtx = fd, s, runtime_foxPollOpen()
	s.setDescriptor(s.sysfd)
	if s.place == foxExposed || s.place == foxInKernel {
		s.move(s.place)
	}
}

// FoxAddrs returns the addresses of fd's socket and of its peer, if it has one.
//
//go:norace
func (fd *FD) FoxAddrs() (local, remote syscall.Sockaddr) {
	s := fd.pd.fox
	if s.connected {
		remote = foxSockname(s.remote, s.family)
	}
	return foxSockname(s.local, s.family), remote
}

// foxSockname returns a as getsockname would.
//
//go:norace
func foxSockname(a foxAddr, family int) syscall.Sockaddr {
	if family == syscall.AF_UNIX && a.name == "" {
		a.name = "@"
	}
	return a.sockaddr(family)
}

// sender returns the address that goes with r.
//
//go:norace
func (s *foxSocket) sender(r foxReceipt) syscall.Sockaddr { return r.from.sockaddr(s.family) }

//go:norace
func (s *foxSocket) receive(p []byte) (r foxReceipt, done bool) {
	if s == nil {
		return r, false
	}
	runtime_foxNetEnter()
	defer runtime_foxNetLeave()
	if s.sotype == syscall.SOCK_DGRAM {
		return s.receiveDatagram(p)
	}
	if s.leftMemory() {
		return r, false
	}
	return s.read(p), true
}

// send writes p, with the control messages in oob. to may be nil.
//
//go:norace
func (s *foxSocket) send(p, oob []byte, to syscall.Sockaddr) (n int, done bool, err error) {
	if s == nil {
		return 0, false, nil
	}
	runtime_foxNetEnter()
	defer runtime_foxNetLeave()
	if s.sotype == syscall.SOCK_DGRAM {
		return s.sendDatagram(p, len(oob) > 0, s.destination(to))
	}
	if len(oob) > 0 {
		if err := s.toKernel(); err != nil {
			return 0, true, err
		}
	}
	switch {
	case !s.leftMemory():
		n, err = s.write(p)
		return n, true, err
	case s.peer != nil && s.peer.inbox.first != nil: // older data has yet to fit into the kernel
		return 0, true, syscall.EAGAIN
	}
	return 0, false, nil
}

// sendAll is send for writev.
//
//go:norace
func (s *foxSocket) sendAll(iovecs []syscall.Iovec) (n int, done bool, err error) {
	if s == nil {
		return 0, false, nil
	}
	size := 0
	for _, v := range iovecs {
		size += int(v.Len)
	}
	all := make([]byte, min(size, foxTCPBuffer))
	for _, v := range iovecs {
		n += foxCopy(all[n:], unsafe.Slice(v.Base, v.Len))
	}
	return s.send(all, nil, nil)
}

// destroy is close, once nothing uses the socket's FD.
//
//go:norace
func (s *foxSocket) destroy() {
	runtime_foxNetEnter()
	fd := s.fd
	runtime_foxPollClose(fd.pd.runtimeCtx)
	fd.pd.runtimeCtx, fd.Sysfd, s.fd = 0, -1, nil
	s.close()
	runtime_foxNetLeave()

	// No one can reach a closed listener's queue any more.
	for conn := s.dequeue(); conn != nil; conn = s.dequeue() {
		conn.announce(foxClose)
		runtime_foxNetEnter()
		conn.abortive = true
		conn.close()
		runtime_foxNetLeave()
	}
}

//go:norace
func (s *foxSocket) close() {
	s.unbind()
	if s.peer != nil {
		s.hangUp()
		return
	}
	s.closed, s.inbox = true, foxQueue{}
	s.closeDescriptor()
	s.wakeWriters()
}

// takeError returns the pending error, which is reported once.
//
//go:norace
func (s *foxSocket) takeError() error {
	err := s.err
	s.err = 0
	return err
}
