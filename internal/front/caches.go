package front

import (
	"context"
	"errors"
	"sync/atomic"

	"google.golang.org/protobuf/proto"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/holder"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/meter"
	"github.com/freshline-cache/freshline/internal/owner"
	"github.com/freshline-cache/freshline/internal/stats"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/levels"
)

// expireBudget is how many copies of one cache a call of Expire looks at.
const expireBudget = 4096

var errLevelTimeout = errors.New("a level's timeout passed")

// cache is a definition, with its local level if it has one.
type cache struct {
	*topology.Cache
	local store.Store
	shelf *holder.Shelf
	// counters has what the local level counts. The engine has the rest.
	counters *stats.Counters
	// commands go on counting across generations.
	commands *meter.Commands
}

func (f *Front) cache(name string) (*cache, error) {
	if c := (*f.caches.Load())[limits.CacheName(name)]; c != nil {
		return c, nil
	}
	return nil, topology.Unknown(limits.CacheName(name))
}

// Cache returns a cache by the name in a request.
func (f *Front) Cache(name string) (*topology.Cache, error) {
	c, err := f.cache(name)
	if err != nil {
		return nil, err
	}
	return c.Cache, nil
}

// Define replaces the definitions. Calls must not overlap.
func (f *Front) Define(caches []*topology.Cache) {
	old, next := *f.caches.Load(), make(map[string]*cache, len(caches))
	sources := map[string]bool{}
	for _, t := range caches {
		c := &cache{Cache: t, counters: &stats.Counters{}}
		if was := old[t.Name]; was != nil && was.Generation == t.Generation {
			c.counters = was.counters
		}
		c.counters.Enable(t.Stats)
		if was := old[t.Name]; was != nil {
			c.commands = was.commands
		} else {
			c.commands = &meter.Commands{}
		}
		if was := old[t.Name]; was != nil && was.keepsCopies(t) {
			c.local, c.shelf = was.local, was.shelf
			c.local.Resize(t.Local.Limits, clock.Now())
		}
		next[t.Name], sources[t.Definition.GetSource()] = c, true
	}
	for name, was := range old {
		// A store is closed before it stops getting invalidations.
		if c := next[name]; was.local != nil && (c == nil || c.local != was.local) {
			was.local.Close()
			f.cfg.Holder.Unshelve(name)
		}
	}
	for _, c := range next {
		if c.Local.Exists() && c.local == nil {
			f.openLocal(c)
		}
	}
	f.caches.Store(&next)
	f.cfg.Sources.Retain(func(address string) bool { return sources[address] })
}

func (c *cache) keepsCopies(next *topology.Cache) bool {
	return c.local != nil && c.Generation == next.Generation && c.Local.Store == next.Local.Store && c.Local.MaxTTL == next.Local.MaxTTL
}

func (f *Front) openLocal(c *cache) {
	opts := store.Options{Limits: c.Local.Limits, OnRemove: f.removedLocal(c.counters)}
	if c.LocalOnly() {
		opts.MaxIdle = c.MaxIdle // otherwise the owner keeps the idle time
	}
	c.local = levels.NewStore(c.Local.Store, opts)
	c.shelf = f.cfg.Holder.Shelve(c.Name, c.local, 0)
}

// Expire frees some of the copies whose time is over.
func (f *Front) Expire() {
	for _, c := range *f.caches.Load() {
		if c.local != nil {
			c.local.Expire(clock.Now(), expireBudget)
		}
	}
}

// Close releases the local levels and the connections to sources.
func (f *Front) Close() {
	f.tidying.Close()
	// The definitions stay, so that a late call is not told that its cache is unknown.
	for _, c := range *f.caches.Load() {
		if c.local != nil {
			c.local.Close()
		}
	}
	f.cfg.Sources.Close()
}

// readLocal answers a read from the local level, if that has the key.
func (c *cache) readLocal(op *pb.Operation, res *pb.Result) bool {
	if c.shelf == nil {
		return false
	}
	read, now := c.shelf.Get, clock.Now()
	if op.Kind == kind.Peek {
		read = c.shelf.Peek
	}
	entry, ok := read(op.Key, now)
	if ok {
		owner.Describe(res, op, &entry, c.Local.Number, now)
	}
	if ok && kind.Counted(op.Kind) {
		c.counters.Add(stats.Local, stats.Hits)
	}
	return ok
}

func (c *cache) timedOut() error {
	return fault.New(fault.LevelUnavailable, "level %d of cache %q did not answer within its timeout of %v", c.Memory.Number, c.Name, c.Memory.Timeout)
}

// merge is proto.Merge without a copy of the value.
func merge(into, from *pb.Result) {
	into.Value, from.Value = from.Value, nil
	proto.Merge(into, from)
}

// CountHere estimates this node's part of a cache's size.
func (f *Front) CountHere(ctx context.Context, name string) (int64, error) {
	c, err := f.cache(name)
	if err != nil {
		return 0, err
	}
	if !c.LocalOnly() {
		return f.cfg.Engine.Count(ctx, c.Name)
	}
	var n int64
	for _, key := range c.shelf.Keys() {
		if _, ok := c.shelf.Peek(key, clock.Now()); ok {
			n++
		}
	}
	return n, nil
}

// EstimateSize estimates a cache's entries in the whole cluster.
func (f *Front) EstimateSize(ctx context.Context, name string) (int64, error) {
	c, err := f.cache(name)
	if err != nil {
		return 0, err
	}
	var total atomic.Int64
	err = f.EachNode(ctx, func(ctx context.Context, node *pb.RingNode, peer peerpb.PeerServiceClient) error {
		if peer == nil {
			n, err := f.CountHere(ctx, c.Name)
			total.Add(n)
			return err
		}
		resp, err := peer.Count(ctx, &peerpb.CountRequest{Cache: c.Name})
		total.Add(int64(resp.GetEntries()))
		if node.Stopping {
			return nil // it may be gone, having handed over what it had
		}
		return err
	})
	return total.Load(), err
}
