// Package testpg runs a real PostgreSQL on loopback, for tests.
package testpg

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"
)

// patience bounds a start or a stop, on however loaded a machine.
const patience = 2 * time.Minute

var (
	errMissing   = errors.New("PostgreSQL is not installed: no initdb on PATH or in /usr/lib/postgresql/*/bin")
	errPortTaken = errors.New("its port is taken")
)

// Server is a PostgreSQL process with an empty database, which trusts every
// connection and does not sync its files. On Linux it ends with this process.
type Server struct {
	bin, dir, port string
	attributes     *syscall.SysProcAttr

	process *os.Process
	exited  chan struct{}
	closing sync.Once
}

// Start is Launch, closed when the test ends. Without PostgreSQL it skips the
// test, or fails it if CI=true.
func Start(tb testing.TB) *Server {
	tb.Helper()
	s, err := Launch()
	if errors.Is(err, errMissing) && os.Getenv("CI") != "true" {
		// The reason for a skip is otherwise shown only with -v.
		fmt.Fprintf(os.Stderr, "SKIPPED %s: %v\n", tb.Name(), err)
		tb.Skip(err)
	}
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(s.Close)
	return s
}

// Launch starts a server on a free port and waits until it is ready.
func Launch() (*Server, error) {
	s := new(Server)
	if err := s.launch(); err != nil {
		s.Close()
		return nil, fmt.Errorf("testpg: %w", err)
	}
	return s, nil
}

// URL returns the database's postgres:// URL.
func (s *Server) URL() string {
	return "postgres://postgres@127.0.0.1:" + s.port + "/postgres?sslmode=disable"
}

// Close ends the server and removes its files. A repeat does nothing.
func (s *Server) Close() {
	s.closing.Do(func() {
		s.stop()
		_ = os.RemoveAll(s.dir)
	})
}

func (s *Server) launch() (err error) {
	if s.bin, err = findBinaries(); err != nil {
		return err
	}
	// Not a test's TempDir, whose parent another user cannot enter.
	if s.dir, err = os.MkdirTemp("", "testpg"); err != nil {
		return err
	}
	if s.attributes, err = unprivileged(s.dir); err != nil {
		return err
	}
	initdb := s.command("initdb", "--username=postgres", "--auth=trust", "--no-sync", "--no-locale", "--encoding=UTF8")
	if output, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, output)
	}
	// Another process can take the port between our finding it and the bind.
	for range 10 {
		if err = s.start(); !errors.Is(err, errPortTaken) {
			break
		}
		s.stop()
	}
	return err
}

func (s *Server) command(name string, args ...string) *exec.Cmd {
	args = append([]string{"-D", filepath.Join(s.dir, "data")}, args...)
	cmd := exec.CommandContext(context.Background(), filepath.Join(s.bin, name), args...)
	cmd.Dir, cmd.SysProcAttr = s.dir, s.attributes
	return cmd
}

func (s *Server) start() (err error) {
	if s.port, err = freePort(); err != nil {
		return err
	}
	log, err := os.CreateTemp(s.dir, "log")
	if err != nil {
		return err
	}
	defer func() { _ = log.Close() }()

	cmd := s.command("postgres", "-h", "127.0.0.1", "-p", s.port, "--unix_socket_directories=",
		"--fsync=off", "--full_page_writes=off", "--shared_buffers=32MB", "--max_connections=200",
		"--dynamic_shared_memory_type=mmap")
	cmd.Stdout, cmd.Stderr = log, log
	started, exited := make(chan error), make(chan struct{})
	go func() {
		// The signal for a parent's death is sent when the thread that forked ends.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(exited)
		started <- cmd.Start()
		_ = cmd.Wait()
	}()
	if err := <-started; err != nil {
		return err
	}
	s.process, s.exited = cmd.Process, exited
	return awaitReady(log.Name(), exited)
}

// stop asks for an immediate shutdown, which unlike a kill also ends the
// backends and frees the shared memory.
func (s *Server) stop() {
	if s.process == nil {
		return
	}
	_ = s.process.Signal(syscall.SIGQUIT)
	select {
	case <-s.exited:
	case <-time.After(patience):
		_ = s.process.Kill()
		<-s.exited
	}
	s.process = nil
}

// awaitReady reads the log, because an answer on the port could come from
// another server that took it first.
func awaitReady(logPath string, exited <-chan struct{}) error {
	timeout := time.After(patience)
	for {
		gaveUp := true
		select {
		case <-exited:
		case <-timeout:
		case <-time.After(5 * time.Millisecond):
			gaveUp = false
		}
		log, err := os.ReadFile(logPath)
		switch {
		case err != nil:
			return err
		case bytes.Contains(log, []byte("already in use")):
			return errPortTaken
		case gaveUp:
			return fmt.Errorf("postgres did not start; its log says:\n%s", log)
		case bytes.Contains(log, []byte("ready to accept connections")):
			return nil
		}
	}
}

// findBinaries returns the directory that holds initdb and postgres.
func findBinaries() (string, error) {
	if path, err := exec.LookPath("initdb"); err == nil {
		path, err = filepath.EvalSymlinks(path)
		return filepath.Dir(path), err
	}
	if paths, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(paths) > 0 {
		return filepath.Dir(paths[len(paths)-1]), nil
	}
	return "", errMissing
}

func freePort() (string, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	_, port, err := net.SplitHostPort(listener.Addr().String())
	return port, errors.Join(err, listener.Close())
}
