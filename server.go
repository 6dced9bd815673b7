// Command walletauth turns a wallet signature into a session and standard tokens.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/walletauth/walletauth/internal/cli"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second signal does not wait for the drain
	os.Exit(cli.Run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
