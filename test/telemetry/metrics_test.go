package telemetry_test

import (
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

// exercise makes a known number of calls of each kind that is measured.
func exercise(t *testing.T, c *testcluster.Cluster) {
	t.Helper()
	ctx, n := t.Context(), c.Nodes[0]
	users := c.Client(freshline.Options{}).Cache("users")
	check(t, users.Put(ctx, "ada", []byte("1")))
	for _, key := range []string{"ada", "ada", "ada", "nobody"} {
		_, _, err := users.Get(ctx, key)
		check(t, err)
	}

	// The second node keeps a copy of a key of the first, and a put has to wait for it.
	key := c.KeyOn(n, "held")
	_, err := n.KV.Put(ctx, &pb.PutRequest{Cache: "users", Key: key})
	check(t, err)
	for range 2 {
		_, err = c.Nodes[1].Cache.Get(ctx, &pb.GetRequest{Cache: "users", Key: key})
		check(t, err)
	}
	_, err = n.KV.Put(ctx, &pb.PutRequest{Cache: "users", Key: key})
	check(t, err)

	miss, err := n.Cache.Fetch(ctx, &pb.FetchRequest{Cache: "users", Key: "late"})
	check(t, err)
	check(t, users.Invalidate(ctx, "late"))
	_, err = n.Cache.Fill(ctx, &pb.FillRequest{Cache: "users", Key: "late", FillToken: miss.FillToken})
	check(t, err)

	// Each of these calls but the first lock fails, as the metrics are to show.
	for range 2 {
		_, _ = pb.NewLockServiceClient(n.Conn).Acquire(ctx, &pb.AcquireRequest{Cache: "users", Keys: []string{"ada"}})
	}
	_, _ = n.Cache.Get(ctx, &pb.GetRequest{Cache: "users", Key: "ada", Level: 3})
	_, _ = n.Cache.Get(ctx, &pb.GetRequest{Cache: "made-up", Key: "ada"})
	_, _, _ = users.Client().Cache("made-up").Get(ctx, "ada")
	_ = n.Conn.Invoke(ctx, "/freshline.v1.CacheService/made-up", &pb.GetRequest{}, &pb.GetResponse{})
}

func TestMetrics(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Caches: usersCache, Configure: withHTTP})
	exercise(t, c)
	m := scrape(t, c.Nodes...)

	t.Run("count each thing once", func(t *testing.T) {
		for series, want := range map[string]float64{
			"commands_total cache=users command=put":                            3,
			"commands_total cache=users command=get level=partitioned":          4,
			"commands_total cache=users command=get level=local":                1,
			"commands_total cache=users command=get level=all":                  2,
			"command_duration_seconds cache=users command=get level=local":      1,
			"command_errors_total cache=users command=get code=InvalidArgument": 1,
			"refused_fills_total cache=users":                                   1,
			"level_reads_total cache=users level=local result=hit":              1,
			"level_reads_total cache=users level=partitioned result=hit":        4,
			"level_entries cache=users level=partitioned":                       4,
			"invalidation_wait_seconds":                                         1,
			"lock_wait_seconds outcome=won":                                     1,
			"lock_wait_seconds outcome=not_won":                                 1,
			"calls_total method=CacheService/Get code=NotFound":                 1,
			"call_duration_seconds method=KeyValueService/Put":                  2,
			"partitions role=owner":                                             64,
			"ring_events_total event=started":                                   2,
			"ring_events_total event=node_added":                                1,
			"ready":                                                             2,
		} {
			words := strings.Fields(series)
			if got := m.sum("freshline_"+words[0], words[1:]...); got != want {
				t.Errorf("%s is %v, want %v", series, got, want)
			}
		}
		if m.sum("freshline_streams", "method=SessionService/Connect") == 0 || m.sum("freshline_level_bytes") == 0 {
			t.Error("no session or no memory is shown")
		}
	})
	t.Run("have no label that a caller made up", func(t *testing.T) {
		for _, n := range c.Nodes {
			if _, body := get(t, n, "/metrics"); strings.Contains(body, "made-up") {
				t.Errorf("%s shows a name from a request", n.Name())
			}
		}
	})
	t.Run("are all documented", func(t *testing.T) {
		page, err := os.ReadFile("../../docs/observability.md")
		check(t, err)
		for name := range m {
			if strings.HasPrefix(name, "freshline_") && !strings.Contains(string(page), "`"+name+"`") {
				t.Errorf("docs/observability.md lacks %s", name)
			}
		}
	})
	t.Run("are those of the dashboard and alerts", func(t *testing.T) { checkQueries(t, m) })
	t.Run("of a cache go with it", func(t *testing.T) {
		_, err := c.Nodes[0].Admin.DeleteCache(t.Context(), &pb.DeleteCacheRequest{Cache: "users"})
		check(t, err)
		if _, body := get(t, c.Nodes[0], "/metrics"); strings.Contains(body, `cache="users"`) {
			t.Error("the deleted cache still has series")
		}
	})
}

func TestProfilesAreServedOnlyOnRequest(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Configure: withHTTP})
	c.Add(func(cfg *service.Config) { cfg.Pprof = true })
	for i, want := range []int{http.StatusNotFound, http.StatusOK} {
		if code, _ := get(t, c.Nodes[i], "/debug/pprof/heap"); code != want {
			t.Errorf("node %d answered %d, want %d", i+1, code, want)
		}
	}
}
