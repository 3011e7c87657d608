package front

import (
	"cmp"
	"context"
	"sync"
	"time"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/owner"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/token"
	"github.com/freshline-cache/freshline/internal/topology"
)

// held runs an operation on the local level alone. The value stays here, and the
// key's owner only orders the change and invalidates the other holders.
func (f *Front) held(ctx context.Context, c *cache, op *pb.Operation) (*pb.Result, error) {
	switch op.Kind {
	case kind.Get, kind.Peek, kind.Touch:
		res := &pb.Result{}
		c.readLocal(op, res)
		return res, nil
	case kind.Fetch:
		return f.fetchHeld(ctx, c, op)
	case kind.Fill:
		return f.fillHeld(ctx, c, op)
	case kind.Take:
		return f.takeHeld(ctx, c, op)
	case kind.Expire:
		stored, err := f.rewrite(ctx, c, op.Key, func(e store.Entry) *pb.Operation {
			return putOf(&e, time.Duration(op.TtlNanos))
		})
		return &pb.Result{Found: stored}, err
	case kind.Put:
		now := clock.Now()
		if e, ok := c.shelf.Peek(op.Key, now); op.KeepTtl && ok && !e.Absent {
			// The owner may not have the entry, so it is told the expiry.
			op.KeepTtl, op.TtlNanos = false, exactly(now.Until(e.ExpiresAt))
		}
	}
	return f.keep(ctx, c, op)
}

// keep sends an operation to the owner without its value, and stores the value
// here if the owner agrees.
func (f *Front) keep(ctx context.Context, c *cache, op *pb.Operation) (*pb.Result, error) {
	value := &pb.Operation{Value: op.Value, Absent: op.Absent}
	if room := c.Local.Limits.MaxBytes; op.Kind == kind.Put && c.local.Cost(store.Key{Text: op.Key}, store.Entry{Value: op.Value, Tags: op.Tags}) > room {
		return nil, fault.New(fault.CacheFull, "a value of %d bytes does not fit in level %d of cache %q; raise its max_bytes", len(op.Value), c.Local.Number, c.Name)
	}
	op.Value, op.HeldBy, op.WantCopy = nil, f.cfg.Self, kind.Carries(op.Kind)
	reply, err := f.route(ctx, c, op)
	if err != nil {
		return nil, err
	}
	if reply.Stored && !c.countKept(c.shelf.Keep(op.Key, reply, value)) && op.Kind == kind.Fill {
		reply.Stored = false
	}
	return withoutGrant(reply), nil
}

func (f *Front) fetchHeld(ctx context.Context, c *cache, op *pb.Operation) (*pb.Result, error) {
	key, waitUntil := guard.Target{Cache: c.Name, Name: op.Key}, clock.Now().Add(time.Duration(op.WaitNanos))
	hit := &pb.Result{}
	for !c.readLocal(op, hit) {
		op.WaitNanos = int64(max(waitUntil.Sub(clock.Now()), 0))
		res, err := f.keep(ctx, c, op)
		if err != nil {
			return nil, err
		}
		// The owner counts a load as over a moment before its value is stored here.
		if err := f.fills.await(ctx, key); err != nil {
			return nil, err
		}
		if c.readLocal(op, hit) {
			f.abandon(ctx, c, op.Key, &pb.Operation{Token: res.Token})
			return hit, nil
		}
		if !res.Filled {
			return res, nil
		}
	}
	return hit, nil
}

// abandon gives a fill token back. If that fails, the load times out instead.
func (f *Front) abandon(ctx context.Context, c *cache, key string, op *pb.Operation) {
	if len(op.Token) == 0 {
		return
	}
	ctx, cancel := afterwards(ctx)
	defer cancel()
	op.Kind, op.Cache, op.Key = kind.Abandon, c.Name, key
	_, _ = f.route(ctx, c, op)
}

func (f *Front) fillHeld(ctx context.Context, c *cache, op *pb.Operation) (*pb.Result, error) {
	var load guard.Load
	if len(op.Token) > 0 {
		var err error
		if load, err = token.DecodeFill(op.Token); err != nil {
			return nil, err
		}
		if load.Node != f.cfg.Self {
			return f.fillElsewhere(ctx, load.Node, op), nil
		}
	}
	now := clock.Now()
	current, present := c.shelf.Peek(op.Key, now)
	if !present {
		defer f.fills.begin(guard.Target{Cache: c.Name, Name: op.Key})()
		return f.keep(ctx, c, op)
	}
	f.abandon(ctx, c, op.Key, &pb.Operation{Token: op.Token})
	res := &pb.Result{}
	if !supersedes(op, &current) {
		if !current.Absent {
			owner.Describe(res, op, &current, 0, now)
		}
		return res, nil
	}
	grace, cancel := context.WithTimeout(ctx, owner.FillGrace)
	defer cancel()
	res.Stored, _ = f.rewrite(grace, c, op.Key, func(e store.Entry) *pb.Operation { // a fill that fails is only not stored
		if !supersedes(op, &e) {
			return nil
		}
		if e.Value, e.Version = op.Value, op.GetVersion(); len(op.Token) > 0 {
			e.Tags = load.Tags
		}
		return putOf(&e, c.Lifetime(op.TtlNanos))
	})
	return res, nil
}

func supersedes(op *pb.Operation, e *store.Entry) bool {
	return op.Version != nil && !op.Absent && e.HasVersion && op.GetVersion() > e.Version
}

// FillHere runs a fill that another node has passed on, and never passes it further.
func (f *Front) FillHere(ctx context.Context, op *pb.Operation) (*pb.Result, error) {
	load, err := token.DecodeFill(op.Token)
	if err != nil || load.Node != f.cfg.Self {
		return &pb.Result{}, err
	}
	return f.Do(ctx, op)
}

// fillElsewhere passes a fill to the node that fetched. If that is out of reach,
// so is the level that the value was meant for.
func (f *Front) fillElsewhere(ctx context.Context, node uint64, op *pb.Operation) *pb.Result {
	if conn, err := f.cfg.Router.Conn(node); err == nil {
		ctx, cancel := limits.Bounded(ctx)
		defer cancel()
		if resp, err := peerpb.NewPeerServiceClient(conn).FillLocal(ctx, &pb.ExecuteRequest{Operation: op}); err == nil && resp.Result != nil {
			return resp.Result
		}
	}
	return &pb.Result{}
}

// exactly returns the ttl that gives an entry this lifetime, where zero is for
// ever and not the cache's default.
func exactly(lifetime time.Duration) int64 { return int64(cmp.Or(lifetime, topology.Forever)) }

// putOf returns the put that stores an entry again, with exactly this lifetime.
func putOf(e *store.Entry, ttl time.Duration) *pb.Operation {
	op := &pb.Operation{Kind: kind.Put, Value: e.Value, Tags: e.Tags, TtlNanos: exactly(ttl)}
	if e.HasVersion {
		op.Version = new(e.Version)
	}
	return op
}

// rewrite replaces the local level's entry with the put that change makes of it.
// The owner has no value to compare, so a fill token taken before the entry is
// read again stands in for a revision: any write in between cancels it.
func (f *Front) rewrite(ctx context.Context, c *cache, key string, change func(store.Entry) *pb.Operation) (bool, error) {
	for {
		before, ok := c.shelf.Peek(key, clock.Now())
		var put *pb.Operation
		if ok && !before.Absent {
			put = change(before)
		}
		if put == nil {
			return false, nil
		}
		// The token carries the put's tags, so that invalidating one cancels it too.
		fetched, err := f.keep(ctx, c, &pb.Operation{Kind: kind.Fetch, Cache: c.Name, Key: key, Tags: put.Tags, Level: c.Local.Number})
		if err != nil {
			return false, err
		}
		if e, ok := c.shelf.Peek(key, clock.Now()); !ok || e.Revision != before.Revision {
			f.abandon(ctx, c, key, &pb.Operation{Token: fetched.Token})
			continue
		}
		if len(fetched.Token) == 0 {
			return false, fault.New(fault.WriterOpen, "the key's owner cannot rule out an open writer; try again shortly")
		}
		put.Cache, put.Key, put.Level, put.Token = c.Name, key, c.Local.Number, fetched.Token
		if res, err := f.keep(ctx, c, put); err != nil || res.Stored {
			return err == nil, err
		}
	}
}

func (f *Front) takeHeld(ctx context.Context, c *cache, op *pb.Operation) (*pb.Result, error) {
	res, now := &pb.Result{}, clock.Now()
	if e, ok := c.shelf.Take(op.Key, now); ok && !e.Absent {
		owner.Describe(res, op, &e, c.Local.Number, now)
	} else if !c.LocalOnly() {
		return res, nil
	}
	_, err := f.route(ctx, c, &pb.Operation{Kind: kind.Take, Cache: c.Name, Key: op.Key})
	return res, err
}

// heldFills is the fills whose value is about to be stored in a local level.
type heldFills struct {
	mu     sync.Mutex
	ending map[guard.Target]*heldFill
}

type heldFill struct {
	done    chan struct{}
	filling int
}

func (h *heldFills) begin(key guard.Target) (end func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	fill := h.ending[key]
	if fill == nil {
		if h.ending == nil {
			h.ending = map[guard.Target]*heldFill{}
		}
		fill = &heldFill{done: make(chan struct{})}
		h.ending[key] = fill
	}
	fill.filling++
	return func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		if fill.filling--; fill.filling == 0 {
			close(fill.done)
			delete(h.ending, key)
		}
	}
}

func (h *heldFills) await(ctx context.Context, key guard.Target) error {
	h.mu.Lock()
	fill := h.ending[key]
	h.mu.Unlock()
	if fill == nil {
		return nil
	}
	timer := time.NewTimer(owner.FillGrace)
	defer timer.Stop()
	select {
	case <-fill.done:
	case <-timer.C:
	case <-ctx.Done():
		return fault.From(ctx.Err())
	}
	return nil
}
