package meter

import (
	"math/bits"
	"sync/atomic"
	"time"
)

// bounds is the number of finite buckets. They go up fourfold from 1 µs to 17 s.
const bounds = 13

func bound(i int) time.Duration { return time.Microsecond << (2 * i) }

// Histogram counts durations. Unlike Prometheus's own, it takes a weight, which
// lets sampled and unsampled commands share it without skewing its quantiles.
type Histogram struct {
	buckets [bounds + 1]atomic.Uint64
	nanos   atomic.Uint64
}

func (h *Histogram) add(d time.Duration, weight uint64) {
	below := uint64(max(d-1, 0) / time.Microsecond)
	h.buckets[min((bits.Len64(below)+1)/2, bounds)].Add(weight)
	h.nanos.Add(uint64(d) * weight)
}

func (h *Histogram) addTo(d *Distribution) {
	for i := range h.buckets {
		d.buckets[i] += h.buckets[i].Load()
	}
	d.Seconds += float64(h.nanos.Load()) / float64(time.Second)
}

// Distribution is a histogram at about one time.
type Distribution struct {
	// Seconds is the sum of the durations.
	Seconds float64
	buckets [bounds + 1]uint64
}

// Cumulative returns the number of durations, and how many are at most each bound
// in seconds.
func (d *Distribution) Cumulative() (count uint64, atMost map[float64]uint64) {
	atMost = make(map[float64]uint64, bounds)
	for i := range bounds {
		count += d.buckets[i]
		atMost[bound(i).Seconds()] = count
	}
	return count + d.buckets[bounds], atMost
}
