//go:build !windows

package worker

import (
	"io"
	"math"
	"os"
	"os/exec"
	"syscall"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// passPipes lets cmd inherit the two files, and returns what openPipes needs.
func passPipes(cmd *exec.Cmd, jobs, replies *os.File) string {
	cmd.ExtraFiles = []*os.File{jobs, replies}
	cmd.SysProcAttr = dieWithParent()
	return "3,4"
}

func openPipes(string) (jobs io.Reader, replies io.Writer) {
	return pipe(3), os.NewFile(4, "replies")
}

// A pipe is a file descriptor that is read without holding up the job in hand. Go's
// poller would do that too, but then real time would decide when sockets are polled.
type pipe int32

func (fd pipe) Read(p []byte) (int, error) {
	for len(p) > 0 {
		switch n := sched.Read(int32(fd), &p[0], int32(min(len(p), math.MaxInt32))); {
		case n > 0:
			return int(n), nil
		case n == 0:
			return 0, io.EOF
		case syscall.Errno(-n) != syscall.EINTR:
			return 0, syscall.Errno(-n)
		}
	}
	return 0, nil
}

// closeOnExec keeps the pipes from a test's child processes, which would hide the worker's death.
func closeOnExec(string) {
	syscall.CloseOnExec(3)
	syscall.CloseOnExec(4)
}
