package freshness_test

import (
	"context"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

// A caller is one way into a cache.
type caller interface {
	get(ctx context.Context, key string) (answer, error)
	fetch(ctx context.Context, key string, tags []string, load func() []byte) (answer, error)
	put(ctx context.Context, key string, value []byte, tags []string) error
	// invalidate drops the keys or the tags, and everything if there are neither.
	invalidate(ctx context.Context, keys, tags []string) error
}

// An answer that is found and not a hit came from the caller's loader.
type answer struct {
	value            []byte
	found, hit, near bool
}

type sdkCaller struct{ cache *freshline.Cache }

func (c sdkCaller) get(ctx context.Context, key string) (answer, error) {
	entry, found, err := c.cache.GetEntry(ctx, key)
	return answer{value: entry.Value, found: found, hit: found, near: entry.Near}, err
}

func (c sdkCaller) fetch(ctx context.Context, key string, tags []string, load func() []byte) (answer, error) {
	entry, err := c.cache.FetchEntry(ctx, key, func(context.Context, string) (freshline.Entry, error) {
		return freshline.Entry{Value: load()}, nil
	}, freshline.WithTags(tags...))
	return answer{value: entry.Value, found: err == nil, hit: entry.Near || entry.Level > 0, near: entry.Near}, err
}

func (c sdkCaller) put(ctx context.Context, key string, value []byte, tags []string) error {
	return c.cache.Put(ctx, key, value, freshline.WithTags(tags...))
}

func (c sdkCaller) invalidate(ctx context.Context, keys, tags []string) error {
	switch {
	case keys != nil:
		return c.cache.Invalidate(ctx, keys...)
	case tags != nil:
		return c.cache.InvalidateTags(ctx, tags...)
	}
	return c.cache.InvalidateAll(ctx)
}

type unaryCaller struct {
	node  *testcluster.Node
	cache string
}

func (c unaryCaller) get(ctx context.Context, key string) (answer, error) {
	got, err := c.node.Cache.Get(ctx, &pb.GetRequest{Cache: c.cache, Key: key})
	return answer{value: got.GetValue(), found: got.GetFound(), hit: got.GetFound()}, err
}

func (c unaryCaller) fetch(ctx context.Context, key string, tags []string, load func() []byte) (answer, error) {
	got, err := c.node.Cache.Fetch(ctx, &pb.FetchRequest{Cache: c.cache, Key: key, Tags: tags})
	if err != nil || got.Found {
		return answer{value: got.GetValue(), found: got.GetFound(), hit: got.GetFound()}, err
	}
	row := load()
	if len(got.FillToken) > 0 {
		_, err = c.node.Cache.Fill(ctx, &pb.FillRequest{Cache: c.cache, Key: key, FillToken: got.FillToken, Value: row})
	}
	return answer{value: row, found: true}, err
}

func (c unaryCaller) put(ctx context.Context, key string, value []byte, tags []string) error {
	_, err := c.node.KV.Put(ctx, &pb.PutRequest{Cache: c.cache, Key: key, Value: value, Tags: tags})
	return err
}

func (c unaryCaller) invalidate(ctx context.Context, keys, tags []string) error {
	_, err := c.node.Cache.Invalidate(ctx, &pb.InvalidateRequest{Cache: c.cache, Keys: keys, Tags: tags, All: keys == nil && tags == nil})
	return err
}
