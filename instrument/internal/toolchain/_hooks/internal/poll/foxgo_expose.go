//go:build linux && !386

package poll

// Letting other processes, and sockets of the kernel's, reach those in memory.

import "syscall"

const foxSocketFlags = syscall.SOCK_NONBLOCK | syscall.SOCK_CLOEXEC

// foxDescriptor is a socket's part in the kernel.
type foxDescriptor struct {
	place   foxPlace
	sysfd   int  // -1 if there is none
	named   bool // sysfd is bound
	claimed bool // it counts among its port's claims
	paired  bool // sysfd is connected to the peer's
	flushed bool // the kernel knows that it will write no more
	shown   int  // bytes of its inbox that the kernel has too, while it is lent
}

//go:norace
func init() {
	foxBeforeFork, foxBeforeAddress = foxForking, foxAddressing
	ports, _ := syscall.Getenv("FOXGO_INTERNAL_PORTS")
	foxSharedPorts = ports == "shared"
}

// foxForking is called before a process is started, which may know any address.
//
//go:norace
func foxForking() {
	runtime_foxNetOpen()
	FoxExpose()
}

// foxAddressing is called before a socket of the kernel's is bound or connected
// to a port, or to a name.
//
//go:norace
func foxAddressing(port int, name string) {
	if !runtime_foxNetworkOn() || runtime_foxNetEntered() || port == 0 && name == "" {
		return
	}
	runtime_foxNetEnter()
	defer runtime_foxNetLeave()
	a := foxAddr{port: port, name: name}
	p, file := foxPortAt(a), foxFileAt(a)
	p.ours = [2]bool{}
	for s := p.bound; s != nil; s = s.next {
		if name == "" || s.isAt(a, file) {
			s.expose()
		}
	}
}

// FoxExpose gives every listener and datagram socket its address in the kernel
// too, from now on.
//
//go:norace
func FoxExpose() {
	if runtime_foxNetworkOn() {
		runtime_foxNetEnter()
		foxExposeAll()
		runtime_foxNetLeave()
	}
}

//go:norace
func foxExposeAll() {
	if foxNet.exposed {
		return
	}
	foxNet.exposed, foxOwnPorts = true, true
	for _, block := range &foxNet.blocks {
		for i := 0; block != nil && i < foxBlockSize; i++ {
			block.ports[i].expose()
		}
	}
	if foxNet.unix != nil {
		foxNet.unix.expose()
	}
}

//go:norace
func (p *foxPort) expose() {
	for s := p.bound; s != nil; s = s.next {
		if !s.connected {
			s.expose()
		}
	}
}

// expose gives a listener or a datagram socket its address in the kernel too.
// What the process itself sends there still goes through memory.
//
//go:norace
func (s *foxSocket) expose() error {
	if s.place != foxInMemory {
		return nil
	}
	foxOwnPorts = true
	if err := s.openDescriptor(); err != nil {
		return err
	}
	if s.local.port != 0 && !s.claimed {
		// A worker holds the listeners of TestMain for as long as it lives.
		if !s.port.claim(s.local.port, s.serial != foxResident) {
			return syscall.EBUSY
		}
		s.claimed = true
	}
	err := s.bindDescriptor()
	switch {
	case err != nil:
	case s.listening:
		const backlog = 4096 // net.core.somaxconn
		err = syscall.Listen(s.sysfd, backlog)
	case s.connected:
		if s.target != nil {
			s.target.expose()
		}
		err = syscall.Connect(s.sysfd, s.remote.sockaddr(s.family))
	}
	if err != nil {
		s.releaseClaim()
		return err
	}
	// A dial to this address is no contact with another process.
	if s.local.name != "" {
		runtime_foxPort(s.local.name, true)
	} else {
		runtime_foxPort(string([]byte{byte(s.local.port >> 8), byte(s.local.port)}), true)
	}
	s.move(foxExposed)
	return nil
}

// move puts s in a place that the poller watches. Its waiters have to start
// again, as the outside can now wake them.
//
//go:norace
func (s *foxSocket) move(place foxPlace) {
	s.place = place
	if s.fd != nil {
		runtime_foxPollWatch(s.fd.pd.runtimeCtx, s.sysfd)
		s.wakeAll()
	}
}

//go:norace
func (s *foxSocket) setDescriptor(sysfd int) {
	s.sysfd = sysfd
	if s.fd != nil {
		s.fd.Sysfd = sysfd
	}
}

// openDescriptor sees to it that s has one.
//
//go:norace
func (s *foxSocket) openDescriptor() error {
	if s.sysfd >= 0 {
		return nil
	}
	sysfd, err := syscall.Socket(s.family, s.sotype|foxSocketFlags, 0)
	if err != nil {
		return err
	}
	if s.family == syscall.AF_INET6 {
		v6only := 0
		if s.v6only {
			v6only = 1
		}
		syscall.SetsockoptInt(sysfd, syscall.IPPROTO_IPV6, syscall.IPV6_V6ONLY, v6only)
	}
	if s.sotype != syscall.SOCK_DGRAM {
		syscall.SetsockoptInt(sysfd, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
	} else if s.family != syscall.AF_UNIX {
		syscall.SetsockoptInt(sysfd, syscall.SOL_SOCKET, syscall.SO_BROADCAST, 1)
	}
	s.setDescriptor(sysfd)
	s.applyOptions()
	return nil
}

// bindDescriptor sees to it that the descriptor has the address of s, if that has one.
//
//go:norace
func (s *foxSocket) bindDescriptor() (err error) {
	if sa := s.local.sockaddr(s.family); sa != nil && !s.named {
		err = syscall.Bind(s.sysfd, sa)
		s.named = err == nil
	}
	return err
}

//go:norace
func (s *foxSocket) closeDescriptor() {
	if s.sysfd >= 0 {
		syscall.Close(s.sysfd)
		s.setDescriptor(-1)
	}
	s.named = false
	s.releaseClaim()
}

//go:norace
func (s *foxSocket) releaseClaim() {
	if s.claimed {
		s.claimed = false
		s.port.release()
	}
}

// adopt takes over a descriptor that a Control function has seen, unless that has bound it.
//
//go:norace
func (s *foxSocket) adopt(sysfd int) bool {
	sa, _ := syscall.Getsockname(sysfd)
	if a, _ := foxAddrOf(sa); a.port != 0 || len(a.name) > 1 {
		return false
	}
	reuse, _ := syscall.GetsockoptInt(sysfd, syscall.SOL_SOCKET, foxReusePort)
	v6only, _ := syscall.GetsockoptInt(sysfd, syscall.IPPROTO_IPV6, syscall.IPV6_V6ONLY)
	s.sysfd, s.reusePort, s.v6only = sysfd, reuse > 0, v6only > 0
	return true
}

//go:norace
func foxKernelAccept(listener int) (int, foxAddr, error) {
	for {
		sysfd, sa, err := syscall.Accept4(listener, foxSocketFlags)
		if err != syscall.EINTR && err != syscall.ECONNABORTED {
			from, _ := foxAddrOf(sa)
			return sysfd, from, err
		}
	}
}

// stranger returns a socket for a connection that reached l through the kernel.
//
//go:norace
func (l *foxSocket) stranger(sysfd int, from foxAddr) *foxSocket {
	s := foxNewSocket(l.family, l.sotype)
	sa, _ := syscall.Getsockname(sysfd)
	s.local, _ = foxAddrOf(sa)
	s.sysfd, s.place, s.remote, s.connected = sysfd, foxInKernel, from, true
	return s
}
