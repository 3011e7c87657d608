// Package bigstore is the store for large levels. It holds no pointer per
// entry, so the garbage collector does not notice how many there are.
//
// Entries are encoded as records (record.go) and appended to segments, each a
// bigcache byte queue that never grows, wraps or evicts (arena.go). An index
// finds them by space and key (index.go), and carries what eviction (evict.go)
// and expiry (timers.go) need to know.
//
// The BigCache type around that queue is not used. It would add a second index
// and a header of some 45 bytes an entry, allocate twice on a hit, and keep a
// spare buffer as large as the largest value.
package bigstore

import (
	"hash/maphash"
	"strings"
	"sync"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

type bigStore struct {
	hash func(string) uint32
	opts store.Options // mu guards opts.Limits

	// mu guards the rest. Readers share it, and record their uses atomically.
	mu      sync.RWMutex
	closed  bool
	usage   store.Usage
	index   index
	arena   arena
	policy  policy
	scratch []byte // for encoding a record that will share a segment
}

// New returns an empty store. Its memory follows its content: the sum of its
// entries' costs, plus at most a fifth of that in garbage, plus a constant. A store
// with room to spare may use up to 16 MiB of it for more garbage.
// Spaces are always indexed, whatever opts.Listed says.
//
// The value and tags that Get and Peek return are not copies. Holding them
// keeps a segment of up to 256 KiB in memory, so copy what is to be kept long.
func New(opts store.Options) store.Store {
	seed := maphash.MakeSeed()
	return newWithHash(opts, func(text string) uint32 { return uint32(maphash.String(seed, text)) })
}

func newWithHash(opts store.Options, hash func(string) uint32) *bigStore {
	return &bigStore{hash: hash, opts: opts, index: index{idling: opts.MaxIdle > 0}}
}

func (s *bigStore) Get(key store.Key, now clock.Instant) (entry store.Entry, ok bool) {
	ok = s.read(key, now, true, &entry)
	return entry, ok
}

func (s *bigStore) Peek(key store.Key, now clock.Instant) (entry store.Entry, ok bool) {
	ok = s.read(key, now, false, &entry)
	return entry, ok
}

func (s *bigStore) read(key store.Key, now clock.Instant, use bool, entry *store.Entry) bool {
	hash := s.hash(key.Text)
	s.mu.RLock()
	id, rec := s.find(key, hash)
	if id == noSlot {
		s.mu.RUnlock()
		return false
	}
	body := rec.decodeHead(entry)
	live := s.ended(id, entry, now) == 0
	if live && use {
		s.use(id, now)
	}
	s.mu.RUnlock()
	if !live {
		*entry = store.Entry{}
		s.removeIfEnded(key, hash, now)
		return false
	}
	rec.decodeBody(body, entry)
	return true
}

// removeIfEnded follows a read that found an entry's time over, so that a later
// idle floor cannot bring back what a reader has seen expire.
func (s *bigStore) removeIfEnded(key store.Key, hash uint32, now clock.Instant) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if id, _ := s.find(key, hash); id != noSlot {
		if cause := s.causeOr(0, id, now); cause != 0 {
			s.remove(id, cause)
			s.tidy(0)
		}
	}
}

func (s *bigStore) Set(key store.Key, entry store.Entry, now clock.Instant) bool {
	hash, size := s.hash(key.Text), recordSize(key.Text, &entry)
	var own *segment
	if needsOwnSegment(size) { // a long copy, so it is made before locking
		own = newOwnSegment(appendRecord(make([]byte, 0, size), key.Text, &entry))
	}
	cost := s.cost(size)

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return false
	}
	defer s.tidy(cost)
	id, _ := s.find(key, hash)
	if !s.opts.NoEviction && cost > s.opts.MaxBytes {
		if id != noSlot {
			s.remove(id, s.causeOr(store.Replaced, id, now))
		}
		return false
	}
	before := s.usage
	if id == noSlot {
		id = s.index.add(key.Space, hash)
		s.policy.admit(s.index.slots.at(id))
	} else {
		s.report(id, s.causeOr(store.Replaced, id, now))
		s.freeRecord(id)
	}

	sl := s.index.slots.at(id)
	if own != nil {
		sl.place = s.arena.adopt(own)
	} else {
		s.scratch = appendRecord(s.scratch[:0], key.Text, &entry)
		sl.place = s.arena.append(s.scratch)
	}
	s.arena.record(sl.place).setSlot(id)
	s.account(s.index.spaceOf(id), 1, cost)
	s.use(id, now)
	s.index.timers.set(id, s.nextCheck(id, &entry, now))
	s.makeRoom(before, sl.place, now)
	return true
}

func (s *bigStore) Delete(key store.Key, now clock.Instant) bool {
	hash := s.hash(key.Text)
	s.mu.Lock()
	defer s.mu.Unlock()
	id, _ := s.find(key, hash)
	if id == noSlot {
		return false
	}
	cause := s.causeOr(store.Deleted, id, now)
	s.remove(id, cause)
	s.tidy(0)
	return cause == store.Deleted
}

func (s *bigStore) Keys(space uint32) []string {
	s.mu.RLock()
	defer s.mu.RUnlock()
	sp := s.index.spaces.get(space)
	if sp == nil {
		return nil
	}
	keys := make([]string, 0, sp.slots)
	for id := range s.index.all(sp) {
		keys = append(keys, strings.Clone(s.record(id).key()))
	}
	return keys
}

func (s *bigStore) Len(space uint32) int {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if sp := s.index.spaces.get(space); sp != nil {
		return int(sp.slots)
	}
	return 0
}

func (s *bigStore) Drop(space uint32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	sp := s.index.spaces.get(space)
	if sp == nil || sp.slots == 0 {
		return
	}
	s.account(sp, -int64(sp.slots), -sp.bytes)
	s.index.drop(sp)
}

func (s *bigStore) SetIdleFloor(space uint32, floor clock.Instant) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed && s.index.idling {
		s.index.setFloor(space, floor)
	}
}

// Expire also returns the memory of dropped spaces and of garbage, which would
// otherwise wait for later writes.
func (s *bigStore) Expire(now clock.Instant, budget int) bool {
	s.mu.RLock()
	more := s.hasUpkeep(now)
	s.mu.RUnlock()
	if !more {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for ; budget > 0 && s.hasUpkeep(now); budget-- {
		s.upkeep(now)
	}
	s.tidy(0)
	return s.hasUpkeep(now)
}

func (s *bigStore) Cost(key store.Key, entry store.Entry) int64 {
	return s.cost(recordSize(key.Text, &entry))
}

func (s *bigStore) Usage() store.Usage {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.usage
}

func (s *bigStore) Resize(limits store.Limits, now clock.Instant) {
	s.mu.Lock()
	s.opts.Limits = limits
	s.mu.Unlock()
	for s.shrinkSome(now) {
	}
}

// shrinkSome evicts a batch, so that a deep cut does not lock readers out
// throughout. It reports whether the store is still over its limits.
func (s *bigStore) shrinkSome(now clock.Instant) bool {
	const batch = 256
	s.mu.Lock()
	defer s.mu.Unlock()
	for n := 0; n < batch && s.overLimits(); n++ {
		s.evictOne(place{}, now)
	}
	s.tidy(0)
	return s.overLimits()
}

func (s *bigStore) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.usage, s.index, s.arena, s.scratch = store.Usage{}, index{}, arena{}, nil
}

// find returns a key's slot and record, or noSlot.
func (s *bigStore) find(key store.Key, hash uint32) (uint32, record) {
	sp := s.index.spaces.get(key.Space)
	if sp == nil {
		return noSlot, nil
	}
	for id := *sp.bucket(hash); id != noSlot; {
		sl := s.index.slots.at(id)
		if sl.hash == hash {
			if rec := s.arena.record(sl.place); rec.key() == key.Text {
				return id, rec
			}
		}
		id = sl.next
	}
	return noSlot, nil
}

func (s *bigStore) record(id uint32) record {
	return s.arena.record(s.index.slots.at(id).place)
}

func (s *bigStore) use(id uint32, now clock.Instant) {
	s.policy.use(s.index.slots.at(id), s.usage.Entries)
	if s.index.idling {
		s.index.touch(id, now)
	}
}

func (s *bigStore) cost(recordSize int) int64 {
	cost := int64(footprint(recordSize)) + slotCost
	if s.opts.MaxIdle > 0 {
		cost += touchCost
	}
	return cost
}

func (s *bigStore) account(sp *space, entries, bytes int64) {
	sp.bytes += bytes
	s.usage.Entries += entries
	s.usage.Bytes += bytes
}
