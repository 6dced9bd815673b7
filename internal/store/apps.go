package store

import (
	"context"
	"time"

	"gorm.io/gorm"
)

// App is something that users sign in to.
type App struct {
	Address string `gorm:"primaryKey"`
	Name    string
	// FoldedName is Name in the form that must be unique.
	FoldedName string
	// Owner is the builder, and empty for an app that the operator made.
	Owner        string
	Origins      []string `gorm:"serializer:json"`
	RedirectURIs []string `gorm:"column:redirect_uris;serializer:json"`
	// ChainID is zero if the app uses the server's default chain.
	ChainID   int64
	Sponsored bool
	ClientID  string
	// ClientSecretHash is empty for a public client.
	ClientSecretHash string
	APIKeyHash       *string
	HookURL          string
	SealedHookToken  []byte
	// IssuerAddress is the address of the app's own secp256k1 key.
	IssuerAddress   string
	SealedIssuerKey []byte
	CreatedAt       time.Time
}

// Confidential reports whether the app has an OAuth client secret.
func (a App) Confidential() bool { return a.ClientSecretHash != "" }

// AppKey is a column that identifies one app.
type AppKey string

// The columns by which an app can be found.
const (
	AppByAddress    AppKey = "address"
	AppByClientID   AppKey = "client_id"
	AppByFoldedName AppKey = "folded_name"
	AppByAPIKeyHash AppKey = "api_key_hash" //nolint:gosec // the name of a column
)

var appOrder = ordering[App]{"created_at", "address", addressForm, func(a App) (time.Time, string) { return a.CreatedAt, a.Address }}

// CreateApp stores app, or returns ErrDuplicate if its name or client id is taken.
func (s *Store) CreateApp(ctx context.Context, app *App) error {
	return s.insert(ctx, app)
}

// App returns the app whose key has the given value.
func (s *Store) App(ctx context.Context, key AppKey, value string) (App, error) {
	return take[App](ctx, s, string(key)+" = ?", value)
}

// Apps pages through an owner's apps, or through all if owner is empty.
func (s *Store) Apps(ctx context.Context, owner string, req PageRequest) (Page[App], error) {
	return appOrder.page(ctx, s, req, func(db *gorm.DB) *gorm.DB {
		if owner == "" {
			return db
		}
		return db.Where("owner = ?", owner)
	})
}

// SaveApp overwrites an app, or returns ErrDuplicate as CreateApp does.
func (s *Store) SaveApp(ctx context.Context, app *App) error {
	return s.writeOne(ctx, func(db *gorm.DB) *gorm.DB { return db.Select("*").Updates(app) })
}

// DeleteApp removes an app and its open challenges.
func (s *Store) DeleteApp(ctx context.Context, address string) error {
	return s.Transaction(ctx, func(tx *Store) error {
		err := tx.writeOne(ctx, func(db *gorm.DB) *gorm.DB { return db.Delete(&App{}, "address = ?", address) })
		if err != nil {
			return err
		}
		return tx.write(ctx, func(db *gorm.DB) *gorm.DB { return db.Delete(&Challenge{}, "app = ?", address) })
	})
}
