package auth

import (
	"github.com/walletauth/walletauth/internal/store"
	"github.com/walletauth/walletauth/internal/wallet/evm"
)

const (
	// PlaygroundApp is the address of the app that exists in development only. It
	// is the one that Lens's examples use.
	PlaygroundApp = "0xC75A89145d765c396fd75CbD16380Eb184Bd2ca7"
	// HomeApp is the address of the server's own app, which exists in every mode.
	// The sessions page and `walletauth login --device` sign in to it.
	HomeApp = "0x1000000000000000000000000000000000004361"

	playgroundName = "Playground"
	homeName       = "walletauth"
)

// namesBuiltIn reports whether a lookup is for the built-in app with this address and name.
func namesBuiltIn(key store.AppKey, value, address, name string) bool {
	if key == store.AppByFoldedName {
		return value == foldName(name)
	}
	return value == address
}

// newPlaygroundApp builds the app in memory, so that the same database has no
// such app in production.
func (s *Service) newPlaygroundApp() (App, error) {
	return s.newBuiltInApp(PlaygroundApp, playgroundName, "playground issuer key")
}

// newHomeApp builds the app in memory, so that it follows the issuer.
func (s *Service) newHomeApp() (App, error) {
	app, err := s.newBuiltInApp(HomeApp, homeName, "home issuer key")
	app.RedirectURIs = []string{s.cfg.Issuer + "/"}
	return app, err
}

func (s *Service) newBuiltInApp(address, name, keyLabel string) (App, error) {
	app := App{
		Address: address, ClientID: address, Name: name, FoldedName: foldName(name),
		Origins: []string{s.cfg.Issuer}, CreatedAt: s.Now(),
	}
	key, err := evm.KeyFromBytes(s.vault.Derive(keyLabel))
	if err == nil {
		s.setIssuerKey(&app, key)
	}
	return app, err
}
