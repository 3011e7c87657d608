package sqlcache

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/limits"
)

// changes is what a transaction has written, as one cache sees it.
type changes struct {
	cache  *freshline.Cache
	rows   map[string]*row
	tables map[string]bool
	all    bool
}

// row is the last declaration for a key.
type row struct {
	value   []byte
	options []freshline.Option
	tags    []string
	version *int64
	removed bool
	// overtaken is set when a later change to a table or the cache may have
	// replaced value.
	overtaken bool
}

func (c *changes) coversTags(tags []string) bool {
	return c != nil && (c.all || slices.ContainsFunc(tags, func(tag string) bool { return c.tables[tag] }))
}

func (c *changes) covers(key string, tags []string) bool {
	return c != nil && (c.rows[key] != nil || c.coversTags(tags))
}

// value returns what the transaction has given a key, if that is known.
func (c *changes) value(key string) ([]byte, bool) {
	if c == nil {
		return nil, false
	}
	r := c.rows[key]
	if r == nil || r.removed || r.overtaken {
		return nil, false
	}
	return bytes.Clone(r.value), true
}

// Updated declares that the transaction has given a key's row this value, which
// is cached after the commit. It takes WithTTL, WithTags and WithVersion, which a
// nonstrict cache requires. A mistake in any declaration makes Commit roll back.
func (tx *Tx) Updated(cache *freshline.Cache, key string, value []byte, options ...freshline.Option) {
	tx.declareRow(cache, key, &row{value: bytes.Clone(value), options: slices.Clone(options)})
}

// Removed declares that the transaction has deleted a key's row. In a strict cache
// it also serves for a row that was inserted or changed to a value not at hand.
// A nonstrict cache requires WithVersion: that of the deleted row.
func (tx *Tx) Removed(cache *freshline.Cache, key string, options ...freshline.Option) {
	tx.declareRow(cache, key, &row{removed: true, options: options})
}

// Changed declares that the transaction has written to tables. That covers every
// entry of the cache tagged with one: query results, and values given to Updated.
func (tx *Tx) Changed(cache *freshline.Cache, tables ...string) {
	c := tx.declare(cache)
	for _, table := range tables {
		tx.refuse(cache, limits.Tags([]string{table}))
		c.tables[table] = true
	}
	for _, r := range c.rows {
		r.overtaken = r.overtaken || slices.ContainsFunc(r.tags, func(tag string) bool { return slices.Contains(tables, tag) })
	}
	tx.forget(cache, func(l privateLoad) bool { return c.coversTags(l.tags) })
}

// ChangedAll declares that the transaction may have changed any entry of a cache.
func (tx *Tx) ChangedAll(cache *freshline.Cache) {
	c := tx.declare(cache)
	c.all = true
	for _, r := range c.rows {
		r.overtaken = true
	}
	tx.forget(cache, func(privateLoad) bool { return true })
}

func (tx *Tx) declareRow(cache *freshline.Cache, key string, r *row) {
	var err error
	r.tags, r.version, err = freshline.Inspect(r.options...)
	tx.refuse(cache, cmp.Or(err, limits.Key(key), limits.Tags(r.tags)))
	tx.declare(cache).rows[key] = r
	delete(tx.private, slot{cache.Name(), key})
}

var errOtherClient = errors.New("it belongs to another client than the transaction's")

func (tx *Tx) declare(cache *freshline.Cache) *changes {
	tx.writes++
	if cache.Client() != tx.client {
		tx.refuse(cache, errOtherClient)
	}
	c := tx.changes[cache.Name()]
	if c == nil {
		c = &changes{cache: cache, rows: map[string]*row{}, tables: map[string]bool{}}
		tx.changes[cache.Name()] = c
	}
	return c
}

func (tx *Tx) refuse(cache *freshline.Cache, err error) {
	if err != nil && tx.invalid == nil {
		tx.invalid = fmt.Errorf("a change to cache %q: %w", cache.Name(), err)
	}
}

func (tx *Tx) forget(cache *freshline.Cache, match func(privateLoad) bool) {
	maps.DeleteFunc(tx.private, func(s slot, l privateLoad) bool { return s.cache == cache.Name() && match(l) })
}
