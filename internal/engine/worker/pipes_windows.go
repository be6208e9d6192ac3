package worker

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
)

// passPipes lets cmd inherit the two files, and returns what openPipes needs.
func passPipes(cmd *exec.Cmd, jobs, replies *os.File) string {
	handles := []syscall.Handle{syscall.Handle(jobs.Fd()), syscall.Handle(replies.Fd())}
	for _, h := range handles {
		_ = syscall.SetHandleInformation(h, syscall.HANDLE_FLAG_INHERIT, syscall.HANDLE_FLAG_INHERIT)
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{AdditionalInheritedHandles: handles}
	return fmt.Sprint(handles[0], " ", handles[1])
}

func openPipes(handles string) (jobs io.Reader, replies io.Writer) {
	var in, out uintptr
	_, _ = fmt.Sscan(handles, &in, &out)
	return os.NewFile(in, "jobs"), os.NewFile(out, "replies")
}

// closeOnExec has nothing to do: a child inherits only the handles that it is given.
func closeOnExec(string) {}
