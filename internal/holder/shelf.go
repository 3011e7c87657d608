package holder

import (
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cell"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

// Shelf holds one cache's copies.
type Shelf struct {
	holder *Holder
	store  store.Store
	viewer store.Viewer
	space  uint32
	cells  cell.Cache
}

// Reply is an owner's result, with what a holder must know to keep its entry.
type Reply struct {
	*pb.Result
	// Lease is that of the session on which the result came, or nil.
	Lease *Lease
	// Sent is when the operation was sent. Lifetimes count from then, so that a
	// copy never outlives its entry.
	Sent      clock.Instant
	Partition uint32
}

func (s *Shelf) key(key string) store.Key { return store.Key{Space: s.space, Text: key} }

// Get returns a copy that is still good. now must have been read after the
// caller's request began. The entry's bytes are shared and must not be changed.
func (s *Shelf) Get(key string, now clock.Instant) (store.Entry, bool) {
	e, ok := s.store.Get(s.key(key), now)
	return e, ok && s.good(&e, now)
}

// View is Get without a copy of the entry, and with nil for a miss. The shelf's
// store must be a store.Viewer.
func (s *Shelf) View(key string, now clock.Instant) *store.Entry {
	if e := s.viewer.View(s.key(key), now); e != nil && s.good(e, now) {
		return e
	}
	return nil
}

// Peek is Get without counting as a use.
func (s *Shelf) Peek(key string, now clock.Instant) (store.Entry, bool) {
	e, ok := s.store.Peek(s.key(key), now)
	return e, ok && s.good(&e, now)
}

func (s *Shelf) good(e *store.Entry, now clock.Instant) bool {
	l := s.holder.lease(origin(e.Origin))
	// The lease is checked before the floors. An owner that gave up waiting for
	// this holder voids everything before it renews, so a renewal that is seen
	// here cannot revive a copy that was read while the lease was dead.
	return l != nil && l.alive(now) && l.covers(s.cells, e)
}

// Take removes a good copy and returns it. Of several callers, one gets it.
func (s *Shelf) Take(key string, now clock.Instant) (store.Entry, bool) {
	e, ok := s.Peek(key, now)
	return e, ok && s.store.Delete(s.key(key), now)
}

// Keys lists the keys that may have a copy.
func (s *Shelf) Keys() []string { return s.store.Keys(s.space) }

// Keep stores the entry of a reply, if the owner granted a copy and has not
// invalidated it meanwhile. written is the operation if the reply is to a write,
// which does not echo the value.
func (s *Shelf) Keep(key string, r Reply, written *pb.Operation) bool {
	if r.Lease == nil || r.CopyNanos <= 0 {
		return false
	}
	keyCell := s.cells.Key(key)
	e := store.Entry{
		Value: r.Value, Absent: r.Absent, Tags: r.Tags,
		Version: r.GetVersion(), HasVersion: r.Version != nil, Revision: r.Revision,
		ExpiresAt: r.Sent.Deadline(time.Duration(r.TtlNanos)),
		Stamp:     r.CopySequence,
		Origin:    uint64(newOrigin(r.Lease.id, keyCell, r.Partition)),
	}
	if until := r.Sent.Add(time.Duration(r.CopyNanos)); until != clock.Never {
		e.DropAt = until
	}
	if written != nil && r.Stored {
		e.Value, e.Absent = written.Value, written.Absent
	}

	l := r.Lease
	l.mu.Lock()
	defer l.mu.Unlock()
	if e.Stamp < l.floors.ofKey(keyCell) || !l.covers(s.cells, &e) || l.prefixes.bar(s.cells, key, e.Stamp) {
		return false
	}
	l.copies.add(keyCell, 1)
	if !s.store.Set(s.key(key), e, clock.Now()) {
		l.copies.add(keyCell, -1)
		return false
	}
	return true
}
