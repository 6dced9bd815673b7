package postgres

import (
	"context"
	"os"
	"os/exec"
	"syscall"
)

// Unprivileged prepares a command that does not run as root, which PostgreSQL
// refuses to, and that ends if this process is killed.
func Unprivileged(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(context.Background(), program, args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT}
	if os.Geteuid() == 0 {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	}
	return cmd
}
