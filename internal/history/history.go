// Package history records what clients asked of one cache and what they were
// told, and checks that no read was stale.
//
// A read may always miss. Otherwise it must return one of two things:
//
//   - the value of the key's latest put, unless an invalidation has dropped it;
//   - a row that the source has had, unless the source replaced that row and the
//     key was invalidated after that, or the replacement was guarded.
//
// "Latest" and "after" refer to some order of the key's operations in which each
// takes effect between its call and its return. A write that failed takes effect
// at any time after its call, or never. A key's values must all differ.
package history

import (
	"fmt"
	"slices"
	"time"
)

// Kind says what an operation did.
type Kind uint8

// The kinds of operation.
const (
	// Read returned Value for Key. Reads that missed or failed prove nothing, and
	// are left out of a history.
	Read Kind = iota + 1
	// Put stored Value under Key, with Tags.
	Put
	// Change made Value the source's row for Key, without telling the cache. Tags
	// are those that every load of the key carries. A key's changes do not overlap
	// and do not fail.
	Change
	// InvalidateKey dropped Key.
	InvalidateKey
	// InvalidateTags dropped the entries with any of Tags.
	InvalidateTags
	// InvalidateAll dropped every entry.
	InvalidateAll
)

// Op is one operation, as its caller saw it.
type Op struct {
	// Client is the operation's line in a picture, counted from 0.
	Client     int
	Kind       Kind
	Key, Value string
	Tags       []string
	// Call and Return are readings of one monotonic clock.
	Call, Return time.Duration
	// Failed marks a write whose outcome is unknown.
	Failed bool
	// Guarded marks a change that was made inside a write on the cache. No earlier
	// row may be read after it.
	Guarded bool
}

func (op Op) String() string {
	switch op.Kind {
	case Read:
		return fmt.Sprintf("read %q = %q", op.Key, op.Value)
	case Put:
		return fmt.Sprintf("put %q = %q %q", op.Key, op.Value, op.Tags)
	case Change:
		if op.Guarded {
			return fmt.Sprintf("commit the source's %q as %q", op.Key, op.Value)
		}
		return fmt.Sprintf("change the source's %q to %q", op.Key, op.Value)
	case InvalidateKey:
		return fmt.Sprintf("invalidate %q", op.Key)
	case InvalidateTags:
		return fmt.Sprintf("invalidate tags %q", op.Tags)
	case InvalidateAll:
		return "invalidate all"
	}
	return fmt.Sprintf("unknown kind %d", op.Kind)
}

// drops reports whether an invalidation covers what a put or change wrote to the
// key that is being checked.
func (op Op) drops(written Op) bool {
	return op.Kind != InvalidateTags || slices.ContainsFunc(op.Tags, func(tag string) bool {
		return slices.Contains(written.Tags, tag)
	})
}
