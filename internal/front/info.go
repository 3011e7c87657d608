package front

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/stats"
	"github.com/freshline-cache/freshline/internal/store"
)

// infoPatience is how long Info waits for a node.
const infoPatience = 2 * time.Second

// countLocal counts a read that has succeeded, if it was a miss
// in the local level.
func (c *cache) countLocal(op *pb.Operation, res *pb.Result) {
	if c.shelf == nil || !kind.Counted(op.Kind) || res.Loading {
		return
	}
	switch {
	case c.Held(op.Level) && res.Level == 0:
		c.counters.Add(stats.Local, stats.Misses)
		c.counters.Add(stats.Whole, stats.Misses)
	case !c.Held(op.Level) && op.Level == 0:
		c.counters.Add(stats.Local, stats.Misses)
	}
}

// countKept counts a copy if the local level has kept it, and returns kept.
func (c *cache) countKept(kept bool) bool {
	if kept {
		c.counters.Add(stats.Local, stats.Writes)
	}
	return kept
}

// removedLocal returns the OnRemove of a local level.
func (f *Front) removedLocal(counters *stats.Counters) func(store.Removal) {
	return func(r store.Removal) {
		f.cfg.Holder.Removed(r)
		switch r.Cause {
		case store.Evicted:
			counters.Add(stats.Local, stats.Evictions)
		case store.Expired:
			counters.Add(stats.Local, stats.Expirations)
		}
	}
}

// InfoHere returns this node's part of a cache, without the node's name and
// address. It does no I/O and walks no entries.
func (f *Front) InfoHere(name string) (*pb.NodeInfo, error) {
	c, err := f.cache(name)
	if err != nil {
		return nil, err
	}
	h, err := f.cfg.Engine.Levels(c.Name)
	if err != nil {
		return nil, err
	}
	var local store.Usage
	if c.local != nil {
		local = c.local.Usage()
	}
	return stats.Describe(c.Cache, stats.Sum(c.counters, h.Counters()), local, h.Usage()), nil
}

// Info describes a cache across the cluster. It leaves out the server.
func (f *Front) Info(ctx context.Context, name string) (*pb.InfoResponse, error) {
	c, err := f.cache(name)
	if err != nil {
		return nil, err
	}
	patience := infoPatience
	if deadline, ok := ctx.Deadline(); ok {
		patience = min(patience, time.Until(deadline)*3/4) // the caller is still to get the rest
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var (
		mu         sync.Mutex
		nodes      []*pb.NodeInfo
		unanswered []*pb.UnansweredNode
		asking     sync.WaitGroup
	)
	ring, _ := f.cfg.Router.Ring()
	for _, node := range ring.Nodes {
		asking.Go(func() {
			info, err := f.infoOf(ctx, node, c.Name)
			mu.Lock()
			defer mu.Unlock()
			if err != nil {
				unanswered = append(unanswered, &pb.UnansweredNode{Name: node.Name, Address: node.Address, Error: fault.From(err).Message})
				return
			}
			info.Name, info.Address = node.Name, node.Address
			nodes = append(nodes, info)
		})
	}
	asking.Wait()
	slices.SortFunc(nodes, func(a, b *pb.NodeInfo) int { return cmp.Compare(a.Name, b.Name) })
	slices.SortFunc(unanswered, func(a, b *pb.UnansweredNode) int { return cmp.Compare(a.Name, b.Name) })
	info := stats.Combine(c.Cache, nodes)
	info.Unanswered = unanswered
	return info, nil
}

func (f *Front) infoOf(ctx context.Context, node *pb.RingNode, cache string) (*pb.NodeInfo, error) {
	peer, err := f.peer(node)
	switch {
	case err != nil:
		return nil, err
	case peer == nil:
		return f.InfoHere(cache)
	}
	return peer.Info(ctx, &peerpb.InfoRequest{Cache: cache})
}
