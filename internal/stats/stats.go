// Package stats counts what happens to a cache on one node, and adds up the
// counts of many. Counting takes no lock and allocates nothing.
package stats

import (
	"math/rand/v2"
	"sync/atomic"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

// Scope is what a count is about: one level, or the cache as a whole.
type Scope uint8

// The scopes. Memory is the partitioned or replicated level.
const (
	Local Scope = iota
	Memory
	Redis
	// Whole counts only misses, writes and deletions. Its other figures follow
	// from the levels', which keeps a hit to one atomic addition.
	Whole
	scopes
)

// Counter is what is counted.
type Counter uint8

// The counters, as in freshline.v1.StatsInfo.
const (
	Hits Counter = iota
	Misses
	Writes
	Updates
	Deletions
	Evictions
	Expirations
	counters
)

// stripes spreads additions over cache lines, so that cores seldom meet on one.
const stripes = 16

// Counters are the counts of one generation of a cache. The zero value counts.
type Counters struct {
	off     atomic.Bool
	_       [60]byte // off is read at every addition, so it keeps out of the stripes' lines
	stripes [stripes][scopes][counters + 1]atomic.Uint64
}

// Enable turns counting on or off. What has been counted stays.
func (c *Counters) Enable(on bool) { c.off.Store(!on) }

// Add counts one.
func (c *Counters) Add(scope Scope, counter Counter) {
	if !c.off.Load() {
		// A random stripe spreads even a single hot key.
		c.stripes[rand.Uint32()%stripes][scope][counter].Add(1)
	}
}

// Snapshot is counts at about one time.
type Snapshot [scopes][counters]uint64

// Sum returns the counts of a cache's parts together.
func Sum(parts ...*Counters) *Snapshot {
	var s Snapshot
	for _, c := range parts {
		for i := range c.stripes {
			for scope := range scopes {
				for counter := range counters {
					s[scope][counter] += c.stripes[i][scope][counter].Load()
				}
			}
		}
	}
	return &s
}

// Level returns one level's counts.
func (s *Snapshot) Level(scope Scope) *pb.StatsInfo {
	n := &s[scope]
	return &pb.StatsInfo{
		Hits: n[Hits], Misses: n[Misses], Writes: n[Writes], Updates: n[Updates],
		Deletions: n[Deletions], Evictions: n[Evictions], Expirations: n[Expirations],
	}
}

// Total returns the cache's counts. deepest is its last level in a node's memory.
func (s *Snapshot) Total(deepest Scope) *pb.StatsInfo {
	total := s.Level(Whole)
	total.Hits = s[Local][Hits] + s[Memory][Hits] + s[Redis][Hits]
	total.Updates, total.Evictions, total.Expirations = s[deepest][Updates], s[deepest][Evictions], s[deepest][Expirations]
	return total
}
