//go:build !linux && !windows

package worker

import "syscall"

func dieWithParent() *syscall.SysProcAttr { return nil }
