package bigstore

import (
	"strings"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

// ended returns why an entry's time is over, or zero if it is live.
func (s *bigStore) ended(id uint32, entry *store.Entry, now clock.Instant) store.Cause {
	switch {
	case entry.ExpiresAt != 0 && now >= entry.ExpiresAt:
		return store.Expired
	case s.index.idling && now.Sub(max(s.index.touched(id), s.index.spaceOf(id).floor)) >= s.opts.MaxIdle:
		return store.Expired
	case entry.DropAt != 0 && now >= entry.DropAt:
		return store.Evicted
	}
	return 0
}

// causeOr returns why a slot's entry has ended, or otherwise if it is live.
func (s *bigStore) causeOr(otherwise store.Cause, id uint32, now clock.Instant) store.Cause {
	var entry store.Entry
	s.record(id).decodeHead(&entry)
	if cause := s.ended(id, &entry, now); cause != 0 {
		return cause
	}
	return otherwise
}

// nextCheck returns when an entry may have ended, or zero for never. A floor in
// the future counts as now, because it may be lowered again.
func (s *bigStore) nextCheck(id uint32, entry *store.Entry, now clock.Instant) clock.Instant {
	due := clock.Earliest(entry.ExpiresAt, entry.DropAt)
	if s.index.idling {
		used := max(s.index.touched(id), min(s.index.spaceOf(id).floor, now))
		due = clock.Earliest(due, used.Add(s.opts.MaxIdle))
	}
	return due
}

// expireOne takes one step towards removing an ended entry.
func (s *bigStore) expireOne(now clock.Instant) {
	id := s.index.timers.next(now)
	if id == noSlot {
		return
	}
	if s.index.spaceOf(id).dropped {
		s.release(id)
		return
	}
	var entry store.Entry
	s.record(id).decodeHead(&entry)
	if cause := s.ended(id, &entry, now); cause != 0 {
		s.remove(id, cause)
		return
	}
	s.index.timers.set(id, s.nextCheck(id, &entry, now))
}

func (s *bigStore) remove(id uint32, cause store.Cause) {
	s.report(id, cause)
	s.release(id)
}

// report tells OnRemove of an entry that leaves before mu is unlocked.
func (s *bigStore) report(id uint32, cause store.Cause) {
	if s.opts.OnRemove == nil {
		return
	}
	if s.opts.WantsKey != nil && !s.opts.WantsKey(cause) {
		s.opts.OnRemove(store.Removal{Key: store.Key{Space: s.index.spaceOf(id).id}, Cause: cause})
		return
	}
	var entry store.Entry
	rec := s.record(id)
	rec.decodeHead(&entry)
	key := store.Key{Space: s.index.spaceOf(id).id, Text: strings.Clone(rec.key())}
	s.opts.OnRemove(store.Removal{Key: key, Origin: entry.Origin, Cause: cause})
}

// release frees a slot and its record, and returns their cost. It renumbers
// another slot, so no slot id is valid across it.
func (s *bigStore) release(id uint32) int64 {
	cost := s.freeRecord(id)
	if moved := s.index.remove(id); moved {
		s.record(id).setSlot(id)
	}
	return cost
}

func (s *bigStore) freeRecord(id uint32) int64 {
	cost := s.cost(len(s.record(id)))
	if sp := s.index.spaceOf(id); !sp.dropped {
		s.account(sp, -1, -cost)
	}
	s.arena.free(s.index.slots.at(id).place)
	return cost
}

// tidy ends every change. It frees more of dropped spaces than the change
// added, and compacts in proportion to the garbage that it made.
func (s *bigStore) tidy(added int64) {
	for owed := 2 * added; owed > 0 && len(s.index.dropped) > 0; {
		owed -= s.release(s.index.nextDropped())
	}
	s.arena.room = s.opts.MaxBytes - s.usage.Bytes
	s.arena.keepPace(s.relocate)
}

func (s *bigStore) relocate(id uint32, to place) { s.index.slots.at(id).place = to }

func (s *bigStore) hasUpkeep(now clock.Instant) bool {
	return s.index.timers.due(now) || len(s.index.dropped) > 0 || s.arena.wasteful() || s.arena.openIsIdle()
}

// upkeep does one entry's worth of what hasUpkeep found.
func (s *bigStore) upkeep(now clock.Instant) {
	switch {
	case s.index.timers.due(now):
		s.expireOne(now)
	case len(s.index.dropped) > 0:
		s.release(s.index.nextDropped())
	case s.arena.wasteful():
		s.arena.compactOne(s.relocate)
	default:
		s.arena.seal()
	}
}
