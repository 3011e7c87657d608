package service

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/node"
	"github.com/freshline-cache/freshline/internal/placement"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/membership"
)

type adminService struct {
	pb.UnimplementedAdminServiceServer
	node *Node
}

// withEtcd runs a call that needs etcd, under the default deadline if it has none.
func (n *Node) withEtcd(ctx context.Context, call func(context.Context, *node.Incarnation) error) error {
	in, err := n.incarnation(ctx)
	if err != nil {
		return err
	}
	ctx, cancel := limits.Bounded(ctx)
	defer cancel()
	err = call(ctx, in)
	if _, ours := errors.AsType[*fault.Error](err); err != nil && !ours {
		return fault.New(fault.EtcdUnavailable, "etcd did not complete the request, which may or may not have taken effect: %v", err)
	}
	return err
}

// spread returns once the nodes act on a revision, so that a caller may use a
// new definition through any of them. A node that is out of touch is waited for
// until its lease ends, and one that is out of reach is not.
func spread(ctx context.Context, in *node.Incarnation, revision int64) error {
	if err := in.AwaitRevision(ctx, revision); err != nil {
		return err
	}
	var late atomic.Pointer[pb.RingNode]
	_ = in.Front.EachNode(ctx, func(ctx context.Context, member *pb.RingNode, peer peerpb.PeerServiceClient) (err error) {
		if peer != nil {
			_, err = peer.AwaitRevision(ctx, &peerpb.AwaitRevisionRequest{Revision: revision})
		}
		// The node may have reset the call at its deadline, ahead of this side's timer.
		if deadline, _ := ctx.Deadline(); err != nil && time.Until(deadline) < 10*time.Millisecond {
			late.Store(member)
		}
		return err
	})
	if member := late.Load(); member != nil {
		return fault.New(fault.DeadlineExceeded, "the change is stored, but node %q has not seen it yet; repeat the call to go on waiting", member.Name)
	}
	return nil
}

// spreadMembership is spread, but does not fail for a node that lags: that may be
// the very node that is being taken off the ring.
func spreadMembership(ctx context.Context, in *node.Incarnation, revision int64) error {
	const patience = 3 * time.Second
	if err := in.AwaitRevision(ctx, revision); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	_ = spread(ctx, in, revision)
	return nil
}

func (s adminService) ApplyCache(ctx context.Context, req *pb.ApplyCacheRequest) (*pb.ApplyCacheResponse, error) {
	def, err := cachedef.Normalize(req.Cache)
	if err != nil {
		return nil, fault.New(fault.BadInput, "%v", err)
	}
	resp := &pb.ApplyCacheResponse{Cache: def}
	return resp, s.node.withEtcd(ctx, func(ctx context.Context, in *node.Incarnation) error {
		applied, err := in.Registry.ApplyCache(ctx, def, req.DryRun, s.node.fits)
		if resp.Previous, resp.Emptied = applied.Previous, applied.Emptied; err != nil || req.DryRun {
			return err
		}
		s.node.log.Info("cache applied", "cache", def.Name, "emptied", applied.Emptied)
		return spread(ctx, in, applied.Revision)
	})
}

func (s adminService) DeleteCache(ctx context.Context, req *pb.DeleteCacheRequest) (*pb.DeleteCacheResponse, error) {
	if req.Cache == "" {
		return nil, fault.New(fault.BadInput, "name the cache to delete, even if it is %q", limits.DefaultCache)
	}
	if len(req.Cache) > limits.MaxCacheName {
		return nil, topology.Unknown(req.Cache)
	}
	return &pb.DeleteCacheResponse{}, s.node.withEtcd(ctx, func(ctx context.Context, in *node.Incarnation) error {
		revision, err := in.Registry.DeleteCache(ctx, req.Cache)
		if err != nil {
			return err
		}
		if revision == 0 {
			return topology.Unknown(req.Cache)
		}
		s.node.log.Info("cache deleted", "cache", req.Cache)
		return spread(ctx, in, revision)
	})
}

func (s adminService) GetCache(ctx context.Context, req *pb.GetCacheRequest) (*pb.GetCacheResponse, error) {
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	c, err := f.Cache(req.Cache)
	if err != nil {
		return nil, err
	}
	return &pb.GetCacheResponse{Cache: c.Definition}, nil
}

func (s adminService) ListCaches(ctx context.Context, _ *pb.ListCachesRequest) (*pb.ListCachesResponse, error) {
	in, err := s.node.incarnation(ctx)
	if err != nil {
		return nil, err
	}
	resp, caches := &pb.ListCachesResponse{}, in.View().Caches
	for _, name := range slices.Sorted(maps.Keys(caches)) {
		resp.Caches = append(resp.Caches, caches[name].Definition)
	}
	return resp, nil
}

func (s adminService) ListNodes(ctx context.Context, _ *pb.ListNodesRequest) (*pb.ListNodesResponse, error) {
	in, err := s.node.incarnation(ctx)
	if err != nil {
		return nil, err
	}
	v := in.View()
	health := placement.HealthOf(v)
	resp := &pb.ListNodesResponse{
		Cluster: s.node.cfg.Cluster, Partitions: uint32(len(v.Claims)), UnownedPartitions: uint32(health.Unowned),
		MovingPartitions: uint32(health.Moving), PartitionsShortOfBackups: uint32(health.ShortOfBackups),
	}
	for _, m := range v.Members {
		owned, backedUp := placement.Duties(v, m.ID)
		resp.Nodes = append(resp.Nodes, &pb.Node{
			Name: m.Name, Address: m.Address, ClientOnly: m.ClientOnly, Stopping: m.Stopping,
			Partitions: uint32(owned), Backups: uint32(backedUp), Lease: durationpb.New(m.Lease),
		})
	}
	return resp, nil
}

func (s adminService) FindNode(ctx context.Context, req *pb.FindNodeRequest) (*pb.FindNodeResponse, error) {
	in, err := s.node.incarnation(ctx)
	if err != nil {
		return nil, err
	}
	c, err := in.Front.Cache(req.Cache)
	if err = cmp.Or(err, limits.Key(req.Key)); err != nil {
		return nil, err
	}
	v, p := in.View(), in.Engine.PartitionOf(req.Key)
	owner, ok := v.Member(v.Claims[p].Node)
	if !ok {
		return nil, fault.New(fault.Unreachable, "partition %d has no owner at the moment; try again shortly", p)
	}
	resp := &pb.FindNodeResponse{Node: owner.Name, Address: owner.Address, Partition: p}
	for _, b := range v.Records[p].Backups {
		if m, live := v.Member(b.Node); live && c.KeptAt(b.Rank) {
			resp.Backups = append(resp.Backups, m.Name)
		}
	}
	return resp, nil
}

func (s adminService) Join(ctx context.Context, req *pb.JoinRequest) (*pb.JoinResponse, error) {
	name := cmp.Or(req.Node, s.node.cfg.Name)
	if len(name) > maxName {
		return nil, memberFault(name, membership.ErrNoMember) // etcd would refuse a huge key as its own failure
	}
	return &pb.JoinResponse{}, s.node.withEtcd(ctx, func(ctx context.Context, in *node.Incarnation) error {
		revision, err := in.Registry.EditMember(ctx, name, 0, func(m *membership.Member) { m.ClientOnly = false })
		if err != nil {
			return memberFault(name, err)
		}
		return spreadMembership(ctx, in, revision)
	})
}

func (s adminService) Leave(ctx context.Context, req *pb.LeaveRequest) (*pb.LeaveResponse, error) {
	name := cmp.Or(req.Node, s.node.cfg.Name)
	return &pb.LeaveResponse{}, s.node.withEtcd(ctx, func(ctx context.Context, in *node.Incarnation) error {
		revision, err := in.Registry.TakeOffRing(ctx, name)
		if err != nil {
			return memberFault(name, err)
		}
		if err := spreadMembership(ctx, in, revision); err != nil {
			return err
		}
		if err := in.AwaitView(ctx, func(v *membership.View) bool {
			m, live := v.Named(name)
			owned, backedUp := placement.Duties(v, m.ID)
			return !live || owned+backedUp == 0
		}); err != nil {
			return fault.New(fault.DeadlineExceeded, "node %q is off the ring and still handing over; call Leave again to go on waiting", name)
		}
		return nil
	})
}

func memberFault(name string, err error) error {
	switch {
	case errors.Is(err, membership.ErrNoMember):
		return fault.New(fault.UnknownNode, "no live node is named %.256q; ListNodes shows the names", name)
	case errors.Is(err, membership.ErrLastOnRing):
		return fault.New(fault.LastNode, "node %q is the last one on the ring, so no other could take its partitions; join another first", name)
	}
	return err
}
