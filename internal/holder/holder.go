// Package holder keeps leased copies of entries that live elsewhere. It serves
// a node's local level and the SDK's near cache alike; package tracker is its
// counterpart on the owner.
//
// An owner numbers the invalidations that it sends on a session, and stamps each
// copy that it grants with the last number so far. A copy is good while its
// session's lease is alive and no invalidation with a higher number has named
// it. So it does not matter in which order replies and invalidations arrive.
package holder

import (
	"maps"
	"sync"
	"sync/atomic"

	"github.com/freshline-cache/freshline/internal/cell"
	"github.com/freshline-cache/freshline/internal/store"
)

const recentLeases = 256

// Holder is one process's copies, from all its sessions.
type Holder struct {
	mu        sync.Mutex // guards lastLease and the replacement of the two maps
	lastLease uint32
	leases    atomic.Pointer[map[uint32]*Lease]
	// recent has the open leases that no later one has displaced, and spares most
	// reads the map.
	recent  [recentLeases]atomic.Pointer[Lease]
	shelves atomic.Pointer[map[string]*Shelf]
}

// New returns a holder with no shelves.
func New() *Holder {
	h := &Holder{}
	h.leases.Store(&map[uint32]*Lease{})
	h.shelves.Store(&map[string]*Shelf{})
	return h
}

// Shelve makes a space of a store the place for a cache's copies, instead of any
// earlier one. The store's OnRemove must call Removed.
func (h *Holder) Shelve(cache string, in store.Store, space uint32) *Shelf {
	s := &Shelf{holder: h, store: in, space: space, cells: cell.OfCache(cache)}
	s.viewer, _ = in.(store.Viewer)
	edit(h, &h.shelves, func(m map[string]*Shelf) { m[cache] = s })
	return s
}

// Unshelve forgets a cache's shelf. Nothing invalidates its copies afterwards,
// so no read may start on it again.
func (h *Holder) Unshelve(cache string) {
	edit(h, &h.shelves, func(m map[string]*Shelf) { delete(m, cache) })
}

// Removed accounts for a copy that has left its store.
func (h *Holder) Removed(r store.Removal) {
	from := origin(r.Origin)
	if l := h.lease(from); l != nil {
		l.copies.add(from.keyCell(), -1)
	}
}

func (h *Holder) lease(o origin) *Lease {
	if l := h.recent[o.lease()%recentLeases].Load(); l != nil && l.id == o.lease() {
		return l
	}
	return (*h.leases.Load())[o.lease()]
}

// edit replaces a map that is read without a lock.
func edit[K comparable, V any](h *Holder, current *atomic.Pointer[map[K]V], change func(map[K]V)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	next := maps.Clone(*current.Load())
	change(next)
	current.Store(&next)
}

// origin packs a copy's lease, key cell and partition into store.Entry.Origin.
type origin uint64

func newOrigin(lease uint32, key cell.Cell, partition uint32) origin {
	return origin(lease)<<32 | origin(key)<<16 | origin(uint16(partition))
}

func (o origin) lease() uint32      { return uint32(o >> 32) }
func (o origin) keyCell() cell.Cell { return cell.Cell(uint16(o >> 16)) }
func (o origin) partition() uint32  { return uint32(uint16(o)) }
