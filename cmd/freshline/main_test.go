//go:build unix

package main

import (
	"bufio"
	"context"
	"encoding/json"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

const patience = 2 * time.Minute

// A user runs the binary with a home of their own, on free ports.
type user struct {
	t            *testing.T
	binary, home string
	env          []string
}

func (u user) command(args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	u.t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, u.binary, args...)
	cmd.Dir = u.home
	cmd.Env = append([]string{
		"HOME=" + u.home, "FRESHLINE_TIMEOUT=1m", "FRESHLINE_PARTITIONS=16",
		"FRESHLINE_LISTEN=127.0.0.1:0", "FRESHLINE_HTTP=127.0.0.1:0", "FRESHLINE_ETCD_LISTEN=127.0.0.1:0",
	}, u.env...)
	return cmd
}

func (u user) run(code int, args ...string) string {
	u.t.Helper()
	cmd := u.command(args...)
	output, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != code {
		u.t.Fatalf("%q: %v, want exit code %d\n%s", args, err, code, output)
	}
	return string(output)
}

func (u user) fails(code int, cause string, args ...string) {
	u.t.Helper()
	if output := u.run(code, args...); strings.Count(output, "\n") != 1 || !strings.Contains(output, cause) {
		u.t.Errorf("%q: want one line with %q, got:\n%s", args, cause, output)
	}
}

func (u user) write(name, content string) {
	path := filepath.Join(u.home, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		u.t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		u.t.Fatal(err)
	}
}

type server struct {
	t   *testing.T
	cmd *exec.Cmd
	log *bufio.Scanner
}

type logLine struct {
	Msg, Listen string
	Bytes       int64
}

func (u user) serve(args ...string) server {
	cmd := u.command(append([]string{"serve", "--log-format", "json", "--log-level", "debug"}, args...)...)
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		u.t.Fatal(err)
	}
	u.t.Cleanup(func() {
		_ = cmd.Process.Kill() // both fail if the test has stopped it
		_ = cmd.Wait()
	})
	return server{u.t, cmd, bufio.NewScanner(stderr)}
}

// await reads the log up to a message, and insists that it is all JSON.
func (s server) await(msg string) logLine {
	s.t.Helper()
	for s.log.Scan() {
		var line logLine
		if err := json.Unmarshal(s.log.Bytes(), &line); err != nil {
			s.t.Fatalf("the log has %s", s.log.Text())
		}
		if line.Msg == msg {
			return line
		}
	}
	s.t.Fatalf("the log ended before %q", msg)
	return logLine{}
}

func (s server) stop(signal os.Signal) {
	s.t.Helper()
	if err := s.cmd.Process.Signal(signal); err != nil {
		s.t.Fatal(err)
	}
	s.await("stopped")
	if err := s.cmd.Wait(); err != nil {
		s.t.Fatal(err)
	}
}

func TestBinary(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "freshline")
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for name, test := range map[string]func(user){
		"DefinitionsOutliveARestart": definitionsOutliveARestart,
		"FailureToStartIsOneLine":    failureToStartIsOneLine,
		"UnknownFormatIsRefused":     unknownFormatIsRefused,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(user{t: t, binary: binary, home: t.TempDir()})
		})
	}
}

func definitionsOutliveARestart(u user) {
	u.write("caches.yaml", "caches: [{name: users, ttl: 10m, levels: [{kind: partitioned}]}]")
	first := u.serve("--config", "caches.yaml", "--max-memory", "512MiB")
	if limit := first.await("memory limit").Bytes; limit != (512-48)<<20 {
		u.t.Errorf("the memory limit is %d, want --max-memory less the room for code", limit)
	}
	addr := first.await("started").Listen
	u.run(0, "put", "k", "v", "--cache", "users", "--addr", addr)
	if value := u.run(0, "get", "k", "--cache", "users", "--addr", addr); value != "v" {
		u.t.Errorf("a pipe got %q", value)
	}
	u.fails(4, "another node is using the data directory", "serve")
	first.stop(syscall.SIGTERM)

	u.env = []string{"GOMEMLIMIT=700MiB"}
	second := u.serve()
	if limit := second.await("memory limit").Bytes; limit != 700<<20 {
		u.t.Errorf("the memory limit is %d, want that of GOMEMLIMIT", limit)
	}
	addr = second.await("started").Listen
	if definition := u.run(0, "cache", "get", "users", "--addr", addr); !strings.Contains(definition, "ttl: 10m") {
		u.t.Errorf("after a restart the definition is:\n%s", definition)
	}
	second.stop(syscall.SIGINT)
}

func failureToStartIsOneLine(u user) {
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		u.t.Fatal(err)
	}
	defer silent.Close()
	taken := silent.Addr().String()
	for _, flag := range []string{"--listen", "--http", "--etcd-listen"} {
		u.fails(4, "address already in use; choose another address with "+flag, "serve", flag, taken)
	}
	u.fails(4, "etcd at "+taken+" did not answer", "serve", "--etcd", taken)
	u.write("bad.yaml", "caches:\n  - name: users\n    tll: 1m\n")
	u.fails(2, "bad.yaml: line 3", "serve", "--config", "bad.yaml")
	u.fails(2, "no PEM certificate", "serve", "--redis-ca", "bad.yaml")
	u.fails(2, "unknown flag", "serve", "--redis-password", "secret")
	for _, variable := range []string{"FRESHLINE_MAX_MEMORY", "FRESHLINE_LEASE"} {
		u.env = []string{variable + "=1ms"}
		u.fails(2, variable, "serve")
	}
}

func unknownFormatIsRefused(u user) {
	u.write(".local/share/freshline/format", "2\n")
	u.fails(4, `has format "2"`, "serve")
}
