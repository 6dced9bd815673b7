// Package verida is the door for Verida's login and relay.
package verida

import "github.com/walletauth/walletauth/internal/door"

// Settings is this door's flags.
type Settings struct{}

// Mount adds this door's routes.
func Mount(door.Env, Settings) error { return nil }
