package service

import (
	"context"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/token"
)

// maxWriteToken keeps a token within what a stock gRPC client receives.
const maxWriteToken = 3 << 20

func (s cacheService) BeginWrite(ctx context.Context, req *pb.BeginWriteRequest) (*pb.BeginWriteResponse, error) {
	earlier, err := writeOf(req)
	if err != nil {
		return nil, err
	}
	added, err := newTargets(req.Targets, earlier.Targets)
	if err != nil {
		return nil, err
	}
	all := token.EncodeWrite(token.Write{ID: earlier.ID, Targets: append(earlier.Targets[:len(earlier.Targets):len(earlier.Targets)], added...)})
	if len(all) > maxWriteToken {
		return nil, fault.New(fault.LimitExceeded, "the write's keys and tags come to more than %d bytes; write by tag, or split the write", maxWriteToken)
	}
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	for _, t := range req.Targets {
		c, err := f.Cache(t.Cache)
		if err == nil && t.Update {
			err = c.CheckUpdatable()
		}
		if err != nil {
			return nil, err
		}
	}
	// The lease in the response is for every target, so the earlier ones are renewed.
	if err := f.RenewWrite(ctx, earlier); err != nil {
		return nil, err
	}
	if err := f.BeginWrite(ctx, token.Write{ID: earlier.ID, Targets: added}, 0); err != nil {
		return nil, err
	}
	return &pb.BeginWriteResponse{WriteToken: all, Lease: durationpb.New(f.WriteLease())}, nil
}

// writeOf returns the write that a request adds to, which may be a new one.
func writeOf(req *pb.BeginWriteRequest) (token.Write, error) {
	switch {
	case len(req.WriteToken) > 0 && req.WriteId != "":
		return token.Write{}, fault.New(fault.BadInput, "give at most one of write_id and write_token")
	case len(req.WriteId) > limits.MaxWriteID:
		return token.Write{}, fault.New(fault.LimitExceeded, "a write_id of %d bytes is over the limit of %d", len(req.WriteId), limits.MaxWriteID)
	case len(req.WriteToken) > 0:
		return token.DecodeWrite(req.WriteToken)
	case req.WriteId != "":
		return token.Write{ID: token.IDOf(req.WriteId)}, nil
	default:
		return token.Write{ID: token.NewID()}, nil
	}
}

// newTargets checks a request's targets, and returns once each that is not
// among the earlier ones.
func newTargets(requested []*pb.WriteTarget, earlier []guard.Target) ([]guard.Target, error) {
	if len(requested) == 0 {
		return nil, fault.New(fault.BadInput, "the write has no targets; give the keys, tags or caches that it changes")
	}
	if err := limits.Batch("targets", len(requested)); err != nil {
		return nil, err
	}
	seen := make(map[guard.Target]bool, len(earlier)+len(requested))
	for _, t := range earlier {
		seen[t] = true
	}
	var added []guard.Target
	for _, r := range requested {
		if err := limits.OneOf("key, tag and all in each target", r.Key != "", r.Tag != "", r.All); err != nil {
			return nil, err
		}
		t := guard.Target{Cache: limits.CacheName(r.Cache), Name: r.Key}
		if r.All {
			t.Scope = guard.All
		} else if r.Tag != "" {
			t.Scope, t.Name = guard.Tag, r.Tag
		}
		if err := token.CheckTarget(t); err != nil {
			return nil, err
		}
		if !seen[t] {
			seen[t], added = true, append(added, t)
		}
	}
	return added, limits.Batch("targets", len(seen))
}

func (s cacheService) RenewWrite(ctx context.Context, req *pb.RenewWriteRequest) (*pb.RenewWriteResponse, error) {
	w, err := token.DecodeWrite(req.WriteToken)
	if err != nil {
		return nil, err
	}
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	return &pb.RenewWriteResponse{Lease: durationpb.New(f.WriteLease())}, f.RenewWrite(ctx, w)
}

func (s cacheService) EndWrite(ctx context.Context, req *pb.EndWriteRequest) (*pb.EndWriteResponse, error) {
	w, err := token.DecodeWrite(req.WriteToken)
	if err != nil {
		return nil, err
	}
	if err := limits.Batch("entries", len(req.Entries)); err != nil {
		return nil, err
	}
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	if !req.Committed {
		_, err := f.EndWrite(ctx, w, nil)
		return &pb.EndWriteResponse{Stored: make([]bool, len(req.Entries))}, err
	}
	entries := make([]*pb.Operation, len(req.Entries))
	for i, e := range req.Entries {
		entries[i] = &pb.Operation{Cache: e.Cache, Key: e.Key, Value: e.Value, Version: e.Version, Tags: e.Tags}
		if err := setTTL(entries[i], e.Ttl); err != nil {
			return nil, err
		}
	}
	stored, err := f.EndWrite(ctx, w, entries)
	return &pb.EndWriteResponse{Stored: stored}, err
}
