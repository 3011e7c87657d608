// Package cachedef checks, compares, reads and writes cache definitions.
package cachedef

import (
	"slices"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// DefaultName is the cache that a request without a cache name means.
const DefaultName = "default"

// The kinds of level.
const (
	KindLocal       = "local"
	KindReplicated  = "replicated"
	KindPartitioned = "partitioned"
	KindRedis       = "redis"
)

// The stores of a level that is kept in a node's memory.
const (
	StoreBigcache = "bigcache"
	StoreOtter    = "otter"
)

// The access types.
const (
	AccessReadOnly  = "read_only"
	AccessReadWrite = "read_write"
	AccessNonstrict = "nonstrict"
)

// The inclusion policies.
const (
	Inclusive = "inclusive"
	Exclusive = "exclusive"
)

const (
	defaultMaxValueBytes = 2 << 20
	defaultLoadTimeout   = 2 * time.Second
	defaultRedisTimeout  = time.Second
)

// Default returns the normalized definition of the cache that a new cluster has.
func Default() *pb.CacheDefinition {
	def := &pb.CacheDefinition{
		Name: DefaultName,
		Levels: []*pb.LevelDefinition{
			{Kind: KindLocal, MaxEntries: 10000},
			{Kind: KindPartitioned},
		},
	}
	fillDefaults(def)
	return def
}

// fillDefaults expects the kinds in their canonical spelling.
func fillDefaults(def *pb.CacheDefinition) {
	setDefault(&def.Access, AccessReadWrite)
	setDefault(&def.Inclusion, Inclusive)
	setDefault(&def.Stats, proto.Bool(true))
	setDefault(&def.MaxValueBytes, defaultMaxValueBytes)
	setDefault(&def.LoadTimeout, durationpb.New(defaultLoadTimeout))
	for _, level := range def.Levels {
		if level.Kind == KindRedis {
			setDefault(&level.Timeout, durationpb.New(defaultRedisTimeout))
			continue
		}
		if level.Kind == KindLocal {
			setDefault(&level.Store, StoreOtter)
		}
		if level.Kind == KindPartitioned {
			setDefault(&level.Owners, 1)
		}
		setDefault(&level.Store, StoreBigcache)
		setDefault(&level.Eviction, proto.Bool(true))
	}
}

func setDefault[T comparable](field *T, value T) {
	var unset T
	if *field == unset {
		*field = value
	}
}

// KeepsEntries reports whether entries stored under the definition old remain
// valid under next. Both must be normalized. It is false if either is nil.
func KeepsEntries(old, next *pb.CacheDefinition) bool {
	return old != nil && next != nil &&
		old.Access == next.Access &&
		proto.Equal(old.MaxIdle, next.MaxIdle) &&
		slices.EqualFunc(sharedLevels(old), sharedLevels(next), func(a, b *pb.LevelDefinition) bool {
			return a.Kind == b.Kind && a.Store == b.Store && a.Url == b.Url &&
				a.Owners == b.Owners && a.GetEviction() == b.GetEviction()
		})
}

// sharedLevels returns the levels other than local.
func sharedLevels(def *pb.CacheDefinition) []*pb.LevelDefinition {
	if len(def.Levels) > 0 && def.Levels[0].Kind == KindLocal {
		return def.Levels[1:]
	}
	return def.Levels
}
