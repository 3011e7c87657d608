package loading

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

const (
	// forever is a wait that outlasts patience, so no case passes by timing out.
	forever  = time.Minute
	patience = 25 * time.Second
	// shortTimeout is the load_timeout of the cases that must run into it.
	shortTimeout = 100 * time.Millisecond
	maxValue     = 4 << 10
)

// way is how a caller reaches the cluster.
type way string

const (
	unary   way = "unary"
	sdk     way = "sdk"
	near    way = "near"
	proxied way = "proxied"
)

var topologies = []string{"partitioned", "local,partitioned", "local", "replicated"}

func cacheName(topology string, loadTimeout time.Duration) string {
	return fmt.Sprint(strings.ReplaceAll(topology, ",", "-"), "-", loadTimeout)
}

// stage is the cluster that the cases share.
type stage struct {
	cluster *testcluster.Cluster
	// spread has a key of each node's.
	spread []string
}

func newStage(t *testing.T) stage {
	file := "caches:\n"
	for _, topology := range topologies {
		for _, timeout := range []time.Duration{forever, shortTimeout} {
			file += fmt.Sprintf("- {name: %s, ttl: 1h, load_timeout: %v, max_value_bytes: %d, levels: [{kind: %s}]}\n",
				cacheName(topology, timeout), timeout, maxValue, strings.ReplaceAll(topology, ",", "}, {kind: "))
		}
	}
	st := stage{cluster: testcluster.Start(t, testcluster.Options{Nodes: 3, Caches: file})}
	for _, n := range st.cluster.Nodes {
		st.spread = append(st.spread, st.cluster.KeyOn(n, "spread"))
	}
	return st
}

// scene is one case, which starts with an empty cache.
type scene struct {
	*testing.T
	stage
	topology string
	way      way
	cache    string
	callers  int
}

func newScene(t *testing.T, st stage, topology string, way way) *scene {
	s := &scene{T: t, stage: st, topology: topology, way: way}
	s.useCache(forever)
	return s
}

func (s *scene) useCache(loadTimeout time.Duration) {
	s.cache = cacheName(s.topology, loadTimeout)
	s.invalidate(&pb.InvalidateRequest{All: true})
}

func (s *scene) node(i int) *testcluster.Node { return s.cluster.Nodes[i%len(s.cluster.Nodes)] }

func (s *scene) must(_ any, err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *scene) invalidate(req *pb.InvalidateRequest) {
	s.Helper()
	req.Cache = s.cache
	s.must(s.node(2).Cache.Invalidate(s.Context(), req))
}

// caller reads through the cache: with the SDK, or else by fetching through one
// node and filling through another.
type caller struct {
	*scene
	sdk         *freshline.Cache
	entry, exit pb.CacheServiceClient
	absentTTL   time.Duration
	wait        time.Duration
}

// caller returns a new caller whose loads merge with the others'.
func (s *scene) caller() *caller {
	s.callers++
	c := &caller{scene: s, wait: forever, entry: s.node(s.callers).Cache, exit: s.node(s.callers + 1).Cache}
	if s.way != unary {
		c.sdk = s.connect()
	} else if s.topology == "local" {
		c.entry = s.node(0).Cache
	}
	return c
}

// connect returns a new client's cache. Until a session is open a client calls
// through any node, and in a local cache that decides whose loads it shares.
func (s *scene) connect() *freshline.Cache {
	var calls atomic.Int64
	count := func(ctx context.Context, method string, req, resp any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		if method == pb.SessionService_Execute_FullMethodName {
			calls.Add(1)
		}
		return invoke(ctx, method, req, resp, conn, options...)
	}
	options := freshline.Options{DialOptions: []grpc.DialOption{grpc.WithChainUnaryInterceptor(count)}}
	switch s.way {
	case near:
		options.NearCacheBytes = 1 << 20
	case proxied:
		client, err := freshline.New(s.node(0).Addr(), freshline.Options{Proxied: true, Timeout: patience, FetchTimeout: patience, Logger: testcluster.Logger()})
		s.must(nil, err)
		s.Cleanup(func() { _ = client.Close() })
		return client.Cache(s.cache)
	}
	cache := s.cluster.Client(options).Cache(s.cache)
	if s.topology == "local" {
		for _, key := range s.spread {
			testcluster.Eventually(s, "a session", func() bool {
				_, _, err := cache.Get(s.Context(), key)
				return calls.Swap(0) == 0 && err == nil
			})
		}
	}
	return cache
}

// finish returns once the caller's fills have been answered. It ends the caller.
func (c *caller) finish() {
	if c.sdk != nil {
		c.must(nil, c.sdk.Client().Close())
	}
}

func (c *caller) fetch(ctx context.Context, key string, load freshline.EntryLoader) (freshline.Entry, error) {
	if c.sdk == nil {
		return c.fetchUnary(ctx, key, load)
	}
	options := []freshline.Option{freshline.WithWait(c.wait), freshline.WithTags("tag")}
	if c.absentTTL > 0 {
		options = append(options, freshline.CacheAbsent(c.absentTTL))
	}
	return c.sdk.FetchEntry(ctx, key, load, options...)
}

func (c *caller) fetchUnary(ctx context.Context, key string, load freshline.EntryLoader) (e freshline.Entry, err error) {
	got, err := c.entry.Fetch(ctx, &pb.FetchRequest{Cache: c.cache, Key: key, Tags: []string{"tag"}, Wait: durationpb.New(c.wait)})
	switch {
	case err != nil:
		return e, err
	case got.Absent:
		return e, freshline.ErrAbsent
	case got.Found:
		return freshline.Entry{Value: got.Value}, nil
	}
	abandon := &pb.AbandonRequest{Cache: c.cache, Key: key, FillToken: got.FillToken}
	defer func() {
		if abandon != nil {
			_, failure := c.exit.Abandon(context.WithoutCancel(ctx), abandon)
			err = errors.Join(err, failure)
		}
	}()
	e, err = load(ctx, key)
	fill := &pb.FillRequest{Cache: c.cache, Key: key, FillToken: got.FillToken, Value: e.Value}
	switch abandon.Absent = errors.Is(err, freshline.ErrAbsent); {
	case abandon.Absent && c.absentTTL > 0:
		fill.Absent, fill.Ttl = true, durationpb.New(c.absentTTL)
	case err != nil:
		return e, err
	case e.HasVersion:
		fill.Version = new(e.Version)
	}
	abandon = nil
	filled, failure := c.exit.Fill(ctx, fill)
	if filled.GetFound() {
		e.Value = filled.Value
	}
	return e, errors.Join(err, failure)
}

func (c *caller) get(key string) (value []byte, found bool) {
	c.Helper()
	if c.sdk != nil {
		value, found, err := c.sdk.Get(c.Context(), key)
		c.must(nil, err)
		return value, found
	}
	got, err := c.entry.Get(c.Context(), &pb.GetRequest{Cache: c.cache, Key: key})
	c.must(nil, err)
	return got.Value, got.Found
}

func (c *caller) wantCached(key, want string) {
	c.Helper()
	if value, found := c.get(key); !found || string(value) != want {
		c.Fatalf("%s is cached as %q (found: %v), want %q", key, value, found, want)
	}
}

func (c *caller) wantMiss(key string) {
	c.Helper()
	if value, found := c.get(key); found {
		c.Fatalf("%s is cached as %q, want a miss", key, value)
	}
}

var errPanicked = errors.New("the loader panicked")

// flight is a fetch under way, whose loader waits to be told what to do.
type flight struct {
	*scene
	cancel  context.CancelFunc
	loading chan struct{}
	row     chan func() (freshline.Entry, error)
	done    chan struct{}
	entry   freshline.Entry
	err     error
}

func (c *caller) start(key string) *flight {
	ctx, cancel := context.WithCancel(c.Context())
	f := &flight{scene: c.scene, cancel: cancel, loading: make(chan struct{}), row: make(chan func() (freshline.Entry, error), 1), done: make(chan struct{})}
	c.Cleanup(func() { <-f.done })
	go func() {
		defer close(f.done)
		defer func() {
			if cause := recover(); cause != nil {
				f.err = cause.(error)
			}
		}()
		f.entry, f.err = c.fetch(ctx, key, func(ctx context.Context, _ string) (freshline.Entry, error) {
			close(f.loading)
			select {
			case row := <-f.row:
				return row()
			case <-ctx.Done():
				return freshline.Entry{}, ctx.Err()
			}
		})
	}()
	return f
}

// loads waits until the fetch is inside its loader.
func (f *flight) loads() *flight {
	f.Helper()
	select {
	case <-f.loading:
	case <-f.done:
		f.Fatalf("the fetch returned %q, %v without loading", f.entry.Value, f.err)
	case <-time.After(patience):
		f.Fatal("the fetch did not call its loader")
	}
	return f
}

func (f *flight) yields(e freshline.Entry, err error) *flight {
	f.row <- func() (freshline.Entry, error) { return e, err }
	return f
}

func (f *flight) reads(value string) *flight {
	return f.yields(freshline.Entry{Value: []byte(value)}, nil)
}

func (f *flight) returns(want string) {
	f.Helper()
	if receive(f.scene, f.done); f.err != nil || string(f.entry.Value) != want {
		f.Fatalf("the fetch returned %.20q, %v; want %.20q", f.entry.Value, f.err, want)
	}
}

func (f *flight) fails(want error) {
	f.Helper()
	if receive(f.scene, f.done); !errors.Is(f.err, want) {
		f.Fatalf("the fetch returned %q, %v; want the error %v", f.entry.Value, f.err, want)
	}
}

func receive[T any](s *scene, from <-chan T) (v T) {
	s.Helper()
	select {
	case v = <-from:
	case <-time.After(patience):
		s.Fatal("a caller is stalled")
	}
	return v
}

// awaitWaiters returns once n fetches are waiting at their owners for a load.
// No call reveals that, but the nodes are in this process.
func (s *scene) awaitWaiters(n int) {
	s.Helper()
	testcluster.Eventually(s, fmt.Sprint(n, " fetches to wait in awaitLoad"), func() bool {
		goroutines, waiting := make([]runtime.StackRecord, runtime.NumGoroutine()+100), 0
		_, complete := runtime.GoroutineProfile(goroutines)
		for i := range goroutines {
			// A waiter's innermost frames are the scheduler's, select's and its own.
			if stack := goroutines[i].Stack(); len(stack) > 2 && strings.HasSuffix(runtime.FuncForPC(stack[2]-1).Name(), ".awaitLoad") {
				waiting++
			}
		}
		return complete && waiting == n
	})
}
