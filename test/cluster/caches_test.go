package cluster_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func TestCachesThroughAnyNode(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 3, Configure: longLease})
	t.Run("a definition is usable at once", func(t *testing.T) { definitionIsUsableAtOnce(t, c) })
	t.Run("a ttl holds to the millisecond", func(t *testing.T) { ttlHolds(t, c) })
	t.Run("max_idle ends only unread entries", func(t *testing.T) { maxIdleEndsUnreadEntries(t, c) })
	t.Run("changes reach every node", func(t *testing.T) { changesReachEveryNode(t, c) })
	t.Run("M9 no selector deletes nothing", func(t *testing.T) { noSelectorDeletesNothing(t, c) })
}

func definitionIsUsableAtOnce(t *testing.T, c *testcluster.Cluster) {
	def := &pb.CacheDefinition{Name: "users", Levels: []*pb.LevelDefinition{{Kind: "local"}, {Kind: "partitioned"}}}
	for i, via := range c.Nodes {
		must(via.Admin.ApplyCache(testcluster.Context(t), &pb.ApplyCacheRequest{Cache: def, DryRun: true}))(t)
		applied := must(via.Admin.ApplyCache(testcluster.Context(t), &pb.ApplyCacheRequest{Cache: def}))(t)
		if applied.Previous != nil {
			t.Fatal("a dry run or a deleted cache left a definition")
		}
		for _, n := range c.Nodes {
			wantValue(t, n, "users", n.Name(), miss) // nothing is left of its deleted namesake
			put(t, n, "users", n.Name(), "v")
			got := must(n.Admin.GetCache(testcluster.Context(t), &pb.GetCacheRequest{Cache: "users"}))(t).Cache
			all := must(n.Admin.ListCaches(testcluster.Context(t), &pb.ListCachesRequest{}))(t).Caches
			if !proto.Equal(got, applied.Cache) || len(all) != 2 || !proto.Equal(all[1], got) {
				t.Fatalf("%s has %v among %v", n.Name(), got, all)
			}
		}
		must(c.Nodes[(i+1)%3].Admin.DeleteCache(testcluster.Context(t), &pb.DeleteCacheRequest{Cache: "users"}))(t)
		for _, n := range c.Nodes {
			wantError(t, errOf(n.Cache.Get(testcluster.Context(t), &pb.GetRequest{Cache: "users", Key: n.Name()})), codes.NotFound, fault.UnknownCache, "users")
		}
	}
}

// ttlHolds brackets the expiry between the put's start and end, so that no
// slowness can fail it.
func ttlHolds(t *testing.T, c *testcluster.Cluster) {
	const ttl, slack = 237 * time.Millisecond, time.Millisecond
	c.Apply(`caches: [{name: brief, ttl: 237ms, levels: [{kind: partitioned}]}]`)
	for _, req := range []*pb.PutRequest{{Cache: "brief", Key: "k"}, {Key: "brief", Ttl: durationpb.New(ttl)}} {
		ctx, began := testcluster.Context(t), time.Now()
		must(c.Nodes[0].KV.Put(ctx, req))(t)
		ended := time.Now()
		for i := 0; ; i++ {
			asked := time.Now()
			got := get(t, c.Nodes[i%3], req.Cache, req.Key)
			if !got.Found {
				if age := time.Since(began); age < ttl-slack {
					t.Fatalf("gone after %v", age)
				}
				break
			}
			if age := asked.Sub(ended); got.Ttl == nil || age+got.Ttl.AsDuration() > ttl+slack {
				t.Fatalf("after %v, %v is left", age, got.Ttl.AsDuration())
			}
		}
	}
}

func maxIdleEndsUnreadEntries(t *testing.T, c *testcluster.Cluster) {
	const idle = time.Second
	c.Apply(`caches: [{name: idle, max_idle: 1s, levels: [{kind: partitioned}]}]`)
	n, used := c.Nodes[0], time.Now()
	put(t, n, "idle", "hot", "v")
	put(t, n, "idle", "cold", "v")
	for until := time.Now().Add(idle * 3 / 2); time.Now().Before(until); time.Sleep(idle / 20) {
		asked := time.Now()
		if get(t, n, "idle", "hot").Found {
			used = asked
		} else if gap := time.Since(used); gap < idle {
			t.Fatalf("gone %v after it was read", gap)
		}
	}
	wantValue(t, n, "idle", "cold", miss)
}

func changesReachEveryNode(t *testing.T, c *testcluster.Cluster) {
	keys, n := strings.Split("abcdefghijkl", ""), c.Nodes[1]
	wantOnly := func(kept []string) {
		t.Helper()
		for _, via := range c.Nodes {
			for _, key := range keys {
				if found := get(t, via, "", key).Found; found != slices.Contains(kept, key) {
					t.Fatalf("%s finds %q: %v, want only %v", via.Name(), key, found, kept)
				}
			}
			if got := size(t, via, ""); got != len(kept) {
				t.Fatalf("%s estimates %d entries, want %d", via.Name(), got, len(kept))
			}
		}
	}
	must(n.Cache.Invalidate(testcluster.Context(t), &pb.InvalidateRequest{All: true}))(t)
	for _, key := range keys {
		put(t, n, "", key, "old")
	}
	wantOnly(keys)
	must(n.Cache.Update(testcluster.Context(t), &pb.UpdateRequest{Key: "a", Value: []byte("new")}))(t)
	for _, via := range c.Nodes {
		wantValue(t, via, "", "a", "new")
	}
	must(n.Cache.Remove(testcluster.Context(t), &pb.RemoveRequest{Key: "a"}))(t)
	wantOnly(keys[1:])
	must(n.Cache.Invalidate(testcluster.Context(t), &pb.InvalidateRequest{Keys: keys[:6]}))(t)
	wantOnly(keys[6:])
	must(n.Cache.Invalidate(testcluster.Context(t), &pb.InvalidateRequest{All: true}))(t)
	wantOnly(nil)
}

func noSelectorDeletesNothing(t *testing.T, c *testcluster.Cluster) {
	put(t, c.Nodes[0], "", "k", "v")
	for _, req := range []*pb.InvalidateRequest{{}, {Keys: []string{}}, {Tags: []string{}}, {Keys: []string{"k"}, All: true}} {
		wantError(t, errOf(c.Nodes[0].Cache.Invalidate(testcluster.Context(t), req)), codes.InvalidArgument, fault.BadInput, "exactly one")
	}
	_, err := c.Nodes[0].Cache.Invalidate(testcluster.Context(t), &pb.InvalidateRequest{Keys: []string{"k", ""}})
	wantError(t, err, codes.InvalidArgument, fault.BadInput, "key is empty")
	for _, n := range c.Nodes {
		wantValue(t, n, "", "k", "v")
	}
}

func TestLevelLimits(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Configure: longLease})
	for _, store := range []string{"bigcache", "otter"} {
		for _, limit := range []struct{ small, large string }{{"max_entries: 64", "max_entries: 1000"}, {"max_bytes: 256KiB", "max_bytes: 8MiB"}} {
			t.Run(store+" "+limit.small, func(t *testing.T) {
				evicts, refuses := "evicts-"+store+"-"+limit.small[:9], "refuses-"+store+"-"+limit.small[:9]
				define := func(name, fields string) {
					c.Apply(fmt.Sprintf(`caches: [{name: %s, levels: [{kind: partitioned, store: %s, %s}]}]`, name, store, fields))
				}
				define(evicts, limit.small)
				if stored, kept := overfill(t, c.Nodes[0], evicts); len(stored) != offered || len(kept) > 64 || len(kept) < 16 {
					t.Fatalf("with eviction %d puts succeeded and %d entries remain", len(stored), len(kept))
				}
				define(refuses, limit.small+", eviction: false")
				stored, kept := overfill(t, c.Nodes[0], refuses)
				if !slices.Equal(stored, kept) || len(kept) > 64 || len(kept) < 16 {
					t.Fatalf("without eviction %v were stored and %v remain", stored, kept)
				}
				define(refuses, limit.large+", eviction: false")
				if got := present(t, c.Nodes[0], refuses); !slices.Equal(got, kept) {
					t.Fatalf("raising the limit left %v of %v", got, kept)
				}
				if _, kept := overfill(t, c.Nodes[0], refuses); len(kept) != offered {
					t.Fatalf("the raised limit holds %d entries", len(kept))
				}
			})
		}
	}
}

const offered = 160

// overfill puts 4 KiB values from several callers at once.
func overfill(t *testing.T, n *testcluster.Node, cache string) (stored, kept []int) {
	t.Helper()
	errs, ctx := make([]error, offered), testcluster.Context(t)
	testcluster.Parallel(offered, func(i int) {
		_, errs[i] = n.KV.Put(ctx, &pb.PutRequest{Cache: cache, Key: fmt.Sprint(i), Value: make([]byte, 4<<10)})
	})
	for i, err := range errs {
		if err == nil {
			stored = append(stored, i)
		} else {
			wantError(t, err, codes.ResourceExhausted, fault.CacheFull, "eviction off")
		}
	}
	return stored, present(t, n, cache)
}

func present(t *testing.T, n *testcluster.Node, cache string) (keys []int) {
	t.Helper()
	for i := range offered {
		if get(t, n, cache, fmt.Sprint(i)).Found {
			keys = append(keys, i)
		}
	}
	return keys
}
