package front

import (
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fanout"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/route"
)

const (
	minPause = 2 * time.Millisecond
	maxPause = 100 * time.Millisecond
	// tidyTimeout bounds work that is done for others' sake after a caller's own.
	tidyTimeout = time.Second
)

// afterwards returns a context for tidying up, even if the caller has gone.
func afterwards(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), tidyTimeout)
}

// maxTidying bounds the tidying that is under way. What is not tidied runs out.
const maxTidying = 1024

// DoAll runs operations side by side, and returns their results in order. None
// is run unless all are well-formed. After a failure, the results of those that
// succeeded are returned with it.
func (f *Front) DoAll(ctx context.Context, ops []*pb.Operation) ([]*pb.Result, error) {
	caches, results := make([]*cache, len(ops)), make([]*pb.Result, len(ops))
	for i, op := range ops {
		var err error
		if caches[i], err = f.check(op); err != nil {
			return results, err
		}
	}
	ctx, cancel := limits.Bounded(ctx)
	defer cancel()
	return results, fanout.Each(len(ops), func(i int) (err error) {
		results[i], err = f.do(ctx, caches[i], ops[i])
		return err
	})
}

// EachNode calls visit for every live node, side by side. peer is nil for this one.
func (f *Front) EachNode(ctx context.Context, visit func(ctx context.Context, node *pb.RingNode, peer peerpb.PeerServiceClient) error) error {
	ctx, cancel := limits.Bounded(ctx)
	defer cancel()
	ring, _ := f.cfg.Router.Ring()
	return fanout.Each(len(ring.Nodes), func(i int) error {
		node := ring.Nodes[i]
		peer, err := f.peer(node)
		if err == nil {
			err = visit(ctx, node, peer)
		}
		return unreachable(node, err)
	})
}

func (f *Front) peer(node *pb.RingNode) (peerpb.PeerServiceClient, error) {
	if node.Id == f.cfg.Self {
		return nil, nil
	}
	conn, err := f.cfg.Router.Conn(node.Id)
	if err != nil {
		return nil, err
	}
	return peerpb.NewPeerServiceClient(conn), nil
}

// unreachable gives a transport's error on the way to a node its reason.
func unreachable(node *pb.RingNode, err error) error {
	if err != nil && fault.From(err).Reason == "" {
		return fault.New(fault.Unreachable, "node %q at %s is out of reach: %s", node.Name, node.Address, fault.From(err).Message)
	}
	return err
}

// EachPartition has every partition visited on its owner, under its current
// epoch. visit is given the partitions that a node is believed to own, and
// returns those that it dealt with; the rest are offered again as the ring
// changes. peer is nil for this node.
func (f *Front) EachPartition(ctx context.Context, visit func(ctx context.Context, peer peerpb.PeerServiceClient, partitions []uint32) ([]uint32, error)) error {
	now := clock.Now()
	deadline := route.Deadline(ctx, now, limits.DefaultTimeout)
	ctx, cancel := limits.Bounded(ctx)
	defer cancel()
	ring, _ := f.cfg.Router.Ring()
	done := make([]atomic.Bool, len(ring.Owners))
	for pause := minPause; ; pause = min(2*pause, maxPause) {
		ring, replaced := f.cfg.Router.Ring()
		var (
			mu    sync.Mutex
			cause = fault.New(fault.Unreachable, "some partitions have no owner that can serve them at the moment")
		)
		shares := pendingByOwner(ring, done)
		if err := fanout.Each(len(ring.Nodes), func(i int) error {
			if len(shares[i+1]) == 0 {
				return nil
			}
			var dealtWith []uint32
			peer, err := f.peer(ring.Nodes[i])
			if err == nil {
				dealtWith, err = visit(ctx, peer, shares[i+1])
			}
			for _, p := range dealtWith {
				done[int(p)%len(done)].Store(true)
			}
			if err = unreachable(ring.Nodes[i], err); fault.Is(err, fault.Unreachable) || fault.Is(err, fault.OutcomeUnknown) {
				mu.Lock()
				defer mu.Unlock()
				cause, err = err, nil
			}
			return err
		}); err != nil {
			return err
		}
		if len(done) > 0 && len(pendingByOwner(ring, done)) == 0 {
			return nil
		}
		if err := f.cfg.Router.Pause(ctx, replaced, pause, deadline, cause); err != nil {
			return err
		}
	}
}

// pendingByOwner groups the partitions that are not done by their entry in
// ring.Owners.
func pendingByOwner(ring *pb.Ring, done []atomic.Bool) map[int][]uint32 {
	shares := map[int][]uint32{}
	for p := range done {
		if done[p].Load() {
			continue
		}
		place := 0
		if p < len(ring.Owners) { // a closed router's ring is empty
			place = int(ring.Owners[p])
		}
		shares[place] = append(shares[place], uint32(p))
	}
	return shares
}

// changeWide applies a change to tags or a whole cache in every partition.
func (f *Front) changeWide(ctx context.Context, change *peerpb.ChangeWideRequest) error {
	call := rand.Uint64()
	return f.EachPartition(ctx, func(ctx context.Context, peer peerpb.PeerServiceClient, partitions []uint32) ([]uint32, error) {
		req := &peerpb.ChangeWideRequest{
			Action: change.Action, Cache: change.Cache, Tags: change.Tags, All: change.All,
			WriteId: change.WriteId, Attempt: change.Attempt, Partitions: partitions, Call: call,
		}
		if peer == nil {
			return f.cfg.Engine.ChangeWide(ctx, req)
		}
		resp, err := peer.ChangeWide(ctx, req)
		return resp.GetPartitions(), err
	})
}

// Invalidate drops keys, tagged entries or a whole cache.
func (f *Front) Invalidate(ctx context.Context, req *pb.InvalidateRequest) error {
	if err := limits.OneOf("keys, tags and all", len(req.Keys) > 0, len(req.Tags) > 0, req.All); err != nil {
		return err
	}
	c, err := f.cache(req.Cache)
	if err != nil {
		return err
	}
	if len(req.Keys) == 0 {
		if err := limits.Tags(req.Tags); err != nil {
			return err
		}
		return f.changeWide(ctx, &peerpb.ChangeWideRequest{Action: peerpb.WideAction_WIDE_ACTION_INVALIDATE, Cache: c.Name, Tags: req.Tags, All: req.All})
	}
	if err := limits.Batch("keys", len(req.Keys)); err != nil {
		return err
	}
	ops := make([]*pb.Operation, len(req.Keys))
	for i, key := range req.Keys {
		ops[i] = &pb.Operation{Kind: kind.Invalidate, Cache: c.Name, Key: key}
	}
	_, err = f.DoAll(ctx, ops)
	return err
}
