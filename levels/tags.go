package levels

import (
	"strings"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

// tagTable says which of a partition's tagged entries are still valid. It lists
// the tags in use, each with the stamp of its oldest valid entry. Invalidating a
// tag removes it from the list, so that leaves nothing behind to grow or to be
// evicted too early.
type tagTable struct {
	last  uint64
	since map[string]uint64
	// inUse is how many tags the last tidying found.
	inUse int
	// voided is set while invalid entries may be taking up room.
	voided bool
}

// stamp returns the stamp of a new entry with the tags.
func (t *tagTable) stamp(tags []string) uint64 {
	if t.since == nil {
		t.since = map[string]uint64{}
	}
	// Entries can share a stamp until a tag is added, which keeps stamps short.
	for _, tag := range tags {
		if _, ok := t.since[tag]; !ok {
			t.last++
			t.since[strings.Clone(tag)] = t.last
		}
	}
	return t.last
}

func (t *tagTable) valid(e *store.Entry) bool {
	if t == nil {
		return false
	}
	for _, tag := range e.Tags {
		if since, ok := t.since[tag]; !ok || e.Stamp < since {
			return false
		}
	}
	return true
}

func (t *tagTable) void(tags []string) {
	if t == nil {
		return
	}
	before := len(t.since)
	for _, tag := range tags {
		delete(t.since, tag)
	}
	t.voided = t.voided || len(t.since) < before
}

// Tidy frees a partition's invalidated entries and the tags that no entry has
// any more, if there are any to speak of.
func (h *Hierarchy) Tidy(partition uint32, now clock.Instant) {
	t := h.tags[partition]
	if t == nil || (!t.voided && len(t.since) <= 2*t.inUse+64) {
		return
	}
	inUse := map[string]uint64{}
	for _, key := range h.Keys(partition) {
		e, _ := h.Get(partition, key, now, false)
		for _, tag := range e.Tags {
			if _, seen := inUse[tag]; !seen {
				inUse[strings.Clone(tag)] = t.since[tag]
			}
		}
	}
	t.since, t.inUse, t.voided = inUse, len(inUse), false
}
