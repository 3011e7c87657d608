// Package survival_test checks that a cluster stays warm and right through
// deploys, crashes and the loss of etcd.
package survival_test

import (
	"context"
	"flag"
	"fmt"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/goleak"
	"go.uber.org/zap"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/lease"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "6") // the tests mostly wait for leases; the command line still wins
	goleak.VerifyTestMain(m)
}

// mixed is one cache for each way of keeping entries in memory.
const mixed = `
caches:
  - {name: one, levels: [{kind: partitioned}]}
  - {name: two, levels: [{kind: partitioned, owners: 2}]}
  - {name: all, levels: [{kind: replicated}]}
  - {name: layered, levels: [{kind: local}, {kind: partitioned, owners: 2}]}
`

var withNearCache = freshline.Options{NearCacheBytes: 1 << 20}

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return v
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func within(t *testing.T, d time.Duration) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), d)
	t.Cleanup(cancel)
	return ctx
}

// steady makes sure that no lease or hand-over runs out by itself.
func steady(cfg *service.Config) { cfg.Lease, cfg.StopTimeout = 10*time.Minute, testcluster.Patience }

func definitions(t *testing.T, file string) []*pb.CacheDefinition {
	return must(cachedef.Parse([]byte(file)))(t)
}

func ring(t *testing.T, n *testcluster.Node) *pb.Ring {
	resp, _ := pb.NewSessionServiceClient(n.Conn).GetRing(testcluster.Context(t), &pb.GetRingRequest{})
	return resp.GetRing()
}

// crash kills a steady node and ends its lease as early as etcd safely could:
// when the copies that it granted have run out.
func crash(t *testing.T, c *testcluster.Cluster, n *testcluster.Node) {
	t.Helper()
	members := ring(t, n).GetNodes()
	n.Kill()
	time.Sleep(lease.CopyTerm)
	etcd := must(clientv3.New(clientv3.Config{Endpoints: []string{c.Etcd}, Logger: zap.NewNop()}))(t)
	defer etcd.Close()
	for _, m := range members {
		if m.Name == n.Name() {
			must(etcd.Revoke(testcluster.Context(t), clientv3.LeaseID(m.Id)))(t)
		}
	}
}

func status(t *testing.T, n *testcluster.Node) *pb.ListNodesResponse {
	t.Helper()
	return must(n.Admin.ListNodes(testcluster.Context(t), &pb.ListNodesRequest{}))(t)
}

func serving(t *testing.T, n *testcluster.Node) bool {
	t.Helper()
	return must(healthpb.NewHealthClient(n.Conn).Check(testcluster.Context(t), &healthpb.HealthCheckRequest{}))(t).Status == healthpb.HealthCheckResponse_SERVING
}

func put(t *testing.T, n *testcluster.Node, cache, key, value string) {
	t.Helper()
	must(n.KV.Put(testcluster.Context(t), &pb.PutRequest{Cache: cache, Key: key, Value: []byte(value)}))(t)
}

const miss = ""

func wantValue(t *testing.T, n *testcluster.Node, cache, key, want string) {
	t.Helper()
	if got := must(n.Cache.Get(testcluster.Context(t), &pb.GetRequest{Cache: cache, Key: key}))(t); got.Found != (want != miss) || string(got.Value) != want {
		t.Fatalf("%s gives %q (found: %v) for %q in %q, want %q", n.Name(), got.Value, got.Found, key, cache, want)
	}
}

// resting is the number of entries that warm puts, which nothing else touches.
const resting = 128

func restingKey(i int) string { return fmt.Sprint("resting", i) }

func warm(t *testing.T, cache *freshline.Cache) {
	t.Helper()
	testcluster.Parallel(resting, func(i int) {
		if err := cache.Put(t.Context(), restingKey(i), []byte(restingKey(i))); err != nil {
			t.Error(err)
		}
	})
}

// wantWarm checks that all of warm's entries are there, and that the lost ones are not.
func wantWarm(t *testing.T, cache *freshline.Cache, lost map[string]bool) {
	t.Helper()
	for i := range resting {
		key := restingKey(i)
		if value, found, err := cache.Get(testcluster.Context(t), key); err != nil || found == lost[key] || (found && string(value) != key) {
			t.Fatalf("%q in %q is %q (found: %v, error: %v), want found: %v", key, cache.Name(), value, found, err, !lost[key])
		}
	}
}
