package freshline_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func noError(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func loaderOf(value string) freshline.Loader {
	return func(context.Context, string) ([]byte, error) { return []byte(value), nil }
}

func wantFetched(t *testing.T, cache *freshline.Cache, key, row, want string) {
	t.Helper()
	if got, err := cache.Fetch(t.Context(), key, loaderOf(row)); err != nil || string(got) != want {
		t.Fatalf("Fetch(%q) = %.20q, %v; want %.20q", key, got, err, want)
	}
}

// counting returns options that count a client's unary calls, other than for the
// ring, and its streams.
func counting(unary, streams *atomic.Int64) []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithChainUnaryInterceptor(func(ctx context.Context, method string, req, resp any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
			if method != pb.SessionService_GetRing_FullMethodName {
				unary.Add(1)
			}
			return invoke(ctx, method, req, resp, conn, options...)
		}),
		grpc.WithChainStreamInterceptor(func(ctx context.Context, desc *grpc.StreamDesc, conn *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
			streams.Add(1)
			return open(ctx, desc, conn, method, options...)
		}),
	}
}

// direct returns the default cache of a client whose sessions with the keys'
// owners are open.
func direct(t *testing.T, c *testcluster.Cluster, options freshline.Options, keys ...string) (cache *freshline.Cache, unary, streams *atomic.Int64) {
	unary, streams = new(atomic.Int64), new(atomic.Int64)
	options.DialOptions = counting(unary, streams)
	cache = c.Client(options).Cache("")
	for _, key := range keys {
		testcluster.Eventually(t, "a session", func() bool {
			_, _, err := cache.Get(t.Context(), key)
			return unary.Swap(0) == 0 && err == nil
		})
	}
	return cache, unary, streams
}

func exercise(t *testing.T, cache *freshline.Cache, keys []string) {
	t.Helper()
	for _, key := range keys {
		noError(t, cache.Put(t.Context(), key, []byte("put")))
		wantFetched(t, cache, key, "row", "put")
		noError(t, cache.Invalidate(t.Context(), key))
		wantFetched(t, cache, key, "row", "row")
		wantFetched(t, cache, key, "later", "row")
	}
}

func TestRouting(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 3, Proxied: true})
	var keys []string
	for _, n := range c.Nodes {
		keys = append(keys, c.KeyOn(n, "k"))
	}
	t.Run("calls go straight to owners over one session each", func(t *testing.T) {
		cache, unary, streams := direct(t, c, freshline.Options{}, keys...)
		if exercise(t, cache, keys); unary.Load() != 0 || streams.Load() != 3 {
			t.Fatalf("%d unary calls and %d sessions, want 0 and 3", unary.Load(), streams.Load())
		}
	})
	t.Run("a proxied client opens no session", func(t *testing.T) {
		cache, unary, streams := direct(t, c, freshline.Options{Proxied: true, NearCacheBytes: 1 << 20})
		exercise(t, cache, keys)
		if stats := cache.Client().Stats(); unary.Load() == 0 || streams.Load() != 0 || stats.NearHits+stats.Faults != 0 {
			t.Fatalf("%d unary calls, %d sessions, %+v", unary.Load(), streams.Load(), stats)
		}
	})
}

func TestCallsAreUnaryWhileTheAdvertisedAddressIsOutOfReach(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Proxied: true})
	c.Nodes[0].Inbound.Refuse()
	cache, unary, _ := direct(t, c, freshline.Options{})
	exercise(t, cache, []string{"a", "b"})
	if faults := cache.Client().Stats().Faults; unary.Load() == 0 || faults != 0 {
		t.Fatalf("%d unary calls and %d faults", unary.Load(), faults)
	}
	c.Nodes[0].Inbound.Heal()
	testcluster.Eventually(t, "calls to return to a session", func() bool {
		noError(t, cache.Put(t.Context(), "a", nil))
		return unary.Swap(0) == 0
	})
}

func TestBadCallsFailAloneWithTheirCodeAndReason(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Caches: "caches: [{name: big, max_value_bytes: 8MiB, levels: [{kind: partitioned, store: otter}]}]"})
	cache, _, streams := direct(t, c, freshline.Options{}, "k")
	ctx, client, huge := t.Context(), cache.Client(), make([]byte, limits.MaxMessage+1)
	second := func(_ any, err error) error { return err }
	for name, test := range map[string]struct {
		err    error
		code   codes.Code
		reason string
	}{
		"empty key":       {cache.Put(ctx, "", nil), codes.InvalidArgument, "BAD_INPUT"},
		"binary key":      {second(cache.Fetch(ctx, "\xff", loaderOf(""))), codes.InvalidArgument, "BAD_INPUT"},
		"long key":        {cache.Put(ctx, strings.Repeat("k", limits.MaxKey+1), nil), codes.InvalidArgument, "LIMIT_EXCEEDED"},
		"large value":     {cache.Put(ctx, "k", huge[:2<<20+1]), codes.InvalidArgument, "LIMIT_EXCEEDED"},
		"huge value":      {cache.Put(ctx, "k", huge), codes.InvalidArgument, "LIMIT_EXCEEDED"},
		"zero ttl":        {cache.Put(ctx, "k", nil, freshline.WithTTL(0)), codes.InvalidArgument, "BAD_INPUT"},
		"bad key of many": {cache.Invalidate(ctx, "k", ""), codes.InvalidArgument, "BAD_INPUT"},
		"unknown cache":   {client.Cache("nowhere").Put(ctx, "k", nil), codes.NotFound, "UNKNOWN_CACHE"},
		"no loader":       {second(cache.Fetch(ctx, "a", nil)), codes.FailedPrecondition, "FORBIDDEN_BY_DEFINITION"},
		"no batch loader": {second(cache.FetchAll(ctx, []string{"b", "c"}, nil)), codes.FailedPrecondition, "FORBIDDEN_BY_DEFINITION"},
		"url as address":  {second(freshline.New("http://127.0.0.1:1", freshline.Options{})), codes.InvalidArgument, "BAD_INPUT"},
	} {
		if e, ok := errors.AsType[*freshline.Error](test.err); !ok || e.Reason != test.reason || status.Code(test.err) != test.code {
			t.Errorf("%s: got %#v, want %v and %s", name, test.err, test.code, test.reason)
		}
	}
	if got, err := cache.Fetch(ctx, "huge", func(context.Context, string) ([]byte, error) { return huge, nil }); err != nil || len(got) != len(huge) {
		t.Errorf("a huge row came back as %d bytes, %v", len(got), err)
	}
	large := bytes.Repeat([]byte("large"), 1<<20)
	noError(t, client.Cache("big").Put(ctx, "k", large))
	wantFetched(t, client.Cache("big"), "k", "", string(large))
	if faults := client.Stats().Faults; streams.Load() != 1 || faults != 1 {
		t.Errorf("%d sessions and %d faults, want one of each", streams.Load(), faults)
	}
}

func TestAClosedClientFailsCallsButStillLoads(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{})
	cache, _, _ := direct(t, c, freshline.Options{NearCacheBytes: 1 << 20}, "k")
	wantFetched(t, cache, "k", "v1", "v1")
	noError(t, cache.Client().Close())
	noError(t, cache.Client().Close())
	wantFetched(t, c.Client(freshline.Options{}).Cache(""), "k", "unfilled", "v1")
	for _, cache := range []*freshline.Cache{cache, cache.Client().Cache("new")} {
		_, _, err := cache.Get(t.Context(), "k")
		for _, err := range []error{err, cache.Put(t.Context(), "k", nil), cache.InvalidateAll(t.Context())} {
			if !strings.Contains(fmt.Sprint(err), "the client is closed") {
				t.Errorf("got %v, want to be told that the client is closed", err)
			}
		}
		wantFetched(t, cache, "k", "v2", "v2")
	}
}

func TestTheSDKLinksNoServerCode(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	deps, err := exec.CommandContext(ctx, "go", "list", "-deps", ".").Output()
	if err != nil || !bytes.Contains(deps, []byte("/internal/session\n")) {
		t.Fatalf("go list: %v\n%s", err, deps)
	}
	server := regexp.MustCompile(`(?m)^(go\.etcd\.io/.*|github\.com/freshline-cache/freshline/(service|levels|membership|internal/owner|internal/front)(/.*)?)$`)
	if linked := server.FindAll(deps, -1); linked != nil {
		t.Errorf("the SDK links %s", linked)
	}
}
