// Package polkadotsso is the door for Polkadot SSO.
package polkadotsso

import "github.com/walletauth/walletauth/internal/door"

// Settings is this door's flags.
type Settings struct{}

// Mount adds this door's routes.
func Mount(door.Env, Settings) error { return nil }
