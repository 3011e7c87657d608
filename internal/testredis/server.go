// Package testredis runs a real redis-server on loopback, for tests and fault
// campaigns.
package testredis

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

const (
	binary = "redis-server"
	// patience bounds a start and a command, on however loaded a machine.
	patience = 30 * time.Second
)

var errPortTaken = errors.New("its port is taken")

// Server is a redis-server process. It is safe for concurrent use.
type Server struct {
	dir  string
	port string
	args []string

	mu      sync.Mutex // guards the fields below
	process *os.Process
	exited  chan struct{}
	closed  bool
}

// Start is Launch in a temporary directory, closed when the test ends. Without
// redis-server it skips the test, or fails it if CI=true.
func Start(tb testing.TB, args ...string) *Server {
	tb.Helper()
	if _, err := exec.LookPath(binary); err != nil {
		if os.Getenv("CI") == "true" {
			tb.Fatalf("CI=true, but %s is not installed", binary)
		}
		// The reason for a skip is otherwise shown only with -v.
		fmt.Fprintf(os.Stderr, "SKIPPED %s: %s is not installed\n", tb.Name(), binary)
		tb.Skipf("%s is not installed", binary)
	}
	s, err := Launch(tb.TempDir(), args...)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(s.Close)
	return s
}

// Launch starts a server on a free port, with its files in dir, and waits until
// it is ready. args are further options, such as "--appendonly", "yes". By
// default the server saves only when it is told to.
func Launch(dir string, args ...string) (*Server, error) {
	dir, err := filepath.Abs(dir)
	if err == nil {
		err = os.MkdirAll(dir, 0o750)
	}
	if err != nil {
		return nil, fmt.Errorf("testredis: %w", err)
	}
	// Another process can take the port between our finding it and Redis's bind.
	for attempt := 1; ; attempt++ {
		port, err := freePort()
		if err != nil {
			return nil, err
		}
		s := &Server{dir: dir, port: port, args: args}
		if err = s.start(); err == nil {
			return s, nil
		}
		if !errors.Is(err, errPortTaken) || attempt == 10 {
			return nil, err
		}
	}
}

// Addr returns the server's host and port.
func (s *Server) Addr() string { return net.JoinHostPort("127.0.0.1", s.port) }

// URL returns the server's redis:// URL.
func (s *Server) URL() string { return "redis://" + s.Addr() }

// Kill ends the process as a crash would, and waits for it.
func (s *Server) Kill() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.kill()
}

// Restart kills the process if it is running, and starts another on the same
// port and directory, so that whatever was saved comes back.
func (s *Server) Restart() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errors.New("testredis: the server is closed")
	}
	s.kill()
	// An outgoing connection may have been given the port for a moment.
	deadline := time.Now().Add(patience)
	for {
		if err := s.start(); !errors.Is(err, errPortTaken) || time.Now().After(deadline) {
			return err
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// Close ends the server for good. It leaves the directory in place.
func (s *Server) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.kill()
}

func (s *Server) kill() {
	if s.process != nil {
		_ = s.process.Kill()
		<-s.exited
		s.process = nil
	}
}

func (s *Server) start() error {
	logPath := filepath.Join(s.dir, "redis.log")
	log, err := os.Create(logPath)
	if err != nil {
		return fmt.Errorf("testredis: %w", err)
	}
	defer func() { _ = log.Close() }()

	args := append([]string{"--bind", "127.0.0.1", "--port", s.port, "--dir", s.dir, "--save", ""}, s.args...)
	cmd := exec.CommandContext(context.Background(), binary, args...)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = log, log, tied()
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("testredis: %w", err)
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
	s.process, s.exited = cmd.Process, exited
	if err := awaitReady(logPath, exited); err != nil {
		s.kill()
		return fmt.Errorf("testredis: %s did not start: %w", binary, err)
	}
	return nil
}

// awaitReady reads the log, because an answer on the port could come from
// another server that took it first.
func awaitReady(logPath string, exited <-chan struct{}) error {
	timeout := time.After(patience)
	for {
		gaveUp := false
		select {
		case <-exited:
			gaveUp = true
		case <-timeout:
			gaveUp = true
		case <-time.After(2 * time.Millisecond):
		}
		log, err := os.ReadFile(logPath)
		switch {
		case err != nil:
			return err
		case bytes.Contains(log, []byte("already in use")):
			return errPortTaken
		case gaveUp:
			return fmt.Errorf("its log says:\n%s", log)
		case bytes.Contains(log, []byte("Ready to accept connections")):
			return nil
		}
	}
}

func freePort() (string, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return "", fmt.Errorf("testredis: %w", err)
	}
	_, port, err := net.SplitHostPort(listener.Addr().String())
	return port, errors.Join(err, listener.Close())
}
