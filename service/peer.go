package service

import (
	"context"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
)

type peerService struct {
	peerpb.UnimplementedPeerServiceServer
	node *Node
}

func (s peerService) Connect(stream peerpb.PeerService_ConnectServer) error {
	return s.node.serveSession(stream, true)
}

func (s peerService) FillLocal(ctx context.Context, req *pb.ExecuteRequest) (*pb.ExecuteResponse, error) {
	if req.GetOperation().GetKind() != kind.Fill {
		return nil, fault.New(fault.BadInput, "the operation is not a fill")
	}
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	res, err := f.FillHere(ctx, req.Operation)
	return &pb.ExecuteResponse{Result: res}, err
}

func (s peerService) ChangeWide(ctx context.Context, req *peerpb.ChangeWideRequest) (*peerpb.ChangeWideResponse, error) {
	in, err := s.node.incarnation(ctx)
	if err != nil {
		return nil, err
	}
	done, err := in.Engine.ChangeWide(ctx, req)
	return &peerpb.ChangeWideResponse{Partitions: done}, err
}

func (s peerService) Count(ctx context.Context, req *peerpb.CountRequest) (*peerpb.CountResponse, error) {
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	entries, err := f.CountHere(ctx, req.Cache)
	return &peerpb.CountResponse{Entries: uint64(entries)}, err
}

func (s peerService) AwaitRevision(ctx context.Context, req *peerpb.AwaitRevisionRequest) (*peerpb.AwaitRevisionResponse, error) {
	in, err := s.node.incarnation(ctx)
	if err != nil {
		return nil, err
	}
	return &peerpb.AwaitRevisionResponse{}, in.AwaitRevision(ctx, req.Revision)
}

func (s peerService) Replicate(stream peerpb.PeerService_ReplicateServer) error {
	in, err := s.node.incarnation(stream.Context())
	if err != nil {
		return err
	}
	return in.Engine.Replicate(stream)
}
