package bigstore

import (
	"fmt"

	"github.com/allegro/bigcache/v3/queue"
)

const (
	// firstOffset is where a bigcache queue puts its first record.
	firstOffset = 1
	// maxShared is the largest record that shares a segment with others.
	maxShared = 16 << 10
	// segmentOverhead covers a segment's struct and its place in the registry.
	segmentOverhead = 144
)

// segment is a bigcache queue of fixed capacity that is only appended to. Its
// memory is never reused, which lets readers keep what they were given.
type segment struct {
	queue queue.BytesQueue
	ref   uint32
	own   bool // holds one large record
	end   int  // the next record's offset
	live  int  // bytes of records in use, framing included
}

func newSegment(capacity int) *segment {
	return &segment{queue: *queue.NewBytesQueue(capacity, capacity, false), end: firstOffset}
}

func needsOwnSegment(recordSize int) bool { return recordSize > maxShared }

func newOwnSegment(rec record) *segment {
	seg := newSegment(firstOffset + framed(len(rec)))
	seg.own = true
	seg.push(rec)
	return seg
}

// footprint is the memory that a record takes.
func footprint(recordSize int) int {
	if !needsOwnSegment(recordSize) {
		return framed(recordSize)
	}
	// The Go allocator rounds up, by no more than this.
	size, step := firstOffset+framed(recordSize), 8<<10
	if size <= 32<<10 {
		step = 4 << 10
	}
	return (size+step-1)/step*step + segmentOverhead
}

// framed is a record's size in a queue, which prefixes it with a varint that
// counts itself.
func framed(recordSize int) int {
	prefix := 1
	for recordSize+prefix >= 1<<(7*prefix) {
		prefix++
	}
	return recordSize + prefix
}

func (g *segment) fits(rec record) bool { return g.end+framed(len(rec)) <= g.queue.Capacity() }

func (g *segment) waste() int { return g.queue.Capacity() - g.live }

// push copies in a record that fits, and returns its offset.
func (g *segment) push(rec record) uint32 {
	offset, err := g.queue.Push(rec)
	if err != nil || offset != g.end {
		panic(fmt.Sprintf("bigstore: record meant for offset %d went to %d: %v", g.end, offset, err))
	}
	g.end += framed(len(rec))
	g.live += framed(len(rec))
	return uint32(offset)
}

func (g *segment) record(offset uint32) record {
	rec, err := g.queue.Get(int(offset))
	if err != nil {
		panic(fmt.Sprintf("bigstore: no record at offset %d: %v", offset, err))
	}
	return rec
}
