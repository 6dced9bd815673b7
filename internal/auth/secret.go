package auth

import (
	"context"
	"errors"

	"github.com/walletauth/walletauth/internal/store"
	"github.com/walletauth/walletauth/internal/vault"
)

const vaultLock = "vault"

// openVault unlocks the database's vault, or creates it. One that was made
// without a secret takes the first secret it is given.
func (s *Service) openVault(ctx context.Context) error {
	return s.db.Exclusive(ctx, vaultLock, func(tx *store.Store) error {
		locked, err := tx.VaultKey(ctx)
		if errors.Is(err, store.ErrNotFound) {
			s.vault = vault.New()
			return tx.SaveVaultKey(ctx, s.vault.Lock(s.cfg.Secret))
		}
		if err != nil {
			return err
		}
		if s.vault, err = vault.Unlock(locked, s.cfg.Secret); err == nil {
			return nil
		}
		if s.cfg.Secret == "" {
			return Refuse(BadInput, "--secret: this database is encrypted; give the secret it was set up with")
		}
		if s.vault, err = vault.Unlock(locked, ""); err != nil {
			return Refuse(BadInput, "--secret: wrong secret for this database; give the one it was set up with, and use `walletauth secret change` to replace it")
		}
		s.cfg.Log.WarnContext(ctx, "this database had no secret and is now encrypted under --secret; if older copies of it exist, run `walletauth key rotate --emergency`")
		return tx.SaveVaultKey(ctx, s.vault.Lock(s.cfg.Secret))
	})
}

// ChangeSecret makes secret the only one that opens the database. Running
// replicas go on, and need it at their next start.
func (s *Service) ChangeSecret(ctx context.Context, secret string) error {
	err := s.db.Exclusive(ctx, vaultLock, func(tx *store.Store) error { return tx.SaveVaultKey(ctx, s.vault.Lock(secret)) })
	if err == nil {
		s.audit(ctx, "secret_changed", "by", operatorName)
	}
	return err
}
