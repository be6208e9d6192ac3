//go:build !linux || 386

package net

// Here every socket is the kernel's.

import (
	"context"
	"syscall"
)

func foxSocket(context.Context, string, int, int, int, bool, sockaddr, sockaddr, func(context.Context, string, string, syscall.RawConn) error) (fd *netFD, handled bool, err error) {
	return nil, false, nil
}

func (fd *netFD) foxAccept() (*netFD, error) { return nil, syscall.EINVAL }

func (fd *netFD) foxConnect(ctx context.Context, la, ra syscall.Sockaddr, raddr Addr) (syscall.Sockaddr, error) {
	foxPort(raddr, false)
	return fd.connect(ctx, la, ra)
}
