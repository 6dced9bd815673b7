// Package thirdweb is the door for thirdweb Auth.
package thirdweb

import "github.com/walletauth/walletauth/internal/door"

// Settings is this door's flags.
type Settings struct{}

// Mount adds this door's routes.
func Mount(door.Env, Settings) error { return nil }
