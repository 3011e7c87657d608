package service

import (
	"context"

	clientv3 "go.etcd.io/etcd/client/v3"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/node"
	"github.com/freshline-cache/freshline/internal/token"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/lockmgr"
)

func (s lockService) Commit(ctx context.Context, req *pb.CommitRequest) (*pb.CommitResponse, error) {
	in, l, err := s.lockOf(ctx, req.LockToken)
	if err != nil {
		return nil, err
	}
	if len(req.Puts)+len(req.Deletes) == 0 {
		return &pb.CommitResponse{}, releaseLock(ctx, in, l)
	}
	c, err := in.Front.Cache(l.Scope)
	if err != nil {
		return nil, err
	}
	plan, err := planCommit(c, l, req)
	if err != nil {
		return nil, err
	}
	// From here on the caller's going away would only turn values into misses.
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(in.Context(), cancel)()
	pinning, cancelPinning := limits.Bounded(ctx)
	defer cancelPinning()
	release, err := in.Locks.Pin(pinning, l, clientv3.LeaseID(in.ID()))
	if err != nil {
		return nil, lockFault(context.WithoutCancel(ctx), err)
	}
	defer release()
	notStored, err := plan.apply(ctx, in)
	return &pb.CommitResponse{NotStored: notStored}, err
}

// commitPlan is a commit that has passed every check.
type commitPlan struct {
	write   token.Write
	fence   uint64
	entries []*pb.Operation
}

func planCommit(c *topology.Cache, l lockmgr.Lock, req *pb.CommitRequest) (*commitPlan, error) {
	if c.LocalOnly() {
		return nil, fault.New(fault.Forbidden, "cache %q has only a local level, so there is no shared value for a transaction to read and change; add a partitioned level", c.Name)
	}
	if err := limits.Batch("puts and deletes", len(req.Puts)+len(req.Deletes)); err != nil {
		return nil, err
	}
	p, seen := &commitPlan{write: token.Write{ID: token.NewID()}, fence: l.Fence}, map[string]bool{}
	target := func(op *pb.Operation) error {
		switch err := c.Check(op); {
		case err != nil:
			return err
		case !l.Covers(op.Key):
			return fault.New(fault.BadInput, "the lock does not cover the key %.100q; name every key that is written in Acquire", op.Key)
		case seen[op.Key]:
			return fault.New(fault.BadInput, "the key %.100q is written twice; give each key once in puts and deletes together", op.Key)
		}
		seen[op.Key], p.write.Targets = true, append(p.write.Targets, guard.Target{Cache: c.Name, Name: op.Key})
		return nil
	}
	for _, put := range req.Puts {
		op := &pb.Operation{Kind: kind.EndWrite, Committed: true, Fence: l.Fence, Cache: c.Name, Key: put.Key, Value: put.Value, Tags: put.Tags}
		if err := setTTL(op, put.Ttl); err != nil {
			return nil, err
		}
		if err := target(op); err != nil {
			return nil, err
		}
		p.entries = append(p.entries, op)
	}
	for _, key := range req.Deletes {
		if err := target(&pb.Operation{Kind: kind.BeginWrite, Fence: l.Fence, Key: key}); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// apply removes every old value before it stores any new one, so whatever fails
// leaves misses and no mix. The lock must be pinned to the incarnation's lease.
func (p *commitPlan) apply(ctx context.Context, in *node.Incarnation) (notStored []string, err error) {
	// A step may have to outwait a dead owner, but is of no use once the writers lapse.
	patience := max(in.Front.WriteLease(), limits.DefaultTimeout)
	beginning, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err := in.Front.BeginWrite(beginning, p.write, p.fence); err != nil {
		cause := *fault.From(err)
		cause.Message = "the commit stored nothing, and some of its keys may now be misses: " + cause.Message
		return nil, &cause
	}
	ending, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	// If the pin may have run out, a later transaction may have read an old value.
	if clock.Now() >= in.Engine.Until() {
		_, _ = in.Front.EndWrite(ending, p.write, nil) // failing that, the writers lapse
		return nil, fault.New(fault.LockLost, "the node lost touch with etcd during the commit, which stored nothing; its keys are now misses")
	}
	// The old values are gone, so an owner's failure only adds to notStored.
	stored, _ := in.Front.EndWrite(ending, p.write, p.entries)
	for i := range p.entries {
		if i >= len(stored) || !stored[i] {
			notStored = append(notStored, p.write.Targets[i].Name)
		}
	}
	return notStored, nil
}
