//go:build linux && !386

package poll

// Giving a socket's descriptor to the program.
//
// A connection gets a twin in the kernel for that. Most callers only set an
// option, as gRPC does, or check that an idle connection has nothing to read, as
// database drivers do. The connection then stays in memory. After anything else
// it moves to the kernel for good.

import (
	"syscall"
	"unsafe"
)

// giveAway is called before the descriptor is duplicated.
//
//go:norace
func (s *foxSocket) giveAway() error {
	if s == nil {
		return nil
	}
	runtime_foxNetEnter()
	defer runtime_foxNetLeave()
	return s.toKernel()
}

// lend is called before a function of syscall.RawConn gets the descriptor. The
// result is for takeBack.
//
//go:norace
func (s *foxSocket) lend() (lent bool, err error) {
	if s == nil {
		return false, nil
	}
	runtime_foxNetEnter()
	defer runtime_foxNetLeave()
	if s.peer == nil || s.place != foxInMemory || foxNet.lent != nil || !s.intact() || !s.peer.intact() {
		return false, s.toKernel()
	}
	if err := s.pair(); err != nil {
		return false, err
	}
	s.showInbox()
	s.peer.showInbox()
	s.place, s.peer.place, foxNet.lent = foxLent, foxLent, s
	if s.shown < s.inbox.bytes || s.peer.shown < s.peer.inbox.bytes {
		foxNet.lent = nil
		return false, s.toKernel()
	}
	foxWatch.fd, foxWatch.calls, foxWatch.on = uintptr(s.sysfd), 0, true
	runtime_foxQuiet(1) // or the schedule would decide whether the connection stays in memory
	return true, nil
}

//go:norace
func (s *foxSocket) takeBack(lent bool) {
	if !lent {
		return
	}
	runtime_foxQuiet(-1)
	foxWatch.on = false
	runtime_foxNetEnter()
	defer runtime_foxNetLeave()
	foxNet.lent = nil
	if s.place != foxLent || !s.onlyLookedAt() {
		s.toKernel()
		return
	}
	s.hideInbox()
	s.peer.hideInbox()
	s.place, s.peer.place = foxInMemory, foxInMemory
	var linger syscall.Linger
	size := uint32(unsafe.Sizeof(linger))
	syscall.Syscall6(syscall.SYS_GETSOCKOPT, uintptr(s.sysfd), syscall.SOL_SOCKET, syscall.SO_LINGER, uintptr(unsafe.Pointer(&linger)), uintptr(unsafe.Pointer(&size)), 0)
	s.abortive = linger.Onoff != 0 && linger.Linger == 0 && s.family != syscall.AF_UNIX
}

// intact reports whether s can be shown in the kernel in a way that can be undone.
//
//go:norace
func (s *foxSocket) intact() bool {
	return !s.closed && !s.broken && !s.readShut && !s.writeShut && s.inbox.bytes <= foxMinTCPBuffer
}

// onlyLookedAt reports whether the borrower has left the connection as it was.
// One that made no call on the descriptor may be keeping it for later.
//
//go:norace
func (s *foxSocket) onlyLookedAt() bool {
	w := &foxWatch
	if w.calls == 0 || w.calls > len(w.traps) {
		return false
	}
	for _, trap := range w.traps[:w.calls] {
		option := trap == syscall.SYS_GETSOCKOPT || trap == syscall.SYS_SETSOCKOPT
		read := trap == syscall.SYS_READ || trap == syscall.SYS_RECVFROM
		if !option && (!read || s.inbox.first != nil) {
			return false
		}
	}
	return true
}

// showInbox gives the kernel a copy of what s has yet to read.
//
//go:norace
func (s *foxSocket) showInbox() {
	for packet := s.inbox.first; packet != nil; packet = packet.next {
		n, _ := foxKernelWrite(s.peer.sysfd, packet.data)
		s.shown += n
		if n < len(packet.data) {
			return
		}
	}
}

// hideInbox takes that copy back.
//
//go:norace
func (s *foxSocket) hideInbox() {
	buf := make([]byte, s.shown)
	for pauses := 0; s.shown > 0 && pauses < foxLocalPauses; {
		if n, _, err := syscall.Recvfrom(s.sysfd, buf, 0); err == nil && n > 0 {
			s.shown -= n
		} else {
			runtime_foxNetPause(foxPause)
			pauses++
		}
	}
	s.shown = 0
}

// foxKernelWrite is a write that the race detector does not hear of.
//
//go:norace
func foxKernelWrite(sysfd int, p []byte) (int, error) {
	n, _, errno := syscall.Syscall6(syscall.SYS_SENDTO, uintptr(sysfd), uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)), syscall.MSG_NOSIGNAL|syscall.MSG_DONTWAIT, 0, 0)
	if errno != 0 {
		return 0, errno
	}
	return int(n), nil
}

// leftMemory reports whether a connection is in the kernel. One that is used
// while it is lent has to move there.
//
//go:norace
func (s *foxSocket) leftMemory() bool {
	if s.place == foxInMemory {
		return false
	}
	s.toKernel()
	return true
}

// toKernel moves s, and its peer, to the kernel for good.
//
//go:norace
func (s *foxSocket) toKernel() error {
	if s.peer == nil {
		return s.boundToKernel()
	}
	if s.place != foxInKernel {
		if err := s.pair(); err != nil {
			return err
		}
		foxOwnPorts = true
		s.endToKernel()
		s.peer.endToKernel()
	}
	s.flush()
	s.peer.flush()
	return nil
}

//go:norace
func (s *foxSocket) endToKernel() {
	for s.shown > 0 {
		n := min(s.shown, len(s.inbox.first.data))
		s.inbox.skip(n)
		s.shown -= n
	}
	if s.readShut {
		syscall.Shutdown(s.sysfd, syscall.SHUT_RD)
	}
	s.move(foxInKernel)
}

// flush tells the kernel what s did in memory: its data, as far as that fits,
// and after all of it, that it has ended.
//
//go:norace
func (s *foxSocket) flush() {
	for out := &s.peer.inbox; out.first != nil; {
		n, err := foxKernelWrite(s.sysfd, out.first.data)
		if err == syscall.EAGAIN && !s.abortive {
			return
		}
		if err != nil {
			*out = foxQueue{}
			break
		}
		out.skip(n)
	}
	switch {
	case s.closed && s.abortive:
		s.abortDescriptor()
	case s.closed:
		s.closeDescriptor()
	case s.writeShut && !s.flushed:
		s.flushed = true
		syscall.Shutdown(s.sysfd, syscall.SHUT_WR)
	}
}

// boundToKernel is toKernel for a listener or a datagram socket.
//
//go:norace
func (s *foxSocket) boundToKernel() error {
	if s.place == foxInKernel {
		return nil
	}
	if err := s.expose(); err != nil {
		return err
	}
	s.place = foxInKernel
	if !s.listening {
		foxExposeAll() // it can now send to any of them unseen
		s.resend()
		return nil
	}
	// Whoever accepts from a copy of the descriptor must find those that wait.
	for s.waiting != nil && s.waiting.sysfd < 0 && s.waiting.peer.dial(s.waiting.local) == nil {
		server := s.dequeue()
		server.unbind()
		server.closed, server.paired, server.peer.paired = true, true, true
		server.peer.toKernel()
	}
	return nil
}

// pair sees to it that s and its peer have descriptors, connected to each other.
//
//go:norace
func (s *foxSocket) pair() error {
	if s.paired {
		return nil
	}
	client, server := s, s.peer
	if s.listener != nil {
		client, server = server, client
	}
	if s.family == syscall.AF_UNIX {
		fds, err := syscall.Socketpair(s.family, s.sotype|foxSocketFlags, 0)
		if err != nil {
			return err
		}
		client.closeDescriptor()
		client.setDescriptor(fds[0])
		client.applyOptions()
		server.setDescriptor(fds[1])
	} else if err := client.pairTCP(server); err != nil {
		return err
	}
	server.applyOptions()
	client.paired, server.paired = true, true
	return nil
}

// pairTCP connects s to server, with their own addresses if those are free.
//
//go:norace
func (s *foxSocket) pairTCP(server *foxSocket) error {
	l, to := server.listener, server.local
	if l.place != foxExposed || l.closed {
		l = foxNewSocket(server.family, server.sotype)
		l.local = to
		if err := l.openDescriptor(); err != nil {
			return err
		}
		defer l.closeDescriptor()
		if foxSharedPorts || l.bindDescriptor() != nil || syscall.Listen(l.sysfd, 1) != nil {
			l.closeDescriptor()
			if err := l.listenAnywhere(); err != nil {
				return err
			}
			to.port = l.local.port
		}
	}
	if err := s.dial(to); err != nil {
		return err
	}
	sa, _ := syscall.Getsockname(s.sysfd)
	self, _ := foxAddrOf(sa)
	for pauses := 0; pauses < foxLocalPauses; {
		sysfd, from, err := foxKernelAccept(l.sysfd)
		switch {
		case err == syscall.EAGAIN:
			runtime_foxNetPause(foxPause)
			pauses++
		case err != nil:
			return err
		case from == self:
			server.setDescriptor(sysfd)
			return nil
		case l == server.listener:
			l.enqueue(l.stranger(sysfd, from))
		default:
			syscall.Close(sysfd)
		}
	}
	return syscall.ETIMEDOUT
}

// listenAnywhere listens at the IP address of l, on a port that the kernel picks.
//
//go:norace
func (l *foxSocket) listenAnywhere() error {
	if err := l.openDescriptor(); err != nil {
		return err
	}
	var sa syscall.Sockaddr = &syscall.SockaddrInet6{Addr: l.local.ip}
	if l.family == syscall.AF_INET {
		sa = &syscall.SockaddrInet4{Addr: [4]byte(l.local.ip[12:])}
	}
	if err := syscall.Bind(l.sysfd, sa); err != nil {
		return err
	}
	sa, _ = syscall.Getsockname(l.sysfd)
	l.local, _ = foxAddrOf(sa)
	return syscall.Listen(l.sysfd, 1)
}

// dial connects the descriptor of s, from its own address if that is free.
//
//go:norace
func (s *foxSocket) dial(to foxAddr) error {
	err := s.openDescriptor()
	if err == nil {
		if !foxSharedPorts {
			s.bindDescriptor()
		}
		err = syscall.Connect(s.sysfd, to.sockaddr(s.family))
	}
	if err == syscall.EADDRNOTAVAIL { // the kernel remembers an earlier execution's connection
		s.closeDescriptor()
		if err = s.openDescriptor(); err == nil {
			err = syscall.Connect(s.sysfd, to.sockaddr(s.family))
		}
	}
	if err == syscall.EINPROGRESS {
		return nil
	}
	return err
}

// discardDescriptors ends the twin of a connection, both of whose ends are closed.
//
//go:norace
func (s *foxSocket) discardDescriptors() {
	s.abortDescriptor()
	s.peer.abortDescriptor()
}

// abortDescriptor closes it with a reset, after which the kernel keeps nothing.
//
//go:norace
func (s *foxSocket) abortDescriptor() {
	if s.sysfd >= 0 {
		syscall.SetsockoptLinger(s.sysfd, syscall.SOL_SOCKET, syscall.SO_LINGER, &syscall.Linger{Onoff: 1})
		s.closeDescriptor()
	}
}
