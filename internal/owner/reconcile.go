package owner

import (
	"errors"
	"slices"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/placement"
	"github.com/freshline-cache/freshline/membership"
)

const (
	// maxPlacing partitions are moved or copied at a time, which bounds the memory
	// that it takes and the writes that it holds back.
	maxPlacing = 16
	// replanEvery is how soon what failed is tried again.
	replanEvery = 250 * time.Millisecond
)

// replan asks for a pass over the partitions.
func (e *Engine) replan() {
	select {
	case e.kick <- struct{}{}:
	default:
	}
}

// reconcile works towards the placement that the latest view calls for.
func (e *Engine) reconcile() {
	ticker := time.NewTicker(replanEvery)
	defer ticker.Stop()
	placing := make(chan struct{}, maxPlacing)
	for pending := false; ; {
		select {
		case <-e.ctx.Done():
			return
		case <-e.kick:
		case <-ticker.C:
			if !pending {
				continue
			}
		}
		v := e.view.Load()
		if pending = true; v != nil && clock.Now() < e.Until() {
			claiming := e.claim(v)
			pending = e.place(v, placing) || claiming
		}
	}
}

// claim takes the partitions without an owner that fall to this node, and
// reports whether there were any.
func (e *Engine) claim(v *membership.View) bool {
	claims := map[uint32]membership.Claim{}
	for i, current := range v.Claims {
		if current.Node != 0 {
			continue
		}
		if node, claim := placement.Claimant(v, uint32(i)); node == e.cfg.Self {
			claims[uint32(i)] = claim
		}
	}
	if len(claims) == 0 {
		return false
	}
	if err := e.cfg.Registry.Claim(e.ctx, v, e.cfg.Self, claims); err != nil && e.ctx.Err() == nil {
		e.cfg.Log.Warn("could not claim partitions", "error", err)
	}
	return true
}

// goal is where one partition should be.
type goal struct {
	heir  membership.Member
	moves bool
	// heirsBackups says whether the heir will need backups.
	heirsBackups bool
	// backups are those that the partition needs for as long as it is here.
	backups []membership.Backup
}

// place starts work on the owned partitions that are not as they should be, and
// reports whether there are any.
func (e *Engine) place(v *membership.View, placing chan struct{}) (pending bool) {
	ranks := placement.RanksOf(v)
	for i := range e.partitions {
		p := &e.partitions[i]
		if v.Claims[i].Node != e.cfg.Self {
			continue
		}
		if len(placing) == cap(placing) {
			return true
		}
		var g goal
		if g.heir, g.moves = placement.Heir(v, p.id, e.cfg.Self); g.moves {
			g.heirsBackups = len(placement.Backups(v, ranks, p.id, g.heir.ID)) > 0
			g.backups = placement.Backups(v, ranks, p.id, e.cfg.Self, g.heir.ID)
		} else {
			g.backups = placement.Backups(v, ranks, p.id, e.cfg.Self)
		}
		reached, ready := p.progress(g)
		if pending = pending || !reached; reached || !ready || !p.placing.CompareAndSwap(false, true) {
			continue
		}
		placing <- struct{}{}
		e.spawn(func() {
			if err := e.pursue(p, g); err != nil {
				e.cfg.Log.Debug("placing a partition failed", "partition", p.id, "error", err)
				p.mu.Lock()
				p.retryAt = clock.Now().Add(replanEvery)
				p.mu.Unlock()
			}
			p.placing.Store(false)
			<-placing
			e.replan()
		})
	}
	return pending
}

// progress reports whether a goal has been reached, and if not, whether it is
// time for another try.
func (p *partition) progress(g goal) (reached, ready bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.role != owning {
		return true, false
	}
	reached = !g.moves && len(p.backups) == len(g.backups) && !slices.ContainsFunc(g.backups, func(want membership.Backup) bool {
		return !p.backupOn(want.Node).is(want.Rank)
	})
	return reached, clock.Now() >= p.retryAt
}

// is reports whether there is a backup, in sync at the rank.
func (b *backup) is(rank uint32) bool {
	return b != nil && b.rank == rank && b.listed == rank && !b.feed.failed()
}

func (e *Engine) pursue(p *partition, g goal) error {
	if err := e.dropBackups(p, func(b *backup) bool { return b.feed.failed() || b.dropped != 0 }); err != nil {
		return err
	}
	var failure error
	if g.moves {
		if failure = e.handOver(p, g); failure == nil || errors.Is(failure, errHeirChanged) {
			return failure
		}
		// The heir may be out of reach for a while. The partition stays here
		// meanwhile, and needs its backups.
	}
	for _, want := range g.backups {
		if err := e.keepBackup(p, want); err != nil {
			failure = err
		}
	}
	if failure != nil {
		return failure
	}
	// Only now that their replacements are in sync can the others go.
	return e.dropBackups(p, func(b *backup) bool {
		return !slices.ContainsFunc(g.backups, func(want membership.Backup) bool { return want.Node == b.feed.node })
	})
}

func (e *Engine) dropBackups(p *partition, unwanted func(*backup) bool) error {
	p.mu.Lock()
	backups := slices.DeleteFunc(slices.Clone(p.backups), func(b *backup) bool { return !unwanted(b) })
	p.mu.Unlock()
	for _, b := range backups {
		if err := e.dropBackup(p, b); err != nil {
			return err
		}
	}
	return nil
}

// keepBackup makes a node an in-sync backup of a rank.
func (e *Engine) keepBackup(p *partition, want membership.Backup) error {
	p.mu.Lock()
	b := p.backupOn(want.Node)
	done, sheds := b.is(want.Rank), b != nil && b.listed != 0 && b.listed < want.Rank
	if sheds {
		b.listed = want.Rank
	}
	p.mu.Unlock()
	if done {
		return nil
	}
	if sheds {
		// etcd must stop vouching for a cache before its changes stop being sent.
		if err := e.record(p); err != nil {
			return err
		}
	}
	b, err := e.syncBackup(p, want.Node, want.Rank)
	if err != nil {
		return err
	}
	p.mu.Lock()
	// A feed that fails after this is noticed by the next change, which takes the
	// backup off the list before it is acknowledged.
	if !b.feed.failed() {
		b.listed = want.Rank
	}
	p.mu.Unlock()
	return e.record(p)
}
