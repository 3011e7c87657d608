// Package copies tests levels and leased copies on real clusters.
package copies

import (
	"context"
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"
	"google.golang.org/grpc"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	copyLease = 2 * time.Second
	// glance is the time given to a read that only a holder's own copy can answer.
	glance = 300 * time.Millisecond
	// miss stands for the value of a key that was not found.
	miss = ""
)

// topology is a list of level kinds with dots between, and also its cache's name.
type topology string

func topologies() []topology {
	return []topology{
		"partitioned", "local", "replicated", "redis",
		"local.partitioned", "local.replicated", "local.redis", "local.partitioned.redis",
	}
}

func (y topology) kinds() []string      { return strings.Split(string(y), ".") }
func (y topology) has(kind string) bool { return strings.Contains(string(y), kind) }

// scene is a cluster of three nodes and a Redis. Keys are chosen on owner, and
// other is the node that holds copies of them.
type scene struct {
	*testcluster.Cluster
	owner, other *testcluster.Node
	redis        *testredis.Server
	redisURL     string
	// sdk has a near cache, and reaches the nodes through sdkProxies.
	sdk        *freshline.Client
	sdkProxies []*faultproxy.Proxy
}

func newScene(t *testing.T) *scene {
	t.Helper()
	s := &scene{redis: testredis.Start(t)}
	s.redisURL = s.redis.URL()
	s.Cluster = testcluster.Start(t, testcluster.Options{Nodes: 3, Proxied: true, Configure: func(c *service.Config) {
		// No test here is about a node that loses its lease.
		c.Lease, c.CopyLease, c.Partitions = time.Minute, copyLease, 16
	}})
	s.owner, s.other = s.Nodes[0], s.Nodes[1]
	routes := map[string]string{}
	for _, n := range s.Nodes {
		p := newProxy(t, n.Addr())
		routes[n.Addr()], routes[n.Inbound.Addr()] = p.Addr(), p.Addr()
		s.sdkProxies = append(s.sdkProxies, p)
	}
	s.sdk = s.Client(freshline.Options{NearCacheBytes: 1 << 20, DialOptions: []grpc.DialOption{
		grpc.WithContextDialer(func(ctx context.Context, address string) (net.Conn, error) {
			if proxy, ok := routes[address]; ok {
				address = proxy
			}
			return new(net.Dialer).DialContext(ctx, "tcp", address)
		}),
	}})
	return s
}

func newProxy(t *testing.T, target string) *faultproxy.Proxy {
	t.Helper()
	p, err := faultproxy.New(target)
	check(t, err)
	t.Cleanup(p.Close)
	return p
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// define applies a cache. fields are further ones of the cache, each after a comma.
func (s *scene) define(name string, y topology, fields string) {
	var levels []string
	for _, kind := range y.kinds() {
		if kind == "redis" {
			kind += fmt.Sprintf(", url: %q, timeout: 20s", s.redisURL)
		}
		levels = append(levels, "{kind: "+kind+"}")
	}
	s.Apply(fmt.Sprintf("caches: [{name: %s, levels: [%s]%s}]", name, strings.Join(levels, ", "), fields))
}

// defineAll applies a cache of each topology.
func (s *scene) defineAll(fields string) {
	for _, y := range topologies() {
		s.define(string(y), y, fields)
	}
	s.Settle()
}

// cut silently holds the traffic between the owner and both kinds of holder.
func (s *scene) cut() {
	s.owner.Inbound.Hold(faultproxy.Both)
	s.other.Inbound.Hold(faultproxy.Both)
	s.sdkProxies[0].Hold(faultproxy.Both)
}

func (s *scene) heal() {
	s.owner.Inbound.Heal()
	s.other.Inbound.Heal()
	s.sdkProxies[0].Heal()
}

// entry is one key of one cache.
type entry struct{ cache, key string }

func (e entry) put(t *testing.T, via *testcluster.Node, value string, tags ...string) {
	t.Helper()
	e.putWith(t, via, &pb.PutRequest{Value: []byte(value), Tags: tags})
}

func (e entry) putWith(t *testing.T, via *testcluster.Node, req *pb.PutRequest) {
	t.Helper()
	req.Cache, req.Key = e.cache, e.key
	_, err := via.KV.Put(testcluster.Context(t), req)
	check(t, err)
}

func (e entry) get(t *testing.T, via *testcluster.Node, level int) *pb.GetResponse {
	t.Helper()
	got, err := via.Cache.Get(testcluster.Context(t), &pb.GetRequest{Cache: e.cache, Key: e.key, Level: uint32(level)})
	check(t, err)
	return got
}

func (e entry) invalidate(t *testing.T, via *testcluster.Node) error {
	_, err := via.Cache.Invalidate(testcluster.Context(t), &pb.InvalidateRequest{Cache: e.cache, Keys: []string{e.key}})
	return err
}

// wantNowhere fails if any level of any node has the value.
func (e entry) wantNowhere(t *testing.T, nodes []*testcluster.Node, y topology, value string) {
	t.Helper()
	for _, n := range nodes {
		for level := range len(y.kinds()) + 1 {
			if got := e.get(t, n, level); got.Found && string(got.Value) == value {
				t.Errorf("%v: %s has %.20q at level %d", e, n.Name(), value, level)
			}
		}
	}
}

// holding is an entry as one holder sees it: node if that is set, else sdk.
type holding struct {
	entry
	topology
	node *testcluster.Node
	sdk  *freshline.Client
}

// holdings returns a key of the owner's for each topology and each kind of
// holder that it has.
func (s *scene) holdings(prefix string) []holding {
	nearKey, nodeKey := s.KeyOn(s.owner, prefix+"-near"), s.KeyOn(s.owner, prefix+"-node")
	var all []holding
	for _, y := range topologies() {
		all = append(all, holding{entry: entry{string(y), nearKey}, topology: y, sdk: s.sdk})
		if y.has("local") || y.has("replicated") {
			all = append(all, holding{entry: entry{string(y), nodeKey}, topology: y, node: s.other})
		}
	}
	return all
}

// each runs a step for all holdings at once, so that one lease covers them all.
func each(t *testing.T, step string, all []holding, run func(t *testing.T, h holding)) {
	t.Helper()
	var group sync.WaitGroup
	for _, h := range all {
		group.Go(func() { t.Run(step+"/"+h.cache+"/"+h.key, func(t *testing.T) { run(t, h) }) })
	}
	group.Wait()
	if t.Failed() {
		t.FailNow()
	}
}

// read also says whether the nearest level answered.
func (h holding) read(ctx context.Context) (value string, nearest bool, err error) {
	if h.node == nil {
		e, _, err := h.sdk.Cache(h.cache).GetEntry(ctx, h.key)
		return string(e.Value), e.Near, err
	}
	got, err := h.node.Cache.Get(ctx, &pb.GetRequest{Cache: h.cache, Key: h.key})
	return string(got.GetValue()), got.GetLevel() == 1, err
}

// glance returns what the holder answers at once, or a miss.
func (h holding) glance(t *testing.T) string {
	ctx, cancel := context.WithTimeout(t.Context(), glance)
	defer cancel()
	value, _, _ := h.read(ctx)
	return value
}

func (h holding) write(ctx context.Context, value string) error {
	if h.node == nil {
		return h.sdk.Cache(h.cache).Put(ctx, h.key, []byte(value))
	}
	_, err := h.node.KV.Put(ctx, &pb.PutRequest{Cache: h.cache, Key: h.key, Value: []byte(value)})
	return err
}

// home returns a node through which a put becomes readable by the holder.
func (s *scene) home(h holding) *testcluster.Node {
	if h.topology == "local" && h.node != nil {
		return h.node
	}
	return s.owner
}

// warm stores a value and has the holder keep it.
func (s *scene) warm(t *testing.T, h holding, value string, tags ...string) {
	t.Helper()
	testcluster.Eventually(t, "the holder to keep a copy", func() bool {
		h.put(t, s.home(h), value, tags...)
		_, _, _ = h.read(testcluster.Context(t))
		got, nearest, err := h.read(testcluster.Context(t))
		return err == nil && nearest && got == value
	})
}

// want fails unless the holder reads the value. A [local] cache may miss instead.
func (h holding) want(t *testing.T, value string) {
	t.Helper()
	got, _, err := h.read(testcluster.Context(t))
	if err != nil || (got != value && (h.topology != "local" || got != miss)) {
		t.Fatalf("%v: read %q, %v; want %q", h.entry, got, err, value)
	}
}
