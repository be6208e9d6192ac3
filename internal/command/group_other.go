//go:build !unix

package command

import (
	"context"
	"os/exec"
)

// runGroup runs cmd. The console sends Ctrl-C to all its descendants itself.
func runGroup(_ context.Context, cmd *exec.Cmd) error { return cmd.Run() }
