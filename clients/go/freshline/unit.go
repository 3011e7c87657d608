package freshline

import (
	"bytes"
	"context"
	"errors"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/kind"
)

// This file has what a unit of work, such as package sqlcache, needs beside BeginWrite.

// Nonstrict reports whether the cache's access type is nonstrict. It is false if
// the cluster has never been reached.
func (c *Cache) Nonstrict(ctx context.Context) bool { return c.nonstrict(ctx) }

// Inspect returns the tags and the version that options give, or why they are invalid.
func Inspect(options ...Option) (tags []string, version *int64, err error) {
	s := settingsOf(options)
	return s.tags, s.version, public(s.err)
}

// FetchDeferred is FetchEntry for a loader that may see uncommitted data. It
// caches nothing, waits for no other load, and nobody waits for this one.
//
// Call publish once what load saw has committed. It caches the result, which may
// be ErrAbsent, if nothing has touched the key or its tags since before the load.
// It is nil if there is nothing to publish.
func (c *Cache) FetchDeferred(ctx context.Context, key string, load EntryLoader, options ...Option) (e Entry, publish func(context.Context), err error) {
	s := settingsOf(options)
	if s.err != nil {
		return Entry{}, nil, public(s.err)
	}
	if e, answered, err := c.fetchNear(ctx, key); answered {
		return e, nil, err
	}
	since := s.snapshot
	if since.IsZero() {
		since = time.Now()
	}
	res, err := c.ask(ctx, key, &s, 0, false)
	switch {
	case err != nil:
		return Entry{}, nil, public(err)
	case res.Found:
		return entryOf(res), nil, nil
	case res.Absent:
		return Entry{}, nil, ErrAbsent
	}
	cacheable := len(res.Token) > 0
	(&filling{cache: c, key: key, token: res.Token}).abandon(ctx)
	c.client.counters.loads.Add(1)
	e, err = load(ctx, key)
	if cacheable && (err == nil || (errors.Is(err, ErrAbsent) && s.absentTTL > 0)) {
		loaded, outcome := e, err
		loaded.Value = bytes.Clone(e.Value)
		publish = func(ctx context.Context) { c.publish(ctx, key, &s, since, loaded, outcome) }
	}
	return e, publish, err
}

// publish fills with a new token. That covers the time from now on, and the
// key's quiet the time since the load.
func (c *Cache) publish(ctx context.Context, key string, s *settings, since time.Time, e Entry, outcome error) {
	now := clock.Now()
	res, err := c.doBy(ctx, &pb.Operation{Kind: kind.Fetch, Key: key, Tags: s.tags}, now, now.Add(c.client.options.FetchTimeout))
	if err != nil {
		if ctx.Err() == nil {
			c.client.absorb("a loaded value could not be cached", c.name, err)
		}
		return
	}
	f := filling{cache: c, key: key, token: res.Token}
	if time.Since(since) >= time.Duration(res.QuietNanos) {
		f.abandon(ctx)
		return
	}
	_, _ = f.finish(ctx, s, e, outcome) // it returns what it was given
}

// CommittedUpdate tells a nonstrict cache of an update that the database has
// committed. It takes the options of Update. Like Write.Committed it cannot fail:
// if the cluster does not hear, the old value may stay, and Stats counts a fault.
func (c *Cache) CommittedUpdate(ctx context.Context, key string, value []byte, options ...Option) {
	s := settingsOf(options)
	c.committed(ctx, s.operation(kind.Update, key, value), s.version)
}

// CommittedRemoval is CommittedUpdate for the deletion of a row at a version.
func (c *Cache) CommittedRemoval(ctx context.Context, key string, version int64) {
	c.committed(ctx, &pb.Operation{Kind: kind.Remove, Key: key}, &version)
}

func (c *Cache) committed(ctx context.Context, op *pb.Operation, version *int64) {
	if err := c.changeUnguarded(context.WithoutCancel(ctx), op, version, func(context.Context) error { return nil }); err != nil {
		c.client.absorb("a committed change did not reach a nonstrict cache", c.name, err)
	}
}
