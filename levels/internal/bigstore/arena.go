package bigstore

import "math/bits"

const (
	minSegment = 4 << 10
	maxSegment = 256 << 10

	// Compaction runs while waste exceeds live/wasteShare + wasteAllowance.
	wasteShare     = 5
	wasteAllowance = 32 << 10
	// maxSlack bounds the further waste of a store that has room to spare.
	maxSlack = 16 << 20
	// pace is the bytes compacted per byte wasted. A source is at least a sixth
	// waste, so anything above six gains ground.
	pace = 8
	// sourceChoices is how many segments compete to be compacted next.
	sourceChoices = 64
)

// place locates a record. The zero place is no record's.
type place struct {
	segment, offset uint32
}

// arena holds records. Small ones are appended to the open segment, which is
// sealed when full. A freed record leaves waste, and compaction moves the live
// records out of wasteful segments, a few with each change.
type arena struct {
	segments registry[segment]
	open     *segment

	// These count shared segments; the open one has no waste until sealed.
	live, waste int64
	// room is how far the store is below its limit.
	room int64

	owed   int      // bytes to compact for the waste made since keepPace
	source *segment // being compacted, from offset cursor on
	cursor int
	hand   int // where the search for the next source starts
}

func (a *arena) record(p place) record { return a.segments.items[p.segment].record(p.offset) }

// adopt takes in a segment from newOwnSegment.
func (a *arena) adopt(seg *segment) place {
	seg.ref = a.segments.add(seg)
	return place{seg.ref, firstOffset}
}

// append copies in a record of at most maxShared bytes.
func (a *arena) append(rec record) place {
	if a.open == nil || !a.open.fits(rec) {
		a.seal()
		// Segments are sized by content, so that a small store stays small.
		size := min(max(a.live/16, 8*int64(len(rec)), minSegment), maxSegment)
		a.open = newSegment(1 << bits.Len64(uint64(size-1)))
		a.open.ref = a.segments.add(a.open)
	}
	a.live += int64(framed(len(rec)))
	return place{a.open.ref, a.open.push(rec)}
}

func (a *arena) seal() {
	seg := a.open
	if seg == nil {
		return
	}
	a.open = nil
	a.addWaste(seg, seg.waste())
}

// openIsIdle reports whether the open segment holds much memory for nothing.
func (a *arena) openIsIdle() bool {
	return a.open != nil && a.open.live == 0 && a.open.queue.Capacity() > minSegment
}

func (a *arena) free(p place) {
	seg := a.segments.items[p.segment]
	if seg.own {
		a.segments.remove(seg.ref)
		return
	}
	rec := seg.record(p.offset)
	rec.setSlot(noSlot)
	size := framed(len(rec))
	seg.live -= size
	a.live -= int64(size)
	if seg != a.open {
		a.addWaste(seg, size)
	}
}

// addWaste accounts for new waste in a sealed segment, and lets go of the
// segment if nothing else is left in it.
func (a *arena) addWaste(seg *segment, size int) {
	a.waste += int64(size)
	if seg.live > 0 {
		a.owed += pace * size
		return
	}
	a.waste -= int64(seg.waste())
	a.segments.remove(seg.ref)
	if seg == a.source {
		a.source = nil
	}
}

// wasteful reports whether there is compaction to do. Records moved out of the
// source count as waste until it is empty, so a source is always finished.
func (a *arena) wasteful() bool {
	// Given time, most records of a busy segment are overwritten and need no moving.
	slack := max(min(a.room, 2*a.live, maxSlack), 0)
	return a.source != nil || a.waste > max(a.live/wasteShare, slack)+wasteAllowance
}

// keepPace compacts in proportion to the waste made since its last call. It
// calls moved for each record that gets a new place.
func (a *arena) keepPace(moved func(slot uint32, to place)) {
	for owed := a.owed; owed > 0 && a.wasteful(); {
		owed -= a.compactOne(moved)
	}
	a.owed = 0
}

// compactOne passes one record of the source, and returns its size. It requires
// a.wasteful().
func (a *arena) compactOne(moved func(slot uint32, to place)) int {
	if a.source == nil {
		a.source, a.cursor = a.chooseSource(), firstOffset
	}
	from := place{a.source.ref, uint32(a.cursor)}
	rec := a.record(from)
	size := framed(len(rec))
	a.cursor += size
	if id := rec.slot(); id != noSlot {
		moved(id, a.append(rec))
		a.free(from)
	}
	return size
}

// chooseSource returns the most wasteful of the next few sealed segments,
// looking further until that one is itself over the allowed share. One must be,
// since their sum is.
func (a *arena) chooseSource() *segment {
	var best *segment
	for seen := 0; best == nil || seen < min(sourceChoices, len(a.segments.items)); seen++ {
		a.hand = (a.hand + 1) % len(a.segments.items)
		seg := a.segments.items[a.hand]
		if seg == nil || seg.own || seg == a.open || seg.waste()*wasteShare <= seg.live {
			continue
		}
		if best == nil || int64(seg.waste())*int64(best.live) > int64(best.waste())*int64(seg.live) {
			best = seg
		}
	}
	return best
}
