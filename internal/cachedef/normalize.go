package cachedef

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

const (
	maxNameLength = 200
	maxOwners     = 8
	minLevelBytes = 1 << 10
	maxValueBytes = 32 << 20
	// maxDuration leaves room to add a duration to a time in Unix nanoseconds.
	maxDuration = 100 * 365 * 24 * time.Hour
)

// Normalize returns a checked copy of a definition, with canonical spellings and
// every default filled in. A field that does not apply to a level's kind stays
// unset, and so does max_bytes, whose default depends on the node. Normalizing
// the result again changes nothing.
func Normalize(def *pb.CacheDefinition) (*pb.CacheDefinition, error) {
	if def == nil {
		return nil, errors.New("the cache definition is missing; give one with a name and at least one level")
	}
	def = proto.CloneOf(def)
	if err := normalize(def); err != nil {
		return nil, err
	}
	return def, nil
}

// normalize works in place.
func normalize(def *pb.CacheDefinition) *fieldError {
	if err := checkName(def.Name); err != nil {
		return err
	}
	if fold(def.Access) == "transactional" {
		def.Access = AccessReadWrite
	}
	err := cmp.Or(
		checkKnown(def),
		normalizeOption("access", &def.Access, AccessReadOnly, AccessReadWrite, AccessNonstrict),
		normalizeOption("inclusion", &def.Inclusion, Inclusive, Exclusive),
		checkDuration("ttl", def.Ttl),
		checkDuration("max_idle", def.MaxIdle),
		checkDuration("load_timeout", def.LoadTimeout),
		checkDuration("absent_ttl", def.AbsentTtl),
		checkMaxValueBytes(def.MaxValueBytes),
		normalizeSource(&def.Source),
		normalizeLevels(def.Levels),
	)
	if err != nil {
		err.cache = def.Name
		return err
	}
	fillDefaults(def)
	return nil
}

func checkName(name string) *fieldError {
	if name == "" {
		return refuse("name", "missing; every cache needs a name")
	}
	if len(name) > maxNameLength {
		return refuse("name", "%s is too long; use at most %d characters", quote(name), maxNameLength)
	}
	for _, r := range name {
		if !isAlphanumeric(r) && !strings.ContainsRune("._-$#", r) {
			return refuse("name", "%s contains %q; use only ASCII letters, digits and . _ - $ #", quote(name), r)
		}
	}
	return nil
}

func isAlphanumeric(r rune) bool {
	return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
}

// checkKnown refuses the settings of a newer schema, which would otherwise be
// stored and silently have no effect.
func checkKnown(message proto.Message) *fieldError {
	if len(message.ProtoReflect().GetUnknown()) > 0 {
		return refuse("", "it has a field that this version of Freshline does not know; upgrade the node or leave the field out")
	}
	return nil
}

func normalizeOption(field string, value *string, choices ...string) *fieldError {
	if *value == "" {
		return nil
	}
	folded := fold(*value)
	for _, choice := range choices {
		if fold(choice) == folded {
			*value = choice
			return nil
		}
	}
	return refuse(field, "unknown value %s; %s", quote(*value), suggest(*value, choices))
}

func checkDuration(field string, d *durationpb.Duration) *fieldError {
	switch {
	case d == nil:
		return nil
	case d.AsDuration() > maxDuration:
		return refuse(field, "longer than 100 years; shorten it, or leave the field out")
	case d.AsDuration() < time.Millisecond:
		return refuse(field, "%s is too short; use at least 1ms, or leave the field out", d.AsDuration())
	case !d.IsValid():
		return refuse(field, "not a valid duration; nanos must be from 0 to 999999999")
	}
	return checkKnown(d)
}

func checkMaxValueBytes(size uint64) *fieldError {
	if size > maxValueBytes {
		return refuse("max_value_bytes", "%d bytes is over the limit; use at most 32MiB", size)
	}
	return nil
}

func normalizeLevels(levels []*pb.LevelDefinition) *fieldError {
	if len(levels) == 0 {
		return refuse("levels", "a cache needs at least one level, such as {kind: partitioned}")
	}
	for i, level := range levels {
		err := normalizeLevel(level)
		if err == nil && i > 0 {
			err = checkOrder(levels[i-1].Kind, level.Kind)
		}
		if err != nil {
			err.level = i + 1
			return err
		}
	}
	return nil
}

// checkOrder says why a level of one kind cannot come straight after another.
func checkOrder(previous, kind string) *fieldError {
	switch {
	case kind == previous:
		return refuse("kind", "a second %s level would only hold the same entries again; keep one", kind)
	case kind == KindLocal:
		return refuse("kind", "a local level after %s could not save the trip to that level; put local first", previous)
	case previous == KindRedis:
		return refuse("kind", "a %s level after redis would be read only after the slower trip to Redis; put redis last", kind)
	case previous != KindLocal && kind != KindRedis:
		return refuse("kind", "replicated and partitioned both keep an entry on its owner, so the second adds nothing; keep one")
	}
	return nil
}

func normalizeLevel(level *pb.LevelDefinition) *fieldError {
	if level.GetKind() == "" {
		return refuse("kind", "missing; use one of: local, replicated, partitioned, redis")
	}
	if err := normalizeOption("kind", &level.Kind, KindLocal, KindReplicated, KindPartitioned, KindRedis); err != nil {
		return err
	}
	return cmp.Or(
		checkKnown(level),
		checkFieldsApply(level),
		normalizeOption("store", &level.Store, StoreBigcache, StoreOtter),
		checkLimits(level),
		checkDuration("max_ttl", level.MaxTtl),
		checkDuration("timeout", level.Timeout),
		normalizeRedisURL(level),
	)
}

func checkFieldsApply(level *pb.LevelDefinition) *fieldError {
	inMemory := []string{KindLocal, KindReplicated, KindPartitioned}
	const redisDecides = "Redis's own maxmemory settings govern its memory"
	for _, field := range []struct {
		name   string
		set    bool
		kinds  []string
		reason string
	}{
		{"store", level.Store != "", inMemory, "its entries are not kept in a node's memory"},
		{"max_entries", level.MaxEntries != 0, inMemory, redisDecides},
		{"max_bytes", level.MaxBytes != 0, inMemory, redisDecides},
		{"eviction", level.Eviction != nil, inMemory, redisDecides},
		{"owners", level.Owners != 0, []string{KindPartitioned}, "only a partitioned level has a number of owners"},
		{"url", level.Url != "", []string{KindRedis}, "only a redis level has a URL"},
	} {
		if field.set && !slices.Contains(field.kinds, level.Kind) {
			return refuse(field.name, "does not apply to a %s level (%s); remove it", level.Kind, field.reason)
		}
	}
	if level.Kind == KindLocal && level.Eviction != nil && !*level.Eviction {
		return refuse("eviction", "cannot be false on a local level, whose copies may be dropped at any time; "+
			"set it on a replicated or partitioned level")
	}
	return nil
}

func checkLimits(level *pb.LevelDefinition) *fieldError {
	switch {
	case level.Owners > maxOwners:
		return refuse("owners", "%d is too many; use at most %d, or a replicated level", level.Owners, maxOwners)
	case level.MaxBytes != 0 && level.MaxBytes < minLevelBytes:
		return refuse("max_bytes", "%d bytes is too small; use at least 1KiB (is the unit missing?)", level.MaxBytes)
	case level.MaxBytes > math.MaxInt64:
		return refuse("max_bytes", "%d bytes is too large; leave it out for a share of the node's memory", level.MaxBytes)
	case level.MaxEntries > math.MaxInt64:
		return refuse("max_entries", "%d is too large; leave it out for no limit", level.MaxEntries)
	}
	return nil
}
