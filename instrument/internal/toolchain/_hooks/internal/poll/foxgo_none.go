//go:build !linux || 386

package poll

// Here every socket is the kernel's, and a *foxSocket is always nil.

import "syscall"

type foxSocket struct{}

// FoxExpose has nothing to expose.
func FoxExpose() {}

func (*foxSocket) announce(foxOperation)         {}
func (*foxSocket) announceDeadline(int, bool)    {}
func (*foxSocket) beginWait()                    {}
func (*foxSocket) endWait()                      {}
func (*foxSocket) shutdown(int) (bool, error)    { return false, nil }
func (*foxSocket) setOption(int, int, int) bool  { return false }
func (*foxSocket) setLinger(syscall.Linger) bool { return false }
func (*foxSocket) lend() (bool, error)           { return false, nil }
func (*foxSocket) takeBack(bool)                 {}
