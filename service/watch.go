package service

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/events"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/node"
	"github.com/freshline-cache/freshline/membership"
)

const (
	// maxWatches bounds the Watch calls that a node has taken, and maxSubscriptions
	// those taken by other nodes that it sends its events to.
	maxWatches       = 128
	maxSubscriptions = 1024
)

// occupy takes one of a bounded number of places, which leave gives back.
func (n *Node) occupy(taken *atomic.Int64, places int64) (leave func(), err error) {
	if taken.Add(1) > places {
		taken.Add(-1)
		return nil, fault.New(fault.Overloaded, "node %q already serves %d watches; end some, or use another node", n.cfg.Name, places)
	}
	return func() { taken.Add(-1) }, nil
}

func (s keyValueService) Watch(req *pb.WatchRequest, stream pb.KeyValueService_WatchServer) error {
	n := s.node
	if req.Prefix != "" && limits.Key(req.Prefix) != nil {
		return fault.New(fault.LimitExceeded, "no key can begin with the prefix: %v", limits.Key(req.Prefix))
	}
	in, err := n.incarnation(stream.Context())
	if err != nil {
		return err
	}
	c, err := in.Front.Cache(req.Cache)
	if err != nil {
		return err
	}
	req.Cache = c.Name
	leave, err := n.occupy(&n.watches, maxWatches)
	if err != nil {
		return err
	}
	defer leave()

	ctx, end := context.WithCancelCause(stream.Context())
	defer end(nil)
	go func() {
		// AwaitView also fails when the incarnation ends.
		err := in.AwaitView(ctx, func(*membership.View) bool {
			_, unknown := in.Front.Cache(c.Name)
			return unknown != nil
		})
		if err == nil {
			err = fault.New(fault.UnknownCache, "cache %q has been deleted", c.Name)
		}
		end(err)
	}()
	go func() {
		select {
		case <-n.draining:
			end(fault.New(fault.Unreachable, "node %q is stopping; watch through another", n.cfg.Name))
		case <-ctx.Done():
		}
	}()
	return events.Watch(ctx, events.Cluster{
		Ring: in.Router.Ring,
		Subscribe: func(ctx context.Context, to *pb.RingNode, send events.Send) error {
			if to.Id == in.ID() {
				return subscribeHere(ctx, in, req, nil, send)
			}
			return subscribeAt(ctx, in, &peerpb.SubscribeRequest{Node: to.Id, Watch: req}, send)
		},
	}, stream.Send)
}

func subscribeHere(ctx context.Context, in *node.Incarnation, watch *pb.WatchRequest, finish <-chan struct{}, send events.Send) error {
	h, err := in.Engine.Levels(watch.GetCache())
	if err != nil {
		return err
	}
	return h.Events().Subscribe(ctx, watch, finish, send)
}

func subscribeAt(ctx context.Context, in *node.Incarnation, req *peerpb.SubscribeRequest, send events.Send) error {
	conn, err := in.Router.Conn(req.Node)
	if err != nil {
		return err
	}
	stream, err := peerpb.NewPeerServiceClient(conn).Subscribe(ctx, req)
	for err == nil {
		var resp *peerpb.SubscribeResponse
		if resp, err = stream.Recv(); err == nil {
			err = send(resp)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (s peerService) Subscribe(req *peerpb.SubscribeRequest, stream peerpb.PeerService_SubscribeServer) error {
	n := s.node
	in, err := n.incarnation(stream.Context())
	if err != nil {
		return err
	}
	if in.ID() != req.Node {
		return fault.New(fault.Unreachable, "the subscription was meant for another incarnation of this node")
	}
	leave, err := n.occupy(&n.subscriptions, maxSubscriptions)
	if err != nil {
		return err
	}
	defer leave()
	ctx, cancel := context.WithCancel(stream.Context())
	defer cancel()
	defer context.AfterFunc(in.Context(), cancel)()
	if err = subscribeHere(ctx, in, req.Watch, n.draining, stream.Send); err == nil && !in.Engine.OwnsNothing() {
		return fault.New(fault.Unreachable, "the node is stopping without having handed over its partitions")
	}
	return err
}
