package holder

import (
	"sync/atomic"

	"github.com/freshline-cache/freshline/internal/cell"
)

// A process has a lease with every node, so what a lease keeps for each cell is small.
const (
	keyFloors  = 1 << 10
	floorsPage = 1 << 7
	fullCount  = 1<<8 - 1
)

// floors holds the number of the last invalidation that named each cell. It is
// written under the lease's lock, in ascending order.
type floors struct {
	// Key cells share their floors, which only bar the copies that are on their
	// way. They are also read under the lock.
	keys [keyFloors]uint64
	// The other floors void copies that are kept, so each cell has its own. A page
	// is made at its first invalidation.
	pages [(cell.Count - cell.Keys + floorsPage - 1) / floorsPage]atomic.Pointer[[floorsPage]atomic.Uint64]
}

func (f *floors) raise(c cell.Cell, sequence uint64) {
	if c < cell.Keys {
		f.keys[c%keyFloors] = sequence
		return
	}
	page := &f.pages[(c-cell.Keys)/floorsPage]
	if page.Load() == nil {
		page.Store(new([floorsPage]atomic.Uint64))
	}
	page.Load()[c%floorsPage].Store(sequence)
}

// ofKey returns the floor of a key's cell. It may be too high.
func (f *floors) ofKey(c cell.Cell) uint64 { return f.keys[c%keyFloors] }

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
