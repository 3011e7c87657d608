//go:build linux

package chaos

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testredis"
)

const (
	// size is the number of nodes, of etcd members and of SDK clients.
	size       = 3
	nodeLease  = 2 * time.Second
	copyLease  = 600 * time.Millisecond
	writeLease = 2 * time.Second
)

// A topology's name is also that of its cache. REDIS stands for the Redis level.
type topology struct{ name, levels string }

func topologies() []topology {
	return []topology{
		{"partitioned", "{kind: partitioned}"},
		{"owners2", "{kind: partitioned, owners: 2}"},
		{"local", "{kind: local}"},
		{"replicated", "{kind: replicated}"},
		{"local-partitioned", "{kind: local}, {kind: partitioned}"},
		{"local-redis", "{kind: local}, REDIS"},
		{"local-partitioned-redis", "{kind: local}, {kind: partitioned}, REDIS"},
	}
}

func nodeName(i int) string   { return fmt.Sprint("node", i) }
func etcdName(i int) string   { return fmt.Sprint("etcd", i) }
func clientName(i int) string { return fmt.Sprint("client", i) }

// A cluster is the processes of one seed, with their files in dir.
type cluster struct {
	dir            string
	nodes, members []*process
	redis          *testredis.Server
	network        network
	// The addresses of each node and member. Only advertised passes through a proxy.
	listen, advertised, http, etcd []string
}

// start may be followed by close even if it fails.
func (c *cluster) start(binaries string) error {
	addresses, err := freeAddresses(4 * size)
	if err != nil {
		return err
	}
	c.listen, c.http, c.etcd = addresses[:size], addresses[size:2*size], addresses[2*size:3*size]
	c.network.proxies = map[link]*faultproxy.Proxy{}
	for i := range size {
		c.nodes = append(c.nodes, &process{name: nodeName(i), dir: c.dir})
	}
	if err := c.startRedis(); err != nil {
		return err
	}
	for i := range size {
		if err := c.wireNode(i, binaries); err != nil {
			return err
		}
	}
	if err := c.startEtcd(binaries, addresses[3*size:]); err != nil {
		return err
	}
	for i := range size {
		if err := c.startNode(i); err != nil {
			return err
		}
	}
	return nil
}

// startRedis also writes the definitions of the caches, which name it.
func (c *cluster) startRedis() (err error) {
	if c.redis, err = testredis.Launch(filepath.Join(c.dir, "redis")); err != nil {
		return err
	}
	address, err := c.network.door(c.nodes, "redis", c.redis.Addr())
	if err != nil {
		return err
	}
	file := "caches:\n"
	for _, t := range topologies() {
		file += fmt.Sprintf(" - {name: %s, levels: [%s]}\n", t.name, t.levels)
	}
	file = strings.ReplaceAll(file, "REDIS", fmt.Sprintf(`{kind: redis, url: "redis://%s", timeout: 500ms}`, address))
	return os.WriteFile(filepath.Join(c.dir, "caches.yaml"), []byte(file), 0o600)
}

func (c *cluster) wireNode(i int, binaries string) error {
	advertised, err := c.network.door(c.nodes, nodeName(i), c.listen[i])
	if err != nil {
		return err
	}
	c.advertised = append(c.advertised, advertised)
	endpoints := make([]string, size)
	for j := range size {
		if endpoints[j], err = c.network.connect(link{nodeName(i), etcdName(j)}, c.etcd[j]); err != nil {
			return err
		}
		if _, err = c.network.connect(link{clientName(j), nodeName(i)}, c.listen[i]); err != nil {
			return err
		}
	}
	c.nodes[i].command = []string{
		filepath.Join(binaries, "freshline"), "serve", "--name", nodeName(i), "--listen", c.listen[i], "--advertise", advertised,
		"--http", c.http[i], "--etcd", strings.Join(endpoints, ","), "--config", filepath.Join(c.dir, "caches.yaml"),
		"--lease", nodeLease.String(), "--copy-lease", copyLease.String(), "--write-lease", writeLease.String(),
		"--partitions", "16", "--stop-timeout", "10s", "--log-level", "debug",
	}
	return nil
}

func (c *cluster) startEtcd(binaries string, peers []string) error {
	var all []string
	for i, peer := range peers {
		all = append(all, etcdName(i)+"=http://"+peer)
	}
	for i, peer := range peers {
		member := &process{name: etcdName(i), dir: c.dir}
		member.command = []string{
			filepath.Join(binaries, "etcd"), "-name", member.name, "-dir", member.file(".data"),
			"-client", c.etcd[i], "-peer", peer, "-cluster", strings.Join(all, ","),
		}
		c.members = append(c.members, member)
		if err := member.start(); err != nil {
			return err
		}
	}
	_, err := c.leader()
	return err
}

// leader waits for a member of etcd to say that it leads.
func (c *cluster) leader() (leader int, err error) {
	err = await(func() error {
		if leader = slices.IndexFunc(c.etcd, leads); leader < 0 {
			return errors.New("etcd has no leader")
		}
		return nil
	})
	return leader, err
}

func leads(address string) bool {
	conn, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		return false
	}
	defer conn.Close()
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	status, err := etcdserverpb.NewMaintenanceClient(conn).Status(ctx, &etcdserverpb.StatusRequest{})
	return err == nil && status.Leader == status.Header.MemberId
}

// startNode returns once the node is ready. Like a supervisor, it starts again one
// that gave up because etcd was out of reach.
func (c *cluster) startNode(i int) error {
	if err := c.nodes[i].start(); err != nil {
		return err
	}
	return await(func() error {
		if code, _ := c.nodes[i].exitCode(); code == 1 {
			return errors.Join(fmt.Errorf("%s does not start", nodeName(i)), c.nodes[i].start())
		}
		return c.checkReady(i)
	})
}

func (c *cluster) checkReady(i int) error {
	if code, exited := c.nodes[i].exitCode(); exited && code != 1 {
		return c.nodes[i].checkRunning()
	}
	client := http.Client{Timeout: 2 * time.Second, Transport: &http.Transport{DisableKeepAlives: true}}
	resp, err := client.Get("http://" + c.http[i] + "/readyz")
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		return fmt.Errorf("%s is not ready", nodeName(i))
	}
	return nil
}

func (c *cluster) checkHealthy() (err error) {
	for i := range size {
		err = errors.Join(err, c.members[i].checkRunning(), c.nodes[i].checkRunning(), c.checkReady(i))
	}
	return err
}

func (c *cluster) close() {
	for _, p := range slices.Concat(c.nodes, c.members) {
		_ = p.stop(syscall.SIGKILL)       // one that has gone was reported
		_ = os.RemoveAll(p.file(".data")) // etcd's files are large, and explain nothing
	}
	if c.redis != nil {
		c.redis.Close()
	}
	c.network.close()
}
