package sqlcache

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/limits"
)

// A transaction keeps loads until it has kept this many, or this much. Later ones
// are only returned.
const (
	maxPrivateLoads = 1000
	maxPrivateBytes = 16 << 20
)

type slot struct{ cache, key string }

// privateLoad is something loaded that others may not see before the commit.
type privateLoad struct {
	entry freshline.Entry
	// err is nil, or matches ErrAbsent.
	err  error
	tags []string
	// writes is the transaction's count after the load.
	writes int
	// query is set for a query's result. Only then is the entry kept.
	query bool
	// publish is nil if the load is not to be cached at all.
	publish func(context.Context)
}

// read is one call of Fetch, FetchEntry or FetchQuery.
type read struct {
	cache   *freshline.Cache
	key     string
	load    freshline.EntryLoader
	options []freshline.Option
	tags    []string
	query   bool
}

// Fetch is Cache.Fetch inside the transaction, through which load should read. A
// key that the transaction has written never comes from the shared cache. What
// is loaded after its first write is cached only after its commit.
//
// load must not write through a function called in a SELECT, which cannot be seen.
func (tx *Tx) Fetch(ctx context.Context, cache *freshline.Cache, key string, load freshline.Loader, options ...freshline.Option) ([]byte, error) {
	e, err := tx.FetchEntry(ctx, cache, key, entryLoader(load), options...)
	return e.Value, err
}

// FetchEntry is Fetch with a loader that can give the row's version, without which
// a nonstrict cache keeps no row.
func (tx *Tx) FetchEntry(ctx context.Context, cache *freshline.Cache, key string, load freshline.EntryLoader, options ...freshline.Option) (freshline.Entry, error) {
	return tx.fetch(ctx, read{cache: cache, key: key, load: load, options: slices.Clip(options)})
}

// FetchQuery is Fetch for the result of a query that reads tables, and nothing
// else. QueryKey makes its key. What is loaded is cached only after the commit. From
// REPEATABLE READ up, a repeat before the transaction's next write is not loaded again.
func (tx *Tx) FetchQuery(ctx context.Context, cache *freshline.Cache, key string, tables []string, load freshline.Loader, options ...freshline.Option) ([]byte, error) {
	if len(tables) == 0 {
		return nil, errors.New("sqlcache: the query has no tables, so no write would invalidate it; name those that it reads")
	}
	options = append(slices.Clip(options), freshline.WithTags(tables...))
	e, err := tx.fetch(ctx, read{cache: cache, key: key, load: entryLoader(load), options: options, query: true})
	return e.Value, err
}

func entryLoader(load freshline.Loader) freshline.EntryLoader {
	if load == nil {
		return nil
	}
	return func(ctx context.Context, key string) (freshline.Entry, error) {
		value, err := load(ctx, key)
		return freshline.Entry{Value: value}, err
	}
}

func (tx *Tx) fetch(ctx context.Context, r read) (e freshline.Entry, err error) {
	switch {
	case tx.done:
		return e, sql.ErrTxDone
	case r.load == nil:
		return e, errors.New("sqlcache: the loader is nil; give one that reads through the transaction")
	}
	r.tags, _, err = freshline.Inspect(r.options...)
	if err := cmp.Or(err, limits.Key(r.key), limits.Tags(r.tags), ctx.Err(), tx.ctx.Err()); err != nil {
		return e, fmt.Errorf("sqlcache: fetching from cache %q: %w", r.cache.Name(), err)
	}
	changed := tx.changes[r.cache.Name()]
	if value, ok := changed.value(r.key); ok {
		return freshline.Entry{Value: value}, nil
	}
	// At a lower level, a repeat must see what others have committed since.
	repeatable := r.query && tx.options.Isolation >= sql.LevelRepeatableRead
	if l, ok := tx.private[slot{r.cache.Name(), r.key}]; ok && repeatable && l.query && l.writes == tx.writes {
		l.entry.Value = bytes.Clone(l.entry.Value)
		return l.entry, l.err
	}
	// The default level is the database's choice, and may be a snapshot.
	if tx.options.Isolation != sql.LevelReadCommitted {
		r.options = append(r.options, freshline.FromSnapshot(tx.began))
	}
	switch {
	case changed.covers(r.key, r.tags):
		e, err = tx.load(ctx, r)
		tx.keep(r, e, err, nil)
		return e, err
	case r.query || tx.writes > 0 || tx.options.Isolation == sql.LevelReadUncommitted:
		return tx.fetchPrivately(ctx, r)
	default:
		return tx.fetchShared(ctx, r)
	}
}

func (tx *Tx) load(ctx context.Context, r read) (freshline.Entry, error) {
	tx.loading++
	defer func() { tx.loading-- }()
	return r.load(ctx, r.key)
}

var errLoaderWrote = errors.New("sqlcache: the loader may have written")

// fetchShared fills at once, unless the loader turns out to write.
func (tx *Tx) fetchShared(ctx context.Context, r read) (freshline.Entry, error) {
	var (
		loaded  freshline.Entry
		loadErr error
	)
	e, err := r.cache.FetchEntry(ctx, r.key, func(ctx context.Context, _ string) (freshline.Entry, error) {
		if loaded, loadErr = tx.load(ctx, r); tx.writes > 0 {
			return freshline.Entry{}, errLoaderWrote
		}
		return loaded, loadErr
	}, r.options...)
	if errors.Is(err, errLoaderWrote) {
		return loaded, loadErr
	}
	return e, err
}

func (tx *Tx) fetchPrivately(ctx context.Context, r read) (freshline.Entry, error) {
	loaded := false
	e, publish, err := r.cache.FetchDeferred(ctx, r.key, func(ctx context.Context, _ string) (freshline.Entry, error) {
		loaded = true
		return tx.load(ctx, r)
	}, r.options...)
	changed := tx.changes[r.cache.Name()]
	switch {
	case loaded:
		if tx.options.Isolation == sql.LevelReadUncommitted || changed.covers(r.key, r.tags) {
			publish = nil
		}
		tx.keep(r, e, err, publish)
	case !r.query && changed != nil && len(changed.tables) > 0:
		// Whoever cached the row may have tagged it with one of these tables.
		return tx.load(ctx, r)
	}
	return e, err
}

func (tx *Tx) keep(r read, e freshline.Entry, err error, publish func(context.Context)) {
	at := slot{r.cache.Name(), r.key}
	delete(tx.private, at)
	failed := err != nil && !errors.Is(err, freshline.ErrAbsent)
	full := len(tx.private) >= maxPrivateLoads || tx.privateBytes+len(e.Value) > maxPrivateBytes
	if failed || full || (publish == nil && !r.query) {
		return
	}
	l := privateLoad{err: err, tags: r.tags, writes: tx.writes, query: r.query, publish: publish}
	if r.query {
		l.entry.Value = bytes.Clone(e.Value)
	}
	tx.private[at] = l
	tx.privateBytes += len(e.Value)
}
