package owner

import (
	"context"
	"errors"
	"sync"
	"time"

	"google.golang.org/grpc"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/lease"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/wire"
)

const (
	// minFeedBacklog fits two of the largest values.
	minFeedBacklog = 2 * limits.MaxMessage
	// stallChecks is how many times in a lease a feed's progress is checked.
	stallChecks = 8
)

var errFeedStalled = errors.New("the backup stopped acknowledging")

// feeds is an owner's feeds, one to each of its backups.
type feeds struct {
	mu     sync.Mutex
	byNode map[uint64]*feed
	opened uint64
	// announced is the revision of the definitions that the owner acts on, or is
	// about to. A backup that has not seen it must answer no reads.
	announced int64
}

// feed carries the changes of all partitions to one backup, in order. A feed
// that fails is never resumed: the backup has missed changes, and starts again.
type feed struct {
	node   uint64
	outbox *wire.Outbox
	stream grpc.ClientStream // set before the outbox runs
	ctx    context.Context
	fail   context.CancelCauseFunc
	// closed is the engine's end, which comes after it has stopped acting as an owner.
	closed <-chan struct{}
	// maxBacklog is how far the backup may fall behind, in bytes.
	maxBacklog int64

	mu      sync.Mutex
	ledger  lease.Ledger
	changed chan struct{} // closed at the next acknowledgement; nil if nobody waits
}

// feedTo returns the live feed to a node. A new one takes changes at once, and
// connects in the background.
func (e *Engine) feedTo(node uint64) *feed {
	e.feeds.mu.Lock()
	defer e.feeds.mu.Unlock()
	if f := e.feeds.byNode[node]; f != nil && !f.failed() {
		return f
	}
	f := &feed{node: node, closed: e.ctx.Done(), ledger: lease.NewLedger(e.cfg.CopyLease), maxBacklog: max(e.cfg.StoreBytes/2, minFeedBacklog)}
	f.ctx, f.fail = context.WithCancelCause(e.ctx)
	f.outbox = wire.NewOutbox(func(m any) error { return f.stream.SendMsg(m) })
	f.send(&peerpb.Change{Kind: peerpb.ChangeKind_CHANGE_KIND_CATCH_UP, Generation: e.feeds.announced})
	if e.feeds.byNode == nil {
		e.feeds.byNode = map[uint64]*feed{}
	}
	e.feeds.byNode[node] = f
	e.feeds.opened++
	hello := &peerpb.FeedHello{Backup: node, Number: e.feeds.opened}
	e.spawn(func() { f.watch(e.cfg.CopyLease) })
	e.spawn(func() {
		f.fail(e.runFeed(f, hello))
		e.cfg.Log.Debug("feed ended", "backup", node, "cause", context.Cause(f.ctx))
		e.replan()
	})
	return f
}

func (e *Engine) runFeed(f *feed, hello *peerpb.FeedHello) error {
	conn, err := e.cfg.Conn(f.node)
	if err != nil {
		return err
	}
	stream, err := peerpb.NewPeerServiceClient(conn).Replicate(f.ctx)
	if err != nil {
		return err
	}
	_ = stream.Send(&peerpb.ReplicateRequest{Hello: hello}) // a failure shows when receiving
	f.stream = stream
	e.spawn(func() { _ = f.outbox.Run(f.ctx) })
	for {
		resp, err := stream.Recv()
		if err != nil {
			return err
		}
		f.receive(resp, e.readLeaseLimit())
	}
}

// readLeaseLimit returns until when backups may answer reads. Unless a cache
// needs that they get no lease, and so a lost backup need not be waited out.
func (e *Engine) readLeaseLimit() clock.Instant {
	if e.readAtBackups.Load() {
		return e.Until()
	}
	return 0
}

func (f *feed) receive(resp *peerpb.ReplicateResponse, limit clock.Instant) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.ledger.Ack(resp.Acknowledged)
	if resp.Goodbye {
		f.ledger.Surrender()
		f.fail(errBackupLost)
	}
	if f.changed != nil {
		close(f.changed)
		f.changed = nil
	}
	if resp.Heartbeat == 0 || f.failed() {
		return
	}
	if granted := f.ledger.Renew(clock.Now(), limit); granted > 0 {
		f.outbox.Append(wire.FeedRenewal, &pb.Renewal{Heartbeat: resp.Heartbeat, LeaseNanos: int64(granted)})
		f.outbox.Wake()
	}
}

// watch fails a feed that makes no progress for a whole lease. It counts checks
// and not time, so that a pause of this process is not blamed on the backup.
func (f *feed) watch(term time.Duration) {
	ticker := time.NewTicker(term / stallChecks)
	defer ticker.Stop()
	var acked uint64
	for stalled := 0; stalled < stallChecks; {
		select {
		case <-f.ctx.Done():
			return
		case <-ticker.C:
		}
		f.mu.Lock()
		if stalled++; f.ledger.Acked() != acked || acked == f.ledger.Sent() {
			stalled, acked = 0, f.ledger.Acked()
		}
		f.mu.Unlock()
	}
	f.fail(errFeedStalled)
}

func (f *feed) failed() bool { return f.ctx.Err() != nil }

// send queues a change without blocking, and returns its number.
func (f *feed) send(change *peerpb.Change) uint64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.outbox.Queued() > f.maxBacklog {
		f.fail(errFeedStalled)
	}
	if f.failed() {
		return f.ledger.Sent() + 1 // which will never be acknowledged
	}
	f.outbox.Append(wire.Change, change)
	f.outbox.Wake()
	return f.ledger.Send(clock.Now())
}

// await reports whether the backup applied a change. If it returns false the
// feed has failed, and either the backup has certainly stopped answering reads or
// the engine has closed, so that nothing may be acknowledged.
func (f *feed) await(sequence uint64) bool {
	for {
		f.mu.Lock()
		acked, failed, until := f.ledger.Acked() >= sequence, f.failed(), f.ledger.Until()
		if f.changed == nil {
			f.changed = make(chan struct{})
		}
		changed := f.changed
		f.mu.Unlock()
		if acked {
			return true
		}
		if failed {
			select {
			case <-time.After(until.Sub(clock.Now())):
			case <-f.closed:
			}
			return false
		}
		select {
		case <-changed:
		case <-f.ctx.Done():
		}
	}
}

// announce returns once no backup answers reads under older definitions than
// those of a revision.
func (e *Engine) announce(revision int64) {
	e.feeds.mu.Lock()
	e.feeds.announced = max(e.feeds.announced, revision)
	e.feeds.mu.Unlock()
	// A feed that has failed and been replaced lives on in partitions until its
	// lease is over.
	sent := map[*feed]uint64{}
	tell := func(f *feed) {
		if _, told := sent[f]; !told {
			sent[f] = f.send(&peerpb.Change{Kind: peerpb.ChangeKind_CHANGE_KIND_CATCH_UP, Generation: revision})
		}
	}
	e.eachPartition(func(p *partition) {
		for _, b := range p.backups {
			tell(b.feed)
		}
	})
	e.feeds.mu.Lock()
	for _, f := range e.feeds.byNode {
		tell(f)
	}
	e.feeds.mu.Unlock()
	for f, sequence := range sent {
		f.await(sequence)
	}
}

// failFeeds fails the feeds to the nodes that gone reports.
func (e *Engine) failFeeds(gone func(node uint64) bool) {
	e.feeds.mu.Lock()
	defer e.feeds.mu.Unlock()
	for node, f := range e.feeds.byNode {
		if gone(node) {
			f.fail(errors.New("the backup left the cluster"))
			delete(e.feeds.byNode, node)
		}
	}
}
