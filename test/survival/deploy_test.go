package survival_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func TestM4RollingRestartGivesNoErrorAndKeepsEveryEntry(t *testing.T) {
	t.Parallel()
	for file, names := range map[string][]string{"": {"default"}, mixed: {"one", "two", "all", "layered"}} {
		t.Run(fmt.Sprint(names), func(t *testing.T) {
			c := testcluster.Start(t, testcluster.Options{Nodes: 3, Caches: file, Configure: steady})
			plain, near, l := c.Client(freshline.Options{}), c.Client(withNearCache), newLoad(t)
			for _, name := range names {
				warm(t, plain.Cache(name))
				l.putsAndGets(name, nil, near, plain, near)
				l.besideADatabase(name, plain, plain, near)
			}
			l.turn()
			for i := range c.Nodes {
				check(t, c.Nodes[i].Stop())
				c.Restart(i) // the next stop does not wait for the partitions to come back
			}
			c.Settle()
			l.turn()
			l.stop()
			wantNoFault(t, plain, near)
			for _, name := range names {
				wantWarm(t, plain.Cache(name), nil)
			}
		})
	}
}

func leave(t *testing.T, n *testcluster.Node) {
	t.Helper()
	must(n.Admin.Leave(testcluster.Context(t), &pb.LeaveRequest{}))(t)
}

func TestM11HandOverLosesNoWriteAndLeavesNoCopyBehind(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Configure: steady})
	writer, reader, l := c.Client(freshline.Options{}), c.Client(withNearCache), newLoad(t)
	l.putsAndGets("default", nil, writer, reader)
	for round := range 4 {
		// The old owner keeps its session, so only the hand-over can end this copy.
		from := c.Nodes[round%2]
		key := c.KeyOn(from, "held")
		put(t, from, "", key, "old")
		testcluster.Eventually(t, "a copy", func() bool {
			e, _, _ := reader.Cache("").GetEntry(t.Context(), key)
			return e.Near
		})
		leave(t, from)
		put(t, from, "", key, "new")
		if value, _, err := reader.Cache("").Get(t.Context(), key); string(value) != "new" {
			t.Fatalf("the near cache gives %q, %v after the move and a put", value, err)
		}
		must(from.Admin.Join(testcluster.Context(t), &pb.JoinRequest{}))(t)
		c.Settle()
		l.turn()
	}
}

func TestHandOverCarriesEntriesWritersAndTags(t *testing.T) {
	t.Parallel()
	moves := map[string]func(*testing.T, *testcluster.Cluster){
		"join":     func(*testing.T, *testcluster.Cluster) {},
		"leave":    func(t *testing.T, c *testcluster.Cluster) { leave(t, c.Nodes[0]) },
		"shutdown": func(t *testing.T, c *testcluster.Cluster) { check(t, c.Nodes[0].Stop()) },
	}
	for name, move := range moves {
		t.Run(name, func(t *testing.T) {
			c := testcluster.Start(t, testcluster.Options{Configure: func(cfg *service.Config) {
				steady(cfg)
				cfg.WriteLease = 10 * time.Minute
			}})
			verify := leaveState(t, c.Client(freshline.Options{}))
			heir := c.Add(nil)
			move(t, c)
			c.Settle()
			c.KeyOn(heir, "it owns something")
			verify(heir)
		})
	}
}

// leaveState puts every kind of state into many partitions, and returns its check.
func leaveState(t *testing.T, client *freshline.Client) (verify func(*testcluster.Node)) {
	const keys = 32
	ctx, cache := testcluster.Context(t), client.Cache("")
	targets, written := []freshline.Target{cache.Tagged("open")}, []freshline.Written{}
	var before [keys]freshline.Entry
	for i := range keys {
		check(t, cache.Update(ctx, fmt.Sprint("kept", i), []byte("v"), nil, freshline.WithTTL(time.Hour), freshline.WithVersion(7), freshline.WithTags("live")))
		check(t, cache.Put(ctx, fmt.Sprint("voided", i), []byte("v"), freshline.WithTags("gone")))
		before[i], _, _ = cache.GetEntry(ctx, fmt.Sprint("kept", i))
		targets = append(targets, cache.Updating(fmt.Sprint("written", i)))
		written = append(written, cache.Written(fmt.Sprint("written", i), []byte("committed")))
	}
	check(t, cache.InvalidateTags(ctx, "gone"))
	write := must(client.BeginWrite(ctx, targets...))(t)
	t.Cleanup(write.Abandon)

	return func(n *testcluster.Node) {
		mayFill := func(key string, tags ...string) bool {
			return len(must(n.Cache.Fetch(ctx, &pb.FetchRequest{Key: key, Tags: tags}))(t).FillToken) > 0
		}
		for i, was := range before {
			e, _, err := cache.GetEntry(ctx, fmt.Sprint("kept", i))
			if string(e.Value) != "v" || e.Version != 7 || e.Revision != was.Revision || e.TTL <= 50*time.Minute || e.TTL > was.TTL {
				t.Fatalf("%+v has become %+v, %v", was, e, err)
			}
			wantValue(t, n, "", fmt.Sprint("voided", i), miss)
			if mayFill(fmt.Sprint("written", i)) || mayFill(fmt.Sprint("query", i), "open") {
				t.Fatal("an open writer was forgotten")
			}
			if !mayFill(fmt.Sprint("other", i)) {
				t.Fatal("a key with no writer cannot be cached")
			}
		}
		write.Committed(ctx, written...)
		check(t, cache.InvalidateTags(ctx, "live"))
		for i := range keys {
			wantValue(t, n, "", fmt.Sprint("written", i), "committed")
			wantValue(t, n, "", fmt.Sprint("kept", i), miss)
		}
	}
}

func TestStoppingNodeIsNotServingButAnswersUntilItHasHandedOver(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Proxied: true, Configure: steady})
	stopping, heir := c.Nodes[0], c.Nodes[1]
	key, owned := c.KeyOn(stopping, "k"), status(t, heir).Nodes[0].Partitions
	testcluster.Eventually(t, "SERVING", func() bool { return serving(t, stopping) })

	heir.Inbound.Refuse()
	stopped := make(chan error, 1)
	go func() { stopped <- stopping.Shutdown(t.Context()) }()
	testcluster.Eventually(t, "status to count the moving partitions", func() bool { return status(t, heir).MovingPartitions == owned })
	if serving(t, stopping) {
		t.Error("a node that is handing over reports SERVING")
	}
	put(t, heir, "", key, "v")
	wantValue(t, stopping, "", key, "v")

	heir.Inbound.Heal()
	check(t, <-stopped)
	wantValue(t, heir, "", key, "v")
}
