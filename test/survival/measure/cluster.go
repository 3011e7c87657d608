package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/embedded"
	"github.com/freshline-cache/freshline/internal/wire"
	"github.com/freshline-cache/freshline/membership"
)

const patience = 45 * time.Second

// cluster is an etcd in this process, and nodes in processes of their own.
type cluster struct {
	binary, dir string
	server      *embedded.Etcd
	etcd        *clientv3.Client
	nodes       map[string]*exec.Cmd
}

func newCluster(binary string) *cluster {
	c := &cluster{binary: binary, dir: must(os.MkdirTemp("", "measure")), nodes: map[string]*exec.Cmd{}}
	c.server = must(embedded.Start("127.0.0.1:0", c.dir))
	c.etcd = must(clientv3.New(clientv3.Config{Endpoints: []string{c.server.Addr()}}))
	return c
}

func (c *cluster) close() {
	for name := range c.nodes {
		c.signal(name, os.Kill)
	}
	_ = c.etcd.Close()
	c.server.Close()
	_ = os.RemoveAll(c.dir)
}

func (c *cluster) start(name string, flags ...string) {
	cmd := exec.Command(c.binary, "serve", "--name", name, "--listen", "127.0.0.1:0", "--http", "off", "--etcd", c.server.Addr(), "--log-level", "warn")
	cmd.Args = append(cmd.Args, flags...)
	cmd.Stderr = os.Stderr
	check(cmd.Start())
	c.nodes[name] = cmd
}

// startAll starts the nodes node1 to nodeN, and waits until they have settled.
func (c *cluster) startAll(n int) {
	for i := range n {
		c.start(fmt.Sprint("node", i+1))
	}
	c.settle()
}

// signal returns once the node has exited.
func (c *cluster) signal(name string, s os.Signal) {
	_ = c.nodes[name].Process.Signal(s) // it may have exited already
	_ = c.nodes[name].Wait()            // a node that fails says why itself
	delete(c.nodes, name)
}

// address returns that of a running node, once one has joined.
func (c *cluster) address() string {
	for giveUp := time.Now().Add(patience); time.Now().Before(giveUp); time.Sleep(50 * time.Millisecond) {
		if must(c.etcd.Get(context.Background(), prefix, clientv3.WithPrefix(), clientv3.WithCountOnly())).Count == 0 {
			continue // opening the registry would create the cluster
		}
		registry := must(membership.Open(context.Background(), membership.Config{Client: c.etcd, Name: "default", Log: slog.Default()}))
		for _, m := range must(registry.Load(context.Background())).Members {
			if c.nodes[m.Name] != nil {
				return m.Address
			}
		}
	}
	panic("no node has joined")
}

const prefix = "/freshline/default/"

func (c *cluster) admin(use func(pb.AdminServiceClient)) {
	conn := must(wire.Dial(c.address()))
	defer conn.Close()
	use(pb.NewAdminServiceClient(conn))
}

func (c *cluster) settle() {
	c.admin(func(admin pb.AdminServiceClient) {
		for giveUp := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
			v, err := admin.ListNodes(context.Background(), &pb.ListNodesRequest{})
			amiss := v.GetUnownedPartitions() + v.GetMovingPartitions() + v.GetPartitionsShortOfBackups()
			if len(v.GetNodes()) == len(c.nodes) && amiss == 0 {
				return
			}
			if time.Now().After(giveUp) {
				panic(errors.Join(err, fmt.Errorf("not settled: %d nodes, %d partitions amiss", len(v.GetNodes()), amiss)))
			}
		}
	})
}

// join puts a client-only node on the ring.
func (c *cluster) join(name string) {
	c.admin(func(admin pb.AdminServiceClient) { must(admin.Join(context.Background(), &pb.JoinRequest{Node: name})) })
}

// define gives the default cache a number of owners.
func (c *cluster) define(owners int) {
	defs := must(cachedef.Parse(fmt.Appendf(nil, "caches: [{name: default, levels: [{kind: partitioned, owners: %d}]}]", owners)))
	c.admin(func(admin pb.AdminServiceClient) {
		must(admin.ApplyCache(context.Background(), &pb.ApplyCacheRequest{Cache: defs[0]}))
	})
	c.settle()
}

func client(address string, nearBytes int64) *freshline.Client {
	return must(freshline.New(address, freshline.Options{NearCacheBytes: nearBytes, Logger: slog.New(slog.DiscardHandler)}))
}

func key(i int) string { return "key" + strconv.Itoa(i) }

func eachKey(keys int, use func(key string)) {
	const callers = 128
	var group sync.WaitGroup
	for caller := range callers {
		group.Go(func() {
			for i := caller; i < keys; i += callers {
				use(key(i))
			}
		})
	}
	group.Wait()
}

// everyKey is eachKey for a call that must succeed.
func everyKey(keys int, call func(key string) error) {
	failed := make(chan error, 1)
	eachKey(keys, func(key string) {
		if len(failed) > 0 {
			return
		}
		if err := call(key); err != nil {
			select {
			case failed <- err:
			default:
			}
		}
	})
	close(failed)
	check(<-failed)
}

func fill(cache *freshline.Cache, keys int) {
	value := make([]byte, 100)
	everyKey(keys, func(key string) error { return cache.Put(context.Background(), key, value) })
}

// usage is what a process has used so far.
type usage struct {
	resident, bytes int64
	cpu             time.Duration
}

func usageOf(cmd *exec.Cmd) usage {
	field := func(file string, i int) int64 {
		text := must(os.ReadFile(fmt.Sprintf("/proc/%d/%s", cmd.Process.Pid, file)))
		return must(strconv.ParseInt(strings.Fields(string(text))[i], 10, 64))
	}
	return usage{
		resident: field("statm", 1) * int64(os.Getpagesize()),
		bytes:    field("io", 1) + field("io", 3),
		cpu:      time.Duration(field("stat", 13)+field("stat", 14)) * 10 * time.Millisecond,
	}
}

func since(t time.Time) time.Duration { return time.Since(t).Round(time.Millisecond) }
