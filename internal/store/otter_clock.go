package store

import "github.com/freshline-cache/freshline/internal/clock"

// maxUses is how many passes of the hand an item can outlast without a new use.
const maxUses = 3

// dial chooses victims in place of otter, by the CLOCK algorithm: a hand goes round
// the items, takes one use from each, and evicts the first that has none left.
type dial struct{ hand *item }

// add puts an item where the hand will come to it last.
func (d *dial) add(it *item) {
	if d.hand == nil {
		d.hand, it.before, it.after = it, it, it
		return
	}
	it.before, it.after = d.hand.before, d.hand
	it.before.after, it.after.before = it, it
}

func (d *dial) remove(it *item) {
	switch {
	case it.after == nil:
		return
	case it.after == it:
		d.hand = nil
	case d.hand == it:
		d.hand = it.after
	}
	it.before.after, it.after.before = it.after, it.before
	it.before, it.after = nil, nil
}

// victim requires an item on the dial. Readers can add uses faster than the hand
// takes them, so it passes at most patience items.
func (d *dial) victim(patience int64) *item {
	for ; patience > 0; patience-- {
		uses := d.hand.uses.Load()
		if uses == 0 {
			break
		}
		d.hand.uses.Store(uses - 1)
		d.hand = d.hand.after
	}
	return d.hand
}

// admitByDial is admit for a store that chooses its own victims.
func (s *otterStore) admitByDial(it *item, now clock.Instant) {
	s.put(s.cache.Load(), it, now)
	for n := 0; n < expiriesPerSet && s.timers.due(now) && !s.within(s.usage); n++ {
		s.expireFirst(now)
	}
	s.shrinkByDial(now)
	s.dial.add(it)
}

func (s *otterStore) shrinkByDial(now clock.Instant) {
	for !s.within(s.usage) && s.dial.hand != nil {
		victim := s.dial.victim(maxUses * s.usage.Entries)
		s.remove(victim, s.causeOr(Evicted, victim, now))
	}
}
