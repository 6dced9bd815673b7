// Package web serves the pages that people see.
package web

import "github.com/walletauth/walletauth/internal/door"

// Settings is the pages' flags.
type Settings struct{}

// Mount adds the pages.
func Mount(door.Env, Settings) error { return nil }
