package store

import (
	"context"
	"database/sql"
	"fmt"
	"io/fs"
	"time"

	"github.com/pressly/goose/v3"

	"github.com/walletauth/walletauth/migrations"
)

const migrationPoll = 50 * time.Millisecond

func migrate(ctx context.Context, pool *sql.DB, isSQLite bool) error {
	if isSQLite {
		// SQLite has no lock that spans transactions. A process that loses a race
		// with another's migration fails whole, and then finds the work done.
		var err error
		for range 20 {
			if err = applyMigrations(ctx, pool, goose.DialectSQLite3, "sqlite"); err == nil {
				break
			}
			time.Sleep(migrationPoll)
		}
		return err
	}
	lock, err := lockMigrations(ctx, pool)
	if err != nil {
		return fmt.Errorf("lock migrations: %w", err)
	}
	defer func() { _ = lock.Rollback() }()
	return applyMigrations(ctx, pool, goose.DialectPostgres, "postgres")
}

// lockMigrations returns an open transaction that holds the lock. goose's own
// lock belongs to a session, which PgBouncer in transaction mode does not keep.
// Waiters poll, so that they hold no connection the winner needs.
func lockMigrations(ctx context.Context, pool *sql.DB) (*sql.Tx, error) {
	for {
		tx, err := pool.BeginTx(ctx, nil)
		if err != nil {
			return nil, err
		}
		var held bool
		err = tx.QueryRowContext(ctx, "SELECT pg_try_advisory_xact_lock(hashtext('walletauth migrations'))").Scan(&held)
		if held {
			return tx, nil
		}
		_ = tx.Rollback()
		if err != nil {
			return nil, err
		}
		time.Sleep(migrationPoll)
	}
}

func applyMigrations(ctx context.Context, pool *sql.DB, dialect goose.Dialect, folder string) error {
	files, err := fs.Sub(migrations.Files, folder)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(dialect, pool, files)
	if err != nil {
		return err
	}
	found, known, err := provider.GetVersions(ctx)
	if err != nil {
		return fmt.Errorf("read the schema version: %w", err)
	}
	if found > known {
		return fmt.Errorf("the database is from a newer release of walletauth (schema version %d, and this release knows %d); upgrade walletauth", found, known)
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("migrate: %w", err)
	}
	return nil
}
