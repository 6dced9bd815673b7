package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/glebarez/sqlite"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
)

// Config says where the database is and how hard to lean on it.
type Config struct {
	// Location is a SQLite path or a postgres:// URL.
	Location string
	// Connections is the size of the pool.
	Connections int
	// Timeout bounds one statement or transaction, the wait for a connection included.
	Timeout time.Duration
}

// Open connects to the database and applies the migrations it lacks.
// Its errors never contain a password.
func Open(ctx context.Context, cfg Config) (*Store, error) {
	s := &Store{timeout: cfg.Timeout}
	var (
		pool      *sql.DB
		dialector gorm.Dialector
		err       error
	)
	if IsPostgres(cfg.Location) {
		pool, err = openPostgres(ctx, cfg)
		dialector = postgres.New(postgres.Config{Conn: pool})
	} else {
		pool, err = openSQLite(cfg)
		dialector = sqlite.Dialector{Conn: pool}
		s.writer = make(chan struct{}, 1)
	}
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(cfg.Connections)
	pool.SetMaxIdleConns(cfg.Connections)

	if err = migrate(ctx, pool, s.isSQLite()); err == nil {
		s.db, err = gorm.Open(dialector, &gorm.Config{
			SkipDefaultTransaction: true,
			TranslateError:         true,
			Logger:                 logger.Discard, // it would print bound values
		})
	}
	if err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	return s, nil
}

// IsPostgres reports whether location is a PostgreSQL URL rather than a path.
func IsPostgres(location string) bool {
	scheme, _, found := strings.Cut(strings.ToLower(location), "://")
	return found && (scheme == "postgres" || scheme == "postgresql")
}

func openPostgres(ctx context.Context, cfg Config) (*sql.DB, error) {
	_, rest, _ := strings.Cut(cfg.Location, "://")
	conn, err := pgx.ParseConfig("postgres://" + rest)
	if err != nil {
		// The parser's message quotes the URL.
		return nil, errors.New("not a valid PostgreSQL URL; write postgres://user:password@host:5432/name, and percent-encode the password")
	}
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = cfg.Timeout
	}
	pooled, err := behindPooler(ctx, conn)
	if err != nil {
		return nil, fmt.Errorf("cannot connect to PostgreSQL: %w", err)
	}
	if pooled && conn.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		// In transaction mode a prepared statement stays on a server connection
		// that the next query may not get.
		conn.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	return stdlib.OpenDB(*conn), nil
}

// behindPooler detects PgBouncer and its kin, which greet a client with a
// process id of their own invention.
func behindPooler(ctx context.Context, cfg *pgx.ConnConfig) (bool, error) {
	conn, err := pgx.ConnectConfig(ctx, cfg)
	if err != nil {
		return false, err
	}
	var pid uint32
	err = conn.QueryRow(ctx, "SELECT pg_backend_pid()", pgx.QueryExecModeSimpleProtocol).Scan(&pid)
	return pid != conn.PgConn().PID(), errors.Join(err, conn.Close(ctx))
}

func openSQLite(cfg Config) (*sql.DB, error) {
	// A mistyped URL or a keyword DSN must not become the name of an empty database.
	if cfg.Location == "" || cfg.Location == ":memory:" || looksLikeURL(cfg.Location) {
		return nil, errors.New("give the path of a SQLite file, or a URL that starts with postgres://")
	}
	path, err := filepath.Abs(cfg.Location)
	if err != nil {
		return nil, err
	}
	// SQLite would create the file readable by all, and it holds the signing keys.
	file, err := os.OpenFile(filepath.Clean(path), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		err = file.Close()
	}
	if err != nil && !errors.Is(err, os.ErrExist) {
		return nil, fmt.Errorf("cannot create the SQLite file: %w", err)
	}
	options := url.Values{
		"_time_format": {"sqlite"},
		"_pragma": {
			fmt.Sprintf("busy_timeout(%d)", cfg.Timeout.Milliseconds()),
			"journal_mode(WAL)", "synchronous(FULL)", "foreign_keys(ON)",
		},
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options.Encode()}
	return sql.Open(sqlite.DriverName, uri.String())
}

func looksLikeURL(location string) bool {
	scheme, _, found := strings.Cut(location, ":")
	hasScheme := found && len(scheme) > 1 && !strings.ContainsAny(scheme, `/\`) // one letter is a Windows drive
	return hasScheme || strings.Contains(location, "host=") || strings.Contains(location, "dbname=")
}
