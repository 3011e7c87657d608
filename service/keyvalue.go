package service

import (
	"context"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/kind"
)

type keyValueService struct {
	pb.UnimplementedKeyValueServiceServer
	node *Node
}

func (s keyValueService) Put(ctx context.Context, req *pb.PutRequest) (*pb.PutResponse, error) {
	res, err := s.node.do(ctx, &pb.Operation{
		Kind: kind.Put, Cache: req.Cache, Key: req.Key, Value: req.Value, KeepTtl: req.KeepTtl, Tags: req.Tags, Level: req.Level,
		IfAbsent: req.IfAbsent, IfPresent: req.IfPresent, IfRevision: req.IfRevision,
	}, req.Ttl)
	return &pb.PutResponse{Stored: res.GetStored(), Revision: res.GetRevision()}, err
}

func (s keyValueService) Take(ctx context.Context, req *pb.TakeRequest) (*pb.TakeResponse, error) {
	res, err := s.node.do(ctx, &pb.Operation{Kind: kind.Take, Cache: req.Cache, Key: req.Key, Level: req.Level}, nil)
	return &pb.TakeResponse{Found: res.GetFound(), Value: res.GetValue()}, err
}

func (s keyValueService) Has(ctx context.Context, req *pb.HasRequest) (*pb.HasResponse, error) {
	res, err := s.node.do(ctx, &pb.Operation{Kind: kind.Peek, Cache: req.Cache, Key: req.Key, Level: req.Level}, nil)
	return &pb.HasResponse{Found: res.GetFound()}, err
}

//nolint:revive // the name is generated
func (s keyValueService) GetTtl(ctx context.Context, req *pb.GetTtlRequest) (*pb.GetTtlResponse, error) {
	res, err := s.node.do(ctx, &pb.Operation{Kind: kind.Peek, Cache: req.Cache, Key: req.Key, Level: req.Level}, nil)
	if err != nil || !res.Found {
		return &pb.GetTtlResponse{}, err
	}
	return &pb.GetTtlResponse{Found: true, Ttl: duration(res.TtlNanos)}, nil
}

func (s keyValueService) Touch(ctx context.Context, req *pb.TouchRequest) (*pb.TouchResponse, error) {
	res, err := s.node.do(ctx, &pb.Operation{Kind: kind.Touch, Cache: req.Cache, Key: req.Key, Level: req.Level}, nil)
	return &pb.TouchResponse{Found: res.GetFound()}, err
}

func (s keyValueService) Expire(ctx context.Context, req *pb.ExpireRequest) (*pb.ExpireResponse, error) {
	res, err := s.node.do(ctx, &pb.Operation{Kind: kind.Expire, Cache: req.Cache, Key: req.Key, Level: req.Level}, req.Ttl)
	return &pb.ExpireResponse{Found: res.GetFound()}, err
}

func (s keyValueService) Increment(ctx context.Context, req *pb.IncrementRequest) (*pb.IncrementResponse, error) {
	res, err := s.node.do(ctx, &pb.Operation{Kind: kind.Increment, Cache: req.Cache, Key: req.Key, Delta: req.Delta, Initial: req.Initial}, req.Ttl)
	return &pb.IncrementResponse{Value: res.GetCounter()}, err
}
