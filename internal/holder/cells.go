package holder

import (
	"sync/atomic"

	"github.com/freshline-cache/freshline/internal/cell"
)

// A process has a lease with every node, so what a lease keeps for each cell is small.
const (
	keyFloors  = 1 << 12
	floorsPage = 1 << 7
	fullCount  = 1<<8 - 1
)

// floors holds the number of the last invalidation that named each cell. It is
// written under the lease's lock, in ascending order.
type floors struct {
	// Key cells share their floors, which only bar the copies that are on their
	// way. They are made at the first invalidation, and also read under the lock.
	keys *[keyFloors]keyFloor
	// The other floors void copies that are kept, so each cell has its own. A page
	// is made at its first invalidation.
	pages [(cell.Count - cell.Keys + floorsPage - 1) / floorsPage]atomic.Pointer[[floorsPage]atomic.Uint64]
}

// keyFloor tells the cell that was last named from the others that share it. In a
// cache with only a local level a barred copy is a lost put, so one neighbour's
// write must not be enough for that.
type keyFloor struct {
	last             cell.Cell
	sequence, others uint64
}

func (f *floors) raise(c cell.Cell, sequence uint64) {
	if c < cell.Keys {
		if f.keys == nil {
			f.keys = new([keyFloors]keyFloor)
		}
		k := &f.keys[c%keyFloors]
		if k.last != c {
			k.last, k.others = c, k.sequence
		}
		k.sequence = sequence
		return
	}
	page := &f.pages[(c-cell.Keys)/floorsPage]
	if page.Load() == nil {
		page.Store(new([floorsPage]atomic.Uint64))
	}
	page.Load()[c%floorsPage].Store(sequence)
}

// ofKey returns the floor of a key's cell. It may be too high.
func (f *floors) ofKey(c cell.Cell) uint64 {
	if f.keys == nil {
		return 0
	}
	if k := &f.keys[c%keyFloors]; k.last != c {
		return k.others
	}
	return f.keys[c%keyFloors].sequence
}

// of returns the floor of a cell that is not a key's.
func (f *floors) of(c cell.Cell) uint64 {
	if page := f.pages[(c-cell.Keys)/floorsPage].Load(); page != nil {
		return page[c%floorsPage].Load()
	}
	return 0
}

// counts is a byte for each key cell. One that fills up stays full, so that its
// cell is never released while it has a copy.
type counts [cell.Keys / 4]atomic.Uint32

// add adds 1 or -1.
func (n *counts) add(c cell.Cell, delta int32) {
	word, shift := &n[c/4], c%4*8
	for {
		old := word.Load()
		if old>>shift&fullCount == fullCount || word.CompareAndSwap(old, old+uint32(delta)<<shift) {
			return
		}
	}
}

func (n *counts) empty(c cell.Cell) bool { return n[c/4].Load()>>(c%4*8)&fullCount == 0 }
