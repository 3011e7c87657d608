package owner

import (
	"cmp"
	"context"
	"slices"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/levels"
)

// wideChange is a change to tags or a whole cache, in this node's partitions.
type wideChange struct {
	wide
	action  peerpb.WideAction
	id      guard.ID
	attempt uint64
	call    uint64
	targets []guard.Target
	parts   []widePart
	// earlier closes when the changes end that are about to store covered entries.
	earlier []chan struct{}
	err     error
}

type widePart struct {
	p     *partition
	fence levels.Fence
	voids bool
	sent  []sentChange
}

// ChangeWide applies a change to tags or a whole cache in those of the listed
// partitions that this node can change now, and returns them.
func (e *Engine) ChangeWide(ctx context.Context, req *peerpb.ChangeWideRequest) ([]uint32, error) {
	w := &wideChange{action: req.Action, attempt: req.Attempt, call: req.Call, wide: wide{done: make(chan struct{}), cache: req.Cache, tags: req.Tags, all: req.All}}
	if len(req.WriteId) == len(w.id) {
		w.id = guard.ID(req.WriteId)
	}
	if req.All {
		w.targets = append(w.targets, guard.Target{Cache: req.Cache, Scope: guard.All})
	}
	for _, tag := range req.Tags {
		w.targets = append(w.targets, guard.Target{Cache: req.Cache, Name: tag, Scope: guard.Tag})
	}
	if _, err := e.hierarchy(req.Cache); err != nil {
		return nil, err
	}
	var done []uint32
	if err := e.detachWide(ctx, turnLimit(req.Action >= peerpb.WideAction_WIDE_ACTION_RENEW_WRITE), func() error {
		for _, id := range req.Partitions {
			if int(id) < len(e.partitions) {
				e.beginWide(w, &e.partitions[id])
			}
		}
		done = e.finishWide(w)
		return w.err
	}); err != nil {
		return nil, err
	}
	return done, nil
}

// beginWide steps a partition's guard, and from then on keeps covered entries
// from being stored or copied there.
func (e *Engine) beginWide(w *wideChange, p *partition) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := clock.Now()
	if p.role != owning || p.frozen != nil || now >= e.Until() {
		return
	}
	part := widePart{p: p, fence: p.fence()}
	for _, t := range w.targets {
		voids, err := w.step(p.guard, t, now)
		part.voids, w.err = part.voids || voids, cmp.Or(w.err, err)
	}
	for key, t := range p.turns {
		if t.stores && w.covers(key.Cache, t.tags) {
			w.earlier = append(w.earlier, t.done)
		}
	}
	p.wides = append(p.wides, &w.wide)
	p.overtake(guard.Target{Cache: w.cache})
	p.wakeAll()
	w.parts = append(w.parts, part)
}

// step reports whether the target's entries must be voided.
func (w *wideChange) step(g *guard.Guard, t guard.Target, now clock.Instant) (bool, error) {
	switch w.action {
	case peerpb.WideAction_WIDE_ACTION_BEGIN_WRITE:
		outcome := g.BeginWrite(t, w.id, w.attempt, now)
		return outcome == guard.Opened, refusal(outcome)
	case peerpb.WideAction_WIDE_ACTION_RENEW_WRITE:
		outcome := g.RenewWrite(t, w.id, now)
		return outcome == guard.Opened, refusal(outcome)
	case peerpb.WideAction_WIDE_ACTION_END_WRITE:
		if w.attempt != 0 {
			g.Withdraw(t, w.id, w.attempt, now)
			return false, nil
		}
		// Nothing can have been cached under a writer that was open throughout.
		return g.EndWrite(t, w.id, nil, now) == guard.Unknown, nil
	default:
		g.Touch(t, now)
		return true, nil
	}
}

func (e *Engine) finishWide(w *wideChange) (done []uint32) {
	e.awaitAll(w.earlier)
	e.voidOutside(w)
	for i := range w.parts {
		e.voidMemory(w, &w.parts[i])
	}
	e.publishClear(w)
	for _, part := range w.parts {
		err := e.awaitBackups(part.p, part.sent)
		if e.endWide(w, part) && err == nil {
			done = append(done, part.p.id)
		}
	}
	close(w.done)
	return done
}

// voidOutside voids the covered entries in holders and in Redis.
func (e *Engine) voidOutside(w *wideChange) {
	var fences []levels.Fence
	for _, part := range w.parts {
		if part.voids {
			fences = append(fences, part.fence)
		}
	}
	if len(fences) == 0 {
		return
	}
	e.tracker.Invalidate(&pb.Invalidation{Cache: w.cache, Tags: w.tags, All: w.all}).Wait()
	if h, err := e.hierarchy(w.cache); err == nil && h.Deep() != nil {
		ctx, cancel := e.leased()
		defer cancel()
		if err := h.Deep().Void(ctx, fences, w.tags, w.all); err != nil {
			w.err = cmp.Or(w.err, levelFailed(h.Cache(), err))
		}
	}
}

// voidMemory changes the memory level and tells the backups in one step, so that
// a backup that is being sent the partition cannot miss the change.
func (e *Engine) voidMemory(w *wideChange, part *widePart) {
	p := part.p
	p.mu.Lock()
	defer p.mu.Unlock()
	h, err := e.hierarchy(w.cache)
	if err != nil || p.role != owning || p.fence() != part.fence {
		return
	}
	change := &peerpb.Change{Kind: peerpb.ChangeKind_CHANGE_KIND_GUARD}
	if part.voids {
		h.Void(p.id, w.tags, w.all)
		for key, t := range p.turns {
			t.hadEntry = t.hadEntry && !w.covers(key.Cache, t.old.Tags)
		}
		change = &peerpb.Change{Kind: peerpb.ChangeKind_CHANGE_KIND_VOID, Tags: w.tags, All: w.all}
	}
	if len(p.backups) == 0 {
		return
	}
	var records []guard.Record
	if w.id != (guard.ID{}) {
		for _, t := range w.targets {
			records = append(records, p.guard.Changes(t, w.id, clock.Now())...)
		}
	}
	part.sent = p.replicate(h.Cache(), change, records)
}

// endWide reports whether the change was made under the partition's current epoch.
func (e *Engine) endWide(w *wideChange, part widePart) bool {
	p := part.p
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.role != owning || p.fence() != part.fence {
		return false
	}
	now := clock.Now()
	p.wides = slices.DeleteFunc(p.wides, func(other *wide) bool { return other == &w.wide })
	p.overtake(guard.Target{Cache: w.cache})
	if part.voids {
		for _, t := range w.targets {
			p.guard.Settle(t, now)
		}
		p.wakeAll()
	}
	return now < e.Until()
}
