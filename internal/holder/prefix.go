package holder

import (
	"slices"
	"strings"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cell"
	"github.com/freshline-cache/freshline/internal/clock"
)

// maxPrefixBars is how many invalidated prefixes a lease tells apart.
const maxPrefixBars = 8

// prefixBars keeps out the copies that were on their way when their prefix was
// invalidated.
type prefixBars struct {
	recent []prefixBar
	// floor is the last invalidation that recent has no room for. It bars every key.
	floor uint64
}

type prefixBar struct {
	sequence uint64
	cache    cell.Cache
	prefix   string
}

func (b *prefixBars) add(bar prefixBar) {
	if len(b.recent) == maxPrefixBars {
		b.floor, b.recent = b.recent[0].sequence, slices.Delete(b.recent, 0, 1)
	}
	b.recent = append(b.recent, bar)
}

func (b *prefixBars) bar(cache cell.Cache, key string, stamp uint64) bool {
	return stamp < b.floor || slices.ContainsFunc(b.recent, func(r prefixBar) bool {
		return stamp < r.sequence && r.cache == cache && strings.HasPrefix(key, r.prefix)
	})
}

// dropPrefix deletes the copies one by one. Voiding the cache would be quicker,
// but a local level may hold the only value of the other keys.
func (l *Lease) dropPrefix(inv *pb.Invalidation) {
	l.prefixes.add(prefixBar{sequence: inv.Sequence, cache: cell.OfCache(inv.Cache), prefix: inv.Prefix})
	s := (*l.holder.shelves.Load())[inv.Cache]
	if s == nil {
		return
	}
	now := clock.Now()
	for _, key := range s.Keys() {
		if strings.HasPrefix(key, inv.Prefix) {
			s.store.Delete(s.key(key), now)
		}
	}
}
