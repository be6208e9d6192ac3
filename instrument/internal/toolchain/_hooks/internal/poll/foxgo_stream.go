//go:build linux && !386

package poll

// Connections: TCP, and Unix sockets of streams and of packets.

import (
	"syscall"
	"unsafe"
)

// foxEnd is the state of one end of a connection.
type foxEnd struct {
	peer      *foxSocket
	listener  *foxSocket // nil at the end that dialled
	behind    *foxSocket // in the listener's queue
	readShut  bool
	writeShut bool
	ended     bool // the peer will write no more, and has said so in order
	broken    bool // the connection has been reset
}

// connect makes s one end of a connection, and queues the other for l to accept.
//
//go:norace
func (s *foxSocket) connect(l *foxSocket) {
	server := foxNewSocket(l.family, l.sotype)
	server.local, server.remote, server.connected = s.remote, s.local, true
	server.peer, server.listener, server.stray = s, l, !runtime_foxControlled()
	server.sendBuffer, server.receiveBuffer = l.sendBuffer, l.receiveBuffer
	server.link(l.port)
	s.peer, s.operand, server.operand = server, unsafe.Pointer(server), unsafe.Pointer(server)
	l.enqueue(server)
}

//go:norace
func (l *foxSocket) enqueue(conn *foxSocket) {
	if l.waiting == nil {
		l.waiting = conn
	} else {
		l.last.behind = conn
	}
	l.last = conn
	l.wake('r')
}

// dequeue returns nil if no connection waits.
//
//go:norace
func (l *foxSocket) dequeue() *foxSocket {
	conn := l.waiting
	if conn != nil {
		l.waiting, conn.behind = conn.behind, nil
	}
	return conn
}

// FoxAccept is Accept for a listener that began in memory. It fills in conn.
//
//go:norace
func (fd *FD) FoxAccept(conn *FD) error {
	fd.pd.fox.announce(foxAccept)
	if err := fd.readLock(); err != nil {
		return err
	}
	defer fd.readUnlock()
	err := fd.pd.prepareRead(false)
	for err == nil {
		if err = fd.pd.fox.accept(conn); err != syscall.EAGAIN {
			return err
		}
		err = fd.pd.waitRead(false)
	}
	return err
}

//go:norace
func (l *foxSocket) accept(conn *FD) error {
	runtime_foxNetEnter()
	s, place := l.dequeue(), l.place
	if s != nil {
		s.attach(conn)
	}
	runtime_foxNetLeave()
	switch {
	case s != nil:
		return nil
	case place == foxInMemory:
		return syscall.EAGAIN
	}
	// Without the lock: File.Fd on a copy of the descriptor makes this block.
	sysfd, from, err := foxKernelAccept(l.sysfd)
	if err == nil {
		l.stranger(sysfd, from).attach(conn)
	}
	return err
}

//go:norace
func (s *foxSocket) read(p []byte) (r foxReceipt) {
	packets := s.sotype == syscall.SOCK_SEQPACKET
	switch {
	case s.err != 0 && packets: // unlike a stream's, its error overtakes its data
		r.err = s.takeError()
	case s.inbox.first != nil:
		if packets {
			r = s.inbox.pop().deliver(p)
		} else {
			r.n = s.inbox.popBytes(p)
		}
		r.from.name = s.remote.name
		// Like Linux, let the writer sleep until it can write a good part.
		if s.inbox.bytes <= s.peer.capacity()*2/3 {
			s.peer.wake('w')
		}
	case s.ended && s.family != syscall.AF_UNIX:
	case s.err != 0:
		r.err = s.takeError()
	case !s.ended && !s.broken && !s.readShut:
		r.err = syscall.EAGAIN
	}
	return r
}

//go:norace
func (s *foxSocket) write(p []byte) (int, error) {
	peer, unix, packets := s.peer, s.family == syscall.AF_UNIX, s.sotype == syscall.SOCK_SEQPACKET
	room := s.capacity() - peer.inbox.bytes
	switch {
	case s.err != 0 && (!unix || packets):
		return 0, s.takeError()
	case packets && s.tooLong(len(p)):
		return 0, syscall.EMSGSIZE
	case s.writeShut || s.broken || unix && (peer.closed || peer.readShut):
		return 0, syscall.EPIPE
	case len(p) == 0 && !packets:
		return 0, nil
	case peer.closed || peer.readShut && peer.writeShut: // the write succeeds, and the answer is a reset
		s.reset()
		peer.reset()
		return min(len(p), s.capacity()), nil
	case room <= 0:
		return 0, syscall.EAGAIN
	case packets:
		peer.inbox.push(p, len(p))
	default:
		p = p[:min(len(p), room)]
		peer.inbox.pushBytes(p)
	}
	peer.wake('r')
	return len(p), nil
}

// finished reports whether a TCP connection is over, though s may be open.
//
//go:norace
func (s *foxSocket) finished() bool {
	return s.family != syscall.AF_UNIX && (s.broken || s.ended && s.writeShut)
}

// reset is what the peer's reset does to s.
//
//go:norace
func (s *foxSocket) reset() {
	s.markReset()
	s.wakeAll()
}

//go:norace
func (s *foxSocket) markReset() {
	if s.finished() {
		return
	}
	s.broken, s.err = true, syscall.ECONNRESET
	if s.ended && s.family != syscall.AF_UNIX {
		s.err = syscall.EPIPE
	}
}

//go:norace
func (s *foxSocket) shutdown(how int) (done bool, err error) {
	if s == nil {
		return false, nil
	}
	runtime_foxNetEnter()
	defer runtime_foxNetLeave()
	peer := s.peer
	switch {
	case peer == nil && s.sotype != syscall.SOCK_DGRAM:
		return false, nil
	case peer == nil:
		err := s.toKernel()
		return err != nil, err
	case s.leftMemory():
		// The end of the stream has to wait for data that is still in memory.
		s.writeShut = s.writeShut || how == syscall.SHUT_WR
		return how == syscall.SHUT_WR && peer.inbox.first != nil, nil
	case s.finished():
		return true, syscall.ENOTCONN
	case how == syscall.SHUT_RD:
		s.readShut = true
		s.wake('r')
		peer.wake('w')
	default:
		s.writeShut, peer.ended = true, !peer.broken
		s.wake('w')
		peer.wake('r')
	}
	return true, nil
}

// hangUp closes one end of a connection.
//
//go:norace
func (s *foxSocket) hangUp() {
	peer, inKernel := s.peer, s.leftMemory()
	s.abortive = s.abortive || s.inbox.first != nil
	s.closed, s.inbox = true, foxQueue{}
	switch {
	case inKernel:
		s.flush()
	case peer.closed:
		s.discardDescriptors()
	case s.abortive && !s.finished():
		peer.reset()
	default:
		peer.ended = peer.ended || !peer.broken
		peer.wake('r')
		if s.family == syscall.AF_UNIX {
			peer.wake('w')
		}
	}
}
