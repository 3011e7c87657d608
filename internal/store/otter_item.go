package store

import (
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/freshline-cache/freshline/internal/clock"
)

const (
	// itemOverhead covers an item with its unused inline bytes, its timer and
	// shortcut, and otter's node and table slot.
	itemOverhead = 416
	// policyOverhead is the part of it that otter needs only to choose victims.
	policyOverhead = 64
	// tagOverhead is a string header.
	tagOverhead = 16
	noTimer     = -1
)

// item is an entry in an otter store. Readers use it without a lock, so its
// entry, key and space never change once otter has it.
type item struct {
	hash  uint64
	key   Key
	round atomic.Uint32 // the last in which otter heard of a use
	uses  atomic.Uint32 // for the dial
	entry Entry
	cost  int64
	space *space
	used  atomic.Int64 // the clock.Instant of the last Get or Set

	// The store's mu guards the rest.
	prev, next    *item // in space
	before, after *item // on the dial
	timer         int   // index in timers, or noTimer
}

func newItem(key Key, entry Entry, cost int64, now clock.Instant) *item {
	it, data := allocateItem(len(key.Text) + len(entry.Value))
	data = slices.Clip(append(append(data, key.Text...), entry.Value...))
	key.Text, entry.Value = unsafe.String(unsafe.SliceData(data), len(key.Text)), data[len(key.Text):]
	if len(entry.Value) == 0 {
		entry.Value = nil
	}
	// Clipped, so that two readers who append do not share spare capacity.
	entry.Tags = slices.Clip(slices.Clone(entry.Tags))
	for i, tag := range entry.Tags {
		entry.Tags[i] = strings.Clone(tag)
	}
	it.entry, it.key, it.cost, it.timer = entry, key, cost, noTimer
	it.used.Store(int64(now))
	return it
}

// inlineStep is the step between the sizes of the items that hold their own bytes.
const inlineStep = 96

// allocateItem returns an item, and room for its key and value. A hit spends most
// of its time waiting for memory, so small ones lie in the item itself.
func allocateItem(size int) (*item, []byte) {
	switch {
	case size <= inlineStep:
		return withInline[[inlineStep]byte]()
	case size <= 2*inlineStep:
		return withInline[[2 * inlineStep]byte]()
	case size <= 3*inlineStep:
		return withInline[[3 * inlineStep]byte]()
	default:
		return new(item), make([]byte, 0, size)
	}
}

func withInline[Bytes any]() (*item, []byte) {
	both := new(struct {
		item
		bytes Bytes
	})
	return &both.item, unsafe.Slice((*byte)(unsafe.Pointer(&both.bytes)), unsafe.Sizeof(both.bytes))[:0]
}

func itemCost(key Key, entry Entry) int64 {
	size := itemOverhead + len(key.Text) + len(entry.Value)
	for _, tag := range entry.Tags {
		size += tagOverhead + len(tag)
	}
	return int64(size)
}

// touch records a use. Callers' clock readings may arrive out of order.
func (it *item) touch(now clock.Instant) {
	for {
		used := it.used.Load()
		if used >= int64(now) || it.used.CompareAndSwap(used, int64(now)) {
			return
		}
	}
}

// ended returns why the item's time is over, or zero if it is live.
func (it *item) ended(now clock.Instant, maxIdle time.Duration) Cause {
	switch {
	case it.entry.ExpiresAt != 0 && now >= it.entry.ExpiresAt:
		return Expired
	case maxIdle > 0 && now.Sub(clock.Instant(max(it.used.Load(), it.space.floor.Load()))) >= maxIdle:
		return Expired
	case it.entry.DropAt != 0 && now >= it.entry.DropAt:
		return Evicted
	}
	return 0
}

// nextCheck returns when the item may have ended, or zero for never. A floor in
// the future counts as now, because it may be lowered again.
func (it *item) nextCheck(now clock.Instant, maxIdle time.Duration) clock.Instant {
	used := clock.Instant(max(it.used.Load(), min(it.space.floor.Load(), int64(now))))
	return clock.Earliest(used.Deadline(maxIdle), clock.Earliest(it.entry.ExpiresAt, it.entry.DropAt))
}

// space lists the items of one space.
type space struct {
	floor atomic.Int64 // a clock.Instant
	first *item
	len   int
}

func (sp *space) link(it *item) {
	if it.next = sp.first; it.next != nil {
		it.next.prev = it
	}
	sp.first = it
	sp.len++
}

func (sp *space) unlink(it *item) {
	if it.prev != nil {
		it.prev.next = it.next
	} else {
		sp.first = it.next
	}
	if it.next != nil {
		it.next.prev = it.prev
	}
	it.prev, it.next = nil, nil
	sp.len--
}

type timer struct {
	due  clock.Instant
	item *item
}

// timers is a container/heap with the earliest timer first.
type timers []timer

func (t timers) due(now clock.Instant) bool { return len(t) > 0 && t[0].due <= now }

func (t timers) Len() int           { return len(t) }
func (t timers) Less(i, j int) bool { return t[i].due < t[j].due }

func (t timers) Swap(i, j int) {
	t[i], t[j] = t[j], t[i]
	t[i].item.timer, t[j].item.timer = i, j
}

func (t *timers) Push(x any) {
	added, _ := x.(timer)
	added.item.timer = len(*t)
	*t = append(*t, added)
}

func (t *timers) Pop() any {
	last := len(*t) - 1
	(*t)[last].item.timer = noTimer
	(*t)[last] = timer{}
	*t = (*t)[:last]
	return nil
}
