package service_test

import (
	"errors"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"
	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/wire"
	"github.com/freshline-cache/freshline/membership"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func config(t *testing.T) service.Config {
	return service.Config{
		Name: "n", Listen: "127.0.0.1:0", EtcdListen: "127.0.0.1:0", DataDir: t.TempDir(), Partitions: 16, Logger: slog.New(slog.DiscardHandler),
	}
}

func start(t *testing.T, cfg service.Config) (*service.Node, *grpc.ClientConn) {
	n := must(service.Start(cfg))
	conn := must(wire.Dial(n.Addr()))
	t.Cleanup(func() {
		_ = conn.Close()
		n.Close()
	})
	return n, conn
}

func TestCleanRestartKeepsDefinitionsAndCachesAtOnce(t *testing.T) {
	t.Parallel()
	cfg, ctx := config(t), t.Context()
	// Waiting out either lease would fail the test.
	cfg.Lease, cfg.WriteLease, cfg.HTTP = time.Hour, time.Hour, "127.0.0.1:0"
	cfg.Caches = []*pb.CacheDefinition{{Name: "users", Levels: []*pb.LevelDefinition{{Kind: "partitioned"}}}}
	for run := range 3 {
		n, conn := start(t, cfg)
		cache := pb.NewCacheServiceClient(conn)
		missed := must(cache.Fetch(ctx, &pb.FetchRequest{Cache: "users", Key: "k"}))
		if len(missed.FillToken) == 0 || !must(cache.Fill(ctx, &pb.FillRequest{Cache: "users", Key: "k", FillToken: missed.FillToken})).Stored {
			t.Fatalf("run %d does not cache: %v", run, missed)
		}
		resp, err := http.DefaultClient.Do(must(http.NewRequestWithContext(ctx, http.MethodGet, "http://"+n.HTTPAddr()+"/readyz", nil)))
		if err != nil {
			t.Fatal(err)
		}
		if _ = resp.Body.Close(); resp.StatusCode != http.StatusOK {
			t.Fatalf("/readyz gives %s", resp.Status)
		}
		must(0, n.Shutdown(ctx))
		cfg.Caches = nil
	}
}

func TestLiveNodesNameIsRefused(t *testing.T) {
	t.Parallel()
	first, conn := start(t, config(t))
	cfg := config(t)
	cfg.Etcd = first.EtcdEndpoints()
	if _, err := service.Start(cfg); !errors.Is(err, membership.ErrNameTaken) || !strings.Contains(err.Error(), first.Addr()) {
		t.Fatalf("got %v, want the name's holder", err)
	}
	nodes := must(pb.NewAdminServiceClient(conn).ListNodes(t.Context(), &pb.ListNodesRequest{})).Nodes
	if len(nodes) != 1 || nodes[0].Address != first.Addr() {
		t.Fatalf("the nodes are now %v", nodes)
	}
}

func TestFailureToStartIsOneLineThatNamesTheCause(t *testing.T) {
	t.Parallel()
	running := config(t)
	start(t, running)
	taken := must(faultproxy.New(""))
	t.Cleanup(taken.Close)
	taken.Refuse()
	for cause, spoil := range map[string]func(*service.Config){
		"--listen":       func(c *service.Config) { c.Listen = taken.Addr() },
		"--http":         func(c *service.Config) { c.HTTP = taken.Addr() },
		"--etcd-listen":  func(c *service.Config) { c.EtcdListen = taken.Addr() },
		"did not answer": func(c *service.Config) { c.Etcd = []string{taken.Addr()} },
		"--data-dir":     func(c *service.Config) { c.DataDir = running.DataDir },
		`format "2"`: func(c *service.Config) {
			must(0, os.WriteFile(filepath.Join(c.DataDir, "format"), []byte("2\n"), 0o600))
		},
		"--cluster":    func(c *service.Config) { c.Cluster = "a/b" },
		"--name":       func(c *service.Config) { c.Name = "a\nb" },
		"--lease":      func(c *service.Config) { c.Lease = time.Millisecond },
		"--partitions": func(c *service.Config) { c.Partitions = -1 },
		"--max-memory": func(c *service.Config) { c.MaxMemory = 1 },
		"--advertise":  func(c *service.Config) { c.Advertise = "no-port" },
		"one level":    func(c *service.Config) { c.Caches = []*pb.CacheDefinition{{Name: "x"}} },
	} {
		cfg := config(t)
		spoil(&cfg)
		n, err := service.Start(cfg)
		if err == nil {
			n.Close()
		}
		if err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want one line with %q", err, cause)
		}
	}
}
