// Package postgres runs a throwaway PostgreSQL on loopback, for tests and benchmarks.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"
)

// EnvURL names the variable that points tests at a PostgreSQL that is already
// running, as a user who may create databases.
const EnvURL = "WALLETAUTH_TEST_POSTGRES"

// ErrNotInstalled means that PostgreSQL's binaries were not found.
var ErrNotInstalled = errors.New("PostgreSQL is not installed (no initdb on PATH or in the usual folders)")

// Cluster is one PostgreSQL server and its data.
type Cluster struct {
	// URL is the superuser's, on the database "postgres".
	URL  string
	Port int

	bin, dir string
	settings []string
	process  *exec.Cmd
}

// Start creates a cluster and waits until it answers. settings are NAME=VALUE.
func Start(settings ...string) (*Cluster, error) {
	bin, err := findBinaries()
	if err != nil {
		return nil, err
	}
	c := &Cluster{bin: bin, settings: settings}
	if c.Port, err = FreePort(); err != nil {
		return nil, err
	}
	c.URL = fmt.Sprintf("postgres://postgres@127.0.0.1:%d/postgres?sslmode=disable", c.Port)
	if c.dir, err = TempDir(); err != nil {
		return nil, err
	}
	output, err := c.Command("initdb", "-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync").CombinedOutput()
	if err != nil {
		err = fmt.Errorf("initdb: %w: %s", err, output)
	} else {
		err = c.Resume()
	}
	if err != nil {
		c.Remove()
		return nil, err
	}
	return c, nil
}

// Command prepares one of PostgreSQL's programs, such as pg_dump.
func (c *Cluster) Command(program string, args ...string) *exec.Cmd {
	cmd := Unprivileged(filepath.Join(c.bin, program), args...)
	cmd.Dir = c.dir
	return cmd
}

// Resume starts the server, also after Crash.
func (c *Cluster) Resume() error {
	args := []string{"-D", "data", "-h", "127.0.0.1", "-p", strconv.Itoa(c.Port), "-k", ""}
	for _, setting := range c.settings {
		args = append(args, "-c", setting)
	}
	c.process = c.Command("postgres", args...)
	if err := c.process.Start(); err != nil {
		return err
	}
	return WaitFor(c.URL)
}

// Crash stops the server without a checkpoint, so that it must replay its log.
func (c *Cluster) Crash() {
	if c.process == nil || c.process.Process == nil {
		return
	}
	if c.process.Process.Signal(syscall.SIGQUIT) != nil {
		_ = c.process.Process.Kill()
	}
	_ = c.process.Wait()
	c.process = nil
}

// Remove stops the server and deletes its data.
func (c *Cluster) Remove() {
	c.Crash()
	_ = os.RemoveAll(c.dir)
}

// WaitFor returns once a PostgreSQL URL takes connections, or fails after a minute.
func WaitFor(url string) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	for {
		conn, err := pgx.Connect(ctx, url)
		if err == nil {
			return conn.Close(ctx)
		}
		if ctx.Err() != nil {
			return err
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// FreePort returns a loopback port that nothing listens on.
func FreePort() (int, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	return listener.Addr().(*net.TCPAddr).Port, listener.Close()
}

// TempDir makes a folder that an Unprivileged command can write to.
func TempDir() (string, error) {
	dir, err := os.MkdirTemp("", "walletauth-postgres-")
	if err == nil && os.Geteuid() == 0 {
		err = os.Chown(dir, nobody, nobody)
	}
	return dir, err
}

const nobody = 65534

func findBinaries() (string, error) {
	if initdb, err := exec.LookPath("initdb"); err == nil {
		initdb, err = filepath.EvalSymlinks(initdb)
		return filepath.Dir(initdb), err
	}
	for _, pattern := range []string{"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/opt/homebrew/opt/postgresql*/bin", "/usr/local/opt/postgresql*/bin"} {
		if found, _ := filepath.Glob(pattern + "/initdb"); len(found) > 0 {
			return filepath.Dir(found[len(found)-1]), nil
		}
	}
	return "", ErrNotInstalled
}
