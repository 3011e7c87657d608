package store

import (
	"hash/maphash"
	"sync/atomic"
)

const (
	// ways pointers fill half a cache line.
	ways         = 4
	minShortcuts = 16
)

// shortcuts finds most of an otter store's items with two reads of memory fewer
// than otter does. An item whose set is full has none, and is found through otter.
//
// Readers take no lock. Writers hold the store's, and remove an item's shortcut
// before they report it gone.
type shortcuts struct {
	seed maphash.Seed
	sets atomic.Pointer[[][ways]atomic.Pointer[item]]
}

func (s *shortcuts) hash(key Key) uint64 { return maphash.String(s.seed, key.Text) + uint64(key.Space) }

// set returns the set of a hash, and the way in it to try first.
func (s *shortcuts) set(hash uint64) (*[ways]atomic.Pointer[item], uint64) {
	sets := *s.sets.Load()
	return &sets[hash&uint64(len(sets)-1)], hash >> 62
}

func (s *shortcuts) find(key Key) *item {
	hash := s.hash(key)
	set, first := s.set(hash)
	for way := range uint64(ways) {
		if it := set[(first+way)%ways].Load(); it != nil && it.hash == hash && it.key == key {
			return it
		}
	}
	return nil
}

// swap puts next in the first of an item's ways that holds old.
func (s *shortcuts) swap(it, old, next *item) {
	set, first := s.set(it.hash)
	for way := range uint64(ways) {
		if slot := &set[(first+way)%ways]; slot.Load() == old {
			slot.Store(next)
			return
		}
	}
}

func (s *shortcuts) add(it *item)    { s.swap(it, nil, it) }
func (s *shortcuts) remove(it *item) { s.swap(it, it, nil) }

// fit keeps about one set for each entry. While a new table fills, readers
// find the rest through otter.
func (s *shortcuts) fit(entries int64) {
	old := *s.sets.Load()
	switch n := int64(len(old)); {
	case entries > n:
		s.reset(2 * len(old))
	case entries < n/8 && n > minShortcuts:
		s.reset(len(old) / 2)
	default:
		return
	}
	for i := range old {
		for way := range old[i] {
			if it := old[i][way].Load(); it != nil {
				s.add(it)
			}
		}
	}
}

func (s *shortcuts) reset(sets int) { s.sets.Store(new(make([][ways]atomic.Pointer[item], sets))) }
