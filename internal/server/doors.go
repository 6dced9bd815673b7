package server

import (
	"errors"

	"github.com/walletauth/walletauth/graph"
	"github.com/walletauth/walletauth/internal/door"
)

// DoorSettings is the flags that belong to one door each.
type DoorSettings struct{}

// mountDoors adds every protocol's routes.
func mountDoors(env door.Env, cfg *Config) error {
	return errors.Join(
		graph.Mount(env, cfg.Query),
	)
}
