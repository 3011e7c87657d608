package freshline

import "context"

// ReadOnlyCache is a cache of rows that never change, though they may go. *Cache
// is a ReadOnlyCache[[]byte], and Typed[V] a ReadOnlyCache[V].
type ReadOnlyCache[V any] interface {
	Fetch(ctx context.Context, key string, load func(ctx context.Context, key string) (V, error), options ...Option) (V, error)
	Invalidate(ctx context.Context, keys ...string) error
	InvalidateAll(ctx context.Context) error
	EstimateSize(ctx context.Context) (int64, error)
}

// ReadWriteCache is a cache through which its source is also written. *Cache and
// Typed[V] are both one.
type ReadWriteCache[V any] interface {
	ReadOnlyCache[V]
	FetchVersioned(ctx context.Context, key string, load func(ctx context.Context, key string) (V, int64, error), options ...Option) (V, error)
	Update(ctx context.Context, key string, value V, update func(ctx context.Context, key string, value V) error, options ...Option) error
	Remove(ctx context.Context, key string, remove Remover, options ...Option) error
}

var (
	_ ReadWriteCache[[]byte] = (*Cache)(nil)
	_ ReadWriteCache[string] = Typed[string]{}
)

// FetchVersioned is Fetch with a loader that also returns the row's version. If
// the same or a higher version was cached during the load, that one is returned.
func (c *Cache) FetchVersioned(ctx context.Context, key string, load func(ctx context.Context, key string) ([]byte, int64, error), options ...Option) ([]byte, error) {
	e, err := c.FetchEntry(ctx, key, func(ctx context.Context, key string) (Entry, error) {
		value, version, err := load(ctx, key)
		return Entry{Value: value, Version: version, HasVersion: true}, err
	}, options...)
	return e.Value, err
}

// FetchVersioned is Cache.FetchVersioned, and treats a value that does not decode
// as Fetch does.
func (t Typed[V]) FetchVersioned(ctx context.Context, key string, load func(ctx context.Context, key string) (V, int64, error), options ...Option) (v V, err error) {
	data, err := t.cache.FetchVersioned(ctx, key, func(ctx context.Context, key string) ([]byte, int64, error) {
		v, version, err := load(ctx, key)
		if err != nil {
			return nil, 0, err
		}
		data, err := t.encode(key, v)
		return data, version, err
	}, options...)
	if err != nil {
		return v, err
	}
	if v, err = t.decode(key, data); err != nil {
		t.discard(ctx, key, err)
		v, _, err = load(ctx, key)
	}
	return v, err
}

// Update is Cache.Update.
func (t Typed[V]) Update(ctx context.Context, key string, v V, update func(ctx context.Context, key string, value V) error, options ...Option) error {
	data, err := t.encode(key, v)
	if err != nil {
		return err
	}
	var updater Updater
	if update != nil {
		updater = func(ctx context.Context, key string, _ []byte) error { return update(ctx, key, v) }
	}
	return t.cache.Update(ctx, key, data, updater, options...)
}

// Remove is Cache.Remove.
func (t Typed[V]) Remove(ctx context.Context, key string, remove Remover, options ...Option) error {
	return t.cache.Remove(ctx, key, remove, options...)
}

// Invalidate is Cache.Invalidate.
func (t Typed[V]) Invalidate(ctx context.Context, keys ...string) error {
	return t.cache.Invalidate(ctx, keys...)
}

// InvalidateAll is Cache.InvalidateAll.
func (t Typed[V]) InvalidateAll(ctx context.Context) error { return t.cache.InvalidateAll(ctx) }

// EstimateSize is Cache.EstimateSize.
func (t Typed[V]) EstimateSize(ctx context.Context) (int64, error) { return t.cache.EstimateSize(ctx) }
