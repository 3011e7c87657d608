package service

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"sync"
	"time"

	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/admit"
	"github.com/freshline-cache/freshline/internal/auth"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/node"
	"github.com/freshline-cache/freshline/internal/owner"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/internal/tracing"
	"github.com/freshline-cache/freshline/internal/tracker"
	"github.com/freshline-cache/freshline/internal/wire"
)

const (
	// maxBacklog is how many bytes of results may wait for a client that is slow
	// to read, before their senders wait too.
	maxBacklog = 1 << 20
	// largeReply is the size above which gRPC writes without waiting for more.
	largeReply = 1000
	// ringPause is about the least time between two rings for a client, over all
	// its sessions. A hand-over changes the ring for every partition.
	ringPause = 10 * time.Millisecond
)

type sessionService struct {
	pb.UnimplementedSessionServiceServer
	node *Node
}

func (s sessionService) Connect(stream pb.SessionService_ConnectServer) error {
	return s.node.serveSession(stream, false)
}

func (s sessionService) GetRing(ctx context.Context, _ *pb.GetRingRequest) (*pb.GetRingResponse, error) {
	in, err := s.node.incarnation(ctx)
	if err != nil {
		return nil, err
	}
	ring, _ := in.Router.Ring()
	return &pb.GetRingResponse{Ring: ring}, nil
}

func (s sessionService) Execute(ctx context.Context, req *pb.ExecuteRequest) (*pb.ExecuteResponse, error) {
	op := cmp.Or(req.Operation, &pb.Operation{})
	if err := topology.CheckClient(op); err != nil {
		return nil, err
	}
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	res, err := f.Do(ctx, op)
	return &pb.ExecuteResponse{Result: res}, err
}

// session is the node's side of one session. Operations that need no waiting are
// answered on the stream's own goroutine, a batch at a time.
type session struct {
	in     *node.Incarnation
	peer   bool
	caller *auth.Caller
	ctx    context.Context
	outbox *wire.Outbox
	tracer *tracing.Tracer
	// holder is nil if the client keeps no copies.
	holder  *tracker.Session
	gate    *admit.Gate
	workers sync.WaitGroup

	// The rest is reused by the stream's goroutine.
	keys [store.PrefetchKeys]store.Key
	op   pb.Operation
	res  pb.Result
}

var errGoodbye = errors.New("goodbye")

func (n *Node) serveSession(stream grpc.ServerStream, peer bool) error {
	var first pb.ConnectRequest
	if err := stream.RecvMsg(&first); err != nil {
		return err
	}
	in := n.current.Load()
	if first.Hello == nil {
		return fault.New(fault.BadInput, "a session's first message must carry hello")
	}
	if in == nil || in.ID() != first.Hello.Node {
		return fault.New(fault.Unreachable, "node %q is not the one that the session was meant for; get the ring again", n.cfg.Name)
	}
	ctx, cancel := context.WithCancel(stream.Context())
	s := &session{in: in, tracer: n.tracer, gate: n.gate, peer: peer, caller: n.caller(ctx), ctx: ctx, outbox: wire.NewOutbox(stream.SendMsg)}
	if first.Hello.Holder {
		s.holder = in.Engine.Tracker().OpenFor(s, s.caller.Reads)
	}
	s.workers.Go(func() { _ = s.outbox.Run(ctx) }) // a failure shows when receiving
	s.workers.Go(func() { s.announce(n.draining) })
	err := s.receive(stream)
	if s.holder != nil {
		s.holder.Close(errors.Is(err, errGoodbye))
	}
	if errors.Is(err, errGoodbye) || errors.Is(err, io.EOF) {
		err = nil
	}
	cancel()
	s.workers.Wait()
	return err
}

// announce sends a client each new ring, and tells it when to leave.
func (s *session) announce(draining <-chan struct{}) {
	for {
		var (
			ring     *pb.Ring
			replaced <-chan struct{}
		)
		if !s.peer {
			ring, replaced = s.in.Router.Ring()
			s.send(wire.Ring, s.caller.Ring(ring))
		}
		select {
		case <-replaced:
			// A client hears from every node. If each kept the same pace, the traffic
			// would grow with the square of their number.
			select {
			case <-time.After(ringPause + rand.N(ringPause*time.Duration(len(ring.Nodes))+1)):
			case <-draining:
			case <-s.ctx.Done():
			}
			continue
		case <-s.ctx.Done():
			return
		case <-draining:
		case <-s.in.Context().Done():
		}
		s.outbox.AppendVarint(wire.Draining, 1)
		s.outbox.Wake()
		return
	}
}

// send queues a message from a goroutine that may wait for the client.
func (s *session) send(field wire.Number, m wire.Message) {
	if s.outbox.Queued() > maxBacklog {
		_ = s.outbox.Flush() // a failure shows when receiving
	}
	s.outbox.Append(field, m)
	s.outbox.Wake()
}

// Invalidate implements tracker.Sink.
func (s *session) Invalidate(inv *pb.Invalidation) {
	s.outbox.Append(wire.Invalidation, inv)
	s.outbox.Wake()
}

// Renew implements tracker.Sink. It is called on the stream's goroutine.
func (s *session) Renew(r *pb.Renewal) { s.outbox.Append(wire.Renewal, r) }

func (s *session) receive(stream grpc.ServerStream) error {
	var frame wire.Frame
	for {
		if err := stream.RecvMsg(&frame); err != nil {
			return err
		}
		pressed, prefetched := s.gate.Pressed(), 0
		for field, err := range frame.Fields() {
			if err != nil {
				return malformed(err)
			}
			if prefetched--; prefetched <= 0 {
				prefetched = s.prefetch(field.Onward)
			}
			if !pressed || !s.shed(field) {
				err = s.handle(field)
			}
			if err == nil && s.outbox.Full() {
				err = s.outbox.Flush()
			}
			if err != nil {
				return err
			}
		}
		large := s.outbox.Queued() > largeReply
		if err := s.outbox.Flush(); err != nil {
			return err
		}
		if large {
			// gRPC's writer would otherwise wait while the next batch is answered, and
			// the client would be idle meanwhile.
			runtime.Gosched()
		}
	}
}

func malformed(err error) error {
	return fault.New(fault.BadInput, "the batch is not a ConnectRequest: %v", err)
}

func (s *session) handle(field wire.Field) error {
	switch field.Number {
	case wire.Operation:
		return s.operate(field.Bytes)
	case wire.Heartbeat:
		if s.holder != nil {
			s.holder.Heartbeat(field.Varint)
		} else {
			s.Renew(&pb.Renewal{Heartbeat: field.Varint})
		}
	case wire.Acknowledgement:
		var ack pb.Acknowledgement
		if err := ack.UnmarshalVT(field.Bytes); err != nil {
			return malformed(err)
		}
		if s.holder != nil {
			s.holder.Acknowledge(&ack)
		}
	case wire.Goodbye:
		if field.Varint != 0 {
			return errGoodbye
		}
	}
	return nil
}

func (s *session) operate(encoded []byte) error {
	s.op, s.res = pb.Operation{}, pb.Result{}
	if err := s.op.UnmarshalVT(encoded); err != nil {
		return malformed(err)
	}
	id := s.op.Id
	err := s.run(owner.Call{Op: &s.op, Session: s.holder, Inline: true}, &s.res)
	if errors.Is(err, owner.ErrWouldBlock) {
		var leave func()
		if leave, err = s.admitAside(&s.op, len(encoded)); err == nil {
			return s.operateAside(encoded, leave)
		}
	}
	s.outbox.Append(wire.Result, outcome(id, &s.res, err))
	return nil
}

// operateAside runs an operation that has to wait on a goroutine of its own.
func (s *session) operateAside(encoded []byte, leave func()) error {
	op := &pb.Operation{}
	if err := op.UnmarshalVT(encoded); err != nil {
		leave()
		return malformed(err)
	}
	timeout := time.Duration(cmp.Or(max(op.TimeoutNanos, 0), int64(limits.DefaultTimeout)))
	call := owner.Call{Op: op, Session: s.holder, Deadline: clock.Now().Add(timeout).Add(time.Duration(op.WaitNanos))}
	s.workers.Go(func() {
		defer leave()
		id, res := op.Id, &pb.Result{}
		err := s.run(call, res)
		s.send(wire.Result, outcome(id, res, err))
	})
	return nil
}

func (s *session) runIn(ctx context.Context, call owner.Call, res *pb.Result) error {
	if s.peer {
		return s.in.Engine.Do(ctx, call, res)
	}
	if err := s.caller.Operation(call.Op); err != nil {
		return err
	}
	if err := topology.CheckClient(call.Op); err != nil {
		return err
	}
	return s.in.Front.Serve(ctx, call, res)
}

// outcome leaves res alone after a failure, since a change may still be using it.
func outcome(id uint64, res *pb.Result, err error) *pb.Result {
	if err != nil {
		return &pb.Result{Id: id, Error: fault.Encode(err)}
	}
	res.Id = id
	return res
}
