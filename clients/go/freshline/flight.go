package freshline

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/shard"
)

const (
	flightStripes = 16
	// flightPatience is how long a read waits for another's copy before it asks too.
	flightPatience = 20 * time.Millisecond
)

// flights are one cache's reads that are on their way to fetch a copy. A second
// read of the key waits for that copy, and never for the first read's result:
// that could be older than a write which returned before the second read began.
type flights struct {
	// futile is set while owners grant no copies, as for an exclusive cache.
	futile  atomic.Bool
	stripes [flightStripes]flightStripe
}

type flightStripe struct {
	mu sync.Mutex
	// landed has a key's channel, which is nil until somebody waits.
	landed map[string]chan struct{}
}

// flight is one read's place in flights. The zero value has none.
type flight struct {
	stripe *flightStripe
	key    string
}

// awaitCopy follows a miss in the near cache. It returns the copy that another
// read has brought meanwhile, or else the caller's flight, which must be landed.
func (c *Cache) awaitCopy(ctx context.Context, key string) (*store.Entry, flight) {
	if c.shelf == nil || c.flights.futile.Load() {
		return nil, flight{}
	}
	s := &c.flights.stripes[shard.Hash(key)%flightStripes]
	s.mu.Lock()
	landed, flying := s.landed[key]
	if flying && landed == nil {
		landed = make(chan struct{})
	}
	if s.landed == nil {
		s.landed = map[string]chan struct{}{}
	}
	s.landed[key] = landed
	s.mu.Unlock()
	if !flying {
		return nil, flight{stripe: s, key: key}
	}
	timer := time.NewTimer(flightPatience)
	defer timer.Stop()
	select {
	case <-landed:
	case <-timer.C:
	case <-ctx.Done():
	}
	return c.readNear(ctx, key, clock.Now()), flight{}
}

func (f flight) land() {
	if f.stripe == nil {
		return
	}
	f.stripe.mu.Lock()
	landed := f.stripe.landed[f.key]
	delete(f.stripe.landed, f.key)
	f.stripe.mu.Unlock()
	if landed != nil {
		close(landed)
	}
}

// granted records whether a hit came with a copy.
func (f *flights) granted(copied bool) {
	if f.futile.Load() == copied {
		f.futile.Store(!copied)
	}
}
