// Package guard decides what may be cached while a database is being read and
// written. A Guard covers one partition, in every cache.
//
// It is a pure state machine: no I/O, no goroutine, no clock and no lock. Its
// memory is bounded, and running out of room only ever makes it refuse more.
package guard

import (
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/freshline-cache/freshline/internal/clock"
)

// ID names a load or a write. It is random.
type ID [16]byte

// Scope says how much of a cache a Target covers.
type Scope uint8

// The scopes. Tag and All are the wide ones.
const (
	Key Scope = iota
	Tag
	All
)

// Target is a key, a tag or a whole cache.
type Target struct {
	Cache string
	Name  string
	Scope Scope
}

// Memory is how long a fill token is good, how long versions and fences are
// remembered, and the most that QuietFor reports.
const Memory = time.Minute

// Config holds a guard's settings.
type Config struct {
	// Lease is how long a writer stays open without renewal.
	Lease time.Duration
	// Budget bounds, in bytes and each by itself, the loads, the open writers
	// and what is remembered of past writes.
	Budget int
}

// touchCells is the number of cells in which the times of changes are kept,
// for keys and again for tags. Targets that share a cell make each other look
// less quiet than they are, which is safe.
const touchCells = 128

// Guard is one partition's loads, writers and recent changes.
type Guard struct {
	// What every put needs comes first, to share a cache line.
	nextLapse clock.Instant
	writers   map[Target][]writer
	loads     map[Target][]load
	touched   []clock.Instant

	cfg Config
	// since is when the guard began to see every change.
	since clock.Instant
	// Until coldUntil there may be open writers that the guard has not heard of.
	coldUntil clock.Instant
	// Until forgetfulUntil an ended writer, version or fence may be missing,
	// because there was no room to remember it.
	forgetfulUntil clock.Instant

	ended     map[writerOf]ending
	endedWide []wideEnding
	versions  map[Target]version
	fences    map[Target]fence
	cleared   map[string]clock.Instant

	loadBytes, writerBytes, pastBytes int
}

// New returns the guard of a partition that has no open writer.
func New(cfg Config, now clock.Instant) *Guard {
	return &Guard{cfg: cfg, since: now, nextLapse: clock.Never}
}

// NewCold returns the guard of a partition that arrived without its guard. For
// one lease, until any writer has either renewed or lapsed, nothing is cached.
func NewCold(cfg Config, now clock.Instant) *Guard {
	g := New(cfg, now)
	g.coldUntil = now.Add(cfg.Lease)
	g.forgetfulUntil = g.coldUntil
	return g
}

// Cold reports whether there may be writers that the guard has not heard of.
func (g *Guard) Cold(now clock.Instant) bool { return now < g.coldUntil }

// Idle reports whether a successor may start without this guard and yet not be cold.
func (g *Guard) Idle(now clock.Instant) bool {
	g.lapse(now)
	return len(g.writers) == 0 && !g.Cold(now)
}

// Touch records a put, invalidation or clear. It cancels the target's loads and
// stops its open writers from storing, but never forgets them.
func (g *Guard) Touch(t Target, now clock.Instant) {
	for i := range g.writers[t] {
		g.writers[t][i].disturbed = true
	}
	g.Settle(t, now)
}

// Settle records that a change has taken effect. Loads that began while it was
// under way are cancelled.
func (g *Guard) Settle(t Target, now clock.Instant) {
	g.CancelLoads(t)
	if t.Scope == All {
		put(&g.cleared, t.Cache, now)
		return
	}
	if g.touched == nil {
		g.touched = make([]clock.Instant, 2*touchCells)
	}
	g.touched[cell(t)] = now
}

// QuietFor returns how long a key, its cache and the tags have certainly been
// untouched.
func (g *Guard) QuietFor(key Target, tags []string, now clock.Instant) time.Duration {
	if g.Writing(key, tags, now) {
		return 0
	}
	last := max(g.since, g.coldUntil, g.touchedAt(key), g.WidelyTouched(key.Cache, tags))
	return min(max(now.Sub(last), 0), Memory)
}

// WidelyTouched returns a time no earlier than the last recent change to the
// whole cache or to any of the tags.
func (g *Guard) WidelyTouched(cache string, tags []string) clock.Instant {
	return max(g.cleared[cache], g.tagsTouchedAt(cache, tags))
}

func (g *Guard) touchedAt(t Target) clock.Instant {
	if g.touched == nil {
		return 0
	}
	return g.touched[cell(t)]
}

func (g *Guard) tagsTouchedAt(cache string, tags []string) clock.Instant {
	var last clock.Instant
	for _, tag := range tags {
		last = max(last, g.touchedAt(Target{Cache: cache, Name: tag, Scope: Tag}))
	}
	return last
}

func cell(t Target) uint64 { return uint64(t.Scope)*touchCells + hash(t)>>32%touchCells }

func hash(t Target) uint64 {
	return xxhash.Sum64String(t.Name) ^ xxhash.Sum64String(t.Cache)<<1 ^ uint64(t.Scope)
}

// Sweep frees what has run out. Calling it changes no later answer, except that
// it makes room.
func (g *Guard) Sweep(now clock.Instant) {
	g.lapse(now)
	for key := range g.loads {
		g.dropLoads(key, func(l load) bool { return now >= l.began.Add(Memory) })
	}
	g.endedWide = slices.DeleteFunc(g.endedWide, func(e wideEnding) bool { return now >= e.until })
	sweep(g, &g.ended, now, func(k writerOf, e ending) (Target, clock.Instant) { return k.target, e.until })
	sweep(g, &g.versions, now, func(k Target, v version) (Target, clock.Instant) { return k, v.until })
	sweep(g, &g.fences, now, func(k Target, f fence) (Target, clock.Instant) { return k, f.until })
	if len(g.writers) > 0 {
		return // an open writer may have begun before a clear, however long ago
	}
	for cache, at := range g.cleared {
		if now >= at.Add(Memory) {
			delete(g.cleared, cache)
		}
	}
}

func sweep[K comparable, V any](g *Guard, m *map[K]V, now clock.Instant, describe func(K, V) (Target, clock.Instant)) {
	for k, v := range *m {
		if t, until := describe(k, v); now >= until {
			delete(*m, k)
			g.pastBytes -= cost(t)
		}
	}
	if len(*m) == 0 {
		*m = nil // a Go map never shrinks
	}
}

// Bytes returns roughly how much memory the guard's records take.
func (g *Guard) Bytes() int { return g.loadBytes + g.writerBytes + g.pastBytes }

func cost(t Target) int { return 128 + len(t.Name) }

// remember stores a fact about the past if there is room, and otherwise notes
// that the guard cannot be relied on to know it.
func remember[K comparable, V any](g *Guard, m *map[K]V, k K, v V, t Target, until clock.Instant) {
	if _, known := (*m)[k]; !known {
		if g.pastBytes+cost(t) > g.cfg.Budget {
			g.forgetfulUntil = max(g.forgetfulUntil, until)
			return
		}
		g.pastBytes += cost(t)
	}
	put(m, k, v)
}

// put allocates a map on first use: most partitions never need most of them.
func put[K comparable, V any](m *map[K]V, k K, v V) {
	if *m == nil {
		*m = make(map[K]V)
	}
	(*m)[k] = v
}
