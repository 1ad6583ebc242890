package campaign

import (
	"context"
	"os/exec"
	"runtime"
	"syscall"
)

// runProcess runs cmd in a process group of its own, so that stopping a script stops what
// it started. If psdbench is killed, the script is told, and does not run on into a resumed campaign.
func runProcess(ctx context.Context, cmd *exec.Cmd) error {
	// Linux sends Pdeathsig when the thread that started the child ends.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) }
	err := cmd.Run()
	if ctx.Err() != nil && cmd.Process != nil {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // The group is usually gone already.
	}
	return err
}
