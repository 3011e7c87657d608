package owner

import (
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/membership"
)

const (
	janitorEvery = 100 * time.Millisecond
	// janitorRounds visits make one pass over the partitions.
	janitorRounds = 10
	// janitorSlice bounds the time of a visit's expiry, and again of its tidying.
	janitorSlice = 5 * time.Millisecond
	// strayAfter is how long a replica that nobody wants is kept, in case its
	// owner's transaction is only late.
	strayAfter = 10 * time.Second
)

// janitor frees what has run out. No answer depends on it.
func (e *Engine) janitor() {
	ticker := time.NewTicker(janitorEvery)
	defer ticker.Stop()
	for next := 0; ; {
		select {
		case <-e.ctx.Done():
			return
		case <-ticker.C:
		}
		v := e.view.Load()
		if v == nil {
			continue
		}
		e.tracker.Sweep(clock.Now())
		stop := clock.Now().Add(janitorSlice)
		for _, h := range *e.caches.Load() {
			for h.Expire(clock.Now()) && clock.Now() < stop {
			}
		}
		stop = clock.Now().Add(janitorSlice)
		for range len(e.partitions)/janitorRounds + 1 {
			e.tidy(&e.partitions[next], v)
			if next = (next + 1) % len(e.partitions); clock.Now() > stop {
				break
			}
		}
	}
}

func (e *Engine) tidy(p *partition, v *membership.View) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := clock.Now()
	if p.role == backingUp && e.stray(p, v, now) {
		e.forget(p)
	}
	if p.role == absent {
		return
	}
	p.guard.Sweep(now)
	for _, h := range *e.caches.Load() {
		h.Tidy(p.id, now)
	}
}

// stray reports whether a replica is neither fed nor listed as in sync. A watch
// can hang, so only a view that was listed afterwards is proof of that.
func (e *Engine) stray(p *partition, v *membership.View, now clock.Instant) bool {
	claim := v.Claims[p.id]
	fed := p.from != nil && !p.from.closed.Load() && claim.Epoch <= p.epoch
	if fed || v.Records[p.id].Has(e.cfg.Self) || claim.Node == e.cfg.Self {
		p.wantedAt = now
	}
	return v.ListedAt > p.wantedAt.Add(strayAfter)
}
