package worker

import "syscall"

// dieWithParent covers the time before a worker listens to its coordinator, in
// which it would not notice that that has gone.
func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
