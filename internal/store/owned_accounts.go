package store

import (
	"context"

	"gorm.io/gorm"
)

// OwnedAccounts is Memberships for only the accounts that a wallet owns.
func (s *Store) OwnedAccounts(ctx context.Context, wallet string, req PageRequest) (Page[Member], error) {
	return membershipOrder.page(ctx, s, req, func(db *gorm.DB) *gorm.DB {
		return db.Joins("Account").Where("wallet = ? AND NOT manager", wallet)
	})
}
