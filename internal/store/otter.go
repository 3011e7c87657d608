package store

import (
	"container/heap"
	"hash/maphash"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/maypok86/otter/v2"

	"github.com/freshline-cache/freshline/internal/clock"
)

// otterStore leaves lookups and the choice of victims to otter. It keeps time
// itself, because otter's expiry reads a clock on every hit and needs a
// goroutine. Readers take no lock; writers take mu, which makes Usage exact.
type otterStore struct {
	cache atomic.Pointer[otter.Cache[Key, *item]] // nil after Close
	opts  Options                                 // mu guards opts.Limits
	round atomic.Uint32                           // see countSet
	quick shortcuts

	_ [64]byte // keeps writers off the cache line that every reader loads

	mu      sync.Mutex
	usage   Usage
	spaces  map[uint32]*space
	timers  timers
	dial    dial
	sets    int64 // in this round
	ceiling int64 // otter's maximum, in weight
	byCount bool  // otter weighs every entry as one, not by its cost

	// otter reports a victim on whichever goroutine does its upkeep, which may
	// be a reader's. The writer that caused the eviction settles it.
	victimsMu sync.Mutex
	victims   []*item
}

// NewOtter returns a Store that keeps entries on the heap. A hit takes no lock
// and allocates nothing. Spaces are always indexed, whatever opts.Listed says.
func NewOtter(opts Options) Viewer {
	s := &otterStore{opts: opts, spaces: map[uint32]*space{}, byCount: opts.MaxEntries > 0}
	s.cache.Store(s.newCache())
	s.quick.seed = maphash.MakeSeed()
	s.quick.reset(minShortcuts)
	return s
}

func (s *otterStore) Get(key Key, now clock.Instant) (Entry, bool) {
	if entry := s.View(key, now); entry != nil {
		return *entry, true
	}
	return Entry{}, false
}

func (s *otterStore) View(key Key, now clock.Instant) *Entry {
	it := s.use(key)
	if it == nil || !s.checkLive(it, now) {
		return nil
	}
	if s.opts.MaxIdle > 0 {
		it.touch(now)
	}
	return &it.entry
}

func (s *otterStore) Peek(key Key, now clock.Instant) (Entry, bool) {
	it := s.find(key)
	if it == nil || !s.checkLive(it, now) {
		return Entry{}, false
	}
	return it.entry, true
}

func (s *otterStore) Set(key Key, entry Entry, now clock.Instant) bool {
	it := newItem(key, entry, s.Cost(key, entry), now)
	it.hash = s.quick.hash(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	cache := s.cache.Load()
	if cache == nil {
		return false
	}
	if !s.opts.NoEviction && it.cost > s.opts.MaxBytes {
		if old := s.find(key); old != nil {
			s.remove(old, s.causeOr(Replaced, old, now))
		}
		return false
	}
	it.space = s.space(key.Space)
	it.round.Store(s.round.Load())
	// The item is linked first so that its space outlasts the evictions.
	it.space.link(it)
	s.admit(cache, it, now)
	s.quick.fit(s.usage.Entries)
	s.quick.add(it)
	s.schedule(it, now)
	s.countSet()
	return true
}

func (s *otterStore) Delete(key Key, now clock.Instant) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	it := s.find(key)
	if it == nil {
		return false
	}
	cause := s.causeOr(Deleted, it, now)
	s.remove(it, cause)
	return cause == Deleted
}

func (s *otterStore) Keys(space uint32) []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	sp := s.spaces[space]
	if sp == nil {
		return nil
	}
	keys := make([]string, 0, sp.len)
	for it := sp.first; it != nil; it = it.next {
		keys = append(keys, strings.Clone(it.key.Text)) // or the key would keep its value in memory
	}
	return keys
}

func (s *otterStore) Len(space uint32) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	if sp := s.spaces[space]; sp != nil {
		return sp.len
	}
	return 0
}

func (s *otterStore) Drop(space uint32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for sp := s.spaces[space]; sp != nil && sp.first != nil; {
		s.cache.Load().Invalidate(sp.first.key)
		s.forget(sp.first)
	}
}

func (s *otterStore) SetIdleFloor(space uint32, floor clock.Instant) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cache.Load() == nil || s.opts.MaxIdle <= 0 {
		return
	}
	s.space(space).floor.Store(int64(floor))
	s.pruneSpace(space)
}

func (s *otterStore) Expire(now clock.Instant, budget int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for ; budget > 0 && s.timers.due(now); budget-- {
		s.expireFirst(now)
	}
	return s.timers.due(now)
}

func (s *otterStore) Cost(key Key, entry Entry) int64 {
	if s.opts.ByRecency {
		return itemCost(key, entry) - policyOverhead
	}
	return itemCost(key, entry)
}

func (s *otterStore) Usage() Usage {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.usage
}

func (s *otterStore) Resize(limits Limits, now clock.Instant) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.opts.Limits = limits
	cache := s.cache.Load()
	if cache == nil || s.opts.NoEviction {
		return
	}
	for !s.within(s.usage) && s.timers.due(now) {
		s.expireFirst(now)
	}
	if s.opts.ByRecency {
		s.shrinkByDial(now)
		return
	}
	s.setCeiling(cache, s.weightLimit(), now)
	for !s.within(s.usage) && s.usage.Entries > 0 {
		s.evictOne(cache, now)
	}
}

func (s *otterStore) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.cache.Store(nil)
	s.quick.reset(minShortcuts)
	s.usage, s.spaces, s.timers, s.dial = Usage{}, nil, nil, dial{}
}

// use looks a key up and counts a use. Once otter records uses, each costs twice
// what the lookup does, so it hears of one a round for each item.
func (s *otterStore) use(key Key) *item {
	it := s.quick.find(key)
	if it == nil {
		it = s.find(key)
	}
	if it == nil {
		return nil
	}
	if s.opts.ByRecency {
		if uses := it.uses.Load(); uses < maxUses {
			it.uses.Store(uses + 1)
		}
	} else if round := s.round.Load(); it.round.Load() != round {
		it.round.Store(round)
		if cache := s.cache.Load(); cache != nil {
			cache.GetIfPresent(key)
		}
	}
	return it
}

// find looks a key up without counting a use.
func (s *otterStore) find(key Key) *item {
	cache := s.cache.Load()
	if cache == nil {
		return nil
	}
	found, _ := cache.GetEntryQuietly(key)
	return found.Value
}

// checkLive reports whether an item is live, and removes it if not, so that a
// later idle floor cannot bring back what a reader has seen expire.
func (s *otterStore) checkLive(it *item, now clock.Instant) bool {
	cause := it.ended(now, s.opts.MaxIdle)
	if cause != 0 {
		s.removeIfHeld(it, cause)
	}
	return cause == 0
}

func (s *otterStore) removeIfHeld(it *item, cause Cause) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.find(it.key) == it {
		s.remove(it, cause)
	}
}

// causeOr returns why an item has ended, or otherwise if it is live.
func (s *otterStore) causeOr(otherwise Cause, it *item, now clock.Instant) Cause {
	if cause := it.ended(now, s.opts.MaxIdle); cause != 0 {
		return cause
	}
	return otherwise
}

// schedule sets an item's timer, if anything can end the item.
func (s *otterStore) schedule(it *item, now clock.Instant) {
	if due := it.nextCheck(now, s.opts.MaxIdle); due != 0 {
		heap.Push(&s.timers, timer{due, it})
	}
}

// expireFirst handles the earliest timer. Its item may have been used since.
func (s *otterStore) expireFirst(now clock.Instant) {
	it := s.timers[0].item
	if cause := it.ended(now, s.opts.MaxIdle); cause != 0 {
		s.remove(it, cause)
		return
	}
	s.timers[0].due = it.nextCheck(now, s.opts.MaxIdle)
	heap.Fix(&s.timers, 0)
}

func (s *otterStore) remove(it *item, cause Cause) {
	s.cache.Load().Invalidate(it.key)
	s.report(it, cause)
}

// report accounts for an item that otter no longer holds, and tells OnRemove.
func (s *otterStore) report(it *item, cause Cause) {
	s.forget(it)
	if s.opts.OnRemove != nil {
		s.opts.OnRemove(Removal{Key: it.key, Origin: it.entry.Origin, Cause: cause})
	}
}

func (s *otterStore) forget(it *item) {
	s.quick.remove(it)
	s.dial.remove(it)
	s.usage = s.usage.without(it)
	if it.timer != noTimer {
		heap.Remove(&s.timers, it.timer)
	}
	it.space.unlink(it)
	if it.space.len == 0 {
		s.pruneSpace(it.key.Space)
	}
}

func (s *otterStore) space(id uint32) *space {
	sp := s.spaces[id]
	if sp == nil {
		sp = &space{}
		s.spaces[id] = sp
	}
	return sp
}

func (s *otterStore) pruneSpace(id uint32) {
	if sp := s.spaces[id]; sp.len == 0 && sp.floor.Load() == 0 {
		delete(s.spaces, id)
	}
}
