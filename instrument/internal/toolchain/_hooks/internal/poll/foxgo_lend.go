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
