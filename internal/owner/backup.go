package owner

import (
	"errors"
	"slices"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/levels"
	"github.com/freshline-cache/freshline/membership"
)

// A partition is sent to a backup in pages, with one in flight at a time.
const (
	pageEntries = 512
	pageBytes   = 512 << 10
)

var errBackupLost = errors.New("the backup is out of reach")

// backup is one backup of one partition, as its owner sees it. The partition's
// lock guards it.
type backup struct {
	feed *feed
	// rank says which caches' changes it is sent.
	rank uint32
	// required is set from when it may be promoted or answer reads. No change is
	// acknowledged without it from then on, until it has been dropped.
	required bool
	// listed is the rank under which etcd is to list it as in sync, or zero.
	listed uint32
	// dropped is the number of the change that told it to drop its replica.
	dropped uint64
}

// sentChange is a change on its way to a backup.
type sentChange struct {
	backup   *backup
	sequence uint64
	required bool
	hidden   bool
}

func (p *partition) send(b *backup, change *peerpb.Change) uint64 {
	if b.dropped == 0 {
		change.Partition, change.Epoch = p.id, p.epoch
		return b.feed.send(change)
	}
	return b.dropped // until that is acknowledged it may still answer reads
}

// backedUp reports whether a change to a cache concerns any backup. Steps of the
// guard go to them all, whichever caches they keep.
func (p *partition) backedUp(c *topology.Cache, changesGuard bool) bool {
	return slices.ContainsFunc(p.backups, func(b *backup) bool { return changesGuard || c.KeptAt(b.rank) })
}

// replicate sends a change to the backups that keep its cache, and the guard's
// records to all.
func (p *partition) replicate(c *topology.Cache, change *peerpb.Change, records []guard.Record) []sentChange {
	change.Cache, change.Generation, change.Records = c.Name, c.Generation, encodeRecords(records)
	var sent []sentChange
	for _, b := range p.backups {
		next := change
		if !c.KeptAt(b.rank) || change.Kind == peerpb.ChangeKind_CHANGE_KIND_GUARD {
			if len(records) == 0 {
				continue
			}
			next = &peerpb.Change{Kind: peerpb.ChangeKind_CHANGE_KIND_GUARD, Records: change.Records}
		}
		sent = append(sent, sentChange{backup: b, sequence: p.send(b, next), required: b.required, hidden: next.Hidden})
	}
	return sent
}

func (c *change) replicate(kind peerpb.ChangeKind) []sentChange {
	if len(c.p.backups) == 0 {
		return nil
	}
	change := &peerpb.Change{Kind: kind, Key: c.op.Key}
	if kind == peerpb.ChangeKind_CHANGE_KIND_SET {
		// If one backup showed the new value while another still had the old, a
		// reader could see them in that order.
		change.Entry, change.Hidden = encodeEntry(&c.entry, c.now), c.cache.ReadAtBackups() && c.effect == replace
	}
	var records []guard.Record
	if c.changesGuard() {
		records = c.p.guard.Changes(c.key, c.id, c.now)
	}
	return c.p.replicate(c.cache, change, records)
}

func (c *change) reveal(sent []sentChange) {
	for _, s := range sent {
		if s.hidden {
			c.p.send(s.backup, &peerpb.Change{Kind: peerpb.ChangeKind_CHANGE_KIND_REVEAL, Cache: c.op.Cache, Key: c.op.Key})
		}
	}
}

// awaitBackups returns once each required backup has its change or is no backup
// any more.
func (e *Engine) awaitBackups(p *partition, sent []sentChange) error {
	for _, s := range sent {
		if s.required && !s.backup.feed.await(s.sequence) {
			if err := e.dropBackup(p, s.backup); err != nil {
				return err
			}
		}
	}
	return nil
}

// dropBackup returns once a backup can neither be promoted nor answer reads.
func (e *Engine) dropBackup(p *partition, b *backup) error {
	if e.Until() <= 0 {
		// This node is closing its connections. The backup is not at fault, and is
		// about to be needed.
		return errLeaseEnded()
	}
	p.mu.Lock()
	b.listed = 0
	p.mu.Unlock()
	if err := e.record(p); err != nil {
		return err
	}
	p.mu.Lock()
	if !slices.Contains(p.backups, b) {
		p.mu.Unlock()
		return nil
	}
	b.dropped = p.send(b, &peerpb.Change{Kind: peerpb.ChangeKind_CHANGE_KIND_DROP})
	dropped := b.dropped
	p.mu.Unlock()
	if !b.feed.await(dropped) && e.ctx.Err() != nil {
		return errLeaseEnded() // the backup may still be answering reads
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.backups = slices.DeleteFunc(p.backups, func(other *backup) bool { return other == b })
	return nil
}

// record brings etcd's list of the partition's in-sync backups up to date.
func (e *Engine) record(p *partition) error {
	p.recording.Lock()
	defer p.recording.Unlock()
	p.mu.Lock()
	tenure, listed := p.tenure, p.listed()
	p.mu.Unlock()
	if tenure == nil {
		return membership.ErrClaimLost
	}
	return tenure.SetBackups(e.ctx, listed)
}

func (p *partition) listed() []membership.Backup {
	var listed []membership.Backup
	for _, b := range p.backups {
		if b.listed != 0 {
			listed = append(listed, membership.Backup{Node: b.feed.node, Rank: b.listed})
		}
	}
	return listed
}

func (p *partition) backupOn(node uint64) *backup {
	if i := slices.IndexFunc(p.backups, func(b *backup) bool { return b.feed.node == node }); i >= 0 {
		return p.backups[i]
	}
	return nil
}

// syncBackup makes a node a backup that has every cache of a rank, while reads
// and changes go on. A node that already is one is sent only what it lacks.
func (e *Engine) syncBackup(p *partition, node uint64, rank uint32) (*backup, error) {
	f := e.feedTo(node)
	p.mu.Lock()
	if p.role != owning {
		p.mu.Unlock()
		return nil, membership.ErrClaimLost
	}
	b, had := p.backupOn(node), uint32(topology.EveryNode)
	if b == nil {
		b = &backup{feed: f}
		p.backups = append(p.backups, b)
		p.send(b, p.guardChange(peerpb.ChangeKind_CHANGE_KIND_START))
	} else {
		had = b.rank
		p.send(b, &peerpb.Change{Kind: peerpb.ChangeKind_CHANGE_KIND_CONTINUE, Rank: max(had, rank)})
	}
	b.rank = rank
	// The backup may be sent what these store before their other backups have it,
	// and must not show it until they end.
	earlier := p.underWay()
	p.mu.Unlock()

	for _, h := range *e.caches.Load() {
		if c := h.Cache(); c.KeptAt(rank) && !c.KeptAt(had) && !e.sendEntries(p, b, h) {
			return b, errBackupLost
		}
	}
	e.awaitAll(earlier)

	p.mu.Lock()
	b.required = true
	synced, sent := e.letServe(p, b)
	p.mu.Unlock()
	if !sent || !b.feed.await(synced) || b.feed.failed() {
		return b, errBackupLost
	}
	return b, nil
}

// letServe tells a backup that it is complete and may answer reads, unless that
// could undo the seal that a retiring owner has put on it.
func (e *Engine) letServe(p *partition, b *backup) (sequence uint64, sent bool) {
	if e.retired.Load() {
		return 0, false
	}
	return p.send(b, &peerpb.Change{Kind: peerpb.ChangeKind_CHANGE_KIND_SYNCED}), true
}

func (p *partition) guardChange(kind peerpb.ChangeKind) *peerpb.Change {
	if p.guard == nil {
		return &peerpb.Change{Kind: peerpb.ChangeKind_CHANGE_KIND_DROP}
	}
	records, cold := p.guard.Export(clock.Now())
	return &peerpb.Change{Kind: kind, Records: encodeRecords(records), ColdNanos: int64(cold)}
}

// sendEntries sends one cache's entries. Each is read and queued under the lock,
// so it keeps its place among the changes.
func (e *Engine) sendEntries(p *partition, b *backup, h *levels.Hierarchy) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	c := h.Cache()
	entries, bytes := 0, 0
	for _, key := range h.Keys(p.id) {
		now := clock.Now()
		entry, ok := h.Get(p.id, key, now, false)
		if !ok {
			continue
		}
		sequence := p.send(b, &peerpb.Change{
			Kind: peerpb.ChangeKind_CHANGE_KIND_SET, Cache: c.Name, Generation: c.Generation, Key: key, Entry: encodeEntry(&entry, now),
		})
		if entries, bytes = entries+1, bytes+len(key)+len(entry.Value); entries < pageEntries && bytes < pageBytes {
			continue
		}
		p.mu.Unlock()
		ok = b.feed.await(sequence)
		p.mu.Lock()
		if entries, bytes = 0, 0; !ok || p.role != owning {
			return false
		}
	}
	return true
}
