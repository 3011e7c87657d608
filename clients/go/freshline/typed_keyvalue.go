package freshline

import (
	"context"
	"iter"
	"slices"
)

// PutIfAbsent is Cache.PutIfAbsent.
func (t Typed[V]) PutIfAbsent(ctx context.Context, key string, v V, options ...Option) (bool, error) {
	data, err := t.encode(key, v)
	if err != nil {
		return false, err
	}
	return t.cache.PutIfAbsent(ctx, key, data, options...)
}

// PutIfPresent is Cache.PutIfPresent.
func (t Typed[V]) PutIfPresent(ctx context.Context, key string, v V, options ...Option) (bool, error) {
	data, err := t.encode(key, v)
	if err != nil {
		return false, err
	}
	return t.cache.PutIfPresent(ctx, key, data, options...)
}

// PutAll is Cache.PutAll.
func (t Typed[V]) PutAll(ctx context.Context, values map[string]V, options ...Option) error {
	entries, err := t.putEntries(values)
	if err != nil {
		return err
	}
	return t.cache.PutAll(ctx, entries, options...)
}

// PutAllIfAbsent is Cache.PutAllIfAbsent.
func (t Typed[V]) PutAllIfAbsent(ctx context.Context, values map[string]V, options ...Option) (bool, error) {
	entries, err := t.putEntries(values)
	if err != nil {
		return false, err
	}
	return t.cache.PutAllIfAbsent(ctx, entries, options...)
}

func (t Typed[V]) putEntries(values map[string]V) ([]PutEntry, error) {
	entries := make([]PutEntry, 0, len(values))
	for key, v := range values {
		data, err := t.encode(key, v)
		if err != nil {
			return nil, err
		}
		entries = append(entries, PutEntry{Key: key, Value: data})
	}
	return entries, nil
}

// Take is Cache.Take. A value that does not decode has been removed all the same.
func (t Typed[V]) Take(ctx context.Context, key string, options ...Option) (v V, found bool, err error) {
	data, found, err := t.cache.Take(ctx, key, options...)
	if !found {
		return v, false, err
	}
	v, err = t.decode(key, data)
	return v, err == nil, err
}

// GetAndUpdate is Cache.GetAndUpdate.
func (t Typed[V]) GetAndUpdate(ctx context.Context, key string, update func(v V, found bool) (V, error), options ...Option) (V, error) {
	var updated, none V
	if _, err := t.cache.GetAndUpdate(ctx, key, func(data []byte, found bool) (_ []byte, err error) {
		var current V
		if found {
			if current, err = t.decode(key, data); err != nil {
				return nil, err
			}
		}
		if updated, err = update(current, found); err != nil {
			return nil, err
		}
		return t.encode(key, updated)
	}, options...); err != nil {
		return none, err
	}
	return updated, nil
}

// withValues overrides KeysOnly, which would leave nothing to decode.
func withValues(options []Option) []Option {
	return append(slices.Clip(options), func(s *settings) { s.query.keysOnly = false })
}

// GetAll is Cache.GetAll, and ignores KeysOnly.
func (t Typed[V]) GetAll(ctx context.Context, sel Selector, options ...Option) (map[string]V, error) {
	found, err := t.cache.GetAll(ctx, sel, withValues(options)...)
	if found == nil {
		return nil, err
	}
	values := make(map[string]V, len(found))
	for key, data := range found {
		v, err := t.decode(key, data)
		if err != nil {
			return nil, err
		}
		values[key] = v
	}
	return values, err
}

// TypedItem is a key with its decoded value.
type TypedItem[V any] struct {
	Key   string
	Value V
}

// Scan is Cache.Scan, and ignores KeysOnly. A value that does not decode comes as
// its key with an error, and the scan can go on.
func (t Typed[V]) Scan(ctx context.Context, sel Selector, options ...Option) iter.Seq2[TypedItem[V], error] {
	return func(yield func(TypedItem[V], error) bool) {
		for item, err := range t.cache.Scan(ctx, sel, withValues(options)...) {
			typed := TypedItem[V]{Key: item.Key}
			if err == nil {
				typed.Value, err = t.decode(item.Key, item.Value)
			}
			if !yield(typed, err) {
				return
			}
		}
	}
}
