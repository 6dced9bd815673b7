package server

import (
	"errors"

	"github.com/walletauth/walletauth/graph"
	"github.com/walletauth/walletauth/internal/door"
	"github.com/walletauth/walletauth/internal/door/oidc"
	"github.com/walletauth/walletauth/internal/door/polkadotsso"
	"github.com/walletauth/walletauth/internal/door/thirdweb"
	"github.com/walletauth/walletauth/internal/door/verida"
	"github.com/walletauth/walletauth/internal/web"
)

// DoorSettings is the flags that belong to one door each.
type DoorSettings struct {
	Web      web.Settings         `embed:"" group:"Pages and OpenID Connect"`
	OIDC     oidc.Settings        `embed:"" group:"Pages and OpenID Connect"`
	Polkadot polkadotsso.Settings `embed:"" prefix:"polkadot-" group:"Polkadot SSO"`
	Thirdweb thirdweb.Settings    `embed:"" prefix:"thirdweb-" group:"thirdweb"`
	Verida   verida.Settings      `embed:"" group:"Verida"`
}

// mountDoors adds every protocol's routes.
func mountDoors(env door.Env, cfg *Config) error {
	return errors.Join(
		graph.Mount(env, cfg.Query),
		web.Mount(env, cfg.Doors.Web),
		oidc.Mount(env, cfg.Doors.OIDC),
		polkadotsso.Mount(env, cfg.Doors.Polkadot),
		thirdweb.Mount(env, cfg.Doors.Thirdweb),
		verida.Mount(env, cfg.Doors.Verida),
	)
}
