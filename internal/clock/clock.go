// Package clock is the process's monotonic time. No lease, expiry or guard
// reads the wall clock, and only durations cross the wire.
package clock

import (
	"context"
	"math"
	"time"
)

// Instant is a point on this process's monotonic clock, in nanoseconds. Now is
// always positive, so the zero Instant can mean "none".
type Instant int64

// Never is later than every other Instant.
const Never Instant = math.MaxInt64

// origin lies before the process's start. It is never written again.
var origin = time.Now().Add(-time.Second)

// Now returns the current Instant.
func Now() Instant { return Instant(time.Since(origin)) }

// Add returns t+d, or Never if that overflows.
func (t Instant) Add(d time.Duration) Instant {
	sum := t + Instant(d)
	if d > 0 && sum < t {
		return Never
	}
	return sum
}

// Sub returns t-u.
func (t Instant) Sub(u Instant) time.Duration { return time.Duration(t - u) }

// Deadline returns t+d, or zero ("none") if d is not positive.
func (t Instant) Deadline(d time.Duration) Instant {
	if d <= 0 {
		return 0
	}
	return t.Add(d)
}

// Until is the inverse of Deadline: the time from t to deadline, which is at
// least a nanosecond, or zero if there is no deadline.
func (t Instant) Until(deadline Instant) time.Duration {
	if deadline == 0 {
		return 0
	}
	return max(deadline.Sub(t), 1)
}

// Earliest returns the earlier of two deadlines, where zero means none.
func Earliest(a, b Instant) Instant {
	if a == 0 || (b != 0 && b < a) {
		return b
	}
	return a
}

// Sleep waits for d or the end of ctx, and reports whether ctx is still alive.
func Sleep(ctx context.Context, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
