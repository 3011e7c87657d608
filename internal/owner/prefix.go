package owner

import (
	"context"
	"strings"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
)

// CoverPrefix deals with what deleting the listed keys of a prefix would miss: it
// cancels loads, waits for the entries that are about to be stored, and if asked
// recalls copies. It returns those of the partitions in which it could do so.
func (e *Engine) CoverPrefix(ctx context.Context, req *peerpb.CoverPrefixRequest) ([]uint32, error) {
	if _, err := e.hierarchy(req.Cache); err != nil {
		return nil, err
	}
	w := &wideChange{wide: wide{done: make(chan struct{}), cache: req.Cache, all: req.Copies}}
	var done []uint32
	if err := e.detachWide(ctx, maxTurns, func() error {
		defer close(w.done)
		for _, id := range req.Partitions {
			if int(id) < len(e.partitions) {
				e.beginPrefix(w, &e.partitions[id], req.Prefix)
			}
		}
		e.awaitAll(w.earlier)
		if req.Copies && len(w.parts) > 0 {
			e.tracker.Invalidate(&pb.Invalidation{Cache: req.Cache, All: true, Prefix: req.Prefix}).Wait()
		}
		for _, part := range w.parts {
			if e.endWide(w, part) {
				done = append(done, part.p.id)
			}
		}
		return nil
	}); err != nil {
		return nil, err
	}
	return done, nil
}

func (e *Engine) beginPrefix(w *wideChange, p *partition, prefix string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := clock.Now()
	if e.serves(p, now) != nil || p.frozen != nil {
		return
	}
	p.guard.TouchPrefix(w.cache, prefix, now)
	for key, t := range p.turns {
		// A removal that awaits its backups shows readers an entry that no listing has.
		if (t.stores || t.hadEntry) && key.Cache == w.cache && strings.HasPrefix(key.Name, prefix) {
			w.earlier = append(w.earlier, t.done)
		}
	}
	p.wides = append(p.wides, &w.wide)
	p.wakeAll()
	w.parts = append(w.parts, widePart{p: p, fence: p.fence()})
}
