package bigstore

import (
	"math/bits"
	"math/rand/v2"
	"sync/atomic"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

const (
	sampleSize = 16
	// expiriesPerEviction bounds the search for an ended entry to take instead.
	expiriesPerEviction = 16

	rankBits = 2
	maxRank  = 1<<rankBits - 1
	// burstShare: uses closer than this share of the store's turnover are one
	// burst, which says nothing about whether the entry will be wanted later.
	burstShare = 16
)

// policy chooses victims. Of a random sample it takes the entry that has gone
// unused the longest, where an entry that came back repeatedly ages slower.
// That follows LRU where recency matters and outlasts scans, and a hit writes
// one word and reorders nothing.
//
// A slot's history is the tick of its last use above rankBits bits of rank.
type policy struct {
	tick   uint32 // counts new keys, above rankBits; only differences matter
	random rand.PCG
}

func (p *policy) admit(sl *slot) {
	p.tick += 1 << rankBits
	sl.history = p.tick
}

// use may run in several readers at once. If they race, one use is lost.
func (p *policy) use(sl *slot, entries int64) {
	history := atomic.LoadUint32(&sl.history)
	age, rank := p.age(history), history&maxRank
	if age == 0 {
		return
	}
	if rank < maxRank && int64(age) > entries/burstShare {
		rank++
	}
	atomic.StoreUint32(&sl.history, p.tick|rank)
}

func (p *policy) age(history uint32) uint32 { return (p.tick - history&^maxRank) >> rankBits }

// victim returns a slot whose record is not at spared. There must be one.
func (p *policy) victim(slots *paged[slot], spared place) uint32 {
	// An entry of each rank lasts 1, 3, 5 or 8 times as long as a new one.
	ageing := [maxRank + 1]uint64{120, 40, 24, 15}
	victim, worst := noSlot, uint64(0)
	for victim == noSlot {
		// Drawing first lets the processor fetch the slots together.
		var sample [sampleSize]uint32
		for i := range sample {
			id, _ := bits.Mul64(p.random.Uint64(), uint64(slots.len))
			sample[i] = uint32(id)
		}
		for _, id := range sample {
			sl := slots.at(id)
			score := uint64(p.age(sl.history)+1) * ageing[sl.history&maxRank]
			if score > worst && sl.place != spared {
				victim, worst = id, score
			}
		}
	}
	return victim
}

func (s *bigStore) overLimits() bool {
	if s.opts.NoEviction || s.usage.Entries == 0 {
		return false
	}
	return s.usage.Bytes > s.opts.MaxBytes || (s.opts.MaxEntries > 0 && s.usage.Entries > s.opts.MaxEntries)
}

// makeRoom evicts after a Set, sparing the record just written. It stops once
// the store is no fuller than before, which leaves to an unfinished Resize the
// work that is its own.
func (s *bigStore) makeRoom(before store.Usage, spared place, now clock.Instant) {
	for s.overLimits() && (s.usage.Entries > before.Entries || s.usage.Bytes > before.Bytes) {
		s.evictOne(spared, now)
	}
}

// evictOne frees one slot, preferring an entry whose time is over.
func (s *bigStore) evictOne(spared place, now clock.Instant) {
	slots := s.index.slots.len
	for n := 0; n < expiriesPerEviction && s.index.timers.due(now); n++ {
		if s.expireOne(now); s.index.slots.len < slots {
			return
		}
	}
	id := s.policy.victim(&s.index.slots, spared)
	if s.index.spaceOf(id).dropped {
		s.release(id)
		return
	}
	s.remove(id, s.causeOr(store.Evicted, id, now))
}
