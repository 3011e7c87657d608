// Package node assembles one incarnation of a node: all that lives and dies with
// one etcd lease. A node that loses its lease closes its incarnation, and so
// drops everything that it held, and joins as a new one.
package node

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/front"
	"github.com/freshline-cache/freshline/internal/holder"
	"github.com/freshline-cache/freshline/internal/owner"
	"github.com/freshline-cache/freshline/internal/placement"
	"github.com/freshline-cache/freshline/internal/route"
	"github.com/freshline-cache/freshline/internal/source"
	"github.com/freshline-cache/freshline/levels"
	"github.com/freshline-cache/freshline/lockmgr"
	"github.com/freshline-cache/freshline/membership"
)

// expireEvery is how often the local levels free the copies that have expired.
const expireEvery = 250 * time.Millisecond

// Config is what an incarnation is made from.
type Config struct {
	Registry *membership.Registry
	Member   membership.Member
	// Dial returns a lazy connection to another node.
	Dial      func(address string) (*grpc.ClientConn, error)
	CopyLease time.Duration
	// StoreBytes is the memory that all levels on this node share.
	StoreBytes int64
	Levels     levels.Options
	SourceTLS  *tls.Config
	// Reborn is as in owner.Config.
	Reborn bool
	Log    *slog.Logger
	// MemberChanged and InvalidationWaited, if set, must not block.
	MemberChanged      func(m membership.Member, added bool)
	InvalidationWaited func(time.Duration)
}

// Incarnation is a node from one joining of its cluster to the end of that lease.
type Incarnation struct {
	Registry *membership.Registry
	Engine   *owner.Engine
	Front    *front.Front
	Router   *route.Router
	Locks    *lockmgr.Locker

	cfg     Config
	lease   *membership.Lease
	current atomic.Pointer[published]
	// lastView is the latest view with this incarnation in it.
	lastView atomic.Pointer[membership.View]
	ctx      context.Context
	cancel   context.CancelCauseFunc
	workers  sync.WaitGroup
}

// ErrLeaseLost is why an incarnation ends when etcd no longer has its lease.
var ErrLeaseLost = errors.New("etcd has ended the node's lease")

// Join makes the node a member, and returns once it has a view with itself in it.
func Join(ctx context.Context, cfg Config) (*Incarnation, error) {
	lease, err := cfg.Registry.Join(ctx, cfg.Member)
	if err != nil {
		return nil, err
	}
	n := &Incarnation{Registry: cfg.Registry, cfg: cfg, lease: lease}
	n.ctx, n.cancel = context.WithCancelCause(context.Background())
	n.current.Store(&published{replaced: make(chan struct{})})
	n.assemble()
	client, prefix := cfg.Registry.Locks()
	n.Locks = lockmgr.New(client, prefix, lockmgr.Options{})
	n.workers.Go(func() { n.cancel(cfg.Registry.Watch(n.ctx, n.setView)) })
	n.workers.Go(n.tend)
	if err := n.AwaitView(ctx, func(*membership.View) bool { return n.LastView() != nil }); err != nil {
		n.Close()
		return nil, err
	}
	return n, nil
}

func (n *Incarnation) assemble() {
	cfg, copies := n.cfg, holder.New()
	n.Engine = owner.New(owner.Config{
		Self: n.ID(), Until: n.lease.Until, Registry: cfg.Registry, CopyLease: cfg.CopyLease,
		Conn:       func(node uint64) (*grpc.ClientConn, error) { return n.Router.Conn(node) },
		StoreBytes: cfg.StoreBytes, Levels: cfg.Levels, Reborn: cfg.Reborn, Log: cfg.Log,
	})
	n.Engine.Tracker().ReportWaits(cfg.InvalidationWaited)
	// The node's copies of its own keys follow the holder protocol too, by calls
	// in place of messages.
	lease := copies.OpenBound(n.Engine.Until)
	session := n.Engine.Tracker().OpenDirect(lease.Apply)
	n.Router = route.New(route.Config{
		Dial: cfg.Dial, Method: peerpb.PeerService_Connect_FullMethodName, Holder: copies, Self: n.ID(),
		Local: func(ctx context.Context, op *pb.Operation, deadline clock.Instant) (holder.Reply, error) {
			reply := holder.Reply{Result: &pb.Result{}, Lease: lease, Sent: clock.Now()}
			return reply, n.Engine.Do(ctx, owner.Call{Op: op, Session: session, Deadline: deadline}, reply.Result)
		},
	})
	n.Front = front.New(front.Config{
		Self: n.ID(), WriteLease: cfg.Registry.Cluster().WriteLease,
		Engine: n.Engine, Router: n.Router, Holder: copies, Sources: &source.Pool{TLS: cfg.SourceTLS},
	})
}

func (n *Incarnation) tend() {
	ticker := time.NewTicker(expireEvery)
	defer ticker.Stop()
	for {
		select {
		case <-n.ctx.Done():
			return
		case <-n.lease.Lost():
			n.cancel(ErrLeaseLost)
		case <-ticker.C:
			n.Front.Expire()
		}
	}
}

// ID is the incarnation's id, which is that of its lease.
func (n *Incarnation) ID() uint64 { return n.lease.ID() }

// Context ends with the incarnation. Its cause says why.
func (n *Incarnation) Context() context.Context { return n.ctx }

// Serves reports whether in a view the node can answer for every key, and is not
// stopping.
func (n *Incarnation) Serves(v *membership.View) bool {
	self, member := v.Member(n.ID())
	if !member || self.Stopping || clock.Now() >= n.Engine.Until() {
		return false
	}
	for _, claim := range v.Claims {
		if claim.Node == 0 {
			return false
		}
	}
	return true
}

// Drain takes the node off the ring for good, and returns once other nodes have
// its partitions and backups, or there are none to take them.
func (n *Incarnation) Drain(ctx context.Context) error {
	marking, cancel := context.WithTimeout(ctx, etcdPatience)
	defer cancel()
	revision, err := n.Registry.EditMember(marking, n.cfg.Member.Name, n.ID(), func(m *membership.Member) { m.Stopping = true })
	if err != nil {
		return err
	}
	return n.AwaitView(ctx, func(v *membership.View) bool {
		owned, backedUp := placement.Duties(v, n.ID())
		return v.Revision >= revision && (owned+backedUp == 0 || v.RingSize() == 0)
	})
}

// etcdPatience is how long a stopping node waits for an etcd that may be gone.
const etcdPatience = 3 * time.Second

// Leave stops serving and gives up the lease, once no copy can outlive it. If
// etcd is out of reach, the lease runs out instead.
func (n *Incarnation) Leave(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, n.cfg.CopyLease+etcdPatience)
	defer cancel()
	err := n.Engine.Retire(ctx)
	n.Router.Close()
	if err != nil {
		return err
	}
	revoking, cancel := context.WithTimeout(ctx, etcdPatience)
	defer cancel()
	return n.lease.Revoke(revoking)
}

// Close drops everything, and waits for the incarnation's goroutines.
func (n *Incarnation) Close() {
	n.cancel(fault.New(fault.Unreachable, "the node is stopping"))
	n.lease.Abandon()
	n.Locks.Close()
	n.workers.Wait()
	n.Router.Close()
	n.Engine.Close()
	n.Front.Close()
}
