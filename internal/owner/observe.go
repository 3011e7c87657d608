package owner

import (
	"slices"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/events"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/stats"
	"github.com/freshline-cache/freshline/levels"
)

// Levels returns a cache's current generation, for its counters, usage and events.
func (e *Engine) Levels(cache string) (*levels.Hierarchy, error) { return e.hierarchy(cache) }

// OwnsNothing reports whether the node is the owner of no partition.
func (e *Engine) OwnsNothing() bool {
	for i := range e.partitions {
		if e.partitions[i].owned.Load() != 0 {
			return false
		}
	}
	return true
}

// countRead counts a read that has ended with err, and returns that. A fetch
// that is told of another's load comes again, and one for a local level alone
// is counted by its holder.
func countRead(h *levels.Hierarchy, op *pb.Operation, res *pb.Result, err error) error {
	if err != nil || !kind.Counted(op.Kind) || res.Loading || op.HeldBy != 0 {
		return err
	}
	c, counters := h.Cache(), h.Counters()
	if c.Memory.In(op.Level) {
		if res.Level == c.Memory.Number {
			counters.Add(stats.Memory, stats.Hits)
			return nil
		}
		counters.Add(stats.Memory, stats.Misses)
	}
	if c.Redis.In(op.Level) {
		if res.Level == c.Redis.Number {
			counters.Add(stats.Redis, stats.Hits)
			return nil
		}
		counters.Add(stats.Redis, stats.Misses)
	}
	counters.Add(stats.Whole, stats.Misses)
	return nil
}

// observe counts and publishes a change as it becomes visible. The partition's
// lock puts a key's events in order.
func (c *change) observe() {
	event := events.Change{Key: c.op.Key, Partition: c.p.id, Epoch: c.fence.Epoch}
	switch topic := c.levels.Events(); {
	case c.effect == remove:
		c.countDeletion()
		event.Kind = pb.EventKind_EVENT_KIND_DELETE
		topic.Publish(event)
	case c.effect.stores():
		c.countWrite()
		if c.entry.Absent {
			return
		}
		put := event
		put.Kind, put.Revision, put.Value = pb.EventKind_EVENT_KIND_PUT, c.entry.Revision, c.entry.Value
		topic.Publish(put)
		// The janitor does not take the partition's lock, and may have reported the
		// expiry already. The put must not be the last that a watcher hears.
		if c.entry.ExpiresAt != 0 && topic.Watched() && c.storesIn(c.cache.Memory.In) && clock.Now() >= c.entry.ExpiresAt {
			event.Kind = pb.EventKind_EVENT_KIND_EXPIRE
			topic.Publish(event)
		}
	}
}

func (c *change) countWrite() {
	counters := c.levels.Counters()
	counters.Add(stats.Whole, stats.Writes)
	if c.storesIn(c.cache.Memory.In) {
		counters.Add(stats.Memory, stats.Writes)
	}
	if c.storesIn(c.cache.Redis.In) {
		counters.Add(stats.Redis, stats.Writes)
	}
}

func (c *change) countDeletion() {
	counters := c.levels.Counters()
	// The owner does not learn whether Redis or a local level had the key. The
	// end of a write only repeats what its beginning did.
	blind := (c.cache.Redis.Exists() || c.cache.LocalOnly()) && c.op.Kind != kind.EndWrite
	if c.deleted {
		counters.Add(stats.Memory, stats.Deletions)
	}
	if blind && c.cache.Redis.Exists() {
		counters.Add(stats.Redis, stats.Deletions)
	}
	if blind || c.deleted {
		counters.Add(stats.Whole, stats.Deletions)
	}
}

// publishClear reports this node's part of a wide change. No covered entry can
// be stored until that ends, so the event is in order without any lock.
func (e *Engine) publishClear(w *wideChange) {
	h, err := e.hierarchy(w.cache)
	if err != nil || !slices.ContainsFunc(w.parts, func(part widePart) bool { return part.voids }) {
		return
	}
	partitions, epochs := make([]uint32, len(w.parts)), make([]int64, len(w.parts))
	for i, part := range w.parts {
		partitions[i], epochs[i] = part.fence.Partition, part.fence.Epoch
	}
	h.Events().PublishClear(w.call, slices.Clone(w.tags), partitions, epochs)
}
