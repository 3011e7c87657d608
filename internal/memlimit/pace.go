package memlimit

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// minHeadroom keeps a node with few entries from collecting all the time.
const minHeadroom = 20 << 20

// gcPercent returns the GOGC that lets a heap grow in proportion to what a
// collection costs. That is its pointers, not its size: Go's default would let a
// gigabyte of entries, which are never scanned, take two.
func gcPercent(live, scanned uint64) int {
	headroom := max(minHeadroom, 2*scanned, live/10)
	return int(100 * headroom / max(live, 4<<20))
}

// Pace sets the process's GOGC after each collection, until the context ends.
func Pace(ctx context.Context) {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	ticker := time.NewTicker(lookEvery)
	defer ticker.Stop()
	for live, percent := uint64(0), 100; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if metrics.Read(samples); samples[0].Value.Uint64() == live {
			continue
		}
		live = samples[0].Value.Uint64()
		// Setting it stops the world, so small changes are not worth making.
		if next := gcPercent(live, samples[1].Value.Uint64()); next > percent+percent/8 || next < percent-percent/16 {
			percent = next
			debug.SetGCPercent(percent)
		}
	}
}
