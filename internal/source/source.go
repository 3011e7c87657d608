// Package source calls the SourceServices that cache definitions name.
package source

import (
	"context"
	"crypto/tls"
	"errors"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/wire"
)

// Pool holds a connection to each source in use.
type Pool struct {
	// TLS is used for sources whose address starts with tls://. Nil means the
	// system's roots.
	TLS *tls.Config

	mu     sync.Mutex
	conns  map[string]*grpc.ClientConn
	closed bool
}

func (p *Pool) client(address string) (pb.SourceServiceClient, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if conn := p.conns[address]; conn != nil {
		return pb.NewSourceServiceClient(conn), nil
	}
	if p.closed {
		return nil, errors.New("the node is stopping")
	}
	// A stock server drops clients that ping it as often as nodes ping each other.
	options := []grpc.DialOption{grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 6 * time.Minute})}
	target, secure := strings.CutPrefix(address, "tls://")
	if secure {
		options = append(options, grpc.WithTransportCredentials(credentials.NewTLS(p.TLS)))
	}
	conn, err := wire.Dial("dns:///"+target, options...)
	if err != nil {
		return nil, err
	}
	if p.conns == nil {
		p.conns = map[string]*grpc.ClientConn{}
	}
	p.conns[address] = conn
	return pb.NewSourceServiceClient(conn), nil
}

// Retain closes the connections to the sources that are no longer in use.
func (p *Pool) Retain(inUse func(address string) bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for address, conn := range p.conns {
		if !inUse(address) {
			_ = conn.Close() // it fails only if already closed
			delete(p.conns, address)
		}
	}
}

// Close closes every connection, for good.
func (p *Pool) Close() {
	p.mu.Lock()
	p.closed = true
	p.mu.Unlock()
	p.Retain(func(string) bool { return false })
}

// Method is a call of a SourceService client.
type Method[Req, Resp any] func(pb.SourceServiceClient, context.Context, Req, ...grpc.CallOption) (Resp, error)

// Call makes one call. If it fails, settled says whether the source certainly
// has not written anything and never will.
func Call[Req, Resp any](ctx context.Context, p *Pool, address string, method Method[Req, Resp], req Req) (resp Resp, settled bool, err error) {
	var reached peer.Peer
	client, err := p.client(address)
	if err == nil {
		resp, err = method(client, ctx, req, grpc.Peer(&reached))
	}
	if err == nil {
		return resp, true, nil
	}
	s := status.Convert(err)
	settled = reached.Addr == nil || wroteNothing(s.Code())
	switch {
	case s.Code() == codes.Canceled && ctx.Err() != nil:
		err = fault.From(ctx.Err())
	case s.Code() == codes.DeadlineExceeded:
		err = fault.New(fault.DeadlineExceeded, "the source at %s did not answer within the call's deadline", address)
	case s.Code() == codes.Unavailable || reached.Addr == nil:
		err = fault.New(fault.SourceUnreachable, "the source at %s is out of reach: %s", address, s.Message())
	default:
		// The source's own code means something to its callers, so it is kept.
		err = &fault.Error{Code: s.Code(), Reason: fault.SourceFailed, Message: "the source failed: " + s.Message()}
	}
	return resp, settled, err
}

func wroteNothing(code codes.Code) bool {
	switch code {
	case codes.InvalidArgument, codes.NotFound, codes.AlreadyExists, codes.PermissionDenied, codes.FailedPrecondition,
		codes.Aborted, codes.OutOfRange, codes.Unimplemented, codes.Unauthenticated:
		return true
	default:
		return false
	}
}
