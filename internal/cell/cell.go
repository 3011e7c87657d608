// Package cell hashes what a copy depends on (its key, tags, cache and
// partition) into a fixed number of cells. Owners and holders track cells, not
// keys, so that their memory is bounded however many keys are read.
//
// Both sides of a session must agree on these functions, so they never change.
package cell

import (
	"github.com/cespare/xxhash/v2"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// Cell is an index below Count.
type Cell uint32

// The cells of keys come first, then those of tags, caches and partitions.
const (
	Keys       = 1 << 16
	tags       = 1 << 14
	caches     = 1 << 12
	partitions = 1 << 10
	Count      = Keys + tags + caches + partitions
)

// Cache is the hash of a cache's name.
type Cache uint64

// OfCache hashes a cache's name.
func OfCache(name string) Cache { return Cache(xxhash.Sum64String(name)) }

// Key returns the cell of a key.
func (c Cache) Key(key string) Cell { return Cell((xxhash.Sum64String(key) ^ uint64(c)) >> 32 % Keys) }

// Tag returns the cell of a tag.
func (c Cache) Tag(tag string) Cell { return Keys + Cell((xxhash.Sum64String(tag)^uint64(c))%tags) }

// All returns the cell of the whole cache.
func (c Cache) All() Cell { return Keys + tags + Cell(c%caches) }

// Partition returns the cell of a partition.
func Partition(partition uint32) Cell { return Keys + tags + caches + Cell(partition%partitions) }

// Of appends the cells that an invalidation names. One of everything names none.
func Of(cells []Cell, inv *pb.Invalidation) []Cell {
	cache := OfCache(inv.GetCache())
	switch {
	case inv.GetKey() != "":
		return append(cells, cache.Key(inv.GetKey()))
	case inv.GetAll():
		return append(cells, cache.All())
	case inv.Partition != nil:
		return append(cells, Partition(inv.GetPartition()))
	}
	for _, tag := range inv.GetTags() {
		cells = append(cells, cache.Tag(tag))
	}
	return cells
}
