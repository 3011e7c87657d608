package route

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/session"
)

const (
	// openTimeout bounds one attempt to open a session.
	openTimeout = 3 * time.Second
	// firstWait is how long callers wait for a link's first session before they
	// take another way.
	firstWait = 500 * time.Millisecond
	// minReopen and maxReopen bound the pause after a failed attempt.
	minReopen = 10 * time.Millisecond
	maxReopen = time.Second
)

// link is the way to one incarnation of a node. It opens a session when one is
// needed, and again after it breaks.
type link struct {
	router *Router
	node   *pb.RingNode
	ctx    context.Context
	cancel context.CancelFunc
	stream atomic.Pointer[session.Stream]

	mu       sync.Mutex // guards the rest
	conn     *grpc.ClientConn
	opening  chan struct{} // closed when the attempt under way ends
	patience clock.Instant // until when callers wait for that attempt
	retryAt  clock.Instant
	pause    time.Duration
	err      error // why the last attempt failed
	workers  sync.WaitGroup
}

func (r *Router) newLink(node *pb.RingNode) *link {
	ctx, cancel := context.WithCancel(context.Background())
	return &link{router: r, node: node, ctx: ctx, cancel: cancel}
}

func (l *link) connection() (*grpc.ClientConn, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ctx.Err() != nil {
		return nil, l.unreachable()
	}
	if l.conn == nil {
		conn, err := l.router.cfg.Dial(l.node.Address)
		if err != nil {
			l.err = err
			return nil, l.unreachable()
		}
		l.conn = conn
	}
	return l.conn, nil
}

func (l *link) unreachable() error {
	cause := "no session is open"
	if l.err != nil {
		cause = fault.From(l.err).Message
	}
	return fault.New(fault.Unreachable, "node %q at %s is out of reach: %s", l.node.Name, l.node.Address, cause)
}

// session returns the open session, or an error with the reason Unreachable.
func (l *link) session(ctx context.Context, deadline clock.Instant) (*session.Stream, error) {
	if s := l.stream.Load(); s != nil {
		return s, nil
	}
	if opening, wait := l.startOpening(); wait > 0 {
		timer := time.NewTimer(min(wait, deadline.Sub(clock.Now())))
		defer timer.Stop()
		select {
		case <-opening:
		case <-timer.C:
		case <-ctx.Done():
			return nil, fault.From(ctx.Err())
		}
	}
	if s := l.stream.Load(); s != nil {
		return s, nil
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return nil, l.unreachable()
}

func (l *link) startOpening() (opening <-chan struct{}, wait time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	now := clock.Now()
	if l.opening == nil && l.stream.Load() == nil && now >= l.retryAt && l.ctx.Err() == nil {
		l.opening, l.patience = make(chan struct{}), now
		if l.err == nil {
			l.patience = now.Add(firstWait)
		}
		l.workers.Go(l.run)
	}
	if l.opening == nil {
		return nil, 0
	}
	return l.opening, l.patience.Sub(now)
}

// run opens one session and sees it to its end.
func (l *link) run() {
	s, err := l.open()
	l.mu.Lock()
	l.stream.Store(s)
	close(l.opening)
	l.opening, l.err = nil, err
	if err != nil {
		l.pause = min(max(2*l.pause, minReopen), maxReopen)
		l.retryAt = clock.Now().Add(l.pause)
		l.mu.Unlock()
		return
	}
	l.pause = 0
	l.mu.Unlock()
	select {
	case <-s.Done():
	case <-l.ctx.Done():
		s.Close()
	}
	l.stream.CompareAndSwap(s, nil)
}

func (l *link) open() (*session.Stream, error) {
	conn, err := l.connection()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(l.ctx, openTimeout)
	defer cancel()
	cfg := l.router.cfg
	return session.Open(ctx, session.Config{Conn: conn, Method: cfg.Method, Node: l.node.Id, Holder: cfg.Holder, OnRing: l.router.SetRing})
}

func (l *link) close() {
	l.mu.Lock()
	l.cancel()
	conn := l.conn
	l.mu.Unlock()
	l.workers.Wait()
	if conn != nil {
		_ = conn.Close() // it fails only if already closed
	}
}
