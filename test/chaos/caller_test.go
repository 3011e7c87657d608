//go:build linux

package chaos

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"

	"google.golang.org/grpc"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// A caller is one way into the caches.
type caller interface {
	get(ctx context.Context, cache, key string) (answer, error)
	fetch(ctx context.Context, cache, key string, tags []string, load func() []byte) (answer, error)
	put(ctx context.Context, cache, key string, value []byte, tags []string) error
	// invalidate drops the keys or the tags, and everything if there are neither.
	invalidate(ctx context.Context, cache string, keys, tags []string) error
	increment(ctx context.Context, cache, key string, delta, initial int64) (int64, error)
	Close() error
}

// An answer that is found and not a hit came from the caller's loader.
type answer struct {
	value            []byte
	found, hit, near bool
}

// An sdkCaller has a near cache, and links of its own to the nodes.
type sdkCaller struct{ *freshline.Client }

func newSDKCaller(c *cluster, i int, log *slog.Logger) (sdkCaller, error) {
	dial := func(ctx context.Context, address string) (net.Conn, error) {
		node := slices.Index(c.advertised, address)
		if node < 0 {
			return nil, fmt.Errorf("no node advertises %s", address)
		}
		return new(net.Dialer).DialContext(ctx, "tcp", c.network.proxies[link{clientName(i), nodeName(node)}].Addr())
	}
	client, err := freshline.New(strings.Join(c.advertised, ","), freshline.Options{
		NearCacheBytes: 1 << 20, FetchTimeout: readTimeout / 2, Logger: log.With("client", i),
		DialOptions: []grpc.DialOption{grpc.WithContextDialer(dial)},
	})
	return sdkCaller{client}, err
}

func (c sdkCaller) get(ctx context.Context, cache, key string) (answer, error) {
	entry, found, err := c.Cache(cache).GetEntry(ctx, key)
	return answer{value: entry.Value, found: found, hit: found, near: entry.Near}, err
}

func (c sdkCaller) fetch(ctx context.Context, cache, key string, tags []string, load func() []byte) (answer, error) {
	entry, err := c.Cache(cache).FetchEntry(ctx, key, func(context.Context, string) (freshline.Entry, error) {
		return freshline.Entry{Value: load()}, nil
	}, freshline.WithTags(tags...))
	return answer{value: entry.Value, found: err == nil, hit: entry.Near || entry.Level > 0, near: entry.Near}, err
}

func (c sdkCaller) put(ctx context.Context, cache, key string, value []byte, tags []string) error {
	return c.Cache(cache).Put(ctx, key, value, freshline.WithTags(tags...))
}

func (c sdkCaller) invalidate(ctx context.Context, cache string, keys, tags []string) error {
	switch {
	case keys != nil:
		return c.Cache(cache).Invalidate(ctx, keys...)
	case tags != nil:
		return c.Cache(cache).InvalidateTags(ctx, tags...)
	}
	return c.Cache(cache).InvalidateAll(ctx)
}

func (c sdkCaller) increment(ctx context.Context, cache, key string, delta, initial int64) (int64, error) {
	return c.Cache(cache).Increment(ctx, key, delta, freshline.WithInitial(initial))
}

// A unaryCaller stays with one node whatever happens to it, and no cut comes between
// them. So it hears whatever a deposed node is willing to say.
type unaryCaller struct{ *grpc.ClientConn }

func (c unaryCaller) get(ctx context.Context, cache, key string) (answer, error) {
	got, err := pb.NewCacheServiceClient(c).Get(ctx, &pb.GetRequest{Cache: cache, Key: key})
	return answer{value: got.GetValue(), found: got.GetFound(), hit: got.GetFound()}, err
}

func (c unaryCaller) fetch(ctx context.Context, cache, key string, tags []string, load func() []byte) (answer, error) {
	got, err := pb.NewCacheServiceClient(c).Fetch(ctx, &pb.FetchRequest{Cache: cache, Key: key, Tags: tags})
	if err != nil || got.Found {
		return answer{value: got.GetValue(), found: got.GetFound(), hit: got.GetFound()}, err
	}
	row := load()
	if len(got.FillToken) > 0 {
		_, err = pb.NewCacheServiceClient(c).Fill(ctx, &pb.FillRequest{Cache: cache, Key: key, FillToken: got.FillToken, Value: row})
	}
	return answer{value: row, found: true}, err
}

func (c unaryCaller) put(ctx context.Context, cache, key string, value []byte, tags []string) error {
	_, err := pb.NewKeyValueServiceClient(c).Put(ctx, &pb.PutRequest{Cache: cache, Key: key, Value: value, Tags: tags})
	return err
}

func (c unaryCaller) invalidate(ctx context.Context, cache string, keys, tags []string) error {
	_, err := pb.NewCacheServiceClient(c).Invalidate(ctx, &pb.InvalidateRequest{Cache: cache, Keys: keys, Tags: tags, All: keys == nil && tags == nil})
	return err
}

func (c unaryCaller) increment(ctx context.Context, cache, key string, delta, initial int64) (int64, error) {
	got, err := pb.NewKeyValueServiceClient(c).Increment(ctx, &pb.IncrementRequest{Cache: cache, Key: key, Delta: delta, Initial: initial})
	return got.GetValue(), err
}
