package front

import (
	"context"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
)

// Look is Fetch for a caller that may not fill. A source still loads a miss.
// Without one no load begins, so there is no token, and nobody waits.
func (f *Front) Look(ctx context.Context, op *pb.Operation) (*pb.Result, error) {
	c, err := f.check(op)
	if err != nil {
		return nil, err
	}
	if c.Definition.GetSource() != "" {
		return f.fetchThrough(ctx, c, op)
	}
	return f.do(ctx, c, &pb.Operation{Kind: kind.Get, Cache: c.Name, Key: op.Key})
}

// LookAll is to FetchAll what Look is to Fetch.
func (f *Front) LookAll(ctx context.Context, req *pb.FetchAllRequest) ([]*pb.Result, error) {
	c, err := f.cache(req.Cache)
	if err != nil {
		return nil, err
	}
	if c.Definition.GetSource() != "" {
		return f.FetchAll(ctx, req)
	}
	if err := limits.Keys(req.Keys); err != nil {
		return nil, err
	}
	ops := make([]*pb.Operation, len(req.Keys))
	for i, key := range req.Keys {
		ops[i] = &pb.Operation{Kind: kind.Get, Cache: c.Name, Key: key}
	}
	results, err := f.DoAll(ctx, ops)
	if err != nil {
		return nil, err
	}
	return results, nil
}
