// Package store keeps the server's state in SQLite or PostgreSQL. It is the
// only importer of GORM, and decides nothing: the rules are in package auth.
//
// Times passed in must be UTC and no finer than a microsecond, because SQLite
// compares them as text and PostgreSQL rounds them.
package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"gorm.io/gorm"
)

var (
	// ErrNotFound means that no row matched.
	ErrNotFound = errors.New("not found")
	// ErrDuplicate means that a unique value is already taken.
	ErrDuplicate = errors.New("already taken")
	// ErrUnavailable wraps every failure of the database itself.
	ErrUnavailable = errors.New("database unavailable")
)

// Store is a database, or one transaction on it.
type Store struct {
	db      *gorm.DB
	timeout time.Duration
	// writer is SQLite's single write slot, and nil on PostgreSQL. Queueing for
	// it here is fair, where SQLite's own busy handler sleeps and retries.
	writer chan struct{}
	inTx   bool
}

// Close releases the connections.
func (s *Store) Close() error {
	pool, err := s.db.DB()
	if err != nil {
		return err
	}
	return pool.Close()
}

// WithTimeout returns the same database with another bound on each statement or transaction.
func (s *Store) WithTimeout(timeout time.Duration) *Store {
	patient := *s
	patient.timeout = timeout
	return &patient
}

// Ping reports whether the database answers a query.
func (s *Store) Ping(ctx context.Context) error {
	return s.read(ctx, func(db *gorm.DB) *gorm.DB { return db.Exec("SELECT 1 FROM vaults") })
}

// Transaction commits what steps does through tx, or nothing if it fails.
func (s *Store) Transaction(ctx context.Context, steps func(tx *Store) error) error {
	if s.inTx {
		return steps(s)
	}
	var failed error
	err := s.run(ctx, true, func(db *gorm.DB) error {
		return db.Transaction(func(tx *gorm.DB) error {
			if s.isSQLite() {
				// A transaction that reads first does not wait for another process's
				// lock, but fails. The driver ignores _txlock beside _time_format.
				if err := tx.Exec("DELETE FROM vaults WHERE FALSE").Error; err != nil {
					return err
				}
			}
			failed = steps(&Store{db: tx, writer: s.writer, inTx: true})
			return failed
		})
	})
	if failed != nil {
		return failed
	}
	return err
}

// Exclusive is Transaction, but waits for others of the same name on any replica.
func (s *Store) Exclusive(ctx context.Context, name string, steps func(tx *Store) error) error {
	return s.Transaction(ctx, func(tx *Store) error {
		if !tx.isSQLite() {
			err := tx.write(ctx, func(db *gorm.DB) *gorm.DB {
				return db.Exec("SELECT pg_advisory_xact_lock(hashtext(?))", "walletauth "+name)
			})
			if err != nil {
				return err
			}
		}
		return steps(tx)
	})
}

func (s *Store) isSQLite() bool { return s.writer != nil }

// statement builds and runs one SQL statement.
type statement func(db *gorm.DB) *gorm.DB

func (s *Store) read(ctx context.Context, query statement) error {
	return s.run(ctx, false, func(db *gorm.DB) error { return query(db).Error })
}

func (s *Store) write(ctx context.Context, change statement) error {
	_, err := s.writeCount(ctx, change)
	return err
}

// writeOne is write, but returns ErrNotFound if no row changed.
func (s *Store) writeOne(ctx context.Context, change statement) error {
	rows, err := s.writeCount(ctx, change)
	if err == nil && rows == 0 {
		return ErrNotFound
	}
	return err
}

func (s *Store) writeCount(ctx context.Context, change statement) (rows int64, err error) {
	err = s.run(ctx, true, func(db *gorm.DB) error {
		result := change(db)
		rows = result.RowsAffected
		return result.Error
	})
	return rows, err
}

const batchSize = 1000

// inBatches repeats a change of at most batchSize rows until it finds fewer, so
// that it never holds many locks, or SQLite's one writer, for long.
func (s *Store) inBatches(ctx context.Context, change statement) (total int64, err error) {
	for {
		rows, err := s.writeCount(ctx, change)
		if total += rows; err != nil || rows < batchSize {
			return total, err
		}
	}
}

func (s *Store) insert(ctx context.Context, row any) error {
	return s.write(ctx, func(db *gorm.DB) *gorm.DB { return db.Create(row) })
}

// take returns the row that matches the condition, or ErrNotFound.
func take[Row any](ctx context.Context, s *Store, condition string, args ...any) (Row, error) {
	var row Row
	err := s.read(ctx, func(db *gorm.DB) *gorm.DB { return db.Where(condition, args...).Take(&row) })
	return row, err
}

// run bounds work in time and reduces its error to one of this package's three.
func (s *Store) run(ctx context.Context, writes bool, work func(db *gorm.DB) error) error {
	if s.inTx {
		return classify(work(s.db))
	}
	ctx, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	if s.isSQLite() {
		if writes {
			select {
			case s.writer <- struct{}{}:
				defer func() { <-s.writer }()
			case <-ctx.Done():
				return classify(ctx.Err())
			}
		}
		// An interrupt can hit the connection's next statement instead of this one.
		ctx = context.WithoutCancel(ctx)
	}
	return classify(work(s.db.WithContext(ctx)))
}

func classify(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, gorm.ErrRecordNotFound):
		return ErrNotFound
	case errors.Is(err, gorm.ErrDuplicatedKey):
		return ErrDuplicate
	default:
		return fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
}
