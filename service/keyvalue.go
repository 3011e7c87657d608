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
