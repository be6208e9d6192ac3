//go:build linux && !386

package poll

// Moving a socket to the kernel, in the state that it is in.

import (
	"syscall"
	"unsafe"
)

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
	if s.place == foxInKernel {
		s.flush()
		return nil
	}
	if err := s.pair(); err != nil {
		return err
	}
	foxOwnPorts = true
	ends := [...]*foxSocket{s, s.peer}
	for _, end := range ends {
		end.forgetShown()
		end.move(foxInKernel)
		end.flushInbox()
		if end.family == syscall.AF_UNIX && end.closed && end.peer.broken {
			foxKernelWrite(end.peer.sysfd, []byte{0}) // only unread data makes its close a reset
		}
	}
	for _, end := range ends {
		if end.readShut {
			syscall.Shutdown(end.sysfd, syscall.SHUT_RD)
		}
	}
	s.flush()
	for _, end := range ends {
		if end.broken && end.err == 0 { // it has reported the reset, and the kernel is not to
			syscall.GetsockoptInt(end.sysfd, syscall.SOL_SOCKET, syscall.SO_ERROR)
		}
	}
	return nil
}

// forgetShown removes from the inbox what the kernel has too.
//
//go:norace
func (s *foxSocket) forgetShown() {
	for s.shown > 0 {
		n := min(s.shown, len(s.inbox.first.data))
		s.inbox.skip(n)
		s.shown -= n
	}
}

// flush tells the kernel what both ends have done in memory. Data may not fit
// at once, so each later operation on the connection calls it again.
//
//go:norace
func (s *foxSocket) flush() {
	s.flushInbox()
	s.peer.flushInbox()
	s.flushEnd()
	s.peer.flushEnd()
}

//go:norace
func (s *foxSocket) flushInbox() {
	for s.inbox.first != nil {
		n, err := foxKernelWrite(s.peer.sysfd, s.inbox.first.data)
		switch {
		case err == nil:
			s.inbox.skip(n)
		case err == syscall.EAGAIN && !(s.peer.closed && s.peer.abortive):
			return
		default:
			s.inbox = foxQueue{}
		}
	}
}

// flushEnd tells the kernel that s has ended, if it has, and all its data is there.
//
//go:norace
func (s *foxSocket) flushEnd() {
	if s.peer.inbox.first != nil {
		return
	}
	if (s.writeShut || s.peer.ended) && !s.flushed {
		s.flushed = true
		syscall.Shutdown(s.sysfd, syscall.SHUT_WR)
	}
	switch {
	case s.closed && (s.abortive || s.peer.broken):
		s.abortDescriptor()
	case s.closed:
		s.closeDescriptor()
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
