package observe

import (
	"fmt"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
	"github.com/freshline-cache/freshline/service"
)

func infoOf(t *testing.T, c *testcluster.Cluster, cache string) (info *pb.InfoResponse) {
	t.Helper()
	testcluster.Eventually(t, "every node answers", func() bool {
		var err error
		info, err = c.Nodes[0].Admin.Info(testcluster.Context(t), &pb.InfoRequest{Cache: cache})
		check(t, err)
		return len(info.Unanswered) == 0
	})
	return info
}

func wantStats(t *testing.T, what string, got, want *pb.StatsInfo) {
	t.Helper()
	if !proto.Equal(got, want) {
		t.Errorf("%s: got {%v}, want {%v}", what, got, want)
	}
}

func get(t *testing.T, n *testcluster.Node, cache, key string) {
	t.Helper()
	_, err := n.Cache.Get(testcluster.Context(t), &pb.GetRequest{Cache: cache, Key: key})
	check(t, err)
}

// patientLeases keeps a loaded machine from turning a local hit into a miss.
func patientLeases(cfg *service.Config) { cfg.Lease, cfg.CopyLease = 30*time.Second, 10*time.Second }

func TestInfo(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 3, Configure: patientLeases})
	client := c.Client(freshline.Options{})

	for name, levels := range map[string]string{
		"partitioned": "{kind: partitioned, owners: 2}", "otter": "{kind: partitioned, store: otter}", "replicated": "{kind: replicated}",
		"near": "{kind: local}, {kind: partitioned, owners: 2}", "local": "{kind: local}", "redis": "{kind: local}, {kind: redis, url: %q}",
	} {
		t.Run("each call counts once/"+name, func(t *testing.T) {
			want := &pb.StatsInfo{Hits: 20, Misses: 20, Writes: 20, Updates: 10, Deletions: 10}
			if name == "redis" {
				levels = fmt.Sprintf(levels, testredis.Start(t).URL())
			}
			if name == "redis" || name == "local" {
				want.Updates = 0
			}
			c.Apply(fmt.Sprintf("caches: [{name: %s, levels: [%s]}]", name, levels))
			for i := range 10 {
				key, n := fmt.Sprint("k", i), c.Nodes[i%3]
				get(t, n, name, key)
				_, err := n.Cache.Fetch(testcluster.Context(t), &pb.FetchRequest{Cache: name, Key: key})
				check(t, err)
				put(t, n, name, key, "1")
				put(t, n, name, key, "2")
				get(t, n, name, key)
				if name == "local" {
					get(t, n, name, key)
				} else {
					_, _, err = client.Cache(name).Get(testcluster.Context(t), key)
					check(t, err)
				}
				check(t, client.Cache(name).Invalidate(testcluster.Context(t), key))
			}
			wantStats(t, "total", infoOf(t, c, name).Stats, want)
		})
	}

	t.Run("levels and nodes add up", func(t *testing.T) {
		c.Apply("caches: [{name: sums, levels: [{kind: local, max_bytes: 1MiB}, {kind: partitioned, owners: 2, max_bytes: 4MiB}]}]")
		put(t, c.Nodes[0], "sums", "k", "v")
		get(t, c.Nodes[1], "sums", "k")
		get(t, c.Nodes[1], "sums", "k")
		get(t, c.Nodes[1], "sums", "other")
		info := infoOf(t, c, "sums")
		wantStats(t, "total", info.Stats, &pb.StatsInfo{Hits: 2, Misses: 1, Writes: 1})
		wantStats(t, "level 1", info.Levels[0].Stats, &pb.StatsInfo{Hits: 1, Misses: 2, Writes: 2})
		wantStats(t, "level 2", info.Levels[1].Stats, &pb.StatsInfo{Hits: 1, Misses: 1, Writes: 1})
		if m := info.Memory; m.Entries != 4 || m.UsedBytes == 0 || m.LimitBytes != 15<<20 {
			t.Errorf("memory: %v", m)
		}
		if s := info.Server; s.Node != c.Nodes[0].Name() || s.Version == "" || s.Cluster == "" || info.Inclusion != "inclusive" || len(info.Nodes) != 3 {
			t.Errorf("info: %v", info)
		}
		for _, n := range info.Nodes {
			if (n.Stats.Writes == 1) != (n.Name == c.Owner("k").Name()) {
				t.Errorf("node %s: %v", n.Name, n.Stats)
			}
		}
	})

	t.Run("counters outlast a change of definition, and can be turned off", func(t *testing.T) {
		for _, step := range []struct {
			on    bool
			count uint64
		}{{true, 1}, {false, 1}, {true, 2}} {
			c.Apply(fmt.Sprintf("caches: [{name: toggled, stats: %v, levels: [{kind: local}, {kind: partitioned}]}]", step.on))
			key := fmt.Sprint(step)
			put(t, c.Nodes[0], "toggled", key, "v")
			get(t, c.Nodes[0], "toggled", key)
			info := infoOf(t, c, "toggled")
			wantStats(t, key, info.Stats, &pb.StatsInfo{Hits: step.count, Writes: step.count})
			if info.StatsEnabled != step.on {
				t.Errorf("stats_enabled is %v", info.StatsEnabled)
			}
		}
	})

	t.Run("evictions and expirations", func(t *testing.T) {
		c.Apply("caches: [{name: small, levels: [{kind: partitioned, max_entries: 5}]}, {name: brief, ttl: 50ms, levels: [{kind: replicated}]}]")
		for i := range 50 {
			put(t, c.Nodes[0], "small", fmt.Sprint(i), "v")
			put(t, c.Nodes[0], "brief", fmt.Sprint(i), "v")
		}
		if info := infoOf(t, c, "small"); info.Stats.Evictions < 35 || info.Stats.Evictions+info.Memory.Entries != 50 {
			t.Errorf("%v, with %v", info.Stats, info.Memory)
		}
		testcluster.Eventually(t, "all have expired", func() bool { return infoOf(t, c, "brief").Memory.Entries == 0 })
		wantStats(t, "total", infoOf(t, c, "brief").Stats, &pb.StatsInfo{Writes: 50, Expirations: 50})
	})

	t.Run("the SDK", func(t *testing.T) {
		if nodes, err := client.Nodes(testcluster.Context(t)); err != nil || len(nodes) != 3 {
			t.Errorf("nodes: %v, %v", nodes, err)
		}
		if info, err := client.Cache("").Info(testcluster.Context(t)); err != nil || info.Cache != "default" {
			t.Errorf("default cache: %v, %v", info, err)
		}
		if _, err := client.Cache("nope").Info(testcluster.Context(t)); status.Code(err) != codes.NotFound {
			t.Errorf("unknown cache: %v", err)
		}
	})

	t.Run("a node that does not answer is named", func(t *testing.T) {
		c.Nodes[2].Kill()
		info, err := c.Nodes[0].Admin.Info(testcluster.Context(t), &pb.InfoRequest{})
		check(t, err)
		if len(info.Nodes) != 2 || len(info.Unanswered) != 1 || info.Unanswered[0].Name != c.Nodes[2].Name() || info.Unanswered[0].Error == "" {
			t.Errorf("%d answered, and not %v", len(info.Nodes), info.Unanswered)
		}
		c.Nodes[0].Kill()
		c.Nodes[1].Kill()
	})
}
