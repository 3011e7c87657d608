// Package front is a node as its callers see it: it answers from the local level
// or a replica where it can, sends the rest to owners, and coordinates the calls
// that concern more than one key.
package front

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fanout"
	"github.com/freshline-cache/freshline/internal/holder"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/meter"
	"github.com/freshline-cache/freshline/internal/owner"
	"github.com/freshline-cache/freshline/internal/route"
	"github.com/freshline-cache/freshline/internal/source"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/tracing"
)

// Config is what a front works with.
type Config struct {
	Self       uint64
	WriteLease time.Duration
	Engine     *owner.Engine
	Router     *route.Router
	Holder     *holder.Holder
	Sources    *source.Pool
}

// Front takes the calls that reach one incarnation of a node.
type Front struct {
	cfg    Config
	caches atomic.Pointer[map[string]*cache]
	fills  heldFills
	// tidying is the work that goes on after a failed call has returned.
	tidying fanout.Background
}

// New returns a front that knows no cache yet.
func New(cfg Config) *Front {
	f := &Front{cfg: cfg, tidying: fanout.Background{Limit: maxTidying}}
	f.caches.Store(&map[string]*cache{})
	return f
}

// Do runs an operation on one key. It takes over op. The result's bytes may be
// shared, and must not be changed.
func (f *Front) Do(ctx context.Context, op *pb.Operation) (*pb.Result, error) {
	c, err := f.check(op)
	if err != nil {
		return nil, err
	}
	return f.do(ctx, c, op)
}

func (f *Front) check(op *pb.Operation) (*cache, error) {
	c, err := f.cache(op.Cache)
	if err != nil {
		return nil, err
	}
	op.Cache = c.Name
	if err = c.Check(op); err != nil {
		c.commands.End(meter.Begin(false), op.Kind, op.Level, nil, err)
	}
	return c, err
}

func (f *Front) run(ctx context.Context, c *cache, op *pb.Operation) (*pb.Result, error) {
	if c.Held(op.Level) {
		res, err := f.held(ctx, c, op)
		if err == nil {
			c.countLocal(op, res)
		}
		return res, err
	}
	if kind.Reads(op.Kind) && op.Kind != kind.Touch {
		res := &pb.Result{}
		if op.Level == 0 && c.readLocal(op, res) {
			return res, nil
		}
		// A replica cannot grant a copy, so a read that wants one goes to the owner.
		if c.ReadAtBackups() && c.Memory.In(op.Level) && !c.wantsCopy(op) && f.cfg.Engine.ReadReplica(op, res) {
			c.countLocal(op, res)
			return res, nil
		}
	}
	op.WantCopy = c.wantsCopy(op)
	reply, err := f.route(ctx, c, op)
	if err != nil {
		return nil, err
	}
	c.countLocal(op, reply.Result)
	if op.WantCopy {
		c.countKept(c.shelf.Keep(op.Key, reply, op))
	}
	return withoutGrant(reply), nil
}

func (c *cache) wantsCopy(op *pb.Operation) bool {
	reads := (op.Kind == kind.Get || op.Kind == kind.Fetch) && c.Inclusive && !op.SkipBackfill
	return c.shelf != nil && op.Level == 0 && (reads || kind.Carries(op.Kind))
}

// withoutGrant returns a result that can be passed on: the copy was this node's.
func withoutGrant(reply holder.Reply) *pb.Result {
	reply.CopyNanos, reply.CopySequence, reply.Tags = 0, 0, nil
	return reply.Result
}

func (f *Front) route(ctx context.Context, c *cache, op *pb.Operation) (holder.Reply, error) {
	now, wait := clock.Now(), time.Duration(op.WaitNanos)
	deadline := route.Deadline(ctx, now, limits.DefaultTimeout+wait)
	if c.Memory.Timeout > 0 {
		deadline = min(deadline, now.Add(c.Memory.Timeout+c.Redis.Timeout+wait))
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, deadline.Sub(now), errLevelTimeout)
		defer cancel()
	}
	tracing.Stamp(ctx, op)
	reply, err := f.cfg.Router.Do(ctx, op, now, deadline)
	if c.Memory.Timeout > 0 && errors.Is(err, context.DeadlineExceeded) && (ctx.Err() == nil || errors.Is(context.Cause(ctx), errLevelTimeout)) {
		err = c.timedOut()
	}
	return reply, err
}

func (f *Front) serve(ctx context.Context, c *cache, call owner.Call, res *pb.Result) error {
	op := call.Op
	op.Cache = c.Name
	if !c.Held(op.Level) && (c.shelf == nil || c.Memory.Exists()) {
		return f.cfg.Engine.Do(ctx, call, res)
	}
	if err := c.Check(op); err != nil {
		return err
	}
	if err := f.cfg.Engine.Owns(op.Key); err != nil {
		return err
	}
	wantCopy := op.WantCopy
	if hit := op.Level == 0 && (op.Kind == kind.Get || op.Kind == kind.Fetch) && c.readLocal(op, res); !hit {
		if call.Inline {
			return owner.ErrWouldBlock
		}
		ctx, cancel := context.WithTimeout(ctx, call.Deadline.Sub(clock.Now()))
		defer cancel()
		got, err := f.run(ctx, c, op)
		if err != nil {
			return err
		}
		merge(res, got)
		op.HeldBy = 0 // the copy that is now asked for is the client's
	}
	if wantCopy && (res.Stored || (kind.Reads(op.Kind) && res.Level != 0)) {
		f.cfg.Engine.Share(call, res, func(now clock.Instant) (store.Entry, bool) { return c.shelf.Peek(op.Key, now) })
	}
	return nil
}
