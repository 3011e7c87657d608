package bigstore

import (
	"iter"
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/freshline-cache/freshline/internal/clock"
)

const (
	noSlot uint32 = math.MaxUint32

	bucketsPerSlot = 2
	// spareBuckets keeps a space of steady size from splitting and merging.
	spareBuckets = 16

	// slotCost is the bytes of a slot, its timer and its buckets.
	slotCost = 24 + 8 + 4*bucketsPerSlot
	// touchCost is the bytes of a last-use time, kept only where entries idle.
	touchCost = 8
)

// slot is an entry's fixed part.
type slot struct {
	hash    uint32
	next    uint32 // in the bucket's chain
	place   place
	space   uint32 // in index.refs
	history uint32 // the policy's; atomic under a shared lock
}

// index is a hash table per space over one array of slots. The array has no
// holes, so a random slot is a random entry and its memory follows the count.
// The tables use linear hashing: they grow and shrink one bucket at a time.
type index struct {
	idling bool

	// These three are indexed by slot id.
	slots   paged[slot]
	timers  timers
	touches paged[int64] // only if idling; atomic under a shared lock

	spaces  spaceTable
	refs    registry[space]
	dropped []*space // those that still have slots
}

// spaceTable finds spaces by id: without hashing, if the id could be a partition's.
type spaceTable struct {
	low  []*space
	high map[uint32]*space
}

const lowSpaces = 1 << 14

func (t *spaceTable) get(id uint32) *space {
	if id < uint32(len(t.low)) {
		return t.low[id]
	}
	return t.high[id]
}

func (t *spaceTable) set(id uint32, sp *space) {
	switch {
	case id < lowSpaces:
		t.low = append(t.low, make([]*space, max(int(id)+1-len(t.low), 0))...)
		t.low[id] = sp
	case sp == nil:
		delete(t.high, id)
	case t.high == nil:
		t.high = map[uint32]*space{id: sp}
	default:
		t.high[id] = sp
	}
}

type space struct {
	buckets paged[uint32] // never empty
	id, ref uint32
	slots   uint32
	dropped bool
	bytes   int64
	floor   clock.Instant
}

func (sp *space) bucket(hash uint32) *uint32 {
	mask := uint32(1)<<bits.Len32(sp.buckets.len-1) - 1
	if hash&mask >= sp.buckets.len {
		mask >>= 1
	}
	return sp.buckets.at(hash & mask)
}

func (x *index) spaceOf(id uint32) *space { return x.refs.items[x.slots.at(id).space] }

// add makes a slot, which has no record yet.
func (x *index) add(spaceID, hash uint32) uint32 {
	sp, id := x.space(spaceID), x.slots.len
	x.slots.push(slot{hash: hash, space: sp.ref})
	x.timers.push()
	if x.idling {
		x.touches.push(0)
	}
	x.link(sp, id)
	sp.slots++
	for sp.buckets.len < sp.slots*bucketsPerSlot {
		x.split(sp)
	}
	return id
}

// remove frees a slot, and reports whether the last slot has taken its id.
func (x *index) remove(id uint32) (moved bool) {
	sp := x.spaceOf(id)
	*x.linkTo(id) = x.slots.at(id).next
	sp.slots--
	for sp.buckets.len > sp.slots*bucketsPerSlot+spareBuckets {
		x.relink(sp, sp.buckets.pop())
	}
	x.prune(sp)

	last := x.slots.len - 1
	if moved = id != last; moved {
		*x.linkTo(last) = id
		*x.slots.at(id) = *x.slots.at(last)
		if x.idling {
			*x.touches.at(id) = *x.touches.at(last)
		}
	}
	x.slots.pop()
	if x.idling {
		x.touches.pop()
	}
	if due := x.timers.pop(); moved {
		x.timers.set(id, due)
	}
	return moved
}

func (x *index) link(sp *space, id uint32) {
	sl := x.slots.at(id)
	bucket := sp.bucket(sl.hash)
	sl.next, *bucket = *bucket, id
}

// linkTo returns the bucket or next field that holds id.
func (x *index) linkTo(id uint32) *uint32 {
	link := x.spaceOf(id).bucket(x.slots.at(id).hash)
	for *link != id {
		link = &x.slots.at(*link).next
	}
	return link
}

// split adds a bucket and moves into it what now belongs there.
func (x *index) split(sp *space) {
	source := sp.bucket(sp.buckets.len)
	chain := *source
	*source = noSlot
	sp.buckets.push(noSlot)
	x.relink(sp, chain)
}

func (x *index) relink(sp *space, chain uint32) {
	for chain != noSlot {
		next := x.slots.at(chain).next
		x.link(sp, chain)
		chain = next
	}
}

func (x *index) all(sp *space) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for b := range sp.buckets.len {
			for id := *sp.buckets.at(b); id != noSlot; id = x.slots.at(id).next {
				if !yield(id) {
					return
				}
			}
		}
	}
}

// touch records a use. Callers' clock readings may arrive out of order.
func (x *index) touch(id uint32, now clock.Instant) {
	for at := x.touches.at(id); ; {
		last := atomic.LoadInt64(at)
		if last >= int64(now) || atomic.CompareAndSwapInt64(at, last, int64(now)) {
			return
		}
	}
}

func (x *index) touched(id uint32) clock.Instant {
	return clock.Instant(atomic.LoadInt64(x.touches.at(id)))
}

func (x *index) space(id uint32) *space {
	if sp := x.spaces.get(id); sp != nil {
		return sp
	}
	sp := &space{id: id}
	sp.ref = x.refs.add(sp)
	sp.buckets.push(noSlot)
	x.spaces.set(id, sp)
	return sp
}

func (x *index) setFloor(id uint32, floor clock.Instant) {
	sp := x.space(id)
	sp.floor = floor
	x.prune(sp)
}

// prune forgets a space if nothing is left to know about it.
func (x *index) prune(sp *space) {
	switch {
	case sp.slots > 0:
	case sp.dropped:
		x.refs.remove(sp.ref)
		// Spaces emptied out of turn wait in the list until they are last.
		for last := len(x.dropped) - 1; last >= 0 && x.dropped[last].slots == 0; last-- {
			x.dropped[last] = nil
			x.dropped = x.dropped[:last]
		}
	case sp.floor == 0:
		x.refs.remove(sp.ref)
		x.spaces.set(sp.id, nil)
	}
}

// drop hides a space that has slots. They stay until each is removed.
func (x *index) drop(sp *space) {
	sp.dropped = true
	x.dropped = append(x.dropped, sp)
	x.spaces.set(sp.id, nil)
	if sp.floor != 0 {
		x.setFloor(sp.id, sp.floor)
	}
}

// nextDropped returns a slot of a dropped space. There must be one.
func (x *index) nextDropped() uint32 {
	buckets := &x.dropped[len(x.dropped)-1].buckets
	for *buckets.at(buckets.len - 1) == noSlot {
		buckets.pop()
	}
	return *buckets.at(buckets.len - 1)
}
