//go:build linux && !386

package poll

import "syscall"

var (
	foxAny4      = [16]byte{10: 0xff, 11: 0xff}
	foxAny6      = [16]byte{}
	foxLoopback4 = [16]byte{10: 0xff, 11: 0xff, 12: 127, 15: 1}
	foxLoopback6 = [16]byte{15: 1}
)

// foxAddrOf reports false for nil, which package net also passes as a nil pointer.
//
//go:norace
func foxAddrOf(sa syscall.Sockaddr) (a foxAddr, ok bool) {
	switch sa := sa.(type) {
	case *syscall.SockaddrInet4:
		if sa != nil {
			a.ip, a.port, ok = foxAny4, sa.Port, true
			*(*[4]byte)(a.ip[12:]) = sa.Addr
		}
	case *syscall.SockaddrInet6:
		if sa != nil {
			a.ip, a.port, ok = sa.Addr, sa.Port, true
		}
	case *syscall.SockaddrUnix:
		if sa != nil {
			a.name, ok = sa.Name, true
		}
	}
	return a, ok
}

//go:norace
func (a foxAddr) is4() bool { return [12]byte(a.ip[:]) == [12]byte(foxAny4[:]) }

//go:norace
func (a foxAddr) wildcard() bool { return a.ip == foxAny4 || a.ip == foxAny6 }

//go:norace
func (a foxAddr) loopback() bool { return a.is4() && a.ip[12] == 127 || a.ip == foxLoopback6 }

// isFile reports whether a is the name of a Unix socket that is not abstract.
//
//go:norace
func (a foxAddr) isFile() bool { return a.name != "" && a.name[0] != '@' && a.name[0] != 0 }

// towards returns a as the source of what goes to another address.
//
//go:norace
func (a foxAddr) towards(to foxAddr) foxAddr {
	switch {
	case a.name != "" || to.name != "" || !a.wildcard():
	case to.is4():
		a.ip = foxLoopback4
	default:
		a.ip = foxLoopback6
	}
	return a
}

// dialled returns a as a destination, where a wildcard means loopback.
//
//go:norace
func (a foxAddr) dialled() foxAddr { return a.towards(a) }

// covers reports whether s, which is bound, receives what goes to a's IP address.
//
//go:norace
func (s *foxSocket) covers(a foxAddr) bool {
	switch s.local.ip {
	case foxAny4:
		return a.is4()
	case foxAny6:
		return !a.is4() || !s.v6only
	}
	return s.local.ip == a.ip
}

// FoxCanOwn reports whether the caller can have a socket in memory that is
// bound to local and connected to remote. Either may be nil.
//
//go:norace
func FoxCanOwn(sotype int, local, remote syscall.Sockaddr) bool {
	const firstPublicPort = 1024
	l, bound := foxAddrOf(local)
	r, dials := foxAddrOf(remote)
	switch {
	case !runtime_foxControlled() && (!dials || sotype == syscall.SOCK_DGRAM):
		return false
	case l.port > 0 && l.port < firstPublicPort && syscall.Geteuid() != 0:
		return false
	case bound && !foxCanHold(local, l), dials && !foxCanHold(remote, r):
		return false
	case dials && r.name == "":
		return r.port != 0 && (!bound || l.wildcard() || l.is4() == r.is4())
	}
	return bound || dials
}

// foxCanHold reports whether the network in memory has the address a, which is sa.
//
//go:norace
func foxCanHold(sa syscall.Sockaddr, a foxAddr) bool {
	switch sa := sa.(type) {
	case *syscall.SockaddrUnix:
		return a.name != "" && a.name != "@" && a.name[0] != 0 && len(a.name) < len(syscall.RawSockaddrUnix{}.Path)
	case *syscall.SockaddrInet6:
		if sa.ZoneId != 0 {
			return false
		}
	}
	return a.port >= 0 && a.port < foxPorts && (a.wildcard() || a.loopback())
}
