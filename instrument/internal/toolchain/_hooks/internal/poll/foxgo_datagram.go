//go:build linux && !386

package poll

// UDP, and Unix sockets of datagrams.

import "syscall"

// A foxWriter waits for room in a Unix socket. UDP drops what has none.
type foxWriter struct {
	socket *foxSocket
	next   *foxWriter
}

//go:norace
func (s *foxSocket) wakeWriters() {
	for ; s.writers != nil; s.writers = s.writers.next {
		s.writers.socket.wake('w')
	}
}

// deliver reads a message into p. What does not fit is lost.
//
//go:norace
func (packet *foxPacket) deliver(p []byte) foxReceipt {
	r := foxReceipt{n: foxCopy(p, packet.data), from: packet.from}
	if r.n < len(packet.data) {
		r.flags = syscall.MSG_TRUNC
	}
	return r
}

//go:norace
func (s *foxSocket) receiveDatagram(p []byte) (r foxReceipt, done bool) {
	switch {
	case s.err != 0:
		r.err = s.takeError()
	case s.inbox.first != nil:
		r = s.inbox.pop().deliver(p)
		s.wakeWriters()
	case s.place != foxInMemory:
		return r, false
	default:
		r.err = syscall.EAGAIN
	}
	return r, true
}

// destination returns where a datagram goes. to may be nil.
//
//go:norace
func (s *foxSocket) destination(to syscall.Sockaddr) foxAddr {
	if a, ok := foxAddrOf(to); ok {
		return a.dialled()
	}
	return s.remote
}

// sendDatagram sends p. Only the kernel can carry control messages.
//
//go:norace
func (s *foxSocket) sendDatagram(p []byte, control bool, to foxAddr) (n int, done bool, err error) {
	unix := s.family == syscall.AF_UNIX
	if s.err != 0 {
		return 0, true, s.takeError()
	}
	if s.place == foxInKernel || control || !s.canReach(to) {
		return s.sendByKernel(to)
	}
	receiver := s.target
	if receiver == nil {
		receiver = foxFind(to, s.sotype, s)
	}
	switch {
	case receiver == nil && !foxVacant(to, s.sotype), receiver != nil && receiver.place == foxInKernel:
		return s.sendByKernel(to)
	case unix && s.tooLong(len(p)), !unix && len(p) > foxMaxUDP6, to.is4() && len(p) > foxMaxUDP4:
		return 0, true, syscall.EMSGSIZE
	case receiver == nil:
		if s.connected {
			s.err = syscall.ECONNREFUSED
			s.wake('r')
		}
	case receiver.closed:
		return 0, true, syscall.ECONNREFUSED
	case unix && receiver.connected && receiver.target != s:
		return 0, true, syscall.EPERM
	case unix && (receiver.inbox.packets > foxUnixDatagrams || receiver.inbox.bytes >= foxOr(s.sendBuffer, foxUnixBuffer)):
		receiver.writers = &foxWriter{s, receiver.writers}
		return 0, true, syscall.EAGAIN
	case unix || receiver.inbox.bytes+receiver.inbox.packets*foxDatagramCost < foxOr(receiver.receiveBuffer, foxUDPBuffer):
		packet := receiver.inbox.push(p, len(p))
		packet.from, packet.sender = s.local.towards(to), s
		receiver.stray = receiver.stray || !runtime_foxControlled()
		receiver.wake('r')
	}
	return len(p), true, nil
}

// canReach reports whether a datagram from s to a stays on loopback.
//
//go:norace
func (s *foxSocket) canReach(a foxAddr) bool {
	if s.family == syscall.AF_UNIX {
		return a.name != ""
	}
	return a.port != 0 && a.loopback() && (s.local.is4() == a.is4() || s.covers(a))
}

// sendByKernel prepares for the kernel to carry a datagram.
//
//go:norace
func (s *foxSocket) sendByKernel(to foxAddr) (n int, done bool, err error) {
	if receiver := foxFind(to, s.sotype, s); receiver != nil {
		// What it has received must come first, and nothing may overtake this.
		receiver.toKernel()
	} else {
		runtime_foxNetOpen()
		foxExposeAll()
	}
	err = s.expose()
	return 0, err != nil, err
}

// resend hands the kernel the datagrams that s has yet to read.
//
//go:norace
func (s *foxSocket) resend() {
	for s.inbox.first != nil {
		packet := s.inbox.first
		sender := packet.sender
		if sender.closed {
			sender = foxNewSocket(sender.family, sender.sotype)
			sender.local.ip, sender.local.port = packet.from.ip, packet.from.port
			if sender.openDescriptor() == nil {
				sender.bindDescriptor()
			}
		} else {
			sender.expose()
		}
		err := syscall.Sendto(sender.sysfd, packet.data, syscall.MSG_DONTWAIT, s.local.towards(packet.from).sockaddr(sender.family))
		if sender != packet.sender {
			sender.closeDescriptor()
		}
		if err != nil {
			return // the rest is read from memory
		}
		s.inbox.pop()
	}
}
