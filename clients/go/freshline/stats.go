package freshline

import (
	"sync/atomic"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/tally"
)

// Stats counts what a client has done since it was made.
type Stats struct {
	// NearHits are reads answered by the near cache.
	NearHits uint64
	// LevelHits[i] are reads answered by level i+1 of their cache.
	LevelHits [3]uint64
	// Misses are reads that no level answered.
	Misses uint64
	// Loads counts the keys that were passed to a loader.
	Loads uint64
	// Faults are failures of the cache that no caller was told of: a Fetch that
	// went to its loader instead, a fill that failed, the lost end of a write.
	Faults uint64
}

type counters struct {
	nearHits              tally.Counter
	misses, loads, faults atomic.Uint64
	levelHits             [3]atomic.Uint64
	quietUntil            atomic.Int64
}

// Stats returns the client's counts.
func (c *Client) Stats() Stats {
	n := &c.counters
	s := Stats{NearHits: n.nearHits.Load(), Misses: n.misses.Load(), Loads: n.loads.Load(), Faults: n.faults.Load()}
	for i := range s.LevelHits {
		s.LevelHits[i] = n.levelHits[i].Load()
	}
	return s
}

func (n *counters) read(res *pb.Result) {
	if res.Level == 0 {
		n.misses.Add(1)
	} else {
		n.levelHits[min(int(res.Level), len(n.levelHits))-1].Add(1)
	}
}

const faultLogPause = 10 * time.Second

// absorb records a failure that no caller is told of.
func (c *Client) absorb(what, cache string, err error) {
	c.counters.faults.Add(1)
	now, quietUntil := clock.Now(), c.counters.quietUntil.Load()
	if int64(now) >= quietUntil && c.counters.quietUntil.CompareAndSwap(quietUntil, int64(now.Add(faultLogPause))) {
		c.options.Logger.Warn("freshline: "+what, "cache", cache, "error", err)
	}
}
