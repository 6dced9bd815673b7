//go:build !linux

package postgres

import (
	"context"
	"os/exec"
)

// Unprivileged prepares a command. Only on Linux does it drop root.
func Unprivileged(program string, args ...string) *exec.Cmd {
	return exec.CommandContext(context.Background(), program, args...)
}
