package owner

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/lease"
	"github.com/freshline-cache/freshline/internal/topology"
)

// heartbeatsPerLease is how often a backup asks to renew its read lease.
const heartbeatsPerLease = 5

// replica is the state of a partition that this node backs up.
type replica struct {
	// from is the feed that the replica follows, if it has had one.
	from *inbound
	// complete is set once the replica has everything of its rank.
	complete bool
	// serving is set while the owner waits for this backup at every change.
	serving bool
	// hidden holds the keys whose new value the owner does not show yet.
	hidden map[guard.Target]struct{}
	// wantedAt is when the replica was last known to be of use.
	wantedAt clock.Instant
}

// inbound is a backup's end of a feed.
type inbound struct {
	number uint64
	until  atomic.Int64 // the read lease
	needs  atomic.Int64 // the revision of the owner's definitions
	closed atomic.Bool
}

// Replicate follows an owner's feed until it fails. A change that cannot be
// applied fails the feed, which has the owner start this backup again.
func (e *Engine) Replicate(stream peerpb.PeerService_ReplicateServer) error {
	first, err := stream.Recv()
	if err != nil {
		return err
	}
	if first.GetHello().GetBackup() != e.cfg.Self {
		return fault.New(fault.Unreachable, "the feed was meant for another incarnation of this node")
	}
	in := &inbound{number: first.Hello.Number}
	defer in.closed.Store(true)

	var sending sync.Mutex
	send := func(resp *peerpb.ReplicateResponse) error {
		sending.Lock()
		defer sending.Unlock()
		return stream.Send(resp)
	}
	ctx, cancel := context.WithCancel(stream.Context())
	var beating sync.WaitGroup
	defer beating.Wait()
	defer cancel()
	beating.Go(func() { e.beat(ctx, send) })

	for applied := uint64(0); ; {
		req, err := stream.Recv()
		if err != nil {
			return err
		}
		for _, change := range req.Changes {
			if err := e.follow(ctx, in, change); err != nil {
				return err
			}
		}
		if r := req.Renewal; r != nil {
			in.until.Store(int64(lease.End(clock.Instant(r.Heartbeat), time.Duration(r.LeaseNanos))))
		}
		if applied += uint64(len(req.Changes)); len(req.Changes) > 0 {
			if err := send(&peerpb.ReplicateResponse{Acknowledged: applied}); err != nil {
				return err
			}
		}
	}
}

func (e *Engine) beat(ctx context.Context, send func(*peerpb.ReplicateResponse) error) {
	ticker := time.NewTicker(e.cfg.CopyLease / heartbeatsPerLease)
	defer ticker.Stop()
	for send(&peerpb.ReplicateResponse{Heartbeat: uint64(clock.Now())}) == nil {
		select {
		case <-ctx.Done():
			return
		case <-e.dismissed:
			_ = send(&peerpb.ReplicateResponse{Goodbye: true}) // if it is lost, the owner waits out the lease
			return
		case <-ticker.C:
		}
	}
}

// StopBackingUp has the owners end their feeds to this node. Call it once.
func (e *Engine) StopBackingUp() {
	e.stoppedBackingUp.Store(true)
	close(e.dismissed)
}

func (e *Engine) follow(ctx context.Context, in *inbound, change *peerpb.Change) error {
	switch {
	case e.retired.Load():
		return fault.New(fault.Unreachable, "the backup is stopping")
	case change.Kind == peerpb.ChangeKind_CHANGE_KIND_CATCH_UP:
		in.needs.Store(max(in.needs.Load(), change.Generation))
		return nil
	case int(change.Partition) >= len(e.partitions):
		return fault.New(fault.BadInput, "there is no partition %d", change.Partition)
	}
	if err := e.awaitDefinitions(ctx, change.Generation); err != nil {
		return err
	}
	p := &e.partitions[change.Partition]
	p.mu.Lock()
	defer p.mu.Unlock()
	now := clock.Now()
	switch change.Kind {
	case peerpb.ChangeKind_CHANGE_KIND_START, peerpb.ChangeKind_CHANGE_KIND_CONTINUE:
		return e.attach(p, in, change, now)
	}
	if p.role != backingUp || p.from != in || p.epoch != change.Epoch {
		if change.Kind == peerpb.ChangeKind_CHANGE_KIND_DROP {
			return nil
		}
		return fmt.Errorf("partition %d does not follow this feed", p.id)
	}
	return e.applyChange(p, change, now)
}

// attach makes a replica follow a feed, unless it already follows a later one.
func (e *Engine) attach(p *partition, in *inbound, change *peerpb.Change, now clock.Instant) error {
	if p.role == owning && p.moving && change.Epoch > p.epoch {
		e.stepDown(p, true) // the heir's word is as good as etcd's, and came first
	}
	switch {
	case p.role == owning || change.Epoch < p.epoch || (change.Epoch == p.epoch && p.from != nil && in.number < p.from.number):
		return fmt.Errorf("partition %d has a later owner or feed", p.id)
	case change.Kind == peerpb.ChangeKind_CHANGE_KIND_START:
		e.keepOnly(p, topology.EveryNode)
		p.guard = guard.Import(e.guards, decodeRecords(change.Records), time.Duration(change.ColdNanos), now)
		p.role, p.replica = backingUp, replica{}
		e.idleFrom(p, clock.Never)
	case p.role != backingUp || !p.complete:
		return fmt.Errorf("there is no replica of partition %d to continue", p.id)
	default:
		e.keepOnly(p, change.Rank)
		if change.Epoch > p.epoch {
			p.hidden = nil
		}
	}
	p.epoch, p.from, p.serving, p.wantedAt = change.Epoch, in, false, now
	return nil
}

func (e *Engine) applyChange(p *partition, change *peerpb.Change, now clock.Instant) error {
	key := guard.Target{Cache: change.Cache, Name: change.Key}
	switch change.Kind {
	case peerpb.ChangeKind_CHANGE_KIND_SYNCED:
		p.complete, p.serving = true, true
	case peerpb.ChangeKind_CHANGE_KIND_SEAL:
		p.guard = guard.Import(e.guards, decodeRecords(change.Records), time.Duration(change.ColdNanos), now)
		p.serving = false
	case peerpb.ChangeKind_CHANGE_KIND_DROP:
		e.forget(p)
	case peerpb.ChangeKind_CHANGE_KIND_REVEAL:
		delete(p.hidden, key)
	case peerpb.ChangeKind_CHANGE_KIND_GUARD, peerpb.ChangeKind_CHANGE_KIND_SET,
		peerpb.ChangeKind_CHANGE_KIND_DELETE, peerpb.ChangeKind_CHANGE_KIND_VOID:
		p.guard.Apply(decodeRecords(change.Records), now)
		e.applyToReplica(p, key, change, now)
	default:
		return fault.New(fault.BadInput, "change kind %d is not known to this node", change.Kind)
	}
	return nil
}

func (e *Engine) applyToReplica(p *partition, key guard.Target, change *peerpb.Change, now clock.Instant) {
	h := (*e.caches.Load())[change.Cache]
	if h == nil || h.Cache().Generation != change.Generation {
		return // the cache has been deleted or emptied since
	}
	switch change.Kind {
	case peerpb.ChangeKind_CHANGE_KIND_SET:
		h.Set(p.id, change.Key, decodeEntry(change.Entry, now), now)
		if change.Hidden {
			if p.hidden == nil {
				p.hidden = map[guard.Target]struct{}{}
			}
			p.hidden[key] = struct{}{}
		}
	case peerpb.ChangeKind_CHANGE_KIND_DELETE:
		h.Delete(p.id, change.Key, now)
	case peerpb.ChangeKind_CHANGE_KIND_VOID:
		h.Void(p.id, change.Tags, change.All)
	}
}

// ReadReplica answers a read of a replicated cache from this node's backup, if
// that has the entry and is provably up to date. Otherwise the owner must be asked.
func (e *Engine) ReadReplica(op *pb.Operation, res *pb.Result) bool {
	p := e.partitionOf(op.Key)
	p.mu.Lock()
	defer p.mu.Unlock()
	now := clock.Now()
	if p.role != backingUp || !p.serving || int64(now) >= p.from.until.Load() || e.defined.Load() < p.from.needs.Load() || e.stoppedBackingUp.Load() {
		return false
	}
	h := (*e.caches.Load())[op.Cache]
	if _, hidden := p.hidden[guard.Target{Cache: op.Cache, Name: op.Key}]; hidden || h == nil || !h.Cache().ReadAtBackups() {
		return false
	}
	entry, ok := h.Get(p.id, op.Key, now, true)
	if ok {
		Describe(res, op, &entry, h.Cache().Memory.Number, now)
		_ = countRead(h, op, res, nil)
	}
	return ok
}
