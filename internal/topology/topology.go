// Package topology turns cache definitions into the facts that a node acts on,
// and checks operations against them. It is pure.
package topology

import (
	"cmp"
	"math"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/cell"
	"github.com/freshline-cache/freshline/internal/store"
)

// EveryNode is the Owners of a replicated cache.
const EveryNode = math.MaxUint32

// Forever is the ttl of an entry that does not expire, whatever the default.
const Forever time.Duration = math.MaxInt64

// Level is one level of a cache. Its zero value is a level that is not there.
type Level struct {
	// Number counts from 1.
	Number   uint32
	Store    string
	Limits   store.Limits
	Eviction bool
	MaxTTL   time.Duration
	Timeout  time.Duration
	URL      string
}

// Exists reports whether the cache has the level.
func (l *Level) Exists() bool { return l.Number != 0 }

// In reports whether a call's level, where zero is all, takes in this one.
func (l *Level) In(level uint32) bool { return l.Exists() && (level == 0 || level == l.Number) }

// Cache is one cache as a node sees it. It is never changed.
type Cache struct {
	Name       string
	Definition *pb.CacheDefinition
	Generation int64
	Cells      cell.Cache
	// Memory is the partitioned or replicated level.
	Local, Memory, Redis Level
	// Owners is how many nodes keep each entry of Memory, and 1 without it.
	Owners uint32

	TTL, MaxIdle, AbsentTTL, LoadTimeout  time.Duration
	MaxValue                              int
	ReadOnly, Nonstrict, Inclusive, Stats bool
}

// New returns the cache of a normalized definition.
func New(def *pb.CacheDefinition, generation int64) *Cache {
	c := &Cache{
		Name: def.GetName(), Definition: def, Generation: generation, Cells: cell.OfCache(def.GetName()), Owners: 1,
		TTL: def.GetTtl().AsDuration(), MaxIdle: def.GetMaxIdle().AsDuration(),
		AbsentTTL: def.GetAbsentTtl().AsDuration(), LoadTimeout: def.GetLoadTimeout().AsDuration(),
		MaxValue: int(def.GetMaxValueBytes()), Stats: def.GetStats(), Inclusive: def.GetInclusion() == cachedef.Inclusive,
		ReadOnly: def.GetAccess() == cachedef.AccessReadOnly, Nonstrict: def.GetAccess() == cachedef.AccessNonstrict,
	}
	for i, l := range def.GetLevels() {
		level := Level{
			Number: uint32(i + 1), Store: l.GetStore(), Eviction: l.GetEviction(), URL: l.GetUrl(),
			Limits: store.Limits{MaxEntries: int64(l.GetMaxEntries()), MaxBytes: int64(l.GetMaxBytes())},
			MaxTTL: l.GetMaxTtl().AsDuration(), Timeout: l.GetTimeout().AsDuration(),
		}
		switch l.GetKind() {
		case cachedef.KindLocal:
			c.Local = level
		case cachedef.KindPartitioned:
			c.Memory, c.Owners = level, l.GetOwners()
		case cachedef.KindReplicated:
			c.Memory, c.Owners = level, EveryNode
		case cachedef.KindRedis:
			c.Redis = level
		}
	}
	return c
}

// LocalOnly reports whether values never leave their node.
func (c *Cache) LocalOnly() bool { return !c.Memory.Exists() && !c.Redis.Exists() }

// Held reports whether a call's level means the local level alone.
func (c *Cache) Held(level uint32) bool {
	return c.Local.Exists() && (level == c.Local.Number || c.LocalOnly())
}

// KeptAt reports whether a backup of the rank keeps the cache's entries.
func (c *Cache) KeptAt(rank uint32) bool { return c.Memory.Exists() && c.Owners > rank }

// ReadAtBackups reports whether backups answer reads. With max_idle they do
// not, since the owner must see that a key is in use.
func (c *Cache) ReadAtBackups() bool { return c.Owners == EveryNode && c.MaxIdle == 0 }

// Lifetime returns the lifetime of an entry written with a ttl, or without.
func (c *Cache) Lifetime(ttlNanos int64) time.Duration {
	if ttlNanos == int64(Forever) {
		return 0
	}
	return cmp.Or(time.Duration(ttlNanos), c.TTL)
}
