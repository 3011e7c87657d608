package survival_test

import (
	"context"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
	"github.com/freshline-cache/freshline/service"
)

func TestEtcdOutageShorterThanTheLeaseIsNotNoticed(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 3, Caches: mixed, Configure: steady})
	plain, near, l := c.Client(freshline.Options{}), c.Client(withNearCache), newLoad(t)
	for _, name := range []string{"two", "all"} {
		l.putsAndGets(name, nil, plain, near)
		l.besideADatabase(name, plain, near)
	}
	l.turn()
	c.StopEtcd()
	l.turn()
	c.StartEtcd()
	l.turn()
	l.stop()
	wantNoFault(t, plain, near)
}

func TestLongEtcdOutageSendsFetchesToLoadersAndLeavesTheCacheWarm(t *testing.T) {
	t.Parallel()
	const fetchTimeout, fetches = time.Second, 40
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Caches: mixed, Configure: func(cfg *service.Config) { cfg.Lease = 6 * time.Second }})
	cache := c.Client(freshline.Options{NearCacheBytes: 1 << 20, FetchTimeout: fetchTimeout}).Cache("two")
	warm(t, cache)
	wantWarm(t, cache, nil)
	fetch := func(i int) string {
		return string(must(cache.Fetch(t.Context(), restingKey(i), func(context.Context, string) ([]byte, error) { return []byte("loaded"), nil }))(t))
	}

	c.StopEtcd()
	for _, n := range c.Nodes {
		testcluster.Eventually(t, "NOT_SERVING", func() bool { return !serving(t, n) })
	}
	began := time.Now()
	for i := range fetches {
		if got := fetch(i); got != "loaded" {
			t.Fatalf("got %q from a cluster that cannot prove its leases", got)
		}
	}
	if took := time.Since(began); took > fetches*fetchTimeout/2 {
		t.Errorf("%d fetches took %v, so the breaker did not open", fetches, took)
	}
	if cache.Update(within(t, 300*time.Millisecond), restingKey(0), nil, func(context.Context, string, []byte) error {
		t.Error("the database was written without a guard")
		return nil
	}) == nil {
		t.Error("an update succeeded")
	}

	c.StartEtcd()
	for i := range fetches {
		testcluster.Eventually(t, "the breaker to close", func() bool { return fetch(i) == restingKey(i) })
	}
	wantWarm(t, cache, nil)
}

func TestWipedEtcdRevivesNoTokenAndNoRedisEntry(t *testing.T) {
	t.Parallel()
	caches := definitions(t, `caches: [{name: default, levels: [{kind: redis, timeout: 10s, url: "`+testredis.Start(t).URL()+`"}]}]`)
	// With one node, the new cluster goes through the same epochs as the old.
	c := testcluster.Start(t, testcluster.Options{Configure: func(cfg *service.Config) { cfg.Caches, cfg.WriteLease = caches, 2*time.Second }})
	n := c.Nodes[0]
	fillToken := func(key string) []byte {
		return must(n.Cache.Fetch(testcluster.Context(t), &pb.FetchRequest{Key: key}))(t).FillToken
	}
	put(t, n, "", "stored", "old")
	oldFill := fillToken("filled")
	oldWrite := must(n.Cache.BeginWrite(testcluster.Context(t), &pb.BeginWriteRequest{Targets: []*pb.WriteTarget{{Key: "written"}}}))(t).WriteToken
	oldCluster := ring(t, n).Cluster

	c.WipeEtcd()
	testcluster.Eventually(t, "a new cluster", func() bool {
		id := ring(t, n).GetCluster()
		return id != 0 && id != oldCluster
	})
	c.Settle()
	// A new cluster caches nothing at first, which would hide a revived token.
	for _, key := range []string{"filled", "written"} {
		testcluster.Eventually(t, "caching to resume", func() bool { return len(fillToken(key)) > 0 })
	}

	// An old token may be refused or ignored, but must store nothing.
	_, _ = n.Cache.Fill(testcluster.Context(t), &pb.FillRequest{Key: "filled", FillToken: oldFill, Value: []byte("old")})
	_, _ = n.Cache.EndWrite(testcluster.Context(t), &pb.EndWriteRequest{WriteToken: oldWrite, Committed: true, Entries: []*pb.WriteEntry{{Key: "written", Value: []byte("old")}}})
	for _, key := range []string{"stored", "filled", "written"} {
		wantValue(t, n, "", key, miss)
	}
	put(t, n, "", "stored", "new")
	wantValue(t, n, "", "stored", "new")
}
