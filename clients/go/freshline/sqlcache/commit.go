package sqlcache

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/fanout"
)

// plan is what the caches must hear around a commit.
type plan struct {
	targets []freshline.Target
	values  []freshline.Written
	// unguarded holds the keys of nonstrict caches, which hear only afterwards.
	unguarded []unguardedRow
}

type unguardedRow struct {
	*row
	cache *freshline.Cache
	key   string
}

// Commit guards everything that the transaction has declared, commits it, and
// brings the caches up to date. If the guarding fails, it rolls back.
//
// It returns nil if the database has committed, whatever befalls the cache
// afterwards. An error that matches freshline.ErrOutcomeUnknown means that it may
// have, and the entries stay uncached for a lease. After any other, it has not.
func (tx *Tx) Commit(ctx context.Context) error {
	if tx.done {
		return sql.ErrTxDone
	}
	defer func() { _ = tx.Rollback() }() // does nothing once the commit has started
	p, err := tx.plan(ctx)
	if err != nil {
		return rolledBack(err)
	}
	if len(p.targets) == 0 {
		err = tx.commitUnder(ctx)
	} else {
		err = tx.commitGuarded(ctx, p)
	}
	switch {
	case err == nil:
		each(p.unguarded, func(r unguardedRow) { r.committed(ctx) })
		tx.publish(ctx)
	case errors.Is(err, freshline.ErrOutcomeUnknown):
		// The commit's error is the one to report.
		each(p.unguarded, func(r unguardedRow) { _ = r.cache.Invalidate(context.WithoutCancel(ctx), r.key) })
	}
	return err
}

func (tx *Tx) plan(ctx context.Context) (*plan, error) {
	if err := cmp.Or(tx.invalid, ctx.Err(), tx.ctx.Err()); err != nil {
		return nil, err
	}
	p := &plan{}
	for _, c := range tx.changes {
		if err := p.add(c, len(c.rows) > 0 && c.cache.Nonstrict(ctx)); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *plan) add(c *changes, nonstrict bool) error {
	if c.all {
		p.targets = append(p.targets, c.cache.Everything())
	} else {
		for table := range c.tables {
			p.targets = append(p.targets, c.cache.Tagged(table))
		}
	}
	for key, r := range c.rows {
		switch {
		case nonstrict && r.version == nil:
			return fmt.Errorf("cache %q is nonstrict, so the change to key %q needs the row's version; pass WithVersion", c.cache.Name(), key)
		case nonstrict:
			p.unguarded = append(p.unguarded, unguardedRow{row: r, cache: c.cache, key: key})
		case c.all:
		case r.removed:
			p.targets = append(p.targets, c.cache.Removing(key))
		default:
			p.targets = append(p.targets, c.cache.Updating(key))
			if !c.coversTags(r.tags) {
				p.values = append(p.values, c.cache.Written(key, r.value, r.options...))
			}
		}
	}
	return nil
}

func (tx *Tx) commitGuarded(ctx context.Context, p *plan) error {
	w, err := tx.client.BeginWrite(ctx, p.targets...)
	if err != nil {
		return rolledBack(err)
	}
	defer w.Abandon() // unless it is ended below
	switch err = tx.commitUnder(w.Context()); {
	case err == nil:
		w.Committed(ctx, p.values...)
	case !errors.Is(err, freshline.ErrOutcomeUnknown):
		_ = tx.Rollback() // frees the rows before the cache is waited for
		w.RolledBack(ctx)
	}
	return err
}

// commitUnder commits unless ctx has ended, and cancels the commit if it does.
func (tx *Tx) commitUnder(ctx context.Context) error {
	if err := cmp.Or(context.Cause(ctx), context.Cause(tx.ctx)); err != nil {
		return rolledBack(err)
	}
	defer context.AfterFunc(ctx, func() { tx.cancel(context.Cause(ctx)) })()
	err := tx.db.Commit()
	switch {
	case err == nil:
		return nil
	case refused(err):
		return fmt.Errorf("sqlcache: the database did not commit: %w", err)
	case tx.ctx.Err() != nil && !errors.Is(err, context.Cause(tx.ctx)):
		err = fmt.Errorf("%w: %w", context.Cause(tx.ctx), err)
	}
	return fmt.Errorf("sqlcache: committing: %w: %w", freshline.ErrOutcomeUnknown, err)
}

// refused reports whether a commit that failed so has certainly not happened.
// Drivers share no way to say that but the standard's SQLSTATE: class 23 is a
// violated constraint and class 40 a rollback, save 40003, "completion unknown".
func refused(err error) bool {
	var coded interface{ SQLState() string }
	if !errors.As(err, &coded) {
		return false
	}
	state := coded.SQLState()
	return strings.HasPrefix(state, "23") || (strings.HasPrefix(state, "40") && state != "40003")
}

// rolledBack reports why a commit was never started.
func rolledBack(cause error) error {
	if errors.Is(cause, freshline.ErrOutcomeUnknown) {
		// The doubt is about a call to the cache, and must not pass for one about the commit.
		cause = errors.New(cause.Error())
	}
	return fmt.Errorf("sqlcache: the transaction was rolled back: %w", cause)
}

func (r unguardedRow) committed(ctx context.Context) {
	switch {
	case r.removed:
		r.cache.CommittedRemoval(ctx, r.key, *r.version)
	case r.overtaken || len(r.tags) > 0:
		// The row is at this version or a later one, with a value that is not known.
		// A write to one of its tables, which gives no version, may have come and gone.
		r.cache.CommittedRemoval(ctx, r.key, *r.version-1)
	default:
		r.cache.CommittedUpdate(ctx, r.key, r.value, r.options...)
	}
}

func (tx *Tx) publish(ctx context.Context) {
	var loads []privateLoad
	for _, l := range tx.private {
		if l.publish != nil {
			loads = append(loads, l)
		}
	}
	each(loads, func(l privateLoad) { l.publish(ctx) })
}

// each calls do for every item, several at a time.
func each[T any](items []T, do func(T)) {
	_ = fanout.Each(len(items), func(i int) error {
		do(items[i])
		return nil
	})
}
