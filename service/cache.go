package service

import (
	"context"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/auth"
	"github.com/freshline-cache/freshline/internal/front"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
)

// cacheService and its siblings only translate: each call becomes operations,
// which unary calls and sessions share.
type cacheService struct {
	pb.UnimplementedCacheServiceServer
	node *Node
}

// runner is a method of a front that runs one operation.
type runner func(*front.Front, context.Context, *pb.Operation) (*pb.Result, error)

// run runs an operation with a request's ttl.
func (n *Node) run(ctx context.Context, by runner, op *pb.Operation, ttl *durationpb.Duration) (*pb.Result, error) {
	if err := setTTL(op, ttl); err != nil {
		return nil, err
	}
	f, err := n.front(ctx)
	if err != nil {
		return nil, err
	}
	return by(f, ctx, op)
}

func (n *Node) do(ctx context.Context, op *pb.Operation, ttl *durationpb.Duration) (*pb.Result, error) {
	return n.run(ctx, (*front.Front).Do, op, ttl)
}

func (n *Node) front(ctx context.Context) (*front.Front, error) {
	in, err := n.incarnation(ctx)
	if err != nil {
		return nil, err
	}
	return in.Front, nil
}

func setTTL(op *pb.Operation, ttl *durationpb.Duration) error {
	lifetime, err := limits.TTL(ttl)
	op.TtlNanos = int64(lifetime)
	return err
}

// duration leaves a field unset for zero.
func duration(nanos int64) *durationpb.Duration {
	if nanos == 0 {
		return nil
	}
	return durationpb.New(time.Duration(nanos))
}

func quietFor(res *pb.Result) *durationpb.Duration {
	if res.Found || res.Absent {
		return nil
	}
	return durationpb.New(time.Duration(res.QuietNanos))
}

func (s cacheService) Get(ctx context.Context, req *pb.GetRequest) (*pb.GetResponse, error) {
	res, err := s.node.do(ctx, &pb.Operation{Kind: kind.Get, Cache: req.Cache, Key: req.Key, Level: req.Level}, nil)
	if err != nil || !res.Found {
		return &pb.GetResponse{}, err
	}
	return &pb.GetResponse{Found: true, Value: res.Value, Ttl: duration(res.TtlNanos), Version: res.Version, Revision: res.Revision, Level: res.Level}, nil
}

func (s cacheService) Fetch(ctx context.Context, req *pb.FetchRequest) (*pb.FetchResponse, error) {
	op := &pb.Operation{Kind: kind.Fetch, Cache: req.Cache, Key: req.Key, Tags: req.Tags, WaitNanos: int64(req.Wait.AsDuration())}
	fetch := (*front.Front).Fetch
	if !s.node.caller(ctx).Has(auth.Write, req.Cache) {
		fetch = (*front.Front).Look
	}
	res, err := s.node.run(ctx, fetch, op, nil)
	if err != nil {
		return nil, err
	}
	return &pb.FetchResponse{
		Found: res.Found, Value: res.Value, Ttl: duration(res.TtlNanos), Version: res.Version, Revision: res.Revision,
		Level: res.Level, Absent: res.Absent, FillToken: res.Token, QuietFor: quietFor(res),
	}, nil
}

func (s cacheService) Fill(ctx context.Context, req *pb.FillRequest) (*pb.FillResponse, error) {
	op := &pb.Operation{Kind: kind.Fill, Cache: req.Cache, Key: req.Key, Token: req.FillToken, Value: req.Value, Absent: req.Absent, Version: req.Version}
	res, err := s.node.do(ctx, op, req.Ttl)
	if err != nil || !res.Found {
		return &pb.FillResponse{Stored: res.GetStored()}, err
	}
	return &pb.FillResponse{Found: true, Value: res.Value, Version: res.Version}, nil
}

func (s cacheService) Abandon(ctx context.Context, req *pb.AbandonRequest) (*pb.AbandonResponse, error) {
	op := &pb.Operation{Kind: kind.Abandon, Cache: req.Cache, Key: req.Key, Token: req.FillToken, Absent: req.Absent, Uncacheable: req.Uncacheable}
	_, err := s.node.do(ctx, op, nil)
	return &pb.AbandonResponse{}, err
}

func (s cacheService) FetchAll(ctx context.Context, req *pb.FetchAllRequest) (*pb.FetchAllResponse, error) {
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	fetchAll := f.FetchAll
	if !s.node.caller(ctx).Has(auth.Write, req.Cache) {
		fetchAll = f.LookAll
	}
	results, err := fetchAll(ctx, req)
	resp := &pb.FetchAllResponse{}
	for i, res := range results {
		resp.Results = append(resp.Results, &pb.FetchResult{
			Key: req.Keys[i], Found: res.Found, Value: res.Value, Ttl: duration(res.TtlNanos), Version: res.Version,
			Revision: res.Revision, Level: res.Level, Absent: res.Absent, FillToken: res.Token, QuietFor: quietFor(res),
		})
	}
	return resp, err
}

func (s cacheService) FillAll(ctx context.Context, req *pb.FillAllRequest) (*pb.FillAllResponse, error) {
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	if _, err := f.Cache(req.Cache); err != nil {
		return nil, err
	}
	if err := limits.Batch("entries", len(req.Entries)); err != nil {
		return nil, err
	}
	ops := make([]*pb.Operation, len(req.Entries))
	for i, e := range req.Entries {
		ops[i] = &pb.Operation{Kind: kind.Fill, Cache: req.Cache, Key: e.Key, Token: e.FillToken, Value: e.Value, Absent: e.Absent, Version: e.Version}
		if err := setTTL(ops[i], e.Ttl); err != nil {
			return nil, err
		}
	}
	results, err := f.DoAll(ctx, ops)
	if err != nil {
		return nil, err
	}
	resp := &pb.FillAllResponse{}
	for i, res := range results {
		result := &pb.FillResult{Key: req.Entries[i].Key, Stored: res.Stored}
		if res.Found {
			result.Found, result.Value, result.Version = true, res.Value, res.Version
		}
		resp.Results = append(resp.Results, result)
	}
	return resp, nil
}

func (s cacheService) Update(ctx context.Context, req *pb.UpdateRequest) (*pb.UpdateResponse, error) {
	op := &pb.Operation{Kind: kind.Update, Cache: req.Cache, Key: req.Key, Value: req.Value, Version: req.Version, Tags: req.Tags}
	res, err := s.node.run(ctx, (*front.Front).Change, op, req.Ttl)
	return &pb.UpdateResponse{Stored: res.GetStored()}, err
}

func (s cacheService) Remove(ctx context.Context, req *pb.RemoveRequest) (*pb.RemoveResponse, error) {
	_, err := s.node.run(ctx, (*front.Front).Change, &pb.Operation{Kind: kind.Remove, Cache: req.Cache, Key: req.Key, Version: req.Version}, nil)
	return &pb.RemoveResponse{}, err
}

func (s cacheService) Invalidate(ctx context.Context, req *pb.InvalidateRequest) (*pb.InvalidateResponse, error) {
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	return &pb.InvalidateResponse{}, f.Invalidate(ctx, req)
}

func (s cacheService) EstimateSize(ctx context.Context, req *pb.EstimateSizeRequest) (*pb.EstimateSizeResponse, error) {
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	size, err := f.EstimateSize(ctx, req.Cache)
	return &pb.EstimateSizeResponse{Size: uint64(size)}, err
}
