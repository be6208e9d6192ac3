//go:build unix && (!linux || 386)

package poll

import "syscall"

func (*foxSocket) announceSend(syscall.Sockaddr)                           {}
func (*foxSocket) destroy()                                                {}
func (*foxSocket) giveAway() error                                         { return nil }
func (*foxSocket) receive([]byte) (foxReceipt, bool)                       { return foxReceipt{}, false }
func (*foxSocket) sender(foxReceipt) syscall.Sockaddr                      { return nil }
func (*foxSocket) send(_, _ []byte, _ syscall.Sockaddr) (int, bool, error) { return 0, false, nil }
func (*foxSocket) sendAll([]syscall.Iovec) (int, bool, error)              { return 0, false, nil }
