package service

import (
	"context"
	"errors"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/node"
	"github.com/freshline-cache/freshline/internal/token"
	"github.com/freshline-cache/freshline/lockmgr"
)

type lockService struct {
	pb.UnimplementedLockServiceServer
	node *Node
}

func (s lockService) Acquire(ctx context.Context, req *pb.AcquireRequest) (*pb.AcquireResponse, error) {
	r, err := lockRequest(req)
	if err != nil {
		return nil, err
	}
	in, err := s.node.incarnation(ctx)
	if err != nil {
		return nil, err
	}
	if _, err := in.Front.Cache(r.Scope); err != nil {
		return nil, err
	}
	// A node that is stopping sends its waiters elsewhere while it can still take
	// them out of the queue.
	waiting, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		select {
		case <-s.node.draining:
			cancel()
		case <-waiting.Done():
		}
	}()
	began := time.Now()
	l, err := in.Locks.Acquire(waiting, r)
	s.node.telemetry.LockWaited(time.Since(began), err)
	if err != nil {
		if waiting.Err() != nil && ctx.Err() == nil {
			err = lockmgr.ErrClosed
		}
		return nil, lockFault(ctx, err)
	}
	t := token.Lock{ID: l.ID, Cluster: in.Registry.Cluster().ID, Cache: l.Scope, Keys: l.Keys, Fence: l.Fence, TTL: l.TTL}
	return &pb.AcquireResponse{LockToken: token.EncodeLock(t), Fence: l.Fence, Ttl: durationpb.New(l.TTL)}, nil
}

func lockRequest(req *pb.AcquireRequest) (r lockmgr.Request, err error) {
	r = lockmgr.Request{Scope: limits.CacheName(req.Cache), Keys: req.Keys, All: req.All, Wait: req.Wait.AsDuration()}
	if err := limits.OneOf("keys and all", len(r.Keys) > 0, r.All); err != nil {
		return r, err
	}
	if err := limits.LockKeys(r.Keys); err != nil {
		return r, err
	}
	if err := limits.LockWait(r.Wait); err != nil {
		return r, err
	}
	if n := len(req.LockId); n > 0 {
		if n < limits.MinLockID || n > limits.MaxLockID {
			return r, fault.New(fault.BadInput, "the lock_id has %d bytes; give %d to %d random ones", n, limits.MinLockID, limits.MaxLockID)
		}
		r.ID = token.IDOf(string(req.LockId))
	}
	r.TTL, err = limits.TTL(req.Ttl)
	return r, err
}

// lockOf returns the lock that a token names, and the incarnation to act through.
func (s lockService) lockOf(ctx context.Context, lockToken []byte) (*node.Incarnation, lockmgr.Lock, error) {
	t, err := token.DecodeLock(lockToken)
	if err != nil {
		return nil, lockmgr.Lock{}, err
	}
	in, err := s.node.incarnation(ctx)
	if err == nil && t.Cluster != in.Registry.Cluster().ID {
		err = fault.New(fault.LockLost, "the lock is from another cluster, or from before etcd lost its data; acquire it again")
	}
	return in, lockmgr.Lock{ID: t.ID, Scope: t.Cache, Keys: t.Keys, Fence: t.Fence, TTL: t.TTL}, err
}

func (s lockService) Renew(ctx context.Context, req *pb.RenewRequest) (*pb.RenewResponse, error) {
	in, l, err := s.lockOf(ctx, req.LockToken)
	if err != nil {
		return nil, err
	}
	bounded, cancel := limits.Bounded(ctx)
	defer cancel()
	return &pb.RenewResponse{Ttl: durationpb.New(l.TTL)}, lockFault(ctx, in.Locks.Renew(bounded, l))
}

func (s lockService) Release(ctx context.Context, req *pb.ReleaseRequest) (*pb.ReleaseResponse, error) {
	if req.Unanswered != nil {
		return &pb.ReleaseResponse{}, s.withdraw(ctx, req)
	}
	in, l, err := s.lockOf(ctx, req.LockToken)
	if err == nil {
		err = releaseLock(ctx, in, l)
	}
	if fault.Is(err, fault.LockLost) {
		err = nil
	}
	return &pb.ReleaseResponse{}, err
}

func releaseLock(ctx context.Context, in *node.Incarnation, l lockmgr.Lock) error {
	bounded, cancel := limits.Bounded(ctx)
	defer cancel()
	return lockFault(ctx, in.Locks.Release(bounded, l))
}

func (s lockService) withdraw(ctx context.Context, req *pb.ReleaseRequest) error {
	if len(req.LockToken) > 0 {
		return fault.New(fault.BadInput, "give one of lock_token and unanswered, not both")
	}
	r, err := lockRequest(req.Unanswered)
	if err != nil {
		return err
	}
	in, err := s.node.incarnation(ctx)
	if err != nil {
		return err
	}
	bounded, cancel := limits.Bounded(ctx)
	defer cancel()
	return lockFault(ctx, in.Locks.Withdraw(bounded, r))
}

// lockFault gives a locker's error its reason. ctx is the caller's own.
func lockFault(ctx context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, lockmgr.ErrInvalid):
		return fault.New(fault.BadInput, "%v", err)
	case errors.Is(err, lockmgr.ErrNotWon):
		return fault.New(fault.LockNotWon, "%v; try again, or give a longer wait", err)
	case errors.Is(err, lockmgr.ErrLost):
		return fault.New(fault.LockLost, "the lock has expired, or has been released or committed; acquire it again, and read again")
	case errors.Is(err, lockmgr.ErrOverloaded):
		return fault.New(fault.Overloaded, "%v on this node; try again later", err)
	case errors.Is(err, lockmgr.ErrClosed):
		return fault.New(fault.Unreachable, "the node is leaving its cluster; use another")
	case ctx.Err() != nil:
		return ctx.Err()
	default:
		return fault.New(fault.EtcdUnavailable, "locks need etcd, which failed: %v; check that it is running and has a leader", err)
	}
}
