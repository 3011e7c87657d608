package freshline_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

// BenchmarkGet compares the SDK's gets, without a near cache, with unary gRPC
// gets. Both use one connection to the same node, which is in this process.
func BenchmarkGet(b *testing.B) {
	const callers, valueSize, keyCount = 64, 256, 10_000
	c := testcluster.Start(b, testcluster.Options{})
	cache, keys := c.Client(freshline.Options{}).Cache(""), make([]string, keyCount)
	for i := range keys {
		keys[i] = fmt.Sprint("key:", i)
		noError(b, cache.Put(b.Context(), keys[i], make([]byte, valueSize)))
	}
	measure := func(b *testing.B, get func(context.Context, string) ([]byte, error)) (perSecond float64) {
		b.ReportAllocs()
		testcluster.Parallel(callers, func(caller int) {
			ctx, cancel := context.WithCancel(b.Context())
			defer cancel()
			for i := caller; i < b.N; i += callers {
				if value, err := get(ctx, keys[i%keyCount]); err != nil || len(value) != valueSize {
					b.Errorf("got %d bytes, %v", len(value), err)
					return
				}
			}
		})
		perSecond = float64(b.N) / b.Elapsed().Seconds()
		b.ReportMetric(perSecond, "gets/s")
		return perSecond
	}
	var unary float64
	b.Run("unary", func(b *testing.B) {
		unary = measure(b, func(ctx context.Context, key string) ([]byte, error) {
			resp, err := c.Nodes[0].Cache.Get(ctx, &pb.GetRequest{Key: key})
			return resp.GetValue(), err
		})
	})
	b.Run("sdk", func(b *testing.B) {
		sdk := measure(b, func(ctx context.Context, key string) ([]byte, error) {
			value, _, err := cache.Get(ctx, key)
			return value, err
		})
		if unary > 0 {
			b.ReportMetric(sdk/unary, "x-unary")
		}
	})
}
