package node

import (
	"context"
	"maps"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/membership"
)

// published is a view that every part of the incarnation acts on.
type published struct {
	view     *membership.View
	replaced chan struct{}
}

// View returns the latest view.
func (n *Incarnation) View() *membership.View { return n.current.Load().view }

// LastView returns the latest view in which the incarnation was a member.
func (n *Incarnation) LastView() *membership.View { return n.lastView.Load() }

// AwaitView waits for a view that meets a condition.
func (n *Incarnation) AwaitView(ctx context.Context, met func(*membership.View) bool) error {
	for {
		p := n.current.Load()
		if p.view != nil && met(p.view) {
			return nil
		}
		select {
		case <-p.replaced:
		case <-ctx.Done():
			return fault.From(ctx.Err())
		case <-n.ctx.Done():
			return fault.New(fault.Unreachable, "the node has left the cluster: %v", context.Cause(n.ctx))
		}
	}
}

// AwaitRevision waits until the node acts on etcd's state at a revision.
func (n *Incarnation) AwaitRevision(ctx context.Context, revision int64) error {
	return n.AwaitView(ctx, func(v *membership.View) bool { return v.Revision >= revision })
}

func (n *Incarnation) setView(v *membership.View) {
	old := n.current.Load()
	current, _ := n.Router.Ring()
	if ring := ringOf(v, current.Revision); !proto.Equal(ring, current) {
		ring.Revision = v.Revision
		n.Router.SetRing(ring)
	}
	var caches []*topology.Cache
	if old.view == nil || old.view.CachesRevision != v.CachesRevision {
		caches = make([]*topology.Cache, 0, len(v.Caches))
		for _, c := range v.Caches {
			caches = append(caches, topology.New(c.Definition, c.Generation))
		}
		topology.Share(caches, n.cfg.StoreBytes)
		n.Front.Define(caches)
	}
	n.Engine.SetView(v, caches)
	if old.view != nil {
		n.reportMembers("node added", true, v, old.view)
		n.reportMembers("node removed", false, old.view, v)
	}
	if _, member := v.Member(n.ID()); member {
		n.lastView.Store(v)
	} else if n.LastView() != nil {
		n.cancel(ErrLeaseLost)
	}
	n.current.Store(&published{view: v, replaced: make(chan struct{})})
	close(old.replaced)
}

func (n *Incarnation) reportMembers(event string, added bool, in, notIn *membership.View) {
	for _, m := range in.Members {
		if _, ok := notIn.Member(m.ID); !ok {
			n.cfg.Log.Info(event, "member", m.Name, "address", m.Address)
			if n.cfg.MemberChanged != nil {
				n.cfg.MemberChanged(m, added)
			}
		}
	}
}

func ringOf(v *membership.View, revision int64) *pb.Ring {
	ring := &pb.Ring{Cluster: v.Cluster.ID, Revision: revision, Owners: make([]uint32, len(v.Claims))}
	places := make(map[uint64]uint32, len(v.Members))
	for i, m := range v.Members {
		ring.Nodes = append(ring.Nodes, &pb.RingNode{Id: m.ID, Name: m.Name, Address: m.Address, Stopping: m.Stopping})
		places[m.ID] = uint32(i + 1)
	}
	for p, claim := range v.Claims {
		ring.Owners[p] = places[claim.Node]
	}
	for _, name := range slices.Sorted(maps.Keys(v.Caches)) {
		if v.Caches[name].Definition.GetAccess() == cachedef.AccessNonstrict {
			ring.NonstrictCaches = append(ring.NonstrictCaches, name)
		}
	}
	return ring
}
