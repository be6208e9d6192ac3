//go:build linux && !386

package net

import (
	"context"
	"internal/poll"
	"os"
	"syscall"
	"time"
	_ "unsafe" // for go:linkname
)

//go:linkname runtime_foxNetworkOn runtime.foxNetworkOn
func runtime_foxNetworkOn() bool

//go:linkname runtime_foxNetIsOpen runtime.foxNetIsOpen
func runtime_foxNetIsOpen() bool

// foxSocket does the work of socket, unless it leaves that to the kernel.
func foxSocket(ctx context.Context, net string, family, sotype, proto int, ipv6only bool, laddr, raddr sockaddr, control func(context.Context, string, string, syscall.RawConn) error) (fd *netFD, handled bool, err error) {
	// The options of a datagram socket change what it receives.
	if !runtime_foxNetworkOn() || sotype == syscall.SOCK_RAW || sotype == syscall.SOCK_DGRAM && control != nil {
		return nil, false, nil
	}
	local, localOK := foxSockaddr(laddr, family)
	remote, remoteOK := foxSockaddr(raddr, family)
	if !localOK || !remoteOK || !poll.FoxCanOwn(sotype, local, remote) || family == syscall.AF_INET6 && !supportsIPv6() {
		return nil, false, nil
	}
	fd = foxNewFD(family, sotype, net)
	if control != nil {
		err = fd.foxControl(ctx, proto, ipv6only, laddr, raddr, control)
	}
	if err == nil && remote != nil {
		err = foxExpired(ctx)
	}
	if err == nil {
		err = fd.foxOpen(ipv6only, local, remote)
	}
	if err == poll.FoxErrKernel {
		switch {
		case control == nil:
			return nil, false, nil
		case raddr == nil:
			err = fd.listenStream(ctx, laddr, listenerBacklog(), nil)
		default:
			err = fd.dial(ctx, laddr, raddr, nil)
		}
	}
	if err != nil {
		if fd.pfd.Sysfd >= 0 {
			fd.Close()
		}
		return nil, true, err
	}
	return fd, true, nil
}

func foxSockaddr(a sockaddr, family int) (sa syscall.Sockaddr, ok bool) {
	if a == nil {
		return nil, true
	}
	sa, err := a.sockaddr(family)
	return sa, err == nil
}

func foxNewFD(family, sotype int, net string) *netFD {
	fd := &netFD{family: family, sotype: sotype, net: net}
	fd.pfd.Sysfd, fd.pfd.IsStream, fd.pfd.ZeroReadIsEOF = -1, sotype == syscall.SOCK_STREAM, sotype != syscall.SOCK_DGRAM
	return fd
}

// foxControl gives fd a descriptor, for the Control function of a Dialer or a
// ListenConfig, and calls that.
func (fd *netFD) foxControl(ctx context.Context, proto int, ipv6only bool, laddr, raddr sockaddr, control func(context.Context, string, string, syscall.RawConn) error) error {
	s, err := sysSocket(fd.family, fd.sotype, proto)
	if err != nil {
		return err
	}
	fd.pfd.Sysfd = s
	if err := setDefaultSockopts(s, fd.family, fd.sotype, ipv6only); err != nil {
		return err
	}
	addr := raddr
	if raddr == nil {
		addr = laddr
		if err := setDefaultListenerSockopts(s); err != nil {
			return err
		}
	}
	return control(ctx, fd.ctrlNetwork(), addr.String(), newRawConn(fd))
}

// foxExpired returns the error of a dial that ctx has ended.
func foxExpired(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return mapErr(err)
	}
	if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) <= 0 {
		return os.ErrDeadlineExceeded
	}
	return nil
}

func (fd *netFD) foxOpen(ipv6only bool, local, remote syscall.Sockaddr) error {
	if call, err := fd.pfd.FoxOpen(fd.family, fd.sotype, ipv6only, local, remote); err != nil {
		return wrapSyscallError(call, err)
	}
	fd.isConnected = remote != nil
	fd.foxSetAddr()
	return nil
}

// foxSetAddr is setAddr without the finalizer, which would let the collector
// decide when the peer sees a close.
func (fd *netFD) foxSetAddr() {
	local, remote := fd.pfd.FoxAddrs()
	fd.laddr, fd.raddr = fd.addrFunc()(local), fd.addrFunc()(remote)
}

func (fd *netFD) foxAccept() (*netFD, error) {
	conn := foxNewFD(fd.family, fd.sotype, fd.net)
	if err := fd.pfd.FoxAccept(&conn.pfd); err != nil {
		return nil, wrapSyscallError("accept4", err)
	}
	conn.foxSetAddr()
	return conn, nil
}

// foxConnect is connect, for a socket of the kernel's. A refusal on loopback
// comes at once, and is no contact with another process: a client that dials
// before its server listens stays in virtual time.
func (fd *netFD) foxConnect(ctx context.Context, la, ra syscall.Sockaddr, raddr Addr) (syscall.Sockaddr, error) {
	if runtime_foxNetworkOn() {
		err := connectFunc(fd.pfd.Sysfd, ra)
		if err == syscall.EINPROGRESS {
			if errno, _ := getsockoptIntFunc(fd.pfd.Sysfd, syscall.SOL_SOCKET, syscall.SO_ERROR); errno > 0 {
				err = syscall.Errno(errno)
			}
		}
		if err != nil && err != syscall.EINPROGRESS && err != syscall.EINTR {
			return nil, os.NewSyscallError("connect", err)
		}
	}
	foxPort(raddr, false)
	if runtime_foxNetIsOpen() {
		poll.FoxExpose()
	}
	return fd.connect(ctx, la, ra)
}
