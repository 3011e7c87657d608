// Package store defines the in-memory store behind a level, and implements it
// on otter. It lies below package levels so that the SDK's near cache can use
// it without linking a node's stores.
package store

import (
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
)

// Key names an entry. A space is a group of keys that can be listed, counted
// and dropped together: a partition on an owner, a cache in a near cache.
type Key struct {
	Space uint32
	Text  string
}

// Entry is a value with what is known about it. Every field but Value costs a
// store little or nothing while it is zero.
type Entry struct {
	Value []byte
	Tags  []string
	// Version is the source's, and counts only if HasVersion is set.
	Version int64
	// Revision is the cache's, new at every change.
	Revision uint64
	// ExpiresAt ends the entry in every level. Zero means never.
	ExpiresAt clock.Instant
	// DropAt ends it in this store alone. Zero means never.
	DropAt clock.Instant
	// Stamp and Origin belong to the store's user, which records in them what
	// it needs to tell later whether the entry has been voided.
	Stamp, Origin uint64
	HasVersion    bool
	// Absent marks a cached "no such row".
	Absent bool
}

// Cause says why an entry left a store.
type Cause uint8

// The causes of a removal.
const (
	Deleted  Cause = iota + 1 // by Delete
	Replaced                  // by Set
	Evicted                   // to make room, or at its DropAt
	Expired                   // at its ExpiresAt, or by idling
)

// Removal describes an entry that left a store.
type Removal struct {
	Key    Key
	Origin uint64
	Cause  Cause
}

// Limits bound a store. MaxBytes is required; a zero MaxEntries is no bound.
type Limits struct {
	MaxEntries, MaxBytes int64
}

// Usage is what a store holds. Bytes is the sum of Cost over its entries.
type Usage struct {
	Entries, Bytes int64
}

// Options configure a store.
type Options struct {
	Limits
	// NoEviction makes the store keep every entry, past its limits too. The
	// caller then decides what to admit.
	NoEviction bool
	// ByRecency has an otter store evict by recent use, not by otter's estimate of
	// frequency. That makes a Set much cheaper and an entry smaller.
	ByRecency bool
	// MaxIdle expires an entry that no Get or Set has touched for this long.
	MaxIdle time.Duration
	// Listed says that Keys, Len and Drop will be called often, so that a store
	// must index its spaces. Without it they may walk the whole store.
	Listed bool
	// OnRemove is told once of each entry that leaves, other than by Drop or
	// Close, and never before Get has stopped returning it. It may run under
	// the store's locks, so it must not block or call the store.
	OnRemove func(Removal)
	// WantsKey, if set, says whether OnRemove needs the key's text and the Origin
	// of a removal. If not, a store may save itself the cost of finding them.
	WantsKey func(Cause) bool
}

// Viewer is a Store that can return an entry without copying its fields.
type Viewer interface {
	Store
	// View is Get, with nil for a miss. Callers must not write to the entry.
	View(key Key, now clock.Instant) *Entry
}

// PrefetchKeys is the most keys of one Prefetch.
const PrefetchKeys = 32

// Prefetcher is a Store that can look ahead.
type Prefetcher interface {
	// Prefetch brings the keys' entries into the processor's cache. It has no other
	// effect, and its result means nothing.
	Prefetch(keys []Key) byte
}

// Store holds entries in memory. It is safe for concurrent use, starts no work
// that outlives Close, and reads no clock: time is passed in. After Close every
// method is harmless and the store is empty.
//
// Set copies what it keeps, the key's text and the tags included. What Get and
// Peek return may be shared with the store: it stays unchanged for ever, and
// callers must not write to it.
type Store interface {
	// Get returns a live entry, and counts as a use for eviction and idling.
	Get(key Key, now clock.Instant) (Entry, bool)
	// Peek is Get without counting as a use.
	Peek(key Key, now clock.Instant) (Entry, bool)
	// Set stores an entry, evicting others as needed. An entry that costs more
	// than MaxBytes is not kept by an evicting store: Set then removes the key's
	// old entry and returns false, and OnRemove hears only of the old one.
	Set(key Key, entry Entry, now clock.Instant) bool
	// Delete removes a key, and reports whether it held a live entry.
	Delete(key Key, now clock.Instant) bool
	// Keys lists a space's keys in no order. It may include expired ones.
	Keys(space uint32) []string
	// Len counts a space's entries, with expired ones that are not yet removed.
	Len(space uint32) int
	// Drop removes a space's entries, at once from Usage too.
	Drop(space uint32)
	// SetIdleFloor makes a space's entries count as used no earlier than floor.
	// With clock.Never they do not idle at all.
	SetIdleFloor(space uint32, floor clock.Instant)
	// Expire removes entries whose time is over, doing work in proportion to at
	// most budget entries, and reports whether more may be due. It costs next
	// to nothing when none is due.
	Expire(now clock.Instant, budget int) (more bool)
	// Cost is the memory that an entry takes in this store, overhead included.
	Cost(key Key, entry Entry) int64
	// Usage returns what the store holds.
	Usage() Usage
	// Resize changes the limits, evicting as needed.
	Resize(limits Limits, now clock.Instant)
	// Close releases the store's memory.
	Close()
}
