package history

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// windowWrites is how many new writes one search takes on. Porcupine's memory
// grows with the square of a history's length.
const windowWrites = 256

// A group is a write with the reads that saw its value.
type group struct {
	// write is a Read if the value was never written.
	write Op
	// A value can be read during one unbroken stretch of time. So if the read that
	// returned first and the one that was called last fit, so do all the others.
	// Both are nil if nobody read the value.
	firstReturned, lastCalled *Op
	earliestCall              time.Duration
	// order is the group's place among its key's, by the write's call.
	order int
	// until is the last time at which another write can conflict with this group.
	until time.Duration
}

func (g *group) observe(read *Op) {
	if g.firstReturned == nil {
		g.firstReturned, g.lastCalled, g.earliestCall = read, read, read.Call
	}
	if read.Return < g.firstReturned.Return {
		g.firstReturned = read
	}
	if read.Call > g.lastCalled.Call {
		g.lastCalled = read
	}
	g.earliestCall = min(g.earliestCall, read.Call)
}

// split returns each key's own operations, and the invalidations that concern every
// key. It leaves out failed invalidations, since it is always possible that they
// never took effect, and no read can prove that they did.
func split(ops []Op) (byKey map[string][]*Op, wide []*Op, err error) {
	byKey = map[string][]*Op{}
	for i := range ops {
		switch op := &ops[i]; {
		case op.Kind < Read || op.Kind > InvalidateAll:
			return nil, nil, fmt.Errorf("history: operation %d is of %v", i, op)
		case op.Failed && op.Kind != Put:
		case op.Return < op.Call && !op.Failed:
			return nil, nil, fmt.Errorf("history: operation %d (%v) returned before it was called", i, op)
		case op.Kind == InvalidateTags || op.Kind == InvalidateAll:
			wide = append(wide, op)
		default:
			byKey[op.Key] = append(byKey[op.Key], op)
		}
	}
	return byKey, wide, nil
}

// reduce turns one key's operations into groups, in order. They have a valid
// order exactly if the operations do.
func reduce(ops []*Op) ([]*group, error) {
	var groups []*group
	byValue := map[string]*group{}
	for _, op := range ops {
		if op.Kind == Read {
			continue
		}
		g := &group{write: *op}
		groups = append(groups, g)
		if op.Kind == Put || op.Kind == Change {
			if byValue[op.Value] != nil {
				return nil, fmt.Errorf("history: %q was written to %q twice; a key's values must all differ", op.Value, op.Key)
			}
			byValue[op.Value] = g
		}
	}
	for _, op := range ops {
		if op.Kind != Read {
			continue
		}
		if g := byValue[op.Value]; g != nil {
			g.observe(op)
		} else {
			groups = append(groups, &group{write: *op})
		}
	}

	// A failed put that nobody saw may never have happened. One that was seen may
	// as well have happened just before the first read of it.
	groups = slices.DeleteFunc(groups, func(g *group) bool { return g.write.Failed && g.firstReturned == nil })
	for _, g := range groups {
		if g.write.Failed {
			g.write.Call = max(g.write.Call, g.earliestCall)
			g.write.Return = max(g.write.Call, g.firstReturned.Return)
		}
	}

	slices.SortStableFunc(groups, func(a, b *group) int { return cmp.Compare(a.write.Call, b.write.Call) })
	var replaced *group
	for i, g := range groups {
		g.order, g.until = i, g.write.Return
		if g.lastCalled != nil {
			g.until = max(g.until, g.lastCalled.Return)
		}
		if g.write.Kind == Change {
			// It takes this change to show that a read of the row before it is stale.
			if replaced != nil && replaced.lastCalled != nil {
				g.until = max(g.until, replaced.lastCalled.Return)
			}
			replaced = g
		}
	}
	return groups, nil
}

// windows cuts a key's groups into overlapping runs that can be checked apart.
// Leaving out whole groups never makes a good history bad. With unique values, a
// bad one has groups that conflict while all are current, and they meet in the
// window of the one that was called last.
func windows(groups []*group, size int) [][]*group {
	var all [][]*group
	var window []*group
	for fresh := range slices.Chunk(groups, size) {
		window = slices.DeleteFunc(slices.Clone(window), func(g *group) bool { return g.until < fresh[0].write.Call })
		window = append(window, fresh...)
		all = append(all, window)
	}
	return all
}
