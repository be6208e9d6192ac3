//go:build !windows

package worker

import (
	"os"
	"os/exec"
	"syscall"
)

// passPipes lets cmd inherit the two files, and returns what openPipes needs.
func passPipes(cmd *exec.Cmd, jobs, replies *os.File) string {
	cmd.ExtraFiles = []*os.File{jobs, replies}
	cmd.SysProcAttr = dieWithParent()
	return "3,4"
}

func openPipes(string) (jobs, replies *os.File) {
	return os.NewFile(3, "jobs"), os.NewFile(4, "replies")
}

// closeOnExec keeps the pipes from a test's child processes, which would hide the worker's death.
func closeOnExec(string) {
	syscall.CloseOnExec(3)
	syscall.CloseOnExec(4)
}
