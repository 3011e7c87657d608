package store

import (
	"math"

	"github.com/maypok86/otter/v2"

	"github.com/freshline-cache/freshline/internal/clock"
)

// otter bounds one sum of weights, and a store has two limits. otter is given
// the one that is likely to bind: entries if the store was made with such a
// limit, else bytes. When the other binds, the store lowers otter's maximum
// until there is room, so otter still chooses every victim.

const (
	// maxWeight leaves room for the sums that otter computes from its maximum.
	maxWeight = math.MaxInt64 / 4
	// expiriesPerSet bounds the search for ended entries to spare live ones.
	expiriesPerSet = 16
	// roundsPerTurnover is the rounds that pass while every entry is written.
	roundsPerTurnover = 64
)

// onlyTable reports whether otter is to evict nothing.
func (s *otterStore) onlyTable() bool { return s.opts.NoEviction || s.opts.ByRecency }

func (s *otterStore) newCache() *otter.Cache[Key, *item] {
	if s.onlyTable() {
		return otter.Must(&otter.Options[Key, *item]{})
	}
	s.ceiling = s.weightLimit()
	return otter.Must(&otter.Options[Key, *item]{
		MaximumWeight: uint64(s.ceiling),
		Weigher: func(_ Key, it *item) uint32 {
			return uint32(min(s.weight(Usage{}.with(it)), math.MaxUint32))
		},
		// Upkeep runs on the caller, so no goroutine can outlive Close.
		Executor: func(upkeep func()) { upkeep() },
		OnDeletion: func(e otter.DeletionEvent[Key, *item]) {
			if e.Cause == otter.CauseOverflow {
				s.victimsMu.Lock()
				defer s.victimsMu.Unlock()
				s.victims = append(s.victims, e.Value)
			}
		},
	})
}

// admit puts an item into otter in place of its key's old one, and leaves the
// store within its limits.
func (s *otterStore) admit(cache *otter.Cache[Key, *item], it *item, now clock.Instant) {
	if s.opts.NoEviction {
		s.put(cache, it, now)
		return
	}
	if s.opts.ByRecency {
		s.admitByDial(it, now)
		return
	}
	for n := 0; n < expiriesPerSet && s.timers.due(now) && !s.within(s.usageWith(it)); n++ {
		s.expireFirst(now)
	}
	if s.withinUnweighed(s.usageWith(it)) {
		if s.weight(s.usageWith(it)) > s.ceiling {
			s.setCeiling(cache, s.weightLimit(), now)
		}
		if s.put(cache, it, now) {
			return
		}
	}
	// Either the other limit binds, or otter chose the new item as its victim.
	for !s.within(s.usageWith(it)) {
		s.evictOne(cache, now)
	}
	s.setCeiling(cache, max(s.ceiling, s.weight(s.usageWith(it))), now)
	s.put(cache, it, now)
}

// countSet starts a new round every so many writes. Rounds follow writes, not
// time, because only writes bring an entry nearer to eviction. They stay at
// zero for as long as otter ignores uses: until it is first half full.
func (s *otterStore) countSet() {
	if s.onlyTable() || (s.round.Load() == 0 && s.weight(s.usage) < s.ceiling/2) {
		return
	}
	if s.sets++; s.sets > s.usage.Entries/roundsPerTurnover {
		s.sets = 0
		s.round.Add(1)
	}
}

// put hands an item to otter and reports whether otter kept it.
func (s *otterStore) put(cache *otter.Cache[Key, *item], it *item, now clock.Instant) bool {
	if old, added := cache.Set(it.key, it); !added {
		s.report(old, s.causeOr(Replaced, old, now))
	}
	s.usage = s.usage.with(it)
	if s.onlyTable() {
		return true
	}
	cache.CleanUp()
	return s.settle(it, now)
}

// evictOne makes otter evict at least one entry.
func (s *otterStore) evictOne(cache *otter.Cache[Key, *item], now clock.Instant) {
	s.setCeiling(cache, int64(cache.WeightedSize())-1, now)
}

func (s *otterStore) setCeiling(cache *otter.Cache[Key, *item], ceiling int64, now clock.Instant) {
	if ceiling == s.ceiling {
		return
	}
	s.ceiling = ceiling
	cache.SetMaximum(uint64(ceiling))
	s.settle(nil, now)
}

// settle accounts for otter's victims, and reports whether incoming was spared.
// If it was not, OnRemove is not told: the caller will put it in again.
func (s *otterStore) settle(incoming *item, now clock.Instant) bool {
	s.victimsMu.Lock()
	victims := s.victims
	s.victims = nil
	s.victimsMu.Unlock()
	spared := true
	for _, it := range victims {
		if it == incoming {
			s.usage, spared = s.usage.without(it), false
			continue
		}
		s.report(it, s.causeOr(Evicted, it, now))
	}
	return spared
}

// usageWith is the usage once it has replaced its key's old item.
func (s *otterStore) usageWith(it *item) Usage {
	if old := s.find(it.key); old != nil {
		return s.usage.without(old).with(it)
	}
	return s.usage.with(it)
}

func (s *otterStore) within(u Usage) bool {
	return u.Bytes <= s.opts.MaxBytes && u.Entries <= s.maxEntries()
}

// withinUnweighed checks the limit that otter does not know.
func (s *otterStore) withinUnweighed(u Usage) bool {
	if s.byCount {
		return u.Bytes <= s.opts.MaxBytes
	}
	return u.Entries <= s.maxEntries()
}

func (s *otterStore) maxEntries() int64 {
	if s.opts.MaxEntries > 0 {
		return s.opts.MaxEntries
	}
	return math.MaxInt64
}

func (s *otterStore) weight(u Usage) int64 {
	if s.byCount {
		return u.Entries
	}
	return u.Bytes
}

func (s *otterStore) weightLimit() int64 {
	limit := s.weight(Usage{Entries: s.maxEntries(), Bytes: s.opts.MaxBytes})
	return min(max(limit, 1), maxWeight)
}

func (u Usage) with(it *item) Usage    { return Usage{u.Entries + 1, u.Bytes + it.cost} }
func (u Usage) without(it *item) Usage { return Usage{u.Entries - 1, u.Bytes - it.cost} }
