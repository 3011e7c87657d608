package service

import (
	"context"
	"slices"
	"strings"

	"google.golang.org/grpc"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/protobuf/proto"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/admit"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/memlimit"
	"github.com/freshline-cache/freshline/internal/wire"
)

// maxHealthRequest bounds what a stranger can make the node keep: a health watch
// holds on to the name of its service.
const maxHealthRequest = 1 << 10

// classOf returns a method's class, and whether its requests carry values.
func classOf(method string) (c admit.Class, values bool) {
	switch method {
	case pb.KeyValueService_Put_FullMethodName, pb.KeyValueService_PutAll_FullMethodName,
		pb.CacheService_Fill_FullMethodName, pb.CacheService_FillAll_FullMethodName:
		return admit.Store, true
	case pb.CacheService_Fetch_FullMethodName, pb.CacheService_FetchAll_FullMethodName,
		pb.LockService_Acquire_FullMethodName, pb.KeyValueService_Watch_FullMethodName:
		return admit.Wait, false
	case pb.KeyValueService_GetAll_FullMethodName, pb.KeyValueService_Scan_FullMethodName:
		return admit.Query, false
	case pb.SessionService_Connect_FullMethodName:
		return admit.Session, false
	case pb.CacheService_Update_FullMethodName, pb.SessionService_Execute_FullMethodName:
		return admit.Change, true
	case pb.CacheService_Remove_FullMethodName, pb.CacheService_Invalidate_FullMethodName, pb.CacheService_BeginWrite_FullMethodName,
		pb.KeyValueService_Take_FullMethodName, pb.KeyValueService_DeleteAll_FullMethodName:
		return admit.Change, false
	case pb.CacheService_EndWrite_FullMethodName, pb.LockService_Commit_FullMethodName:
		return admit.Finish, true
	case pb.CacheService_RenewWrite_FullMethodName, pb.CacheService_Abandon_FullMethodName, pb.SessionService_GetRing_FullMethodName,
		pb.LockService_Renew_FullMethodName, pb.LockService_Release_FullMethodName:
		return admit.Finish, false
	case healthpb.Health_Check_FullMethodName, healthpb.Health_List_FullMethodName:
		return admit.Probe, false
	case healthpb.Health_Watch_FullMethodName:
		return admit.HealthWatch, false
	}
	if strings.HasPrefix(method, "/freshline.v1.AdminService/") || fromPeer(method) {
		return admit.Finish, false
	}
	return admit.Read, false
}

func fromPeer(method string) bool {
	return strings.HasPrefix(method, "/"+peerpb.PeerService_ServiceDesc.ServiceName+"/")
}

// admission returns the server options that bound streams. They must come before
// any other interceptor, so that those see decoded requests.
func (n *Node) admission() []grpc.ServerOption {
	n.workers.Go(func() { memlimit.Watch(n.ctx, n.gate.SetPressure) })
	return append(wire.ServerOptions(), grpc.StaticStreamWindowSize(admit.Window), grpc.ChainStreamInterceptor(n.admitStream))
}

// admitting registers services whose unary calls pass the gate. An interceptor
// would be too late: it runs when the request has been received and decoded.
type admitting struct{ node *Node }

func (a admitting) RegisterService(desc *grpc.ServiceDesc, impl any) {
	gated := *desc
	gated.Methods = slices.Clone(desc.Methods)
	for i, m := range gated.Methods {
		gated.Methods[i].Handler = a.node.admitUnary("/"+desc.ServiceName+"/"+m.MethodName, m.Handler)
	}
	a.node.grpc.RegisterService(&gated, impl)
}

func (n *Node) admitUnary(method string, handler grpc.MethodHandler) grpc.MethodHandler {
	class, values := classOf(method)
	peer := fromPeer(method)
	return func(srv any, ctx context.Context, receive func(any) error, interceptor grpc.UnaryServerInterceptor) (any, error) {
		if !peer { // what a node asks for was admitted where it entered the cluster
			if err := n.gate.Enter(class); err != nil {
				return nil, err
			}
			defer n.gate.Leave(class)
		}
		r := request{gate: n.gate, class: class}
		defer r.release()
		resp, err := handler(srv, ctx, func(m any) error {
			if values {
				return n.gate.Receive(ctx, class, func() error { return r.decode(receive, m) })
			}
			return r.decode(receive, m)
		}, interceptor)
		if m, ok := resp.(*pb.FillAllResponse); ok && err == nil {
			err = limits.Reply(m.SizeVT()) // it has the value of each entry that won
		}
		return resp, err
	}
}

func (n *Node) admitStream(srv any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	if fromPeer(info.FullMethod) {
		return handler(srv, stream)
	}
	class, _ := classOf(info.FullMethod)
	if err := n.gate.Enter(class); err != nil {
		return err
	}
	defer n.gate.Leave(class)
	s := &admittedStream{ServerStream: stream, request: request{gate: n.gate, class: class}}
	defer s.release()
	return handler(srv, s)
}

type admittedStream struct {
	grpc.ServerStream
	request
}

func (s *admittedStream) RecvMsg(m any) error {
	s.release()
	frame, ok := m.(*wire.Frame)
	if !ok {
		return s.decode(s.ServerStream.RecvMsg, m)
	}
	if err := s.ServerStream.RecvMsg(frame); err != nil {
		return err
	}
	return weighBatch(frame)
}

// request is a call's share of the bytes in flight.
type request struct {
	gate  *admit.Gate
	class admit.Class
	held  int
}

// decode receives into m, unless the request is too heavy.
func (r *request) decode(receive func(any) error, m any) error {
	message, ok := m.(proto.Message)
	if !ok {
		return receive(m)
	}
	// An error from the codec itself would reach the caller as INTERNAL.
	var refusal error
	if err := receive(wire.Receiver(func(encoded []byte) { refusal = r.unmarshal(encoded, message) })); err != nil {
		return err
	}
	return refusal
}

func (r *request) unmarshal(encoded []byte, m proto.Message) error {
	if (r.class == admit.Probe || r.class == admit.HealthWatch) && len(encoded) > maxHealthRequest {
		return fault.New(fault.LimitExceeded, "a health request of %d bytes is over the limit of %d", len(encoded), maxHealthRequest)
	}
	descriptor := m.ProtoReflect().Descriptor()
	weight, err := wire.Weigh(encoded, descriptor)
	if err != nil {
		return err
	}
	if err := r.gate.Hold(r.class, weight); err != nil {
		return err
	}
	r.held = weight
	if generated, ok := m.(wire.Message); ok {
		err = generated.UnmarshalVT(encoded)
	} else {
		err = proto.Unmarshal(encoded, m)
	}
	if err != nil {
		return fault.New(fault.BadInput, "the request is not a valid %s: %v", descriptor.Name(), err)
	}
	if execute, ok := m.(*pb.ExecuteRequest); ok && r.class == admit.Change {
		return r.gate.Room(classOfOp(execute.Operation))
	}
	return nil
}

func (r *request) release() {
	r.gate.Release(r.held)
	r.held = 0
}
