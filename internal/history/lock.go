package history

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// Hold is a stretch of time throughout which a client certainly had a lock.
type Hold struct {
	Client int
	// Keys is empty for a lock on the whole cache.
	Keys        []string
	Fence       uint64
	From, Until time.Duration
}

func (h Hold) String() string {
	return fmt.Sprintf("client %d's lock on %q (fence %d, from %v to %v)", h.Client, h.Keys, h.Fence, h.From, h.Until)
}

func (h Hold) excludes(other Hold) bool {
	return len(h.Keys) == 0 || len(other.Keys) == 0 ||
		slices.ContainsFunc(h.Keys, func(key string) bool { return slices.Contains(other.Keys, key) })
}

// CheckLocks returns an error if a key of one cache had two holders at once, or a
// holder whose fence was not above every earlier one's.
func CheckLocks(holds []Hold) error {
	holds = slices.SortedFunc(slices.Values(holds), func(a, b Hold) int { return cmp.Compare(a.From, b.From) })
	for i, later := range holds {
		for _, earlier := range holds[:i] {
			switch {
			case !earlier.excludes(later):
			case later.From < earlier.Until:
				return fmt.Errorf("history: two holders: %v and %v", earlier, later)
			case later.Fence <= earlier.Fence:
				return fmt.Errorf("history: the fence did not rise from %v to %v", earlier, later)
			}
		}
	}
	return nil
}
