package owner

import (
	"context"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fanout"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/route"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/topology"
)

const (
	// PageEntries ends a page of a listing.
	PageEntries = 1000
	// PageBytes ends it sooner if the entries are large.
	PageBytes = 1 << 20
	// pageTime ends it too, so that a listing which finds little is not taken for
	// a node that does not answer.
	pageTime = 200 * time.Millisecond
	// readAheadBytes bounds the values that one query is reading side by side.
	readAheadBytes = 64 << 20
)

// ReadAhead returns how many of a cache's values a query may read side by side.
func ReadAhead(c *topology.Cache) int { return min(readAheadBytes/max(c.MaxValue, 1), 256) }

// ListedOf returns an entry that a level had, as a listing shows it.
func ListedOf(key string, e *store.Entry, level uint32, keysOnly bool, now clock.Instant) *peerpb.Listed {
	entry := &pb.Entry{Key: key, Revision: e.Revision, Level: level}
	if !keysOnly {
		entry.Value = e.Value
	}
	if ttl := now.Until(e.ExpiresAt); ttl != 0 {
		entry.Ttl = durationpb.New(ttl)
	}
	if e.HasVersion {
		entry.Version = new(e.Version)
	}
	return &peerpb.Listed{Entry: entry, Absent: e.Absent}
}

// page is the start of a listing, being gathered.
type page struct {
	peerpb.ListOwnedResponse
	listing *peerpb.Listing
	cache   *topology.Cache
	// named has the listing's keys by partition, if it names any.
	named    map[uint32][]string
	bytes    int
	deadline clock.Instant
}

func (g *page) full() bool { return len(g.Entries) >= PageEntries || g.bytes >= PageBytes }

// List returns the start of a listing of the shared levels. It keeps nothing
// between calls, so a partition's next owner can go on where this one stopped.
func (e *Engine) List(ctx context.Context, l *peerpb.Listing) (*peerpb.ListOwnedResponse, error) {
	h, err := e.hierarchy(l.GetCache())
	if err != nil {
		return nil, err
	}
	began := clock.Now()
	g := &page{listing: l, cache: h.Cache(), named: map[uint32][]string{}, deadline: route.Deadline(ctx, began, limits.DefaultTimeout)}
	g.After = l.After
	for _, key := range l.Keys {
		id := e.PartitionOf(key)
		g.named[id] = append(g.named[id], key)
	}
	for int(g.Finished) < len(l.Partitions) {
		id := l.Partitions[g.Finished]
		if int(id) >= len(e.partitions) {
			return nil, fault.New(fault.BadInput, "there is no partition %d", id)
		}
		if err := e.advance(ctx, &e.partitions[id], g); err != nil {
			if g.Finished == 0 && g.After == l.After {
				return nil, err
			}
			break // the next call meets the error, if it lasts
		}
		if g.full() || clock.Now().Sub(began) > pageTime {
			break
		}
	}
	return &g.ListOwnedResponse, nil
}

// advance adds a partition's next entries to a page. The partition's lock is held
// to copy its keys, and then for one read at a time.
func (e *Engine) advance(ctx context.Context, p *partition, g *page) error {
	keys, more, err := e.nextKeys(ctx, p, g)
	if err != nil {
		return err
	}
	width := 1
	if g.cache.Redis.In(g.listing.Level) {
		width = ReadAhead(g.cache)
	}
	found := make([]*peerpb.Listed, width)
	for chunk := range slices.Chunk(keys, width) {
		if err := fanout.Each(len(chunk), func(i int) (err error) {
			found[i], err = e.listed(ctx, p, g, chunk[i])
			return err
		}); err != nil {
			return err
		}
		for i, key := range chunk {
			if g.full() {
				return nil
			}
			if g.After = key; found[i] != nil {
				g.Entries, g.bytes = append(g.Entries, found[i]), g.bytes+proto.Size(found[i])
			}
		}
	}
	if !more {
		g.Finished, g.After = g.Finished+1, ""
	}
	return nil
}

// nextKeys returns, in order, the next keys that may have an entry.
func (e *Engine) nextKeys(ctx context.Context, p *partition, g *page) (keys []string, more bool, err error) {
	l := g.listing
	p.mu.Lock()
	h, err := e.enter(p, l.Cache, clock.Now())
	fence := p.fence()
	if err == nil && len(l.Keys) == 0 && h.Cache().Memory.In(l.Level) {
		keys = h.Keys(p.id)
	}
	p.mu.Unlock()
	if err != nil {
		return nil, false, err
	}
	if len(l.Keys) == 0 && h.Cache().Redis.In(l.Level) {
		deep, err := h.Deep().Keys(ctx, fence, l.Prefix, g.After, PageEntries)
		p.mu.Lock()
		moved := e.serves(p, clock.Now()) != nil || p.fence() != fence
		p.mu.Unlock()
		switch {
		case moved:
			return nil, false, fault.New(fault.NotOwner, "partition %d moved while it was being listed", p.id)
		case err != nil:
			return nil, false, levelFailed(h.Cache(), err)
		}
		keys = append(keys, deep...)
	}
	keys = slices.DeleteFunc(append(keys, g.named[p.id]...), func(key string) bool {
		return key <= g.After || !strings.HasPrefix(key, l.Prefix)
	})
	slices.Sort(keys)
	keys = slices.Compact(keys)
	// No more are taken than Redis was asked for: past those it may have others.
	return keys[:min(len(keys), PageEntries)], len(keys) >= PageEntries, nil
}

// listed reads a key without using or copying its entry. It returns nil for a miss.
func (e *Engine) listed(ctx context.Context, p *partition, g *page, key string) (*peerpb.Listed, error) {
	l := g.listing
	call := Call{Op: &pb.Operation{Kind: kind.Peek, Cache: l.Cache, Key: key, Level: l.Level}, Deadline: g.deadline}
	var found lookup
	p.mu.Lock()
	err := e.lookUp(ctx, p, call, &found)
	p.mu.Unlock()
	if err != nil || found.level == 0 {
		return nil, err
	}
	return ListedOf(key, &found.entry, found.level, l.KeysOnly, found.now), nil
}
