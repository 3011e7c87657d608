package front

import (
	"io"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/owner"
)

// ListLocal returns a function that gives each page of a listing of this node's
// local level, and then io.EOF. It keeps the keys, and reads values as it goes.
func (f *Front) ListLocal(l *peerpb.Listing) (func() ([]*peerpb.Listed, error), error) {
	c, err := f.cache(l.GetCache())
	if err != nil {
		return nil, err
	}
	var keys []position
	if c.shelf != nil {
		keys = f.localKeys(c, l)
	}
	return func() (page []*peerpb.Listed, err error) {
		if len(keys) == 0 {
			return nil, io.EOF
		}
		for bytes := 0; len(keys) > 0 && len(page) < owner.PageEntries && bytes < owner.PageBytes; keys = keys[1:] {
			key, now := keys[0].key, clock.Now()
			if e, ok := c.shelf.Peek(key, now); ok {
				listed := owner.ListedOf(key, &e, c.Local.Number, l.GetKeysOnly(), now)
				page, bytes = append(page, listed), bytes+proto.Size(listed)
			}
		}
		return page, nil
	}, nil
}

// localKeys returns, in a listing's order, its keys that may be in the local level.
func (f *Front) localKeys(c *cache, l *peerpb.Listing) []position {
	ranks := make(map[uint32]int, len(l.GetPartitions()))
	for i, p := range l.GetPartitions() {
		ranks[p] = i
	}
	candidates := l.GetKeys()
	if len(candidates) == 0 {
		candidates = c.shelf.Keys()
	}
	var keys []position
	for _, key := range candidates {
		if !strings.HasPrefix(key, l.GetPrefix()) {
			continue
		}
		if rank, ok := ranks[f.cfg.Engine.PartitionOf(key)]; ok && (rank > 0 || key > l.GetAfter()) {
			keys = append(keys, position{rank: rank, key: key})
		}
	}
	slices.SortFunc(keys, position.compare)
	return keys
}
