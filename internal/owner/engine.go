// Package owner is what a node does for the partitions that it owns or backs up:
// it orders each key's reads and changes, keeps holders and backups in step, and
// takes and hands over claims.
//
// Each partition has one lock, under which everything about it is decided and
// nothing is waited for. A change that must wait (for holders, Redis or backups)
// takes its key's turn, and lets go of the lock.
package owner

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/internal/tracker"
	"github.com/freshline-cache/freshline/levels"
	"github.com/freshline-cache/freshline/membership"
	"github.com/freshline-cache/freshline/shard"
)

const (
	// Each kind of guard record may take 1/guardShare of StoreBytes over all
	// partitions. minGuardBudget, the least for one, fits the longest key and tags.
	guardShare     = 8
	minGuardBudget = 32 << 10
	// maxTurns bounds the changes that are waiting for holders, Redis or backups,
	// and maxWaiters the fetches that are waiting for a load.
	maxTurns   = 1 << 15
	maxWaiters = 1 << 15
)

// Config is what an engine works with.
type Config struct {
	// Self is this node's id, and Until the end of its lease.
	Self  uint64
	Until func() clock.Instant
	// Registry is the cluster in etcd.
	Registry *membership.Registry
	// Conn returns the connection to another node.
	Conn func(node uint64) (*grpc.ClientConn, error)
	// CopyLease is the lease of holders, and of backups that answer reads.
	CopyLease time.Duration
	// StoreBytes is the memory for entries, to which other bounds are scaled.
	StoreBytes int64
	// Levels is passed to each cache's hierarchy.
	Levels levels.Options
	// Reborn says that this node was in an earlier cluster of the same name, whose
	// writers may still be open. No partition then counts as new.
	Reborn bool
	Log    *slog.Logger
}

// Engine is one incarnation's partitions.
type Engine struct {
	cfg        Config
	guards     guard.Config
	tracker    *tracker.Tracker
	partitions []partition
	caches     atomic.Pointer[map[string]*levels.Hierarchy]
	view       atomic.Pointer[membership.View]
	// defined is the revision of the definitions in caches, and readAtBackups
	// says whether backups answer reads of any of them.
	defined       atomic.Int64
	readAtBackups atomic.Bool
	retired       atomic.Bool
	turns         atomic.Int64
	waiters       atomic.Int64
	feeds         feeds
	// stoppedBackingUp is set before dismissed is closed.
	stoppedBackingUp atomic.Bool
	dismissed        chan struct{}
	// kick asks for a pass over the partitions' placement.
	kick chan struct{}

	ctx     context.Context
	cancel  context.CancelFunc
	closing sync.RWMutex // held for reading to start a worker
	workers sync.WaitGroup
}

// turnLimit keeps turns back for the changes that renew or end a write.
func turnLimit(finishes bool) int64 {
	if finishes {
		return 2 * maxTurns
	}
	return maxTurns
}

func errTooManyTurns() error {
	return fault.New(fault.Overloaded, "the owner has too many changes in flight; slow down")
}

// New returns an engine that owns nothing until it is given a view.
func New(cfg Config) *Engine {
	cluster := cfg.Registry.Cluster()
	e := &Engine{
		cfg:        cfg,
		guards:     guard.Config{Lease: cluster.WriteLease, Budget: max(int(cfg.StoreBytes/guardShare)/cluster.Partitions, minGuardBudget)},
		partitions: make([]partition, cluster.Partitions),
		dismissed:  make(chan struct{}),
		kick:       make(chan struct{}, 1),
	}
	e.cfg.Levels.Cluster, e.cfg.Levels.Partitions = cluster.ID, cluster.Partitions
	e.cfg.Levels.Owned = func(partition uint32) int64 { return e.partitions[partition].owned.Load() }
	e.tracker = tracker.New(cfg.CopyLease, e.Until)
	e.ctx, e.cancel = context.WithCancel(context.Background())
	e.caches.Store(&map[string]*levels.Hierarchy{})
	for i := range e.partitions {
		e.partitions[i].id = uint32(i)
	}
	e.spawn(e.reconcile)
	e.spawn(e.janitor)
	return e
}

// Tracker returns the sessions of this owner's holders.
func (e *Engine) Tracker() *tracker.Tracker { return e.tracker }

// Until returns until when this node may act as an owner.
func (e *Engine) Until() clock.Instant {
	if e.retired.Load() {
		return 0
	}
	return e.cfg.Until()
}

// spawn starts work that Close waits for, unless Close has been called.
func (e *Engine) spawn(work func()) bool {
	e.closing.RLock()
	defer e.closing.RUnlock()
	if e.ctx.Err() != nil {
		return false
	}
	e.workers.Go(work)
	return true
}

// detach runs work to its end even if the caller stops waiting: a change that
// has begun is never left half-made.
func (e *Engine) detach(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	if !e.spawn(func() { done <- work() }) {
		return errLeaseEnded()
	}
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return fault.From(ctx.Err())
	}
}

// detachWide is detach for a change of many keys, which counts as one turn.
func (e *Engine) detachWide(ctx context.Context, limit int64, work func() error) error {
	if e.turns.Add(1) > limit {
		e.turns.Add(-1)
		return errTooManyTurns()
	}
	return e.detach(ctx, func() error {
		defer e.turns.Add(-1)
		return work()
	})
}

// leased returns the context for a write to Redis. It ends with the node's
// lease: a Redis that has lost its fences cannot tell that an owner is deposed.
func (e *Engine) leased() (context.Context, context.CancelFunc) {
	return context.WithTimeout(e.ctx, e.Until().Sub(clock.Now()))
}

func errLeaseEnded() error {
	return fault.New(fault.OutcomeUnknown, "the owner's lease ended during the change, which may or may not have been made")
}

// Close drops everything and waits for the engine's goroutines.
func (e *Engine) Close() {
	e.retired.Store(true)
	e.closing.Lock()
	e.cancel()
	e.closing.Unlock()
	e.workers.Wait()
	for _, h := range *e.caches.Load() {
		h.Close()
	}
}

// ErrWouldBlock is Do's answer to an inline call that would have to wait. Nothing
// has been done.
var ErrWouldBlock = errors.New("the operation would block")

// Call is an operation and who is asking.
type Call struct {
	// Op names its cache in full.
	Op *pb.Operation
	// Session, if set, is the holder to which a copy may be granted.
	Session *tracker.Session
	// Inline says that the caller cannot wait.
	Inline bool
	// Deadline bounds waiting, if the context does not.
	Deadline clock.Instant
}

func (c Call) key() guard.Target { return guard.Target{Cache: c.Op.Cache, Name: c.Op.Key} }

// bound returns a context for waiting. It is made only when there is a wait,
// since most calls have none.
func (c Call) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, c.Deadline.Sub(clock.Now()))
}

// await waits for a channel to be closed.
func (c Call) await(ctx context.Context, closed <-chan struct{}) error {
	ctx, cancel := c.bound(ctx)
	defer cancel()
	select {
	case <-closed:
		return nil
	case <-ctx.Done():
		return fault.From(ctx.Err())
	}
}

// Do runs an operation on a key that this node owns, and fills in res. Its bytes
// may be shared and must not be changed. If a call that is not inline fails, the
// engine may go on using the operation and res.
func (e *Engine) Do(ctx context.Context, call Call, res *pb.Result) error {
	h, err := e.hierarchy(call.Op.Cache)
	if err != nil {
		return err
	}
	if err := h.Cache().Check(call.Op); err != nil {
		return err
	}
	p := e.partitionOf(call.Op.Key)
	switch k := call.Op.Kind; {
	case k == kind.Fetch:
		return countRead(h, call.Op, res, e.fetch(ctx, p, call, res))
	case kind.Reads(k):
		return countRead(h, call.Op, res, e.read(ctx, p, call, res))
	case k == kind.Abandon:
		return e.abandon(p, call)
	case k == kind.Unreserve:
		return e.unreserve(p, call)
	default:
		return e.change(ctx, p, call, res)
	}
}

// PartitionOf returns a key's partition.
func (e *Engine) PartitionOf(key string) uint32 {
	return uint32(shard.Partition(shard.Hash(key), len(e.partitions)))
}

func (e *Engine) partitionOf(key string) *partition { return &e.partitions[e.PartitionOf(key)] }

func (e *Engine) hierarchy(cache string) (*levels.Hierarchy, error) {
	if h := (*e.caches.Load())[cache]; h != nil {
		return h, nil
	}
	return nil, topology.Unknown(cache)
}

// serves reports why the node may not act as a partition's owner now, if it may
// not. now must have been read under the partition's lock: the lease then proves
// that no successor had changed anything when the partition was read.
func (e *Engine) serves(p *partition, now clock.Instant) error {
	switch {
	case p.role != owning || p.moving:
		return fault.New(fault.NotOwner, "the node does not own partition %d", p.id)
	case now >= e.Until():
		return fault.New(fault.NotOwner, "the owner of partition %d cannot confirm its lease with etcd", p.id)
	}
	return nil
}

// enter is serves, and returns a cache's levels. They are looked up under the
// partition's lock, so that no change goes to a generation that has been replaced.
func (e *Engine) enter(p *partition, cache string, now clock.Instant) (*levels.Hierarchy, error) {
	if err := e.serves(p, now); err != nil {
		return nil, err
	}
	return e.hierarchy(cache)
}

// Owns returns an error with the reason NotOwner unless this node owns the key.
func (e *Engine) Owns(key string) error {
	p := e.partitionOf(key)
	p.mu.Lock()
	defer p.mu.Unlock()
	return e.serves(p, clock.Now())
}

func levelFailed(c *topology.Cache, err error) error {
	return fault.New(fault.LevelUnavailable, "level %d (redis) of cache %q failed: %v", c.Redis.Number, c.Name, err)
}
