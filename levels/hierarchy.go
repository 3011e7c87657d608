// Package levels holds a cache's entries on a node: the stores behind its
// in-memory levels, and its level in Redis. It is a part of a node; programs
// embed one with package service.
package levels

import (
	"context"
	"crypto/x509"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/events"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/stats"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/levels/internal/bigstore"
	"github.com/freshline-cache/freshline/levels/internal/redislevel"
)

// NewStore returns the store of a kind: "bigcache" or "otter".
func NewStore(kind string, opts store.Options) store.Store {
	if kind == cachedef.StoreOtter {
		return store.NewOtter(opts)
	}
	return bigstore.New(opts)
}

// Fence names the ownership under which a Level is used.
type Fence = redislevel.Fence

// Level is a level outside the node, which outlives owners. Its calls do network
// I/O, and one made under a fence that has been superseded has no effect.
type Level interface {
	Get(ctx context.Context, f Fence, key string, touch bool) (store.Entry, bool, error)
	Set(ctx context.Context, f Fence, key string, e store.Entry) error
	Delete(ctx context.Context, f Fence, key string) error
	Void(ctx context.Context, fences []Fence, tags []string, all bool) error
	Keys(ctx context.Context, f Fence, prefix, after string, limit int) ([]string, error)
	Count(ctx context.Context, fences []Fence) (int64, error)
	Purge(ctx context.Context) error
	Close()
}

// Options are what a hierarchy needs besides its cache's definition.
type Options struct {
	Cluster       uint64
	Partitions    int
	RedisPassword string
	RedisCAs      *x509.CertPool
	// Owned returns the epoch under which the node owns a partition, or zero. It
	// is called under a store's lock, and must not block.
	Owned func(partition uint32) int64
}

// Hierarchy is the levels that an owner or backup keeps for one generation of a
// cache. Calls for one partition must not overlap; none of them does I/O.
type Hierarchy struct {
	opts   Options
	cache  atomic.Pointer[topology.Cache]
	deep   Level
	memory store.Store
	tags   []*tagTable

	counters *stats.Counters
	events   *events.Topic
	// admitting makes a no-eviction level's check for room atomic with its write.
	admitting sync.Mutex
}

// Open returns an empty hierarchy. It does not connect to Redis.
func Open(c *topology.Cache, opts Options) *Hierarchy {
	h := &Hierarchy{opts: opts, tags: make([]*tagTable, opts.Partitions), counters: &stats.Counters{}, events: events.NewTopic()}
	h.counters.Enable(c.Stats)
	h.cache.Store(c)
	if c.Memory.Exists() {
		h.memory = NewStore(c.Memory.Store, store.Options{
			Limits: c.Memory.Limits, NoEviction: !c.Memory.Eviction, MaxIdle: c.MaxIdle, Listed: true,
			OnRemove: h.removed, WantsKey: h.wantsKey,
		})
	}
	if c.Redis.Exists() {
		h.deep = h.openRedis(c)
	}
	return h
}

func (h *Hierarchy) openRedis(c *topology.Cache) Level {
	level, err := redislevel.Open(redislevel.Config{
		URL: c.Redis.URL, Password: h.opts.RedisPassword, RootCAs: h.opts.RedisCAs,
		Namespace: fmt.Sprintf("%016x/%s/%d", h.opts.Cluster, c.Name, c.Generation),
		Timeout:   c.Redis.Timeout, MaxTTL: c.Redis.MaxTTL, MaxIdle: c.MaxIdle,
	})
	if err != nil {
		return broken{err}
	}
	return level
}

// Redefine takes over a definition of the same generation.
func (h *Hierarchy) Redefine(c *topology.Cache, now clock.Instant) {
	old := h.cache.Swap(c)
	h.counters.Enable(c.Stats)
	if c.Memory.Limits != old.Memory.Limits {
		h.memory.Resize(c.Memory.Limits, now)
	}
	if level, ok := h.deep.(*redislevel.Level); ok {
		level.Retime(c.Redis.Timeout, c.Redis.MaxTTL)
	}
}

// Cache returns the current definition.
func (h *Hierarchy) Cache() *topology.Cache { return h.cache.Load() }

// Deep returns the Redis level, or nil.
func (h *Hierarchy) Deep() Level { return h.deep }

// Get returns an entry of the memory level. A use counts against idling and eviction.
func (h *Hierarchy) Get(partition uint32, key string, now clock.Instant, use bool) (e store.Entry, ok bool) {
	k := store.Key{Space: partition, Text: key}
	switch {
	case h.memory == nil:
		return e, false
	case use:
		e, ok = h.memory.Get(k, now)
	default:
		e, ok = h.memory.Peek(k, now)
	}
	if ok && len(e.Tags) > 0 && !h.tags[partition].valid(&e) {
		h.memory.Delete(k, now)
		return store.Entry{}, false
	}
	return e, ok
}

// Prefetch is store.Prefetcher's, if the memory level is one. It may overlap with any call.
func (h *Hierarchy) Prefetch(keys []store.Key) byte {
	if p, ok := h.memory.(store.Prefetcher); ok {
		return p.Prefetch(keys)
	}
	return 0
}

// Fits refuses an entry that the memory level could not hold even if empty.
func (h *Hierarchy) Fits(key string, e store.Entry) error {
	c := h.Cache()
	if h.memory != nil && h.memory.Cost(store.Key{Text: key}, e) > c.Memory.Limits.MaxBytes {
		return fault.New(fault.CacheFull, "a value of %d bytes does not fit in level %d of cache %q, which holds %s on this node; raise its max_bytes",
			len(e.Value), c.Memory.Number, c.Name, cachedef.FormatSize(c.Memory.Limits.MaxBytes))
	}
	return nil
}

// Admit stores a new entry in the memory level. A full level that does not evict
// refuses it, and keeps what it has.
func (h *Hierarchy) Admit(partition uint32, key string, e store.Entry, now clock.Instant) error {
	c := h.Cache()
	e.DropAt = clock.Earliest(e.DropAt, now.Deadline(c.Memory.MaxTTL))
	if c.Memory.Eviction {
		h.Set(partition, key, e, now)
		return nil
	}
	h.admitting.Lock()
	defer h.admitting.Unlock()
	if !h.hasRoom(partition, key, e, now) {
		h.memory.Expire(now, expireBudget)
		if !h.hasRoom(partition, key, e, now) {
			return fault.New(fault.CacheFull, "cache %q is full and has eviction off; delete entries, or raise max_entries or max_bytes of level %d", c.Name, c.Memory.Number)
		}
	}
	h.Set(partition, key, e, now)
	return nil
}

func (h *Hierarchy) hasRoom(partition uint32, key string, e store.Entry, now clock.Instant) bool {
	k, limits := store.Key{Space: partition, Text: key}, h.Cache().Memory.Limits
	old, replaces := h.Get(partition, key, now, false)
	e.Stamp = uint64(min(len(e.Tags), 1))
	usage, growth := h.memory.Usage(), h.memory.Cost(k, e)
	if replaces {
		growth -= h.memory.Cost(k, old)
	} else if limits.MaxEntries > 0 && usage.Entries >= limits.MaxEntries {
		return false
	}
	return growth <= 0 || usage.Bytes+growth <= limits.MaxBytes
}

// Set stores an entry that its owner has admitted.
func (h *Hierarchy) Set(partition uint32, key string, e store.Entry, now clock.Instant) {
	e.Stamp, e.Origin = 0, 0
	if len(e.Tags) > 0 {
		if h.tags[partition] == nil {
			h.tags[partition] = &tagTable{}
		}
		e.Stamp = h.tags[partition].stamp(e.Tags)
	}
	h.memory.Set(store.Key{Space: partition, Text: key}, e, now)
}

// Delete removes a key from the memory level, and reports whether it was there.
func (h *Hierarchy) Delete(partition uint32, key string, now clock.Instant) bool {
	return h.memory != nil && h.memory.Delete(store.Key{Space: partition, Text: key}, now)
}

// Void removes a partition's entries with any of the tags, or all of them, from
// the memory level. It takes no longer for many entries than for few.
func (h *Hierarchy) Void(partition uint32, tags []string, all bool) {
	switch {
	case h.memory == nil:
	case all:
		h.memory.Drop(partition)
		h.tags[partition] = nil
	default:
		h.tags[partition].void(tags)
	}
}

// Keys lists a partition's keys in the memory level. Some may have no entry.
func (h *Hierarchy) Keys(partition uint32) []string {
	if h.memory == nil {
		return nil
	}
	return h.memory.Keys(partition)
}

// Len estimates a partition's entries in the memory level.
func (h *Hierarchy) Len(partition uint32) int {
	if h.memory == nil {
		return 0
	}
	return h.memory.Len(partition)
}

// Usage returns what the memory level holds, backups included.
func (h *Hierarchy) Usage() store.Usage {
	if h.memory == nil {
		return store.Usage{}
	}
	return h.memory.Usage()
}

// IdleFrom makes a partition's entries count as used no earlier than floor. A
// backup sees no reads, and passes clock.Never.
func (h *Hierarchy) IdleFrom(partition uint32, floor clock.Instant) {
	if h.memory != nil && h.Cache().MaxIdle > 0 {
		h.memory.SetIdleFloor(partition, floor)
	}
}

// expireBudget is how many entries one step of expiry looks at.
const expireBudget = 4096

// Expire removes some entries whose time is over, and reports whether more may
// be due. It may overlap with any call.
func (h *Hierarchy) Expire(now clock.Instant) bool {
	return h.memory != nil && h.memory.Expire(now, expireBudget)
}

// Close releases the memory and the connection. What is in Redis stays.
func (h *Hierarchy) Close() {
	if h.memory != nil {
		h.memory.Close()
	}
	if h.deep != nil {
		h.deep.Close()
	}
}
