package owner

import (
	"context"
	"time"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/levels"
	"github.com/freshline-cache/freshline/membership"
)

// purgeTimeout bounds the removal from Redis of a generation that is over.
const purgeTimeout = time.Minute

// SetView brings the engine up to date with etcd. Calls must not overlap. The
// definitions go first, so that a new owner never acts on older ones than its
// predecessor did. caches is nil if they have not changed.
func (e *Engine) SetView(v *membership.View, caches []*topology.Cache) {
	e.failFeeds(func(node uint64) bool {
		_, live := v.Member(node)
		return !live
	})
	if caches != nil {
		e.define(v, caches)
	}
	e.defined.Store(v.Revision)
	e.eachPartition(func(p *partition) {
		switch claim := v.Claims[p.id]; {
		case claim.Node == e.cfg.Self && claim.Epoch > p.epoch:
			e.takeOver(p, v)
		case p.role == owning && claim.Epoch != p.epoch:
			e.stepDown(p, p.moving)
		}
	})
	e.view.Store(v)
	e.replan()
}

func (e *Engine) define(v *membership.View, caches []*topology.Cache) {
	old, next := *e.caches.Load(), make(map[string]*levels.Hierarchy, len(caches))
	var created []*levels.Hierarchy
	readAtBackups, newest := false, int64(0)
	for _, c := range caches {
		h := old[c.Name]
		if h != nil && h.Cache().Generation == c.Generation {
			h.Redefine(c, clock.Now())
		} else {
			h = levels.Open(c, e.cfg.Levels)
			created = append(created, h)
		}
		next[c.Name], readAtBackups, newest = h, readAtBackups || c.ReadAtBackups(), max(newest, c.Generation)
	}
	if len(created) == 0 && len(next) == len(old) {
		return
	}
	e.announce(newest)
	e.caches.Store(&next)
	e.readAtBackups.Store(readAtBackups)
	// Taking each lock also waits out any operation that still has an old generation.
	e.eachPartition(func(p *partition) {
		for _, h := range created {
			if p.role == backingUp {
				h.IdleFrom(p.id, clock.Never)
			}
			if p.role == owning {
				// Emptying a cache cancels its loads, as clearing it does.
				p.guard.CancelLoads(guard.Target{Cache: h.Cache().Name, Scope: guard.All})
			}
		}
	})
	for name, h := range old {
		if next[name] != h {
			h.Events().Close()
			e.tracker.Invalidate(&pb.Invalidation{Cache: name, All: true}).Wait()
			e.discard(h, v.Claims[0].Node == e.cfg.Self)
		}
	}
}

// discard closes a generation that is over. One node also clears it out of Redis.
func (e *Engine) discard(h *levels.Hierarchy, purge bool) {
	if !purge || h.Deep() == nil || !e.spawn(func() {
		defer h.Close()
		ctx, cancel := context.WithTimeout(e.ctx, purgeTimeout)
		defer cancel()
		if err := h.Deep().Purge(ctx); err != nil {
			e.cfg.Log.Warn("could not remove an emptied cache from Redis", "cache", h.Cache().Name, "error", err)
		}
	}) {
		h.Close()
	}
}

// awaitDefinitions waits until the engine has the definitions of a revision. An
// owner can be ahead of its backup only by the delay of a watch, so this is rare.
func (e *Engine) awaitDefinitions(ctx context.Context, revision int64) error {
	for e.defined.Load() < revision {
		select {
		case <-ctx.Done():
			return fault.From(ctx.Err())
		case <-time.After(time.Millisecond):
		}
	}
	return nil
}

// takeOver starts to serve a partition whose claim names this node.
func (e *Engine) takeOver(p *partition, v *membership.View) {
	claim, now := v.Claims[p.id], clock.Now()
	inherits := claim.Arrival == membership.Promoted || claim.Arrival == membership.HandedOver
	if p.role == owning {
		e.stepDown(p, false)
	}
	switch {
	case inherits && p.role == backingUp && p.complete:
		e.keepOnly(p, claim.Rank)
		p.guard.TakeOver(claim.Arrival == membership.HandedOver, now)
	case claim.Arrival == membership.Fresh && !e.cfg.Reborn:
		e.forget(p)
		p.guard = guard.New(e.guards, now)
	default:
		e.forget(p)
		p.guard = guard.NewCold(e.guards, now)
	}
	// Revisions of different epochs differ, and so do those of different clusters.
	revision := (v.Cluster.ID>>2 + uint64(claim.Epoch)<<32) & (1<<63 - 1)
	p.role, p.epoch, p.replica = owning, claim.Epoch, replica{}
	p.ownership = ownership{tenure: e.cfg.Registry.Tenure(v, p.id), revision: revision}
	p.owned.Store(p.epoch)
	e.idleFrom(p, now)
	for _, listed := range v.Records[p.id].Backups {
		b := &backup{feed: e.feedTo(listed.Node), rank: listed.Rank, listed: listed.Rank, required: true}
		p.backups = append(p.backups, b)
		p.send(b, &peerpb.Change{Kind: peerpb.ChangeKind_CHANGE_KIND_CONTINUE, Rank: b.rank})
		e.letServe(p, b)
	}
}

// stepDown stops owning a partition. After a hand-over that lists this node as a
// backup, what it holds becomes its replica.
func (e *Engine) stepDown(p *partition, handedOver bool) {
	stays := handedOver && p.stays
	p.wakeAll()
	if p.frozen != nil {
		close(p.frozen)
	}
	for key, t := range p.turns {
		if t.reservation != nil {
			t.reservation.lapse.Stop()
			e.endTurn(p, key, t)
		}
	}
	p.ownership = ownership{}
	p.owned.Store(0)
	if !stays {
		e.forget(p)
		return
	}
	p.role, p.replica = backingUp, replica{complete: true, wantedAt: clock.Now()}
	e.idleFrom(p, clock.Never)
}

// forget drops all that the node holds of a partition.
func (e *Engine) forget(p *partition) {
	if p.role != absent {
		e.keepOnly(p, topology.EveryNode)
	}
	p.role, p.guard, p.replica = absent, nil, replica{}
}

// keepOnly drops a partition from the caches that a backup of the rank does not keep.
func (e *Engine) keepOnly(p *partition, rank uint32) {
	for _, h := range *e.caches.Load() {
		if !h.Cache().KeptAt(rank) {
			h.Void(p.id, nil, true)
		}
	}
}

func (e *Engine) idleFrom(p *partition, floor clock.Instant) {
	for _, h := range *e.caches.Load() {
		h.IdleFrom(p.id, floor)
	}
}
