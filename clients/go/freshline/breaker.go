package freshline

import (
	"sync"
	"sync/atomic"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
)

const (
	// probeEvery is how often one fetch is let through an open breaker.
	probeEvery = 500 * time.Millisecond
	// fairChance is the least time that an owner must be given for its silence to
	// count. Otherwise one hurried caller would send all the rest to their loaders.
	fairChance = 20 * time.Millisecond
	// forgetAfter is when a breaker that no fetch has tried is dropped.
	forgetAfter = time.Minute
)

// breakers keep fetches from each waiting for an owner that is not answering.
// There is one for each owner of each cache, since one cache's Redis can fail alone.
type breakers struct {
	any    atomic.Bool
	mu     sync.Mutex
	opened map[circuit]breaker
}

type circuit struct {
	cache *Cache
	owner uint64
}

type breaker struct {
	probeAt clock.Instant
	cause   error
}

// refusal returns why a fetch should not ask the cache, or nil. A fetch that is
// let through as a probe keeps the others out for as long as it may take.
func (b *breakers) refusal(c circuit, now clock.Instant, timeout time.Duration) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	open, ok := b.opened[c]
	if !ok {
		return nil
	}
	if now < open.probeAt {
		return open.cause
	}
	b.opened[c] = breaker{probeAt: now.Add(timeout + probeEvery), cause: open.cause}
	return nil
}

// report opens a breaker, or closes it if cause is nil.
func (b *breakers) report(c circuit, cause error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := clock.Now()
	for other, open := range b.opened {
		if other == c || now > open.probeAt.Add(forgetAfter) {
			delete(b.opened, other)
		}
	}
	if cause != nil {
		if b.opened == nil {
			b.opened = map[circuit]breaker{}
		}
		b.opened[c] = breaker{probeAt: now.Add(probeEvery), cause: cause}
	}
	b.any.Store(len(b.opened) > 0)
}
