package events

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
)

const (
	// attachPatience is how long a node has to answer a subscription before the
	// watcher is told that it is missing events.
	attachPatience = 2 * time.Second
	minRetry       = 20 * time.Millisecond
	maxRetry       = time.Second
	expireEvery    = 500 * time.Millisecond
)

// Cluster is where a watch gets its events.
type Cluster struct {
	// Ring returns the live nodes, and a channel that is closed when they change.
	Ring func() (*pb.Ring, <-chan struct{})
	// Subscribe runs a subscription on a node. It returns nil only if that has
	// lost nothing and the node will have no more events.
	Subscribe func(ctx context.Context, node *pb.RingNode, send Send) error
}

type watch struct {
	cluster Cluster
	workers sync.WaitGroup

	mu     sync.Mutex // guards merger
	merger merger
}

// Watch sends the messages of a watch, until the context ends or send fails.
func Watch(ctx context.Context, cluster Cluster, send func(*pb.WatchResponse) error) error {
	ring, replaced := cluster.Ring()
	out := newQueue()
	w := &watch{cluster: cluster, merger: merger{emit: out.add, epochs: make([]int64, len(ring.Owners))}}
	ctx, cancel := context.WithCancel(ctx)
	defer w.workers.Wait()
	defer cancel()

	var settling sync.WaitGroup
	for _, node := range ring.Nodes {
		settling.Add(1)
		w.workers.Go(func() { w.follow(ctx, node, true, sync.OnceFunc(settling.Done)) })
	}
	w.workers.Go(func() { w.tend(ctx, ring, replaced) })
	settling.Wait()
	for resp := (&pb.WatchResponse{Established: true}); ctx.Err() == nil; {
		if resp.Established || len(resp.Events) > 0 {
			if err := send(resp); err != nil {
				return err
			}
		}
		select {
		case <-ctx.Done():
		case <-out.Ready():
		}
		resp = &pb.WatchResponse{}
		for _, e := range out.Take() {
			resp.Events = append(resp.Events, e.Event)
		}
	}
	return fault.From(context.Cause(ctx))
}

// tend follows the nodes that join, and times out clears.
func (w *watch) tend(ctx context.Context, ring *pb.Ring, replaced <-chan struct{}) {
	ticker := time.NewTicker(expireEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			w.mu.Lock()
			w.merger.expire(clock.Now())
			w.mu.Unlock()
		case <-replaced:
			old := ring
			ring, replaced = w.cluster.Ring()
			for _, node := range ring.Nodes {
				if !has(old, node) {
					w.workers.Go(func() { w.follow(ctx, node, false, func() {}) })
				}
			}
		}
	}
}

func has(ring *pb.Ring, node *pb.RingNode) bool {
	return slices.ContainsFunc(ring.Nodes, func(n *pb.RingNode) bool { return n.Id == node.Id })
}

// follow stays subscribed to a node for as long as that is a member. settled is
// called whenever a subscription is in place or has failed. The node's earlier
// events are of no concern to a watch that is only beginning.
//
// A gap is reported when it opens, so that the watcher knows, and again when it
// closes, since what the watcher did about it may have come too early.
func (w *watch) follow(ctx context.Context, node *pb.RingNode, beginning bool, settled func()) {
	defer settled()
	gap := false
	for pause := minRetry; ; pause = min(2*pause, maxRetry) {
		err := w.subscribe(ctx, node, func(late bool) {
			if gap || (late && !beginning) {
				w.miss("node %q may have had events before its stream was attached", node.Name)
			}
			gap, pause = false, minRetry
			settled()
		})
		if err == nil || ctx.Err() != nil {
			return
		}
		if !gap {
			w.miss("there is no stream of events from node %q: %s", node.Name, fault.From(err).Message)
		}
		gap = true
		settled()
		if !clock.Sleep(ctx, pause) {
			return
		}
		if ring, _ := w.cluster.Ring(); !has(ring, node) {
			w.miss("node %q has left the cluster without sending its last events", node.Name)
			return
		}
	}
}

func (w *watch) subscribe(ctx context.Context, node *pb.RingNode, attached func(late bool)) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	impatience := time.AfterFunc(attachPatience, func() { cancel(fault.New(fault.Unreachable, "it did not answer within %v", attachPatience)) })
	defer impatience.Stop()
	first := true
	err := w.cluster.Subscribe(ctx, node, func(resp *peerpb.SubscribeResponse) error {
		if first {
			first = false
			impatience.Stop()
			attached(resp.Late)
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		now := clock.Now()
		for _, e := range resp.Events {
			w.merger.add(e, now)
		}
		return nil
	})
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (w *watch) miss(format string, args ...any) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.merger.miss(fmt.Sprintf(format, args...))
}
