package main

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

const startTimeout = time.Minute

// server is a process that this program started.
type server struct {
	addr string
	// etcd is the address of a Freshline node's etcd.
	etcd string
	cmd  *exec.Cmd
}

func (b *bench) build() error {
	if b.binary != "" {
		return nil
	}
	b.binary = filepath.Join(b.dir, "freshline")
	if out, err := exec.CommandContext(b.ctx, "go", "-C", "..", "build", "-o", b.binary, "./cmd/freshline").CombinedOutput(); err != nil {
		return fmt.Errorf("building freshline (run this as `go -C bench run .`): %w\n%s", err, out)
	}
	return nil
}

func freeAddr() (string, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return l.Addr().String(), l.Close()
}

// start runs a server with the arguments for a free address, and waits until it listens.
func (b *bench) start(program string, args func(addr string) []string) (*server, error) {
	addr, err := freeAddr()
	if err != nil {
		return nil, err
	}
	var output bytes.Buffer
	s := &server{addr: addr, cmd: exec.CommandContext(b.ctx, program, args(addr)...)}
	s.cmd.Dir, s.cmd.Stdout, s.cmd.Stderr = b.dir, &output, &output
	s.cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "FRESHLINE_") })
	if err := s.cmd.Start(); err != nil {
		return nil, err
	}
	if err := b.await(func() error {
		conn, err := net.Dial("tcp", addr)
		if err != nil {
			return err
		}
		return conn.Close()
	}); err != nil {
		s.stop()
		return nil, fmt.Errorf("%s did not start: %w\n%s", program, err, &output)
	}
	return s, nil
}

func (b *bench) await(try func() error) error {
	for giveUp := time.Now().Add(startTimeout); ; time.Sleep(20 * time.Millisecond) {
		if err := try(); err == nil || time.Now().After(giveUp) || b.ctx.Err() != nil {
			return err
		}
	}
}

// startRedis starts a Redis that does no work on disk, as a cache is run.
func (b *bench) startRedis() (*server, error) {
	return b.start("redis-server", func(addr string) []string {
		host, port, _ := net.SplitHostPort(addr)
		return []string{"--bind", host, "--port", port, "--save", "", "--appendonly", "no"}
	})
}

// startFreshline starts a node with its default settings, apart from addresses
// and any flags given, and returns once its cluster has settled at a size.
func (b *bench) startFreshline(size int, flags ...string) (*server, error) {
	etcd, err := freeAddr()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(b.dir, "data")
	if err != nil {
		return nil, err
	}
	s, err := b.start(b.binary, func(addr string) []string {
		return append([]string{"serve", "--listen", addr, "--http", "127.0.0.1:0", "--etcd-listen", etcd, "--data-dir", dir}, flags...)
	})
	if err != nil {
		return nil, err
	}
	s.etcd = etcd
	if err := b.settle(s.addr, size); err != nil {
		s.stop()
		return nil, err
	}
	return s, nil
}

func (b *bench) settle(addr string, size int) error {
	conn, err := dial(addr)
	if err != nil {
		return err
	}
	defer conn.Close()
	return b.await(func() error {
		ctx, cancel := context.WithTimeout(b.ctx, time.Second)
		defer cancel()
		v, err := pb.NewAdminServiceClient(conn).ListNodes(ctx, &pb.ListNodesRequest{})
		if err == nil && (len(v.Nodes) != size || v.UnownedPartitions+v.MovingPartitions > 0) {
			return fmt.Errorf("the cluster has not settled: %v", v)
		}
		return err
	})
}

// dial returns a stock gRPC connection.
func dial(addr string) (*grpc.ClientConn, error) {
	return grpc.NewClient(addr, grpc.WithTransportCredentials(insecure.NewCredentials()))
}

func (s *server) stop() {
	_ = s.cmd.Process.Signal(syscall.SIGKILL) // it may have gone already
	_ = s.cmd.Wait()
}

// cpu returns the time that the server's threads have run for.
func (s *server) cpu() time.Duration {
	var total time.Duration
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", s.cmd.Process.Pid))
	for _, path := range threads {
		if text, err := os.ReadFile(path); err == nil && len(text) > 0 {
			nanos, _ := strconv.ParseInt(strings.Fields(string(text))[0], 10, 64)
			total += time.Duration(nanos)
		}
	}
	return total
}

// resident returns the server's resident memory in bytes.
func (s *server) resident() (float64, error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", s.cmd.Process.Pid))
	if err != nil {
		return 0, fmt.Errorf("measuring memory needs Linux's /proc: %w", err)
	}
	pages, err := strconv.ParseFloat(strings.Fields(string(text))[1], 64)
	return pages * float64(os.Getpagesize()), err
}
