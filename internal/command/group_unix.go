//go:build unix

package command

import (
	"context"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"time"
)

// grace is how long interrupted processes get to end by themselves.
const grace = 3 * time.Second

// runGroup runs cmd, and ends all its descendants when ctx is done.
//
// go test hands no signal on to the test binaries, so one sent to foxgo alone
// would leave them running. They get a process group of their own instead, and
// foxgo does for that group what the terminal does for foxgo.
func runGroup(ctx context.Context, cmd *exec.Cmd) error {
	relayed := make(chan os.Signal, 4)
	signal.Notify(relayed, syscall.SIGQUIT, syscall.SIGTSTP, syscall.SIGCONT)
	defer signal.Stop(relayed)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return err
	}
	defer guard(cmd.Process.Pid)()
	send := func(s syscall.Signal) { _ = syscall.Kill(-cmd.Process.Pid, s) }
	exited := make(chan error, 1)
	go func() { exited <- cmd.Wait() }()

	interrupted := ctx.Done()
	var overdue <-chan time.Time
	for {
		select {
		case s := <-relayed:
			send(s.(syscall.Signal))
			if s == syscall.SIGTSTP {
				_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
			}
		case <-interrupted:
			send(syscall.SIGINT)
			interrupted, overdue = nil, time.After(grace)
		case <-overdue:
			send(syscall.SIGKILL)
		case err := <-exited:
			if err != nil {
				send(syscall.SIGKILL) // whatever a test binary that was cut short has left
			}
			return err
		}
	}
}

// guard arranges for a process group to be killed if foxgo dies with no chance
// to end it. A shell in the group waits for the end of a pipe that foxgo holds.
func guard(group int) (release func()) {
	sh := exec.Command("/bin/sh", "-c", `trap "" INT QUIT TSTP HUP; read line; kill -KILL 0`)
	sh.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: group}
	if _, err := sh.StdinPipe(); err != nil || sh.Start() != nil {
		return func() {}
	}
	return func() {
		_ = sh.Process.Kill()
		_ = sh.Wait()
	}
}
