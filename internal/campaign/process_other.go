//go:build !linux

package campaign

import (
	"context"
	"os/exec"
)

// runProcess runs cmd. Stopping it kills the program, but not others that it started.
func runProcess(_ context.Context, cmd *exec.Cmd) error { return cmd.Run() }
