package levels

import (
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/events"
	"github.com/freshline-cache/freshline/internal/stats"
	"github.com/freshline-cache/freshline/internal/store"
)

// Counters returns the generation's counts, other than the local level's.
func (h *Hierarchy) Counters() *stats.Counters { return h.counters }

// Events returns the topic on which the generation's changes are published.
func (h *Hierarchy) Events() *events.Topic { return h.events }

// wantsKey reports whether removed has a use for the key of such a removal.
func (h *Hierarchy) wantsKey(cause store.Cause) bool {
	return cause == store.Expired && h.events.Watched()
}

// removed accounts for an entry that has left the memory level, unless it was a
// backup's. It runs under the store's lock, which orders it before the key's
// next put.
func (h *Hierarchy) removed(r store.Removal) {
	epoch := h.opts.Owned(r.Key.Space)
	if epoch == 0 {
		return
	}
	switch r.Cause {
	case store.Replaced:
		h.counters.Add(stats.Memory, stats.Updates)
	case store.Evicted:
		h.counters.Add(stats.Memory, stats.Evictions)
	case store.Expired:
		h.counters.Add(stats.Memory, stats.Expirations)
		if r.Key.Text != "" {
			h.events.Publish(events.Change{Kind: pb.EventKind_EVENT_KIND_EXPIRE, Key: r.Key.Text, Partition: r.Key.Space, Epoch: epoch})
		}
	}
}
