package redislevel

import (
	"math"
	"sync/atomic"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
)

// reading is Redis's clock at some moment between two instants of ours.
type reading struct {
	micros         int64
	sent, received clock.Instant
}

// instant converts one of a record's times, erring early.
func (r reading) instant(millis uint64) clock.Instant {
	if millis == 0 {
		return 0
	}
	const longest = math.MaxInt64 / 1000 // the microseconds in a Duration
	left := int64(min(millis, longest))*1000 - r.micros - 1
	return r.sent.Add(time.Duration(min(max(left, 0), longest)) * time.Microsecond)
}

// skew is how far Redis's clock is ahead of ours. It lets a write carry the time
// at which its entry ends: a TTL would start only when the write arrived, and
// so stretch the entry's life by any delay on the way.
type skew struct {
	micros atomic.Int64 // zero before the first reading
}

// observe moves the estimate just far enough to agree with a reading. While the
// clocks keep pace, it thus nears the truth from below.
func (s *skew) observe(r reading) {
	least, most := r.micros-int64(r.received)/1000-1, r.micros-int64(r.sent)/1000+1
	for {
		old := s.micros.Load()
		if old != 0 && least <= old && old <= most {
			return
		}
		if s.micros.CompareAndSwap(old, least) {
			return
		}
	}
}

// millis converts a deadline to one of a record's times, erring early.
func (s *skew) millis(deadline clock.Instant) uint64 {
	if deadline == 0 {
		return 0
	}
	return uint64(max((int64(deadline)/1000+s.micros.Load())/1000, 1))
}
