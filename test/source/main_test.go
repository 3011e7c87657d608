// Package source_test checks caches that read and write through a SourceService.
package source_test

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

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// database is a SourceService that numbers its rows' versions.
type database struct {
	pb.UnimplementedSourceServiceServer
	server *grpc.Server
	addr   string

	mu   sync.Mutex
	rows map[[2]string]*row
}

type row struct {
	value   string
	found   bool
	version int64
	loads   int
	// onLoad runs once a load has read the row, and onWrite before a write commits.
	onLoad, onWrite func(context.Context) error
}

func startDatabase(t *testing.T) *database {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	db := &database{server: grpc.NewServer(), addr: listener.Addr().String(), rows: map[[2]string]*row{}}
	pb.RegisterSourceServiceServer(db.server, db)
	go func() { _ = db.server.Serve(listener) }()
	t.Cleanup(db.server.Stop)
	return db
}

// edit changes a row, and returns a copy of the result.
func (db *database) edit(cache, key string, change func(*row)) row {
	db.mu.Lock()
	defer db.mu.Unlock()
	id := [2]string{cache, key}
	if db.rows[id] == nil {
		db.rows[id] = &row{}
	}
	change(db.rows[id])
	return *db.rows[id]
}

func (db *database) Load(ctx context.Context, req *pb.LoadRequest) (*pb.LoadResponse, error) {
	r := db.edit(req.Cache, req.Key, func(r *row) { r.loads++ })
	if r.onLoad != nil {
		if err := r.onLoad(ctx); err != nil {
			return nil, err
		}
	}
	return &pb.LoadResponse{Found: r.found, Value: []byte(r.value), Version: &r.version}, nil
}

func (db *database) write(ctx context.Context, cache, key string, change func(*row)) (*int64, error) {
	if r := db.edit(cache, key, func(*row) {}); r.onWrite != nil {
		if err := r.onWrite(ctx); err != nil {
			return nil, err
		}
	}
	return new(db.edit(cache, key, change).version), nil
}

func (db *database) Store(ctx context.Context, req *pb.StoreRequest) (*pb.StoreResponse, error) {
	version, err := db.write(ctx, req.Cache, req.Key, func(r *row) { r.value, r.found, r.version = string(req.Value), true, r.version+1 })
	return &pb.StoreResponse{Version: version}, err
}

func (db *database) Delete(ctx context.Context, req *pb.DeleteRequest) (*pb.DeleteResponse, error) {
	version, err := db.write(ctx, req.Cache, req.Key, func(r *row) { r.value, r.found = "", false })
	return &pb.DeleteResponse{Version: version}, err
}

// stage is three nodes with a cache of each topology, all on one database.
type stage struct {
	*testcluster.Cluster
	db     *database
	caches []string
}

// newStage takes further fields of each cache's definition.
func newStage(t *testing.T, writeLease time.Duration, fields string) *stage {
	t.Helper()
	st := &stage{db: startDatabase(t)}
	var file strings.Builder
	file.WriteString("caches:\n")
	for name, levels := range map[string]string{
		"partitioned":       "{kind: partitioned}",
		"backed-up":         "{kind: partitioned, owners: 2}",
		"local":             "{kind: local}",
		"replicated":        "{kind: replicated}",
		"local-partitioned": "{kind: local}, {kind: partitioned}",
		"local-redis":       fmt.Sprintf("{kind: local}, {kind: redis, url: %q, timeout: 10s}", testredis.Start(t).URL()),
	} {
		st.caches = append(st.caches, name)
		fmt.Fprintf(&file, " - {name: %s, source: %q, %s, levels: [%s]}\n", name, st.db.addr, fields, levels)
	}
	st.Cluster = testcluster.Start(t, testcluster.Options{Nodes: 3, Caches: file.String(), Configure: func(cfg *service.Config) {
		cfg.WriteLease, cfg.Lease, cfg.CopyLease = writeLease, 30*time.Second, 10*time.Second
	}})
	return st
}

// each plays a case on every topology side by side, on a row of its own that
// starts at v1.
func (st *stage) each(t *testing.T, name string, play func(*scene)) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		testcluster.Parallel(len(st.caches), func(i int) {
			t.Run(st.caches[i], func(t *testing.T) {
				ctx, cancel := context.WithTimeout(t.Context(), testcluster.Patience)
				defer cancel()
				s := &scene{T: t, stage: st, ctx: ctx, cache: st.caches[i], key: name}
				s.edit(func(r *row) { r.value, r.found, r.version = "v1", true, 1 })
				play(s)
			})
		})
	})
}

type scene struct {
	*testing.T
	stage      *stage
	ctx        context.Context
	cache, key string
}

func (s *scene) node(i int) pb.CacheServiceClient { return s.stage.Nodes[i%len(s.stage.Nodes)].Cache }

func (s *scene) edit(change func(*row)) row { return s.stage.db.edit(s.cache, s.key, change) }

func (s *scene) row() row { return s.edit(func(*row) {}) }

func (s *scene) ok(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *scene) refused(err error, reason fault.Reason) {
	s.Helper()
	if !fault.Is(err, reason) {
		s.Fatalf("got error %v, want %s", err, reason)
	}
}

func (s *scene) fetch(node int) (*pb.FetchResponse, error) {
	return s.node(node).Fetch(s.ctx, &pb.FetchRequest{Cache: s.cache, Key: s.key})
}

// update leaves the version to the database, but gives one since a nonstrict
// cache requires it.
func (s *scene) update(node int, value string) (*pb.UpdateResponse, error) {
	return s.node(node).Update(s.ctx, &pb.UpdateRequest{Cache: s.cache, Key: s.key, Value: []byte(value), Version: new(int64(0))})
}

func (s *scene) remove(node int) error {
	_, err := s.node(node).Remove(s.ctx, &pb.RemoveRequest{Cache: s.cache, Key: s.key, Version: new(int64(0))})
	return err
}

// wantRow fetches through every node. An empty value stands for no row.
func (s *scene) wantRow(value string, version int64) {
	s.Helper()
	for i := range s.stage.Nodes {
		resp, err := s.fetch(i)
		s.ok(err)
		if resp.Found != (value != "") || resp.Absent == resp.Found || string(resp.Value) != value || resp.GetVersion() != version || len(resp.FillToken) > 0 {
			s.Fatalf("node %d gave {%v}, want %q at version %d", i, resp, value, version)
		}
	}
}

// cached fetches through every node, and reports whether that took no load.
func (s *scene) cached(value string, version int64) bool {
	s.Helper()
	before := s.row().loads
	s.wantRow(value, version)
	return s.row().loads == before
}

func (s *scene) awaitCached(value string, version int64) {
	s.Helper()
	testcluster.Eventually(s, "the row to be cached", func() bool { return s.cached(value, version) })
}

// wantUncacheable checks that every fetch goes to the database.
func (s *scene) wantUncacheable(value string, version int64) {
	s.Helper()
	before := s.row().loads
	s.wantRow(value, version)
	s.wantRow(value, version)
	if loads, want := s.row().loads-before, 2*len(s.stage.Nodes); loads != want {
		s.Fatalf("%d loads for %d fetches", loads, want)
	}
}

// gate holds the database's calls until it is opened.
type gate struct {
	reached, opened chan struct{}
	once            sync.Once
}

func newGate() *gate { return &gate{reached: make(chan struct{}), opened: make(chan struct{})} }

func (g *gate) hold(ctx context.Context) error {
	g.once.Do(func() { close(g.reached) })
	select {
	case <-g.opened:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// behind starts a call and waits until the gate holds it. finish opens the gate
// and returns the call's error.
func (s *scene) behind(g *gate, call func() error) (finish func() error) {
	s.Helper()
	done := make(chan error, 1)
	go func() { done <- call() }()
	select {
	case <-g.reached:
	case err := <-done:
		s.Fatalf("the call returned %v without reaching the database", err)
	}
	return func() error {
		close(g.opened)
		return <-done
	}
}
