package main

import (
	"context"
	"database/sql"
	"errors"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/clients/go/freshline/sqlcache"
)

// products is the first style: the application runs its own transactions, and
// says what each has changed. Values are JSON, as PostgreSQL writes it.
type products struct {
	db    *sql.DB
	cache *freshline.Cache
}

const productsTable = "products"

// The prefix keeps a user's SKU from naming a query's result.
func productKey(sku string) string { return "sku:" + sku }

func (p products) transact(ctx context.Context, fn func(context.Context, *sqlcache.Tx) error) error {
	return sqlcache.Run(ctx, p.cache.Client(), p.db, &sql.TxOptions{Isolation: sql.LevelReadCommitted}, fn)
}

// get needs no transaction, so a hit does not touch the database.
func (p products) get(ctx context.Context, sku string) ([]byte, error) {
	return p.cache.Fetch(ctx, productKey(sku), func(ctx context.Context, _ string) (row []byte, err error) {
		err = p.db.QueryRowContext(ctx, "SELECT to_json(products) FROM products WHERE sku = $1", sku).Scan(&row)
		if errors.Is(err, sql.ErrNoRows) {
			return nil, freshline.ErrAbsent
		}
		return row, err
	})
}

// upTo is a cached query, which any write to the table invalidates.
func (p products) upTo(ctx context.Context, cents int64) (list []byte, err error) {
	const query = `SELECT coalesce(json_agg(p), '[]')
		FROM (SELECT * FROM products WHERE cents <= $1 ORDER BY cents, sku LIMIT 100) p`
	key, err := sqlcache.QueryKey(query, cents)
	if err != nil {
		return nil, err
	}
	err = p.transact(ctx, func(ctx context.Context, tx *sqlcache.Tx) (err error) {
		list, err = tx.FetchQuery(ctx, p.cache, key, []string{productsTable}, func(ctx context.Context, _ string) (result []byte, err error) {
			err = tx.QueryRowContext(ctx, query, cents).Scan(&result)
			return result, err
		})
		return err
	})
	return list, err
}

func (p products) put(ctx context.Context, sku, name string, cents int64) (row []byte, err error) {
	err = p.transact(ctx, func(ctx context.Context, tx *sqlcache.Tx) error {
		err := tx.QueryRowContext(ctx, `INSERT INTO products VALUES ($1, $2, $3)
			ON CONFLICT (sku) DO UPDATE SET name = $2, cents = $3 RETURNING to_json(products)`, sku, name, cents).Scan(&row)
		if err != nil {
			return err
		}
		tx.Updated(p.cache, productKey(sku), row)
		tx.Changed(p.cache, productsTable)
		return nil
	})
	return row, err
}

func (p products) remove(ctx context.Context, sku string) error {
	return p.transact(ctx, func(ctx context.Context, tx *sqlcache.Tx) error {
		if _, err := tx.ExecContext(ctx, "DELETE FROM products WHERE sku = $1", sku); err != nil {
			return err
		}
		tx.Removed(p.cache, productKey(sku))
		tx.Changed(p.cache, productsTable)
		return nil
	})
}
