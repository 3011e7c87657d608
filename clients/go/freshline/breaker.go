package freshline

import (
	"sync"
	"sync/atomic"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/kind"
)

const (
	// probeEvery is the pause between probes of an owner whose breaker is open.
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

// refusal returns why a fetch should not ask the cache, or nil, and whether
// it is time for a probe, which may take timeout.
func (b *breakers) refusal(c circuit, now clock.Instant, timeout time.Duration) (probe bool, cause error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	open, ok := b.opened[c]
	if !ok || now < open.probeAt {
		return false, open.cause
	}
	b.opened[c] = breaker{probeAt: now.Add(timeout + probeEvery), cause: open.cause}
	return true, open.cause
}

// probe finds out in the background whether a key's owner is back. If fetches
// did that, a caller would wait for each of many lost owners in turn, for ever.
func (c *Client) probe(way circuit, key string) {
	if !c.background.Admit() {
		return
	}
	defer c.background.Done() // Close is to cancel a probe, not to wait for it
	c.keeper.Go(func() {
		now := clock.Now()
		_, err := way.cache.doBy(c.ctx, &pb.Operation{Kind: kind.Peek, Key: key}, now, now.Add(c.options.FetchTimeout))
		c.breakers.report(way, keepIf(outOfReach(err), err))
	})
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
