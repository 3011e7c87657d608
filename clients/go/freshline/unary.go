package freshline

import (
	"context"
	"errors"
	"slices"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/peer"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/holder"
	"github.com/freshline-cache/freshline/internal/route"
)

const (
	// ringEvery is how often the ring is asked for, in case no session brings it.
	// minRingPause is the least time between two such requests.
	ringEvery    = 5 * time.Second
	minRingPause = 50 * time.Millisecond
	ringTimeout  = time.Second

	minRetryPause = 5 * time.Millisecond
	maxRetryPause = 200 * time.Millisecond
)

// rpc makes one unary call on a connection, with the option.
type rpc func(ctx context.Context, conn *grpc.ClientConn, option grpc.CallOption) error

// unary makes a call through any node, preferably the owner of key if that is
// not empty. It tries again while that is safe and there is time.
func (c *Client) unary(ctx context.Context, key string, repeatable bool, call rpc) error {
	deadline := route.Deadline(ctx, clock.Now(), c.options.Timeout)
	if err := c.awaitIntroduction(ctx, deadline); err != nil {
		return err
	}
	for pause := minRetryPause; ; pause = min(2*pause, maxRetryPause) {
		_, replaced := c.router.Ring()
		err := c.throughAny(ctx, c.router.Owner(key), deadline, call)
		if !fault.Is(err, fault.Unreachable) && (!repeatable || !fault.Is(err, fault.OutcomeUnknown)) {
			return err
		}
		if !repeatable && fault.From(err).Code == codes.Unavailable && !isUnsent(err) {
			return err // the node may have done a part of the call
		}
		c.refreshRing()
		if err := c.router.Pause(ctx, replaced, pause, deadline, err); err != nil {
			return err
		}
	}
}

// unsent marks the error of a call that reached no node.
type unsent struct{ error }

func (u unsent) Unwrap() error { return u.error }

func isUnsent(err error) bool {
	_, ok := err.(unsent) //nolint:errorlint // it is never wrapped
	return ok
}

// throughAny makes a call through the first node that it reaches.
func (c *Client) throughAny(ctx context.Context, preferred uint64, deadline clock.Instant, call rpc) error {
	if c.ctx.Err() != nil {
		return fault.New(fault.Canceled, "the client is closed")
	}
	bounded, cancel := context.WithTimeout(ctx, deadline.Sub(clock.Now()))
	defer cancel()
	var failure *fault.Error
	for _, conn := range c.entries(preferred) {
		var reached peer.Peer
		err := call(bounded, conn, grpc.Peer(&reached))
		if err == nil {
			return nil
		}
		if failure = fault.From(err); failure.Reason != "" {
			return failure
		}
		if errors.Is(ctx.Err(), context.Canceled) {
			return fault.From(ctx.Err()) // which says nothing about the node
		}
		// No Freshline node has answered, so the next call starts with another.
		c.nextEntry.Add(1)
		switch code := failure.Code; {
		case ctx.Err() != nil:
			return fault.From(ctx.Err())
		case overdue(ctx):
			return fault.From(context.DeadlineExceeded)
		case code != codes.Unavailable && code != codes.Canceled && code != codes.DeadlineExceeded:
			return failure
		case reached.Addr != nil:
			return fault.New(fault.OutcomeUnknown, "the node at %s did not answer: %s", conn.Target(), failure.Message)
		}
	}
	return unsent{fault.New(fault.Unreachable, "no node is in reach; check the address and that a node is running: %s", failure.Message)}
}

// overdue reports whether a context's deadline has passed, which gRPC can notice
// before the context does.
func overdue(ctx context.Context) bool {
	deadline, ok := ctx.Deadline()
	return ok && time.Until(deadline) <= 0
}

// entries lists the connections through which a call can be made, the most
// promising first: nodes with a live session, the given addresses, the rest.
func (c *Client) entries(preferred uint64) []*grpc.ClientConn {
	var live, rest []*grpc.ClientConn
	ring, _ := c.router.Ring()
	turn := c.nextEntry.Load()
	for _, node := range rotated(ring.Nodes, turn) {
		switch conn, err := c.router.Conn(node.Id); {
		case err != nil:
		case node.Stopping || !c.router.Connected(node.Id):
			rest = append(rest, conn)
		case node.Id == preferred:
			live = slices.Insert(live, 0, conn)
		default:
			live = append(live, conn)
		}
	}
	return slices.Concat(live, rotated(c.seeds, turn), rest)
}

func rotated[T any](items []T, turn uint64) []T {
	if len(items) == 0 {
		return nil
	}
	first := turn % uint64(len(items))
	return slices.Concat(items[first:], items[:first])
}

// execute runs an operation through a node that need not own its key.
func (c *Client) execute(ctx context.Context, op *pb.Operation, deadline clock.Instant) (reply holder.Reply, err error) {
	reply.Sent = clock.Now()
	err = c.throughAny(ctx, 0, deadline, func(ctx context.Context, conn *grpc.ClientConn, option grpc.CallOption) error {
		resp, err := pb.NewSessionServiceClient(conn).Execute(ctx, &pb.ExecuteRequest{Operation: op}, option)
		if reply.Result = resp.GetResult(); reply.Result == nil {
			reply.Result = &pb.Result{}
		}
		return err
	})
	return reply, err
}

func (c *Client) refreshRing() {
	select {
	case c.stale <- struct{}{}:
	default:
	}
}

func (c *Client) keepRing() {
	c.getRing()
	close(c.introduced)
	for {
		wait := ringEvery
		if ring, _ := c.router.Ring(); len(ring.Nodes) == 0 {
			wait = maxRetryPause
		}
		select {
		case <-c.ctx.Done():
			return
		case <-c.stale:
		case <-time.After(wait):
		}
		c.getRing()
		select {
		case <-c.ctx.Done():
		case <-time.After(minRingPause):
		}
	}
}

// getRing fails silently: calls then find out for themselves what is wrong.
func (c *Client) getRing() {
	_ = c.throughAny(c.ctx, 0, clock.Now().Add(ringTimeout), func(ctx context.Context, conn *grpc.ClientConn, option grpc.CallOption) error {
		resp, err := pb.NewSessionServiceClient(conn).GetRing(ctx, &pb.GetRingRequest{}, option)
		if err == nil {
			c.router.SetRing(resp.Ring)
		} else {
			c.nextEntry.Add(1) // even a node that answers may have left its cluster
		}
		return err
	})
}

// awaitIntroduction holds back a new client's first calls until it has tried to
// learn the ring, so that they too go straight to their owners.
func (c *Client) awaitIntroduction(ctx context.Context, deadline clock.Instant) error {
	select {
	case <-c.introduced:
		return nil
	default:
	}
	select {
	case <-c.introduced:
		return nil
	case <-time.After(deadline.Sub(clock.Now()) / 2): // the call may yet find a way
		return nil
	case <-ctx.Done():
		return fault.From(ctx.Err())
	}
}
