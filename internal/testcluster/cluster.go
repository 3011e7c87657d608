// Package testcluster starts a real cluster inside a test's process: an etcd and
// nodes that talk to each other over loopback.
package testcluster

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/embedded"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/wire"
	"github.com/freshline-cache/freshline/service"
)

// Patience bounds every wait for a condition. It is generous, since only a
// failing test waits that long.
const Patience = 60 * time.Second

// Context returns a context whose deadline is Patience away. It replaces a
// call's default deadline, which a busy machine can miss.
func Context(tb testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(tb.Context(), Patience)
	tb.Cleanup(cancel)
	return ctx
}

// Options describe a cluster. The zero value is one node with the default cache.
type Options struct {
	Nodes int
	// Caches is a cache file.
	Caches string
	// Proxied puts a fault proxy in front of each node, and another between each
	// node and etcd.
	Proxied bool
	// Configure, if set, adjusts each node's config. It starts with 64 partitions.
	Configure func(*service.Config)
}

// Cluster is a running cluster. It stops when the test ends.
type Cluster struct {
	// Nodes holds every node that was added, stopped ones too.
	Nodes []*Node
	// Etcd is the address of the cluster's etcd.
	Etcd string

	tb      testing.TB
	options Options
	etcdDir string
	etcd    *embedded.Etcd
}

// Node is one node, with stubs on a connection that passes by any proxy.
type Node struct {
	*service.Node
	Conn  *grpc.ClientConn
	Cache pb.CacheServiceClient
	KV    pb.KeyValueServiceClient
	Admin pb.AdminServiceClient
	// Inbound carries what other nodes and SDKs send to this node, and ToEtcd what
	// it sends to etcd. Both are nil unless the cluster is Proxied.
	Inbound, ToEtcd *faultproxy.Proxy

	stopped bool
}

// Start returns a cluster once it has settled. Set FRESHLINE_TEST_LOG to see the
// nodes' logs.
func Start(tb testing.TB, options Options) *Cluster {
	tb.Helper()
	c := &Cluster{tb: tb, options: options, Etcd: "127.0.0.1:0", etcdDir: tb.TempDir()}
	c.StartEtcd()
	tb.Cleanup(c.StopEtcd)
	for range cmp.Or(options.Nodes, 1) {
		c.Add(nil)
	}
	if options.Caches != "" {
		c.Apply(options.Caches)
	}
	c.Settle()
	return c
}

func must[T any](v T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return v
	}
}

// StartEtcd starts etcd again, at its old address and with its old data.
func (c *Cluster) StartEtcd() {
	c.tb.Helper()
	c.etcd = must(embedded.Start(c.Etcd, c.etcdDir))(c.tb)
	c.Etcd = c.etcd.Addr()
}

// StopEtcd stops etcd, if it is running.
func (c *Cluster) StopEtcd() {
	if c.etcd != nil {
		c.etcd.Close()
		c.etcd = nil
	}
}

// WipeEtcd replaces etcd with an empty one.
func (c *Cluster) WipeEtcd() {
	c.tb.Helper()
	c.StopEtcd()
	if err := os.RemoveAll(c.etcdDir); err != nil {
		c.tb.Fatal(err)
	}
	c.StartEtcd()
}

// Add starts one more node. It does not wait for partitions to move to it.
func (c *Cluster) Add(configure func(*service.Config)) *Node {
	c.tb.Helper()
	n := c.start(fmt.Sprintf("node%d", len(c.Nodes)+1), configure)
	c.Nodes = append(c.Nodes, n)
	return n
}

// Restart starts a stopped node again, under its old name and at a new address.
func (c *Cluster) Restart(i int) *Node {
	c.tb.Helper()
	c.Nodes[i] = c.start(c.Nodes[i].Name(), nil)
	return c.Nodes[i]
}

func (c *Cluster) start(name string, configure func(*service.Config)) *Node {
	c.tb.Helper()
	n := &Node{}
	cfg := service.Config{Name: name, Listen: "127.0.0.1:0", Etcd: []string{c.Etcd}, Partitions: 64, Logger: Logger()}
	if c.options.Proxied {
		n.Inbound, n.ToEtcd = c.proxy("127.0.0.1:1"), c.proxy(c.Etcd)
		n.Inbound.Refuse()
		cfg.Advertise, cfg.Etcd = n.Inbound.Addr(), []string{n.ToEtcd.Addr()}
	}
	for _, adjust := range []func(*service.Config){c.options.Configure, configure} {
		if adjust != nil {
			adjust(&cfg)
		}
	}
	n.Node = must(service.Start(cfg))(c.tb)
	if n.Inbound != nil {
		n.Inbound.SetTarget(n.Addr())
		n.Inbound.Heal()
	}
	n.Conn = must(wire.Dial(n.Addr()))(c.tb)
	n.Cache, n.KV, n.Admin = pb.NewCacheServiceClient(n.Conn), pb.NewKeyValueServiceClient(n.Conn), pb.NewAdminServiceClient(n.Conn)
	c.tb.Cleanup(func() {
		_ = n.Conn.Close()
		n.Close()
	})
	return n
}

func (c *Cluster) proxy(target string) *faultproxy.Proxy {
	c.tb.Helper()
	p := must(faultproxy.New(target))(c.tb)
	c.tb.Cleanup(p.Close)
	return p
}

// Logger returns the logger of nodes and clients in tests.
func Logger() *slog.Logger {
	if os.Getenv("FRESHLINE_TEST_LOG") == "" {
		return slog.New(slog.DiscardHandler)
	}
	return slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelDebug}))
}

// Kill stops a node as a crash would.
func (n *Node) Kill() {
	n.stopped = true
	n.Close()
}

// Stop stops a node as SIGTERM would.
func (n *Node) Stop() error {
	n.stopped = true
	return n.Shutdown(context.Background())
}

// Running returns the nodes that have not been stopped.
func (c *Cluster) Running() []*Node {
	var running []*Node
	for _, n := range c.Nodes {
		if !n.stopped {
			running = append(running, n)
		}
	}
	return running
}

// Apply applies the definitions of a cache file.
func (c *Cluster) Apply(file string) {
	c.tb.Helper()
	for _, def := range must(cachedef.Parse([]byte(file)))(c.tb) {
		must(c.Running()[0].Admin.ApplyCache(c.tb.Context(), &pb.ApplyCacheRequest{Cache: def}))(c.tb)
	}
}

// Settle waits until every running node sees the running nodes and no others,
// with each partition where it belongs and backed up.
func (c *Cluster) Settle() {
	c.tb.Helper()
	running := c.Running()
	Eventually(c.tb, "the cluster to settle", func() bool {
		for _, n := range running {
			v, err := n.Admin.ListNodes(c.tb.Context(), &pb.ListNodesRequest{})
			if err != nil || len(v.Nodes) != len(running) || v.UnownedPartitions+v.MovingPartitions+v.PartitionsShortOfBackups > 0 {
				return false
			}
		}
		return true
	})
}

// Owner returns the node that owns a key.
func (c *Cluster) Owner(key string) *Node {
	c.tb.Helper()
	admin := c.Running()[0].Admin
	caches := must(admin.ListCaches(c.tb.Context(), &pb.ListCachesRequest{}))(c.tb).Caches
	found := must(admin.FindNode(c.tb.Context(), &pb.FindNodeRequest{Cache: caches[0].Name, Key: key}))(c.tb)
	for _, n := range c.Nodes {
		if n.Name() == found.Node {
			return n
		}
	}
	c.tb.Fatalf("the owner of %q is the unknown node %q", key, found.Node)
	return nil
}

// KeyOn returns a key with the prefix that a node owns.
func (c *Cluster) KeyOn(n *Node, prefix string) string {
	c.tb.Helper()
	for i := range 10_000 {
		if key := fmt.Sprint(prefix, i); c.Owner(key) == n {
			return key
		}
	}
	c.tb.Fatalf("%s owns no key", n.Name())
	return ""
}

// Addrs returns the running nodes' addresses, as freshline.New takes them.
func (c *Cluster) Addrs() string {
	addrs := ""
	for _, n := range c.Running() {
		addrs += "," + n.Addr()
	}
	return addrs[1:]
}

// Client returns an SDK client, which is closed when the test ends. Unless the
// options say otherwise it is patient, so that a loaded machine sends no fetch to
// its loader.
func (c *Cluster) Client(options freshline.Options) *freshline.Client {
	c.tb.Helper()
	options.Logger = cmp.Or(options.Logger, Logger())
	options.Timeout, options.FetchTimeout = cmp.Or(options.Timeout, Patience/2), cmp.Or(options.FetchTimeout, Patience/2)
	client := must(freshline.New(c.Addrs(), options))(c.tb)
	c.tb.Cleanup(func() { _ = client.Close() })
	return client
}

// Eventually waits for a condition, and fails the test if Patience runs out.
func Eventually(tb testing.TB, what string, met func() bool) {
	tb.Helper()
	for giveUp := time.Now().Add(Patience); !met(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(giveUp) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Parallel runs n functions side by side, and waits for them.
func Parallel(n int, run func(i int)) {
	var group sync.WaitGroup
	for i := range n {
		group.Go(func() { run(i) })
	}
	group.Wait()
}
