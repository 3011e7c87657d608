package freshline

import (
	"context"
	"encoding/json"
	"fmt"

	"google.golang.org/protobuf/proto"
)

// Codec turns values of a type into bytes and back.
type Codec[V any] interface {
	Encode(V) ([]byte, error)
	// Decode may keep the bytes.
	Decode([]byte) (V, error)
}

// JSON returns the codec of encoding/json.
func JSON[V any]() Codec[V] { return jsonCodec[V]{} }

type jsonCodec[V any] struct{}

func (jsonCodec[V]) Encode(v V) ([]byte, error) { return json.Marshal(v) }

func (jsonCodec[V]) Decode(data []byte) (v V, err error) {
	err = json.Unmarshal(data, &v)
	return v, err
}

// Proto returns the codec of a generated message type, such as *userpb.User.
func Proto[M proto.Message]() Codec[M] { return protoCodec[M]{} }

type protoCodec[M proto.Message] struct{}

func (protoCodec[M]) Encode(m M) ([]byte, error) { return proto.Marshal(m) }

func (protoCodec[M]) Decode(data []byte) (M, error) {
	var none M
	m := none.ProtoReflect().Type().New().Interface().(M)
	return m, proto.Unmarshal(data, m)
}

// String returns the codec that stores a string as its bytes.
func String() Codec[string] { return stringCodec{} }

type stringCodec struct{}

func (stringCodec) Encode(s string) ([]byte, error)    { return []byte(s), nil }
func (stringCodec) Decode(data []byte) (string, error) { return string(data), nil }

// Typed is a cache whose values are of one type. Its methods are those of Cache.
type Typed[V any] struct {
	cache *Cache
	codec Codec[V]
}

// NewTyped returns a cache that stores values with a codec.
func NewTyped[V any](cache *Cache, codec Codec[V]) Typed[V] {
	return Typed[V]{cache: cache, codec: codec}
}

// Cache returns the cache underneath, for the calls that involve no value.
func (t Typed[V]) Cache() *Cache { return t.cache }

func (t Typed[V]) encode(key string, v V) ([]byte, error) {
	data, err := t.codec.Encode(v)
	if err != nil {
		return nil, fmt.Errorf("freshline: encoding the value of %q for cache %q: %w", key, t.cache.name, err)
	}
	return data, nil
}

func (t Typed[V]) decode(key string, data []byte) (V, error) {
	v, err := t.codec.Decode(data)
	if err != nil {
		var none V
		return none, fmt.Errorf("freshline: decoding the value of %q in cache %q: %w", key, t.cache.name, err)
	}
	return v, nil
}

// Get is Cache.Get.
func (t Typed[V]) Get(ctx context.Context, key string, options ...Option) (v V, found bool, err error) {
	data, found, err := t.cache.Get(ctx, key, options...)
	if !found {
		return v, false, err
	}
	v, err = t.decode(key, data)
	return v, err == nil, err
}

// Put is Cache.Put.
func (t Typed[V]) Put(ctx context.Context, key string, v V, options ...Option) error {
	data, err := t.encode(key, v)
	if err != nil {
		return err
	}
	return t.cache.Put(ctx, key, data, options...)
}

// Fetch is Cache.Fetch. A cached value that does not decode, as after a change of
// type, counts as a fault: it is invalidated, and load is called.
func (t Typed[V]) Fetch(ctx context.Context, key string, load func(ctx context.Context, key string) (V, error), options ...Option) (v V, err error) {
	var loader Loader
	loaded := false
	if load != nil {
		loader = func(ctx context.Context, key string) (_ []byte, err error) {
			if v, err = load(ctx, key); err != nil {
				return nil, err
			}
			loaded = true
			return t.encode(key, v)
		}
	}
	data, err := t.cache.Fetch(ctx, key, loader, options...)
	if err != nil || loaded {
		return v, err
	}
	if v, err = t.decode(key, data); err == nil || load == nil {
		return v, err
	}
	t.discard(ctx, key, err)
	return load(ctx, key)
}

// discard drops a cached value that did not decode, before the caller loads it.
func (t Typed[V]) discard(ctx context.Context, key string, cause error) {
	t.cache.client.absorb("a cached value did not decode", t.cache.name, cause)
	_ = t.cache.Invalidate(ctx, key) // if this fails, the next fetch tries again
	t.cache.client.counters.loads.Add(1)
}
