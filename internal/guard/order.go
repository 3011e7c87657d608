package guard

import "github.com/freshline-cache/freshline/internal/clock"

// Version places a row's state in its source's order. A removal at a number
// comes after the value at that number, and before the value at the next.
type Version struct {
	Number  int64
	Removed bool
}

// Before reports whether v comes before other.
func (v Version) Before(other Version) bool {
	return v.Number < other.Number || (v.Number == other.Number && !v.Removed && other.Removed)
}

type version struct {
	Version
	until clock.Instant
}

type fence struct {
	number uint64
	until  clock.Instant
}

// Highest returns the latest version of the key that is still remembered.
func (g *Guard) Highest(key Target, now clock.Instant) (Version, bool) {
	v := g.versions[key]
	return v.Version, now < v.until
}

// MayLackVersions reports whether Highest may be missing a version: for want of
// room, or because the guard started cold less than Memory ago.
func (g *Guard) MayLackVersions(now clock.Instant) bool {
	return g.Forgetful(now) || (g.coldUntil != 0 && now < g.coldUntil.Add(Memory-g.cfg.Lease))
}

// Forgetful reports whether an ended writer, version or fence may be missing.
func (g *Guard) Forgetful(now clock.Instant) bool { return now < g.forgetfulUntil }

// SeeVersion remembers a version of the key, unless a later one is known.
func (g *Guard) SeeVersion(key Target, v Version, now clock.Instant) {
	g.seeVersion(key, version{Version: v, until: now.Add(Memory)}, now)
}

func (g *Guard) seeVersion(key Target, v version, now clock.Instant) {
	if highest, ok := g.Highest(key, now); !ok || !v.Before(highest) {
		remember(g, &g.versions, key, v, key, v.until)
	}
}

// seeFence remembers a lock's fencing number, and reports false if the key has
// seen a higher one.
func (g *Guard) seeFence(key Target, f fence, now clock.Instant) bool {
	if seen := g.fences[key]; now < seen.until && f.number < seen.number {
		return false
	}
	remember(g, &g.fences, key, f, key, f.until)
	return true
}
