package service

import (
	"cmp"
	"context"
	"errors"
	"io"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/front"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/owner"
)

func (n *Node) query(ctx context.Context, s front.Selection) (*front.Query, error) {
	ctx, cancel := limits.Bounded(ctx)
	defer cancel()
	f, err := n.front(ctx)
	if err != nil {
		return nil, err
	}
	return f.Query(s)
}

// pager gathers entries into pages that a client with default limits accepts.
type pager struct {
	size    int
	send    func([]*pb.Entry, []*pb.Failure) error
	entries []*pb.Entry
	bytes   int
}

func (p *pager) add(e *pb.Entry) error {
	size := proto.Size(e)
	if len(p.entries) > 0 && p.bytes+size > owner.PageBytes {
		if err := p.flush(nil); err != nil {
			return err
		}
	}
	p.entries, p.bytes = append(p.entries, e), p.bytes+size
	if len(p.entries) < p.size {
		return nil
	}
	return p.flush(nil)
}

func (p *pager) flush(failures []*pb.Failure) error {
	entries := p.entries
	if len(entries)+len(failures) == 0 {
		return nil
	}
	p.entries, p.bytes = nil, 0
	return p.send(entries, failures)
}

type pagedSelection interface {
	front.Selection
	GetPageSize() uint32
}

// streamPages sends what run emits in pages. The failures come with the last one.
func (n *Node) streamPages(
	stream grpc.ServerStream, req pagedSelection,
	run func(q *front.Query, emit func(*pb.Entry) error) error, send func([]*pb.Entry, []*pb.Failure) error,
) error {
	if err := limits.Batch("entries a page", int(req.GetPageSize())); err != nil {
		return err
	}
	q, err := n.query(stream.Context(), req)
	if err != nil {
		return err
	}
	// The first page may be long in coming. This tells the caller that it will.
	if err := stream.SendHeader(nil); err != nil {
		return err
	}
	p := &pager{size: cmp.Or(int(req.GetPageSize()), owner.PageEntries), send: send}
	if err := run(q, p.add); err != nil {
		return err
	}
	return p.flush(q.Failures())
}

func (s keyValueService) GetAll(req *pb.GetAllRequest, stream pb.KeyValueService_GetAllServer) error {
	return s.node.streamPages(stream, req, func(q *front.Query, emit func(*pb.Entry) error) error {
		return q.Get(stream.Context(), req.KeysOnly, req.SkipBackfill, emit)
	}, func(entries []*pb.Entry, failures []*pb.Failure) error {
		return stream.Send(&pb.GetAllResponse{Entries: entries, Failures: failures})
	})
}

func (s keyValueService) Scan(req *pb.ScanRequest, stream pb.KeyValueService_ScanServer) error {
	return s.node.streamPages(stream, req, func(q *front.Query, emit func(*pb.Entry) error) error {
		return q.Scan(stream.Context(), req.KeysOnly, emit)
	}, func(entries []*pb.Entry, failures []*pb.Failure) error {
		return stream.Send(&pb.ScanResponse{Entries: entries, Failures: failures})
	})
}

func (s keyValueService) CountAll(ctx context.Context, req *pb.CountAllRequest) (*pb.CountAllResponse, error) {
	q, err := s.node.query(ctx, req)
	if err != nil {
		return nil, err
	}
	count, err := q.Count(ctx)
	return &pb.CountAllResponse{Count: count, Failures: q.Failures()}, err
}

func (s keyValueService) DeleteAll(ctx context.Context, req *pb.DeleteAllRequest) (*pb.DeleteAllResponse, error) {
	q, err := s.node.query(ctx, req)
	if err != nil {
		return nil, err
	}
	count, err := q.Delete(ctx)
	return &pb.DeleteAllResponse{Count: count, Failures: q.Failures()}, err
}

func (s keyValueService) PutAll(ctx context.Context, req *pb.PutAllRequest) (*pb.PutAllResponse, error) {
	f, err := s.node.front(ctx)
	if err != nil {
		return nil, err
	}
	stored, err := f.PutAll(ctx, req)
	return &pb.PutAllResponse{Stored: stored}, err
}

func (s peerService) ListOwned(ctx context.Context, req *peerpb.ListOwnedRequest) (*peerpb.ListOwnedResponse, error) {
	in, err := s.node.incarnation(ctx)
	if err != nil {
		return nil, err
	}
	return in.Engine.List(ctx, req.Listing)
}

func (s peerService) ListLocal(req *peerpb.ListLocalRequest, stream peerpb.PeerService_ListLocalServer) error {
	f, err := s.node.front(stream.Context())
	if err != nil {
		return err
	}
	next, err := f.ListLocal(req.Listing)
	for err == nil {
		var page []*peerpb.Listed
		if page, err = next(); errors.Is(err, io.EOF) {
			return nil
		}
		err = stream.Send(&peerpb.ListLocalResponse{Entries: page})
	}
	return err
}

func (s peerService) CoverPrefix(ctx context.Context, req *peerpb.CoverPrefixRequest) (*peerpb.CoverPrefixResponse, error) {
	in, err := s.node.incarnation(ctx)
	if err != nil {
		return nil, err
	}
	done, err := in.Engine.CoverPrefix(ctx, req)
	return &peerpb.CoverPrefixResponse{Partitions: done}, err
}
