package keyvalue_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
	"github.com/freshline-cache/freshline/service"
)

// stock returns a stub with gRPC's default message limit, and a window that does
// not grow, so that little is in transit when its caller stops reading.
func stock(t *testing.T, n *testcluster.Node) pb.KeyValueServiceClient {
	conn := must(grpc.NewClient(n.Addr(), grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithStaticStreamWindowSize(64<<10)))(t)
	t.Cleanup(func() { _ = conn.Close() })
	return pb.NewKeyValueServiceClient(conn)
}

func padded(v values, size int) values {
	for key := range v {
		v[key] = key + strings.Repeat(".", size)
	}
	return v
}

func TestScanReadsOnlyAFewPagesAheadOfItsCaller(t *testing.T) {
	c, ctx := start(t, testcluster.Options{}), patient(t)
	cache := c.Client(freshline.Options{}).Cache("")
	check(t, cache.PutAll(ctx, entriesOf(padded(numbered("k", 3000), 4<<10)))) // twelve pages
	stream := must(stock(t, c.Nodes[0]).Scan(ctx, &pb.ScanRequest{All: true}))(t)
	first := must(stream.Recv())(t).Entries
	is(cache.CountAll(ctx, freshline.AllKeys()))(t, 3000) // as long as an eager scan would need
	check(t, cache.InvalidateAll(ctx))
	if ahead := len(must(drain(stream, nil))(t)); ahead > 4*len(first) || len(first) > 256 {
		t.Fatalf("after a page of %d entries, %d more had been read", len(first), ahead)
	}
}

func TestPagesFitAStockClientAndThePageSize(t *testing.T) {
	c, ctx := start(t, testcluster.Options{}), patient(t)
	by, kv := &unary{ctx: ctx, nodes: c.Nodes}, stock(t, c.Nodes[0])
	large := padded(numbered("k", 5), 2<<20-10)
	is(by.putAll(entriesOf(large), with{}))(t, true)
	is(drain(kv.Scan(ctx, &pb.ScanRequest{All: true})))(t, large)
	is(drain(kv.GetAll(ctx, &pb.GetAllRequest{Keys: slices.Collect(maps.Keys(large))})))(t, large)
	stream := must(kv.Scan(ctx, &pb.ScanRequest{All: true, KeysOnly: true, PageSize: 2}))(t)
	for _, want := range []int{2, 2, 1} {
		is(len(must(stream.Recv())(t).Entries), nil)(t, want)
	}
}

func TestScanPagesThroughAPartitionThatIsSplitBetweenMemoryAndRedis(t *testing.T) {
	c := testcluster.Start(t, testcluster.Options{
		Caches:    "caches: [{name: c, levels: " + levelsOf(t, []string{"partitioned", "redis"}) + "}]",
		Configure: func(cfg *service.Config) { cfg.Partitions, cfg.Lease = 1, time.Minute },
	})
	by, all := &unary{ctx: patient(t), cache: "c", nodes: c.Nodes}, values{}
	for level, v := range []values{numbered("b", 300), numbered("c", 1100), numbered("a", 1100)} {
		is(by.putAll(entriesOf(v), with{level: uint32(level)}))(t, true)
		maps.Copy(all, v)
	}
	is(by.scan(everything))(t, all)
}

func TestScanResumesAcrossHandOversWithNoKeyLostOrRepeated(t *testing.T) {
	c := start(t, testcluster.Options{Caches: "caches: [{name: c, levels: [{kind: local}, {kind: partitioned}]}]"})
	ctx, all := patient(t), padded(numbered("k", 2000), 4<<10)
	by := &unary{ctx: ctx, cache: "c", nodes: c.Nodes[:1]}
	is(by.putAll(entriesOf(all), with{level: 2}))(t, true)
	paused := must(stock(t, c.Nodes[0]).Scan(ctx, &pb.ScanRequest{Cache: "c", All: true}))(t)
	first := must(paused.Recv())(t).Entries

	moving, stop := context.WithCancel(ctx)
	counted := make(chan error, 1)
	go func() {
		for {
			n, err := by.count(everything)
			if err == nil && n != int64(len(all)) {
				err = fmt.Errorf("counted %d keys while partitions moved, want %d", n, len(all))
			}
			if err != nil || moving.Err() != nil {
				counted <- err
				return
			}
		}
	}()
	defer stop()
	c.Add(nil)
	c.Settle()
	for _, n := range c.Nodes[:3] {
		must(n.Admin.Leave(ctx, &pb.LeaveRequest{Node: n.Name()}))(t)
	}
	stop()
	check(t, <-counted)

	got := must(drain(paused, nil))(t)
	for _, e := range first {
		check(t, add(got, e.Key, e.Value))
	}
	is(got, nil)(t, all)
}

func TestAKeyInSeveralLocalLevelsCountsOnce(t *testing.T) {
	c, ctx := start(t, testcluster.Options{Caches: "caches: [{name: c, levels: [{kind: local}]}]"}), patient(t)
	for _, n := range c.Nodes {
		for _, key := range []string{"shared", n.Name()} {
			token := must(n.Cache.Fetch(ctx, &pb.FetchRequest{Cache: "c", Key: key}))(t).FillToken
			is(must(n.Cache.Fill(ctx, &pb.FillRequest{Cache: "c", Key: key, FillToken: token}))(t).Stored, nil)(t, true)
		}
	}
	by := &unary{ctx: ctx, cache: "c", nodes: c.Nodes}
	is(by.count(everything))(t, 4)
	is(by.deleteAll(with{prefix: "sh"}))(t, 1)
	is(by.getAll(everything))(t, values{"node1": "", "node2": "", "node3": ""})
}

func TestDeleteAllDropsCopiesOfEntriesThatTheOwnerHasEvicted(t *testing.T) {
	c := start(t, testcluster.Options{Caches: "caches: [{name: c, levels: [{kind: local}, {kind: partitioned, store: otter, max_entries: 4}]}]"})
	ctx := patient(t)
	near := sdk{ctx, c.Client(freshline.Options{NearCacheBytes: 1 << 20}).Cache("c")}
	node := &unary{ctx: ctx, cache: "c", nodes: c.Nodes[:1]}
	for _, selected := range []with{{keys: slices.Collect(maps.Keys(numbered("k", 60)))}, {prefix: "k"}, everything} {
		for key := range numbered("k", 60) {
			is(node.put(key, "v", with{}))(t, true)
			must(near.get(key, with{}))(t)
		}
		orphans := 0
		for key := range numbered("k", 60) {
			if !must(node.has(key, with{level: 2}))(t) && must(near.get(key, with{}))(t) == "v" {
				orphans++
			}
		}
		if orphans == 0 {
			t.Fatal("the near cache has no copy of an evicted entry")
		}
		is(node.deleteAll(selected))(t, 60)
		for key := range numbered("k", 60) {
			is(near.get(key, with{}))(t, miss)
			is(node.get(key, with{}))(t, miss)
		}
	}
}

// wantFailures checks that an error is a partial query's, and names the level.
func wantFailures(t *testing.T, err error, level int) []freshline.Failure {
	t.Helper()
	partial, ok := errors.AsType[*freshline.PartialError](err)
	if !ok || slices.ContainsFunc(partial.Failures, func(f freshline.Failure) bool { return f.Level != level }) {
		t.Fatalf("got %#v, want failures of level %d", err, level)
	}
	return partial.Failures
}

func TestAFailedLevelFailsAQueryUnlessItIsPartial(t *testing.T) {
	redis := testredis.Start(t)
	c := start(t, testcluster.Options{Caches: fmt.Sprintf("caches: [{name: c, levels: [{kind: partitioned}, {kind: redis, url: %q, timeout: 3s}]}]", redis.URL())})
	ctx, cache := patient(t), c.Client(freshline.Options{}).Cache("c")
	check(t, cache.PutAll(ctx, entriesOf(numbered("k", 20))))
	check(t, cache.Put(ctx, "deep", nil, freshline.AtLevel(2)))
	redis.Kill()
	fails(cache.CountAll(ctx, freshline.AllKeys()))(t, fault.LevelUnavailable)
	fails(cache.GetAll(ctx, freshline.ByKeys("k1", "deep")))(t, fault.LevelUnavailable)
	n, err := cache.CountAll(ctx, freshline.AllKeys(), freshline.Partial())
	wantFailures(t, err, 2)
	is(n, nil)(t, 20)
	found, err := cache.GetAll(ctx, freshline.ByKeys("k1", "deep"), freshline.Partial())
	wantFailures(t, err, 2)
	is(found, nil)(t, map[string][]byte{"k1": []byte("k1")})
}

func TestAFailedNodeFailsAQueryUnlessItIsPartial(t *testing.T) {
	t.Parallel()
	c := start(t, testcluster.Options{Proxied: true})
	ctx, lost := patient(t), c.Nodes[2]
	client := must(freshline.New(c.Nodes[0].Addr(), freshline.Options{Proxied: true}))(t)
	defer func() { _ = client.Close() }()
	cache, rest := client.Cache(""), numbered("k", 40)
	check(t, cache.PutAll(ctx, entriesOf(rest)))
	maps.DeleteFunc(rest, func(key, _ string) bool { return c.Owner(key) == lost })
	lost.Inbound.Refuse()
	defer lost.Inbound.Heal()

	fails(drain(c.Nodes[0].KV.Scan(t.Context(), &pb.ScanRequest{All: true})))(t, fault.Unreachable)
	got := values{}
	var last error
	for item, err := range cache.Scan(ctx, freshline.AllKeys(), freshline.Partial()) {
		if last = err; err == nil {
			check(t, add(got, item.Key, item.Value))
		}
	}
	is(got, nil)(t, rest)
	if failures := wantFailures(t, last, 0); len(failures) != 1 || failures[0].Node != lost.Name() {
		t.Fatalf("the failures are %v, want one of %s", failures, lost.Name())
	}
}
