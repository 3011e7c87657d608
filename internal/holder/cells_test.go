package holder

import (
	"testing"

	"github.com/freshline-cache/freshline/internal/cell"
)

func TestCellIsNeverEmptyWhileItHasACopy(t *testing.T) {
	for _, copies := range []int{1, fullCount - 1, fullCount, 1000} {
		var n counts
		for range copies {
			n.add(5, 1)
		}
		for left := copies; left > 0; left-- {
			if n.empty(5) || !n.empty(4) || !n.empty(6) {
				t.Fatalf("with %d of %d copies left in one cell, its word is %#x", left, copies, n[1].Load())
			}
			n.add(5, -1)
		}
		if want := copies < fullCount; n.empty(5) != want {
			t.Fatalf("after %d copies came and went, empty is %v", copies, !want)
		}
	}
}

func TestOnlyKeyCellsShareFloors(t *testing.T) {
	var f floors
	for c := range cell.Cell(cell.Count) {
		f.raise(c, uint64(c)+1)
	}
	for c := range cell.Cell(cell.Count) {
		if c < cell.Keys && f.ofKey(c) <= uint64(c) || c >= cell.Keys && f.of(c) != uint64(c)+1 {
			t.Fatalf("cell %d has lost its floor", c)
		}
	}
}
