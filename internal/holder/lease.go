package holder

import (
	"sync"
	"sync/atomic"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cell"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

// Lease is the holder's side of one session with one owner.
type Lease struct {
	holder *Holder
	id     uint32
	until  atomic.Int64
	// bound, if set, stands in for until.
	bound func() clock.Instant

	// mu makes keeping a copy atomic with respect to Apply. Reads do not take it.
	mu sync.Mutex
	// everything and floors hold the number of the last invalidation that named
	// every copy, and each cell.
	everything atomic.Uint64
	floors     floors
	// copies counts the copies in each key cell. It may be too high for a
	// while, and is never too low.
	copies counts
	// prefixes is guarded by mu.
	prefixes prefixBars
}

// Open returns the lease of a new session. It is not alive until extended.
func (h *Holder) Open() *Lease { return h.OpenBound(nil) }

// OpenBound returns a lease that lasts as long as bound says. It is for an owner
// in the same process, whose invalidations are applied at once.
func (h *Holder) OpenBound(bound func() clock.Instant) *Lease {
	l := &Lease{holder: h, bound: bound}
	edit(h, &h.leases, func(m map[uint32]*Lease) {
		h.lastLease++
		l.id = h.lastLease
		m[l.id] = l
		h.recent[l.id%recentLeases].Store(l)
	})
	return l
}

// Extend keeps the lease alive until the given time. Every invalidation that
// arrived before the renewal must have been applied.
func (l *Lease) Extend(until clock.Instant) {
	if int64(until) > l.until.Load() {
		l.until.Store(int64(until))
	}
}

// Close voids the lease's copies for good.
func (l *Lease) Close() {
	l.holder.recent[l.id%recentLeases].CompareAndSwap(l, nil)
	edit(l.holder, &l.holder.leases, func(m map[uint32]*Lease) { delete(m, l.id) })
}

func (l *Lease) alive(now clock.Instant) bool {
	if l.bound != nil {
		return now < l.bound()
	}
	return int64(now) < l.until.Load()
}

// Apply drops the copies that an invalidation names, and bars those that are
// still on their way. It reports whether the invalidation's cells are now empty.
func (l *Lease) Apply(inv *pb.Invalidation) (released bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if inv.GetEverything() {
		l.everything.Store(inv.GetSequence())
		return false
	}
	if inv.GetAll() && inv.GetPrefix() != "" {
		l.dropPrefix(inv)
		return false
	}
	cells := cell.Of(make([]cell.Cell, 0, 4), inv)
	for _, c := range cells {
		l.floors.raise(c, inv.GetSequence())
	}
	if inv.GetKey() == "" {
		return true
	}
	// A key is deleted, not voided by its cell, so that its neighbours stay.
	if s := (*l.holder.shelves.Load())[inv.GetCache()]; s != nil {
		s.store.Delete(s.key(inv.GetKey()), clock.Now())
	}
	return l.copies.empty(cells[0])
}

// covers reports whether no invalidation of a tag, the cache, the partition or
// everything has named a copy since it was granted.
func (l *Lease) covers(cache cell.Cache, e *store.Entry) bool {
	if e.Stamp < l.everything.Load() ||
		e.Stamp < l.floors.of(cache.All()) ||
		e.Stamp < l.floors.of(cell.Partition(origin(e.Origin).partition())) {
		return false
	}
	for _, tag := range e.Tags {
		if e.Stamp < l.floors.of(cache.Tag(tag)) {
			return false
		}
	}
	return true
}
