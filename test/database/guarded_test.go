package database_test

import (
	"context"
	"database/sql"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/clients/go/freshline/sqlcache"
)

// guarded is Freshline's way: sqlcache, and Update and Remove with callbacks.
type guarded struct {
	cache     *freshline.Cache
	db        *sql.DB
	isolation sql.IsolationLevel
}

func (c guarded) fetch(ctx context.Context, s subject, load freshline.Loader) ([]byte, error) {
	if s.query {
		return c.cache.Fetch(ctx, s.key, load, freshline.WithTags(queriedTable))
	}
	return c.cache.Fetch(ctx, s.key, load, freshline.CacheAbsent(time.Hour))
}

func (c guarded) change(ctx context.Context, w *write, commit func(context.Context) error) error {
	key := rowSubject(w.row).key
	if w.value == absent {
		return c.cache.Remove(ctx, key, func(ctx context.Context, _ string) error { return commit(ctx) })
	}
	return c.cache.Update(ctx, key, encode(w.value), func(ctx context.Context, _ string, _ []byte) error { return commit(ctx) })
}

func (c guarded) transact(ctx context.Context, readOnly bool, body func(transaction) error) error {
	tx, err := sqlcache.Begin(ctx, c.cache.Client(), c.db, &sql.TxOptions{Isolation: c.isolation, ReadOnly: readOnly})
	if err != nil {
		return err
	}
	if err := body(guardedTx{tx, c.cache}); err != nil {
		if failure := tx.Rollback(); failure != nil {
			return failure
		}
		return err
	}
	return tx.Commit(ctx)
}

type guardedTx struct {
	*sqlcache.Tx
	cache *freshline.Cache
}

func (tx guardedTx) fetch(ctx context.Context, s subject, load freshline.Loader) ([]byte, error) {
	if s.query {
		return tx.FetchQuery(ctx, tx.cache, s.key, []string{queriedTable}, load)
	}
	return tx.Fetch(ctx, tx.cache, s.key, load, freshline.CacheAbsent(time.Hour))
}

func (tx guardedTx) changed(w *write) {
	if key := rowSubject(w.row).key; w.value == absent {
		tx.Removed(tx.cache, key)
	} else {
		tx.Updated(tx.cache, key, encode(w.value))
	}
	if w.row >= firstQueried {
		tx.Changed(tx.cache, queriedTable)
	}
}
