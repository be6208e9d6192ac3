//go:build linux && !386

package poll

import "syscall"

// Sizes. Where Linux's vary, these are the generous ones: a test that passes
// with the kernel must not block, or lose data, for lack of room here.
const (
	foxTCPBuffer     = 4 << 20   // in one direction; loopback takes a little less before a writer blocks
	foxReceiveShare  = 128 << 10 // of that, what the receiver holds
	foxMinTCPBuffer  = 64 << 10  // loopback's segment, which it takes whatever the options say
	foxUnixBuffer    = 224 << 10 // likewise a little more than Linux's
	foxUDPBuffer     = 4 << 20   // Linux's overflows after some 250 datagrams, but there the reader runs beside the writer
	foxMaxBuffer     = 212992    // net.core.rmem_max and wmem_max; also the longest Unix message
	foxMinBuffer     = 2304      // what Linux makes of a smaller option
	foxUnixDatagrams = 512       // net.unix.max_dgram_qlen under systemd
	foxDatagramCost  = 256       // counted for each beside its bytes, so that empty ones fill a buffer too
	foxMaxUDP4       = 65507     // 65535 less the headers that count
	foxMaxUDP6       = 65527
	foxSharedPacket  = 4 << 10 // the room that small writes to a stream share
)

// Option values that package syscall lacks.
const foxReusePort = 15

// foxOptions are what package net has set on a socket.
type foxOptions struct {
	sendBuffer, receiveBuffer   int  // 0 unless set
	abortive                    bool // closing it resets the connection
	reusePort                   bool
	readDeadline, writeDeadline bool // there is one

	// For a descriptor that the socket may get later. Package net has fewer options.
	linger  syscall.Linger
	options [8]struct{ level, name, value int32 }
}

//go:norace
func (s *foxSocket) setOption(level, name, value int) (done bool) {
	if s == nil {
		return false
	}
	runtime_foxNetEnter()
	defer runtime_foxNetLeave()
	size := max(2*min(value, foxMaxBuffer), foxMinBuffer)
	switch {
	case level == syscall.SOL_SOCKET && name == syscall.SO_SNDBUF:
		s.sendBuffer = size
	case level == syscall.SOL_SOCKET && name == syscall.SO_RCVBUF:
		s.receiveBuffer = size
	}
	for i := range s.options {
		if o := &s.options[i]; o.name == 0 || int(o.level) == level && int(o.name) == name {
			o.level, o.name, o.value = int32(level), int32(name), int32(value)
			break
		}
	}
	return s.sysfd < 0
}

//go:norace
func (s *foxSocket) setLinger(l syscall.Linger) (done bool) {
	if s == nil {
		return false
	}
	runtime_foxNetEnter()
	defer runtime_foxNetLeave()
	s.linger, s.abortive = l, l.Onoff != 0 && l.Linger == 0 && s.family != syscall.AF_UNIX
	return s.sysfd < 0
}

// applyOptions sets them on the socket's descriptor.
//
//go:norace
func (s *foxSocket) applyOptions() {
	for _, o := range s.options {
		if o.name != 0 {
			syscall.SetsockoptInt(s.sysfd, int(o.level), int(o.name), int(o.value))
		}
	}
	if linger := s.linger; linger.Onoff != 0 {
		syscall.SetsockoptLinger(s.sysfd, syscall.SOL_SOCKET, syscall.SO_LINGER, &linger)
	}
}

// capacity returns how much s can write to its peer before that reads.
//
//go:norace
func (s *foxSocket) capacity() int {
	send, receive := s.sendBuffer, s.peer.receiveBuffer
	if s.family == syscall.AF_UNIX {
		return foxOr(send, foxUnixBuffer)
	}
	return max(foxOr(send, foxTCPBuffer-foxReceiveShare)+foxOr(receive, foxReceiveShare), foxMinTCPBuffer)
}

// tooLong reports whether a message of n bytes is so for a Unix socket.
//
//go:norace
func (s *foxSocket) tooLong(n int) bool {
	const header = 32
	return n > foxOr(s.sendBuffer, foxMaxBuffer)-header
}

//go:norace
func foxOr(n, otherwise int) int {
	if n == 0 {
		return otherwise
	}
	return n
}
