// Package session is the client's side of a session: one stream to one node,
// which batches its callers' operations and keeps a holder's lease alive. SDKs
// and nodes use it alike.
package session

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/holder"
	"github.com/freshline-cache/freshline/internal/lease"
	"github.com/freshline-cache/freshline/internal/wire"
)

const (
	// beatsPerLease heartbeats are sent in each lease, so that most can be late.
	beatsPerLease = 5
	// silence is how long a node may send nothing before the stream is given up.
	silence = 4 * time.Second
	// farewell bounds the wait for a goodbye to be heard.
	farewell = 500 * time.Millisecond
)

var (
	errSilent = errors.New("the node stopped answering")
	errClosed = errors.New("the session was closed")
)

// Config says what a stream connects to.
type Config struct {
	Conn *grpc.ClientConn
	// Method is the full name of a Connect RPC.
	Method string
	// Node is the id that the other end must have.
	Node uint64
	// Holder, if set, is given a lease on this session.
	Holder *holder.Holder
	// OnRing, if set, is called on the stream's goroutine with each new ring.
	OnRing func(*pb.Ring)
}

// Stream is one session. Once broken it stays broken.
type Stream struct {
	cfg    Config
	stream grpc.ClientStream
	outbox *wire.Outbox
	lease  *holder.Lease
	cancel context.CancelCauseFunc
	ready  chan struct{} // closed at the first renewal
	done   chan struct{} // closed when every call has been answered or failed

	// resuming counts the callers that have a result and have not yet run.
	resuming atomic.Int32
	heard    atomic.Bool
	term     atomic.Int64 // the longest lease granted so far

	mu      sync.Mutex // guards the rest
	calls   []*Call    // by operation id
	free    []uint64
	closing bool
	pace    pace
	due     clock.Instant // no call has an earlier deadline
	expiry  *time.Timer   // fires just after due
}

// Open starts a session. ctx bounds only the wait for the node's first answer.
func Open(ctx context.Context, cfg Config) (*Stream, error) {
	life, cancel := context.WithCancelCause(context.Background())
	defer context.AfterFunc(ctx, func() { cancel(context.Cause(ctx)) })()
	stream, err := cfg.Conn.NewStream(life, &grpc.StreamDesc{ServerStreams: true, ClientStreams: true}, cfg.Method)
	if err != nil {
		cancel(err)
		return nil, err
	}
	s := &Stream{
		cfg: cfg, stream: stream, outbox: wire.NewOutbox(stream.SendMsg),
		cancel: cancel, ready: make(chan struct{}), done: make(chan struct{}),
		due: clock.Never, expiry: time.NewTimer(time.Hour),
	}
	if cfg.Holder != nil {
		s.lease = cfg.Holder.Open()
	}
	s.outbox.Append(wire.Hello, &pb.Hello{Node: cfg.Node, Holder: s.lease != nil})
	_ = s.outbox.Flush() // a failure shows when receiving
	s.heartbeat()
	go s.run(life)
	select {
	case <-s.ready:
		return s, nil
	case <-s.done:
		return nil, context.Cause(life)
	}
}

func (s *Stream) run(ctx context.Context) {
	var workers sync.WaitGroup
	workers.Go(func() { _ = s.outbox.Run(ctx) }) // a failure shows when receiving
	workers.Go(func() { s.beat(ctx) })
	s.cancel(s.receive())
	if s.lease != nil {
		s.lease.Close()
	}
	workers.Wait()
	s.failCalls(context.Cause(ctx))
	close(s.done)
}

func (s *Stream) receive() error {
	var (
		frame wire.Frame
		ack   pb.Acknowledgement
	)
	for {
		if err := s.stream.RecvMsg(&frame); err != nil {
			return err
		}
		s.heard.Store(true)
		s.resuming.Add(1)
		ack.Sequence, ack.Released = 0, ack.Released[:0]
		// The node writes fields in the order in which things happened, but a
		// proxy that re-encodes the batch still has invalidations before the
		// renewal, since their field number is lower.
		for field, err := range frame.Fields() {
			if err == nil {
				err = s.handle(field, &ack)
			}
			if err != nil {
				return err
			}
		}
		s.resumed()
		if ack.Sequence != 0 {
			s.outbox.Append(wire.Acknowledgement, &ack)
			s.outbox.Wake()
		}
	}
}

func (s *Stream) handle(field wire.Field, ack *pb.Acknowledgement) error {
	switch field.Number {
	case wire.Result:
		result := resultPool.Get().(*pb.Result)
		if err := result.UnmarshalVT(field.Bytes); err != nil {
			return err
		}
		s.deliver(result)
	case wire.Invalidation:
		return decode(field, func(inv *pb.Invalidation) {
			ack.Sequence = inv.Sequence
			if s.lease != nil && s.lease.Apply(inv) {
				ack.Released = append(ack.Released, inv.Sequence)
			}
		})
	case wire.Renewal:
		return decode(field, s.renew)
	case wire.Ring:
		if s.cfg.OnRing != nil {
			return decode(field, s.cfg.OnRing)
		}
	case wire.Draining:
		s.mu.Lock()
		defer s.mu.Unlock()
		s.closing = true
		s.leaveIfDrained()
	}
	return nil
}

func decode[T any, P interface {
	*T
	wire.Message
}](field wire.Field, use func(P)) error {
	m := P(new(T))
	if err := m.UnmarshalVT(field.Bytes); err != nil {
		return err
	}
	use(m)
	return nil
}

// heartbeat is numbered with the time at which it is sent, which the renewal
// then brings back.
func (s *Stream) heartbeat() {
	s.outbox.AppendVarint(wire.Heartbeat, uint64(clock.Now()))
	s.outbox.Wake()
}

func (s *Stream) renew(r *pb.Renewal) {
	if s.lease != nil && r.LeaseNanos > 0 {
		s.lease.Extend(lease.End(clock.Instant(r.Heartbeat), time.Duration(r.LeaseNanos)))
		s.term.Store(max(s.term.Load(), r.LeaseNanos))
	}
	select {
	case <-s.ready:
	default:
		close(s.ready)
	}
}

// beat sends heartbeats, and ends calls that are past their deadline. Silence is
// counted in beats, so that a pause of this process is not blamed on the node.
func (s *Stream) beat(ctx context.Context) {
	const shortest = 20 * time.Millisecond
	timer := time.NewTimer(shortest)
	defer timer.Stop()
	for quiet := time.Duration(0); quiet < silence; {
		select {
		case <-ctx.Done():
			return
		case <-s.expiry.C:
			s.expireCalls(clock.Now())
			continue
		case <-timer.C:
		}
		interval := lease.CopyTerm / beatsPerLease
		if term := time.Duration(s.term.Load()); term > 0 {
			interval = min(max(term/beatsPerLease, shortest), interval)
		}
		timer.Reset(interval)
		if quiet += interval; s.heard.Swap(false) {
			quiet = 0
		}
		s.heartbeat()
	}
	s.cancel(errSilent)
}

// leaveIfDrained says goodbye once the last result of a closing session is in.
func (s *Stream) leaveIfDrained() {
	if s.closing && len(s.free) == len(s.calls) {
		s.goodbye()
	}
}

// goodbye tells the node, which then ends the stream. The copies go first: the
// node stops waiting for this holder as soon as it hears.
func (s *Stream) goodbye() {
	if s.lease != nil {
		s.lease.Close()
	}
	s.outbox.AppendVarint(wire.Goodbye, 1)
	s.outbox.Wake()
}

// Done is closed when the session is over.
func (s *Stream) Done() <-chan struct{} { return s.done }

// Close ends the session, so that no write waits for it. Calls in flight fail.
func (s *Stream) Close() {
	s.mu.Lock()
	s.closing = true
	s.mu.Unlock()
	s.goodbye()
	timer := time.NewTimer(farewell)
	defer timer.Stop()
	select {
	case <-s.done:
	case <-timer.C:
	}
	s.Abort()
}

// Abort ends the session without a word, and waits for its goroutines.
func (s *Stream) Abort() {
	s.cancel(errClosed)
	<-s.done
}
