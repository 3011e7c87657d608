package database_test

import (
	"context"
	"database/sql"
	"errors"

	"github.com/freshline-cache/freshline/clients/go/freshline"
)

// plain is the usual way: get, load and put; commit, then delete the key.
type plain struct {
	cache     *freshline.Cache
	db        *sql.DB
	isolation sql.IsolationLevel
}

func (c plain) fetch(ctx context.Context, s subject, load freshline.Loader) ([]byte, error) {
	value, found, err := c.cache.Get(ctx, s.key)
	if found || err != nil {
		return value, err
	}
	if value, err = load(ctx, s.key); errors.Is(err, freshline.ErrAbsent) {
		value = encode(absent)
	} else if err != nil {
		return nil, err
	}
	return value, c.cache.Put(ctx, s.key, value)
}

func (c plain) change(ctx context.Context, w *write, commit func(context.Context) error) error {
	if err := commit(ctx); err != nil {
		return err
	}
	return c.cache.Invalidate(ctx, rowSubject(w.row).key)
}

func (c plain) transact(ctx context.Context, readOnly bool, body func(transaction) error) error {
	tx := &plainTx{caching: c}
	err := inTransaction(ctx, c.db, &sql.TxOptions{Isolation: c.isolation, ReadOnly: readOnly}, func(inner *sql.Tx) error {
		tx.Tx = inner
		return body(tx)
	})
	if err != nil || len(tx.keys) == 0 {
		return err
	}
	return c.cache.Invalidate(ctx, tx.keys...)
}

type plainTx struct {
	*sql.Tx
	caching plain
	keys    []string
}

// fetch leaves the cache alone after a write, so as to publish nothing uncommitted.
func (tx *plainTx) fetch(ctx context.Context, s subject, load freshline.Loader) ([]byte, error) {
	if len(tx.keys) > 0 {
		return load(ctx, s.key)
	}
	return tx.caching.fetch(ctx, s, load)
}

func (tx *plainTx) changed(w *write) {
	if tx.keys = append(tx.keys, rowSubject(w.row).key); w.row >= firstQueried {
		for _, s := range querySubjects() {
			tx.keys = append(tx.keys, s.key)
		}
	}
}
