package owner

import (
	"cmp"
	"context"
	"errors"
	"slices"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/tracker"
	"github.com/freshline-cache/freshline/membership"
)

var (
	errHeirChanged = errors.New("the heir has left the ring or changed")
	errClosed      = errors.New("the node was closed meanwhile")
)

// handOver moves a partition to its heir, with everything in it. The heir first
// becomes a backup of every cache while changes go on; they are then held back
// only for as long as it takes to revoke the copies and move the claim.
func (e *Engine) handOver(p *partition, g goal) error {
	heir, err := e.syncBackup(p, g.heir.ID, 0)
	if err != nil {
		return err
	}
	p.mu.Lock()
	if p.role != owning {
		p.mu.Unlock()
		return membership.ErrClaimLost
	}
	epoch, underWay := p.epoch, p.underWay()
	p.frozen = make(chan struct{})
	p.mu.Unlock()

	e.awaitAll(underWay)
	e.tracker.Invalidate(&pb.Invalidation{Partition: &p.id}).Wait()
	over := false
	if err = e.seal(p, heir); err == nil {
		over, err = e.moveClaim(p, g, heir)
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.role != owning || p.epoch != epoch:
		return nil // the view or the heir has already said that the claim has gone
	case over:
		e.stepDown(p, true)
		return nil
	case e.ctx.Err() != nil:
		return err // where the claim is stays unknown, so the partition stays shut
	}
	close(p.frozen)
	p.frozen, p.moving = nil, false
	for _, b := range p.backups {
		if b.required {
			e.letServe(p, b)
		}
	}
	return cmp.Or(err, errHeirChanged)
}

// seal returns once no backup answers reads, and the heir has the exact guard.
func (e *Engine) seal(p *partition, heir *backup) error {
	p.mu.Lock()
	change := p.guardChange(peerpb.ChangeKind_CHANGE_KIND_SEAL)
	var sent []sentChange
	for _, b := range p.backups {
		sent = append(sent, sentChange{backup: b, sequence: p.send(b, change), required: b.required})
	}
	p.mu.Unlock()
	if err := e.awaitBackups(p, sent); err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if heir.dropped != 0 || !slices.Contains(p.backups, heir) {
		return errBackupLost
	}
	return nil
}

// moveClaim reports whether the tenure is over.
func (e *Engine) moveClaim(p *partition, g goal, heir *backup) (bool, error) {
	p.recording.Lock()
	defer p.recording.Unlock()
	p.mu.Lock()
	tenure := p.tenure
	if tenure == nil {
		p.mu.Unlock()
		return true, nil
	}
	backups := slices.DeleteFunc(p.listed(), func(b membership.Backup) bool { return b.Node == heir.feed.node })
	// This node has everything, so it stays a backup until the heir has the ones
	// that it should have. Otherwise a move would leave entries on one node alone.
	if p.stays = g.heirsBackups; p.stays {
		backups = append(backups, membership.Backup{Node: e.cfg.Self, Rank: 1})
	}
	// The heir may accept writes before this node hears that the claim has moved,
	// so reads stop first.
	p.moving = true
	p.mu.Unlock()
	return tenure.HandOver(e.ctx, g.heir, backups)
}

// Retire stops serving for good, and returns once no copy that this node granted
// is in use, so that its lease may be revoked. Partitions that it still owns are
// marked as having no open writer, if they have none.
func (e *Engine) Retire(ctx context.Context) error {
	e.retired.Store(true)
	var (
		holders  tracker.Pending
		sealed   []sentChange
		partings []membership.Parting
	)
	e.eachPartition(func(p *partition) {
		if p.role != owning {
			return
		}
		holders = append(holders, e.tracker.Invalidate(&pb.Invalidation{Partition: &p.id})...)
		for _, b := range p.backups {
			sealed = append(sealed, sentChange{backup: b, sequence: p.send(b, p.guardChange(peerpb.ChangeKind_CHANGE_KIND_SEAL))})
		}
		if !p.moving && p.guard.Idle(clock.Now()) {
			partings = append(partings, membership.Parting{Partition: p.id, Epoch: p.epoch, Backups: p.listed()})
		}
	})
	holders.Wait()
	for _, s := range sealed {
		s.backup.feed.await(s.sequence)
	}
	if e.ctx.Err() != nil {
		return errClosed // which cut the waits short, so the lease must run out
	}
	return e.cfg.Registry.MarkClean(ctx, partings)
}
