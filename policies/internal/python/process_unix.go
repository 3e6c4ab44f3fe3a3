//go:build unix

package python

import (
	"os/exec"
	"syscall"
)

// isolate gives the process a group of its own, so that Cancel stops whatever it has started too.
func isolate(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
}
