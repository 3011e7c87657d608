package freshline

import (
	"bytes"
	"context"
	"time"

	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/holder"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/route"
	"github.com/freshline-cache/freshline/internal/session"
	"github.com/freshline-cache/freshline/internal/store"
)

// Cache is one named cache.
type Cache struct {
	client *Client
	name   string
	// shelf is nil without a near cache.
	shelf   *holder.Shelf
	flights flights
}

// Entry is a value with what the cache knows about it.
type Entry struct {
	Value []byte
	// TTL is the time that the entry has left. Zero means that it does not expire.
	TTL time.Duration
	// Version is the source's, and counts only if HasVersion is set.
	Version    int64
	HasVersion bool
	// Revision is the cache's, new at every change. It is zero for a value that
	// has just come from a loader.
	Revision uint64
	// Level is the level that answered, counted from 1. It is zero if the near
	// cache did, which Near says, or a loader.
	Level int
	Near  bool
}

func entryOf(res *pb.Result) Entry {
	return Entry{
		Value: res.Value, TTL: time.Duration(res.TtlNanos), Version: res.GetVersion(), HasVersion: res.Version != nil,
		Revision: res.Revision, Level: int(res.Level),
	}
}

func nearEntry(e *store.Entry, now clock.Instant) Entry {
	return Entry{Value: bytes.Clone(e.Value), TTL: now.Until(e.ExpiresAt), Version: e.Version, HasVersion: e.HasVersion, Revision: e.Revision, Near: true}
}

func nearValue(e *store.Entry, now clock.Instant) (Entry, bool, error) {
	if e.Absent {
		return Entry{}, false, nil
	}
	return nearEntry(e, now), true, nil
}

// Name returns the cache's name.
func (c *Cache) Name() string { return c.name }

// Client returns the client that the cache belongs to.
func (c *Cache) Client() *Client { return c.client }

// Get returns a key's value, and whether it has one. It takes AtLevel.
func (c *Cache) Get(ctx context.Context, key string, options ...Option) ([]byte, bool, error) {
	e, found, err := c.GetEntry(ctx, key, options...)
	return e.Value, found, err
}

// GetEntry is Get with the entry's details.
func (c *Cache) GetEntry(ctx context.Context, key string, options ...Option) (Entry, bool, error) {
	s, now := settingsOf(options), clock.Now()
	if s.level == 0 && s.err == nil {
		if e := c.readNear(ctx, key, now); e != nil {
			return nearValue(e, now)
		}
	}
	return c.getRemote(ctx, key, &s, now)
}

// GetInto is Get that appends the value to buffer. If that has room, a hit in the
// near cache allocates nothing.
func (c *Cache) GetInto(ctx context.Context, key string, buffer []byte) ([]byte, bool, error) {
	now := clock.Now()
	if e := c.readNear(ctx, key, now); e != nil {
		return append(buffer, e.Value...), !e.Absent, nil
	}
	e, found, err := c.getRemote(ctx, key, &settings{}, now)
	return append(buffer, e.Value...), found, err
}

// readNear returns the near cache's copy, which is shared, or nil.
func (c *Cache) readNear(ctx context.Context, key string, now clock.Instant) *store.Entry {
	if c.shelf == nil || ctx.Err() != nil {
		return nil
	}
	e := c.shelf.View(key, now)
	if e != nil {
		c.client.counters.nearHits.Inc()
	}
	return e
}

func (c *Cache) getRemote(ctx context.Context, key string, s *settings, now clock.Instant) (Entry, bool, error) {
	if s.err != nil {
		return Entry{}, false, public(s.err)
	}
	if s.level == 0 {
		e, flight := c.awaitCopy(ctx, key)
		if e != nil {
			return nearValue(e, clock.Now())
		}
		defer flight.land()
	}
	op := session.NewOperation()
	op.Kind, op.Key, op.Level, op.WantCopy = kind.Get, key, s.level, c.shelf != nil && s.level == 0
	res, err := c.doBy(ctx, op, now, route.Deadline(ctx, now, c.client.options.Timeout))
	defer session.Recycle(op, res)
	if err != nil {
		return Entry{}, false, public(err)
	}
	if c.client.counters.read(res); !res.Found {
		return Entry{}, false, nil
	}
	return entryOf(res), true, nil
}

// do runs an operation on its key's owner.
func (c *Cache) do(ctx context.Context, op *pb.Operation, s *settings) (*pb.Result, error) {
	if s.err != nil {
		return nil, public(s.err)
	}
	now := clock.Now()
	res, err := c.doBy(ctx, op, now, route.Deadline(ctx, now, c.client.options.Timeout))
	return res, public(err)
}

func (c *Cache) doBy(ctx context.Context, op *pb.Operation, now, deadline clock.Instant) (*pb.Result, error) {
	if err := c.address(op); err != nil {
		return nil, err
	}
	if err := c.client.awaitIntroduction(ctx, deadline); err != nil {
		return nil, err
	}
	ctx, span := c.client.tracer.Client(ctx, op)
	reply, err := c.client.router.Do(ctx, op, now, deadline)
	span.EndOperation(nil, reply.Result, err)
	if err == nil && op.WantCopy {
		if c.shelf.Keep(op.Key, reply, op); reply.Level != 0 {
			c.flights.granted(reply.CopyNanos > 0)
		}
	}
	return reply.Result, err
}

// address names the cache in an operation, and refuses here what is too large or
// too malformed to send: it could break the session that other callers share.
func (c *Cache) address(op *pb.Operation) error {
	op.Cache = c.name
	switch {
	case len(c.name) > limits.MaxCacheName:
		return fault.New(fault.LimitExceeded, "a cache's name has at most %d bytes", limits.MaxCacheName)
	case len(op.Value) > limits.MaxValue:
		return fault.New(fault.LimitExceeded, "a value of %d bytes is over the limit of any cache, %d; split it", len(op.Value), limits.MaxValue)
	}
	if err := limits.Key(op.Key); err != nil {
		return err
	}
	return limits.Tags(op.Tags)
}

// Put stores a value. Once it has returned, no level and no near cache serves the
// old one. It takes WithTTL, KeepTTL, WithTags and AtLevel.
func (c *Cache) Put(ctx context.Context, key string, value []byte, options ...Option) error {
	s := settingsOf(options)
	op := s.operation(kind.Put, key, value)
	op.KeepTtl = s.keepTTL
	res, err := c.do(ctx, op, &s)
	session.Recycle(op, res)
	return err
}

// Invalidate drops keys from every level and near cache, and cancels their loads.
// With no keys it does nothing.
func (c *Cache) Invalidate(ctx context.Context, keys ...string) error {
	switch len(keys) {
	case 0:
		return nil
	case 1:
		_, err := c.do(ctx, &pb.Operation{Kind: kind.Invalidate, Key: keys[0]}, &settings{})
		return err
	default:
		return c.invalidate(ctx, &pb.InvalidateRequest{Keys: keys})
	}
}

// InvalidateTags drops the entries that have any of the tags. With no tags it
// does nothing.
func (c *Cache) InvalidateTags(ctx context.Context, tags ...string) error {
	if len(tags) == 0 {
		return nil
	}
	return c.invalidate(ctx, &pb.InvalidateRequest{Tags: tags})
}

// InvalidateAll drops every entry.
func (c *Cache) InvalidateAll(ctx context.Context) error {
	return c.invalidate(ctx, &pb.InvalidateRequest{All: true})
}

func (c *Cache) invalidate(ctx context.Context, req *pb.InvalidateRequest) error {
	req.Cache = c.name
	_, err := call(ctx, c.client, "", true, pb.NewCacheServiceClient, pb.CacheServiceClient.Invalidate, req)
	return public(err)
}

// EstimateSize returns roughly how many entries the cache has.
func (c *Cache) EstimateSize(ctx context.Context) (int64, error) {
	resp, err := call(ctx, c.client, "", true, pb.NewCacheServiceClient, pb.CacheServiceClient.EstimateSize, &pb.EstimateSizeRequest{Cache: c.name})
	return int64(resp.GetSize()), public(err)
}

// call is Client.unary for one method of a generated stub.
func call[Stub, Req, Resp any](
	ctx context.Context, c *Client, key string, repeatable bool, stub func(grpc.ClientConnInterface) Stub,
	method func(Stub, context.Context, Req, ...grpc.CallOption) (Resp, error), req Req,
) (resp Resp, err error) {
	err = c.unary(ctx, key, repeatable, func(ctx context.Context, conn *grpc.ClientConn, option grpc.CallOption) (err error) {
		resp, err = method(stub(conn), ctx, req, option)
		return err
	})
	return resp, err
}
