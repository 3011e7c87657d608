package telemetry_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc/metadata"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
	"github.com/freshline-cache/freshline/service"
)

// paths names each span below a parent by the way to it, with the level that answered.
func paths(spans []sdktrace.ReadOnlySpan, parent trace.SpanID) (all []string) {
	for _, s := range spans {
		if s.Parent().SpanID() != parent {
			continue
		}
		name := s.Name()
		for _, a := range s.Attributes() {
			if a.Key == "freshline.level.kind" || a.Key == "error.type" {
				name += " (" + a.Value.AsString() + ")"
			}
		}
		all = append(all, name)
		for _, below := range paths(spans, s.SpanContext().SpanID()) {
			all = append(all, name+" > "+below)
		}
	}
	slices.Sort(all)
	return all
}

func TestSpansLeadFromTheCallerToTheLevelAndHoldNoData(t *testing.T) {
	t.Parallel()
	recorder := tracetest.NewSpanRecorder()
	provider := sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(recorder))
	c := testcluster.Start(t, testcluster.Options{
		Nodes:  2,
		Caches: fmt.Sprintf(`caches: [{name: deep, levels: [{kind: partitioned, owners: 2}, {kind: redis, url: %q, timeout: 10s}]}]`, testredis.Start(t).URL()),
		Configure: func(cfg *service.Config) {
			withHTTP(cfg)
			cfg.TracerProvider = provider
		},
	})
	cache, key := c.Client(freshline.Options{TracerProvider: provider}).Cache("deep"), c.KeyOn(c.Nodes[1], "secret")
	testcluster.Eventually(t, "a session with the owner", func() bool {
		check(t, cache.Put(t.Context(), key, nil))
		return slices.ContainsFunc(recorder.Ended(), func(s sdktrace.ReadOnlySpan) bool { return s.Name() == "owner put" })
	})
	traced := func(call func(context.Context), want ...string) {
		t.Helper()
		ctx, root := provider.Tracer("test").Start(t.Context(), "request")
		call(ctx)
		root.End()
		if got := paths(recorder.Ended(), root.SpanContext().SpanID()); !slices.Equal(got, want) {
			t.Errorf("got spans\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
		}
	}
	traced(func(ctx context.Context) {
		check(t, cache.Put(ctx, key, []byte("secret"), freshline.WithTags("secret")))
	},
		"freshline put", "freshline put > owner put", "freshline put > owner put > await backups", "freshline put > owner put > redis write")
	traced(func(ctx context.Context) { _, _, _ = cache.Get(ctx, key) },
		"freshline get", "freshline get > owner get (partitioned)")
	traced(func(ctx context.Context) { _, _, _ = cache.Get(ctx, key, freshline.AtLevel(2)) },
		"freshline get", "freshline get > owner get (redis)", "freshline get > owner get (redis) > redis read")
	traced(func(ctx context.Context) { _, _ = cache.Increment(ctx, key, 1) },
		"freshline increment (NOT_AN_INTEGER)", "freshline increment (NOT_AN_INTEGER) > owner increment (NOT_AN_INTEGER)")

	const get, size, count = "freshline.v1.CacheService/Get", "freshline.v1.CacheService/EstimateSize", "freshline.peer.v1.PeerService/Count"
	traced(func(ctx context.Context) {
		sc := trace.SpanContextFromContext(ctx)
		ctx = metadata.AppendToOutgoingContext(ctx, "traceparent", fmt.Sprintf("00-%s-%s-01", sc.TraceID(), sc.SpanID()))
		_, _ = c.Nodes[0].Cache.Get(ctx, &pb.GetRequest{Cache: "deep", Key: key})
	}, get, get+" > command get (partitioned)", get+" > command get (partitioned) > owner get (partitioned)")
	traced(func(ctx context.Context) { _, _ = cache.EstimateSize(ctx) },
		size, size+" > "+size, size+" > "+size+" > "+count, size+" > "+size+" > "+count+" > "+count)

	for _, s := range recorder.Ended() {
		text := fmt.Sprint(s.Name(), s.Status(), s.Events())
		for _, a := range s.Attributes() {
			text += fmt.Sprint(a.Value.AsInterface())
		}
		if strings.Contains(text, "secret") {
			t.Errorf("a span holds a key, value or tag: %s", text)
		}
	}
}

func TestANearHitAllocatesNothing(t *testing.T) {
	c := testcluster.Start(t, testcluster.Options{Configure: withHTTP})
	cache, buffer := c.Client(freshline.Options{NearCacheBytes: 1 << 20}).Cache(""), make([]byte, 0, 8)
	ctx := t.Context()
	check(t, cache.Put(ctx, "k", []byte("v")))
	// The count takes in the node's own goroutines, and a copy's lease may lapse.
	testcluster.Eventually(t, "a run of hits without allocation", func() bool {
		return testing.AllocsPerRun(1000, func() { _, _, _ = cache.GetInto(ctx, "k", buffer) }) == 0
	})
}
