//go:build unix

package poll

// These stand in for system calls. Each tells the race detector just what its
// original does: only read and write order goroutines.

import (
	"internal/race"
	"syscall"
	"unsafe"
)

//go:linkname foxIOSync syscall.ioSync
var foxIOSync int64

// A foxAddr is the address of a socket.
type foxAddr struct {
	ip   [16]byte // an IPv4 address is mapped to IPv6
	port int
	name string // of a Unix socket
}

// A foxReceipt is the result of a read.
type foxReceipt struct {
	n     int
	flags int
	from  foxAddr
	err   error
}

func (a foxAddr) sockaddr(family int) syscall.Sockaddr {
	switch {
	case family == syscall.AF_INET && a.port != 0:
		return &syscall.SockaddrInet4{Port: a.port, Addr: [4]byte(a.ip[12:])}
	case family == syscall.AF_INET6 && a.port != 0:
		return &syscall.SockaddrInet6{Port: a.port, Addr: a.ip}
	case a.name != "":
		return &syscall.SockaddrUnix{Name: a.name}
	}
	return nil
}

func (fd *FD) foxRead(p []byte) (int, error) {
	r, done := fd.pd.fox.receive(p)
	if !done {
		return ignoringEINTRIO(syscall.Read, fd.Sysfd, p)
	}
	if race.Enabled && r.n > 0 {
		race.WriteRange(unsafe.Pointer(&p[0]), r.n)
	}
	if race.Enabled && r.err == nil {
		race.Acquire(unsafe.Pointer(&foxIOSync))
	}
	return r.n, r.err
}

func (fd *FD) foxRecvfrom(p []byte) (int, syscall.Sockaddr, error) {
	if r, done := fd.pd.fox.receive(p); done {
		return r.n, fd.pd.fox.sender(r), r.err
	}
	return syscall.Recvfrom(fd.Sysfd, p, 0)
}

func (fd *FD) foxRecvmsg(p, oob []byte, flags int) (int, int, int, syscall.Sockaddr, error) {
	buf := p
	if len(p) == 0 && len(oob) > 0 && fd.ZeroReadIsEOF {
		buf = make([]byte, 1) // control messages travel with a byte
	}
	if r, done := fd.pd.fox.receive(buf); done {
		return r.n, 0, r.flags | flags, fd.pd.fox.sender(r), r.err // Linux echoes the flags that package net sets
	}
	return syscall.Recvmsg(fd.Sysfd, p, oob, flags)
}

func (fd *FD) foxReceiveInet4(p []byte, from *syscall.SockaddrInet4) (n, flags int, done bool, err error) {
	r, done := fd.pd.fox.receive(p)
	if done && r.err == nil {
		from.Addr, from.Port = [4]byte(r.from.ip[12:]), r.from.port
	}
	return r.n, r.flags, done, r.err
}

func (fd *FD) foxReceiveInet6(p []byte, from *syscall.SockaddrInet6) (n, flags int, done bool, err error) {
	r, done := fd.pd.fox.receive(p)
	if done && r.err == nil {
		from.Addr, from.Port = r.from.ip, r.from.port
	}
	return r.n, r.flags, done, r.err
}

func (fd *FD) foxWrite(p []byte) (int, error) {
	if race.Enabled && fd.FoxOwned() {
		race.ReleaseMerge(unsafe.Pointer(&foxIOSync))
	}
	n, done, err := fd.pd.fox.send(p, nil, nil)
	if !done {
		return ignoringEINTRIO(syscall.Write, fd.Sysfd, p)
	}
	if race.Enabled && n > 0 {
		race.ReadRange(unsafe.Pointer(&p[0]), n)
	}
	return n, err
}

func (fd *FD) foxWritev(iovecs []syscall.Iovec) (uintptr, error) {
	if n, done, err := fd.pd.fox.sendAll(iovecs); done {
		return uintptr(n), err
	}
	return writev(fd.Sysfd, iovecs)
}

// foxRaw calls the function of RawRead or RawWrite.
func (fd *FD) foxRaw(f func(uintptr) bool) (bool, error) {
	lent, err := fd.pd.fox.lend()
	if err != nil {
		return false, err
	}
	defer fd.pd.fox.takeBack(lent)
	return f(uintptr(fd.Sysfd)), nil
}
