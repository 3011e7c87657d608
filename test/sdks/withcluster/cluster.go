package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/wire"
)

const (
	// patience bounds the start, on however loaded a machine.
	patience = 3 * time.Minute
	anyPort  = "127.0.0.1:0"
	// logLines is how much of each node's log is shown after a failure.
	logLines = 5
)

type cluster struct {
	program, dir string
	nodes        []*node
}

type node struct {
	name, log string
	process   *os.Process
	exited    chan struct{}
	// address and etcd are known once awaitStart has returned.
	address, etcd string
}

func newCluster() (*cluster, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "with-cluster")
	return &cluster{program: filepath.Join(filepath.Dir(self), "freshline"), dir: dir}, err
}

// start returns the variables that describe the nodes, once those have settled.
func (c *cluster) start(ctx context.Context) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	s, err := writeSecrets(c.dir)
	if err != nil {
		return nil, err
	}
	secure, err := c.launch("secure", "--etcd-listen", anyPort, "--data-dir", filepath.Join(c.dir, "secure"),
		"--tls-cert", s.cert, "--tls-key", s.key, "--token-file", s.tokenFile)
	if err != nil {
		return nil, err
	}
	var addresses, pids []string
	var members []*node
	flags := []string{"--etcd-listen", anyPort, "--data-dir", filepath.Join(c.dir, "node1")}
	for _, name := range []string{"node1", "node2", "node3"} {
		n, err := c.launch(name, flags...)
		if err != nil {
			return nil, err
		}
		if err := n.awaitStart(ctx); err != nil {
			return nil, err
		}
		members, flags = append(members, n), []string{"--etcd", n.etcd}
		addresses, pids = append(addresses, n.address), append(pids, fmt.Sprint(n.process.Pid))
	}
	for _, n := range members {
		if err := n.awaitSettled(ctx, len(members), grpc.WithTransportCredentials(insecure.NewCredentials())); err != nil {
			return nil, err
		}
	}

	if err := secure.awaitStart(ctx); err != nil {
		return nil, err
	}
	transport, err := credentials.NewClientTLSFromFile(s.ca, "localhost")
	if err != nil {
		return nil, err
	}
	if err := secure.awaitSettled(ctx, 1, grpc.WithTransportCredentials(transport), wire.Bearer(func() string { return s.token })); err != nil {
		return nil, err
	}
	return []string{
		"FRESHLINE_TEST_ADDRS=" + strings.Join(addresses, ","),
		"FRESHLINE_TEST_PIDS=" + strings.Join(pids, ","),
		"FRESHLINE_TEST_SECURE_ADDR=" + strings.Replace(secure.address, "127.0.0.1", "localhost", 1),
		"FRESHLINE_TEST_CA=" + s.ca,
		"FRESHLINE_TEST_TOKEN=" + s.token,
	}, nil
}

func (c *cluster) launch(name string, flags ...string) (*node, error) {
	log, err := os.Create(filepath.Join(c.dir, name+".log"))
	if err != nil {
		return nil, err
	}
	defer func() { _ = log.Close() }()
	cmd := exec.CommandContext(context.Background(), c.program, append([]string{
		"serve", "--name", name, "--listen", anyPort, "--http", "off", "--log-format", "json",
		"--partitions", "64", "--write-lease", "2s", "--max-memory", "4GiB",
	}, flags...)...)
	// Every flag is also a variable, and the user's are not meant for these nodes.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "FRESHLINE_") })
	cmd.Stderr, cmd.SysProcAttr = log, tied()
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	n := &node{name: name, log: log.Name(), process: cmd.Process, exited: make(chan struct{})}
	go func() {
		_ = cmd.Wait()
		close(n.exited)
	}()
	c.nodes = append(c.nodes, n)
	return n, nil
}

func (c *cluster) close() {
	for _, n := range c.nodes {
		_ = n.process.Kill()
		<-n.exited
	}
	_ = os.RemoveAll(c.dir)
}

// printLogs shows the last of whatever the nodes logged beyond their routine.
func (c *cluster) printLogs() {
	for _, n := range c.nodes {
		log, _ := os.ReadFile(n.log)
		lines := slices.DeleteFunc(slices.Collect(bytes.Lines(log)), func(line []byte) bool {
			return bytes.Contains(line, []byte(`"level":"INFO"`))
		})
		for _, line := range lines[max(0, len(lines)-logLines):] {
			fmt.Fprintf(os.Stderr, "%s: %s", n.name, line)
		}
	}
}

// awaitStart reads from the node's log which ports it was given.
func (n *node) awaitStart(ctx context.Context) error {
	return n.await(ctx, "start", func() bool {
		log, _ := os.ReadFile(n.log)
		for line := range bytes.Lines(log) {
			var record struct {
				Msg, Listen string
				Etcd        []string
			}
			if json.Unmarshal(line, &record) == nil && record.Msg == "started" {
				n.address, n.etcd = record.Listen, strings.Join(record.Etcd, ",")
				return true
			}
		}
		return false
	})
}

// awaitSettled waits until the node sees count nodes, and every partition in its place.
func (n *node) awaitSettled(ctx context.Context, count int, options ...grpc.DialOption) error {
	conn, err := grpc.NewClient(n.address, options...)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	return n.await(ctx, "settle", func() bool {
		v, err := pb.NewAdminServiceClient(conn).ListNodes(ctx, &pb.ListNodesRequest{})
		return err == nil && len(v.Nodes) == count && v.UnownedPartitions+v.MovingPartitions+v.PartitionsShortOfBackups == 0
	})
}

func (n *node) await(ctx context.Context, what string, met func() bool) error {
	for !met() {
		select {
		case <-n.exited:
			return fmt.Errorf("%s exited before it could %s", n.name, what)
		case <-ctx.Done():
			return fmt.Errorf("%s did not %s: %w", n.name, what, ctx.Err())
		case <-time.After(25 * time.Millisecond):
		}
	}
	return nil
}
