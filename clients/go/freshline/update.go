package freshline

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/route"
)

// Updater writes a key's new value to the source, and returns once that has
// committed. It must not commit after its context has ended.
//
// Its error is taken to mean that nothing was written, unless the context has
// ended, the error is one of a context, a connection or a gRPC transport, or it
// wraps ErrOutcomeUnknown. The key then stays uncached until the write lapses.
type Updater = func(ctx context.Context, key string, value []byte) error

// Remover is an Updater that deletes the key's row.
type Remover = func(ctx context.Context, key string) error

// Update writes a value to the source with update, and then to the cache. From
// before the source commits, no reader gets the old value. If that cannot be
// ensured, Update fails without calling update.
//
// In a nonstrict cache the source is written first, and WithVersion is required.
// With a nil update, the cache's source is written, if it has one. Update also
// takes WithTTL and WithTags.
func (c *Cache) Update(ctx context.Context, key string, value []byte, update Updater, options ...Option) error {
	s := settingsOf(options)
	if s.err != nil {
		return public(s.err)
	}
	if update == nil {
		req := &pb.UpdateRequest{Cache: c.name, Key: key, Value: value, Ttl: s.ttlField(), Version: s.version, Tags: s.tags}
		_, err := call(ctx, c.client, key, false, pb.NewCacheServiceClient, pb.CacheServiceClient.Update, req)
		return public(err)
	}
	write := func(ctx context.Context) error { return update(ctx, key, value) }
	if c.nonstrict(ctx) {
		return c.changeUnguarded(ctx, s.operation(kind.Update, key, value), s.version, write)
	}
	return c.changeGuarded(ctx, c.Updating(key), write, c.Written(key, value, options...))
}

// Remove is Update for a deletion. It takes WithVersion: that of the deleted row.
func (c *Cache) Remove(ctx context.Context, key string, remove Remover, options ...Option) error {
	s := settingsOf(options)
	if s.err != nil {
		return public(s.err)
	}
	if remove == nil {
		req := &pb.RemoveRequest{Cache: c.name, Key: key, Version: s.version}
		_, err := call(ctx, c.client, key, false, pb.NewCacheServiceClient, pb.CacheServiceClient.Remove, req)
		return public(err)
	}
	write := func(ctx context.Context) error { return remove(ctx, key) }
	if c.nonstrict(ctx) {
		return c.changeUnguarded(ctx, &pb.Operation{Kind: kind.Remove, Key: key}, s.version, write)
	}
	return c.changeGuarded(ctx, c.Removing(key), write)
}

// nonstrict may be out of date just after a change of definition. Both ways of
// writing are safe in either kind of cache.
func (c *Cache) nonstrict(ctx context.Context) bool {
	_ = c.client.awaitIntroduction(ctx, route.Deadline(ctx, clock.Now(), c.client.options.Timeout)) // the next step reports it
	ring, _ := c.client.router.Ring()
	return slices.Contains(ring.NonstrictCaches, c.name)
}

func (c *Cache) changeGuarded(ctx context.Context, target Target, write func(context.Context) error, values ...Written) error {
	w, err := c.client.BeginWrite(ctx, target)
	if err != nil {
		return err
	}
	defer w.Abandon() // also if write panics
	switch err = write(w.Context()); {
	case err == nil:
		w.Committed(ctx, values...)
	case fault.Is(context.Cause(w.Context()), fault.WriteLapsed):
		return fmt.Errorf("%w: %w", public(context.Cause(w.Context())), err)
	case w.Context().Err() == nil && !outcomeUnknown(err):
		w.RolledBack(ctx)
	}
	return err
}

// outcomeUnknown reports whether a write that failed so may yet commit.
func outcomeUnknown(err error) bool {
	if _, ok := errors.AsType[net.Error](err); ok {
		return true
	}
	if code := status.Code(err); code == codes.Unavailable || code == codes.DeadlineExceeded || code == codes.Canceled {
		return true
	}
	return slices.ContainsFunc(
		[]error{ErrOutcomeUnknown, context.Canceled, context.DeadlineExceeded, driver.ErrBadConn, io.EOF, io.ErrUnexpectedEOF},
		func(target error) bool { return errors.Is(err, target) })
}

func (c *Cache) changeUnguarded(ctx context.Context, op *pb.Operation, version *int64, write func(context.Context) error) error {
	if version == nil {
		return public(fault.New(fault.Forbidden, "cache %q is nonstrict, so %s needs the row's version; pass WithVersion", c.name, kind.Name(op.Kind)))
	}
	if err := c.address(&pb.Operation{Key: op.Key, Tags: op.Tags}); err != nil {
		return public(err)
	}
	if ctx.Err() != nil {
		return public(ctx.Err())
	}
	// Once the source may have changed, the cache must hear of it even if the
	// caller has gone. Options.Timeout bounds that.
	afterwards := context.WithoutCancel(ctx)
	unknown := true // also if write panics
	defer func() {
		if unknown {
			_ = c.Invalidate(afterwards, op.Key) // the source's failure is the one to report
		}
	}()
	err := write(ctx)
	if unknown = err != nil && (outcomeUnknown(err) || ctx.Err() != nil); err != nil {
		return err
	}
	op.Version, op.Unguarded, op.Level = version, true, 0
	_, err = c.do(afterwards, op, &settings{})
	if err != nil && op.Kind == kind.Update {
		// Removing the previous version leaves the order as the update would have.
		c.client.absorb("a committed value could not be cached", c.name, err)
		_, err = c.do(afterwards, &pb.Operation{Kind: kind.Remove, Key: op.Key, Version: new(*version - 1), Unguarded: true}, &settings{})
	}
	if err != nil {
		return public(fault.New(fault.OutcomeUnknown, "the source has committed the write, but the cache may still have the old value; invalidate the key: %s", fault.From(err).Message))
	}
	return nil
}
