package session

import (
	"context"
	"errors"
	"sync"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/holder"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/wire"
)

const (
	maxCalls  = 1 << 16
	maxQueued = 128 << 20
	// expirySlack is how long after a deadline its call is ended. It lets a
	// context's own timer come first, and bounds how often the calls are scanned.
	expirySlack = 5 * time.Millisecond
)

// Call is an operation in flight.
type Call struct {
	stream   *Stream
	done     chan struct{} // takes one signal, once result or err is set
	id       uint64
	batch    uint64
	bytes    int
	sent     clock.Instant
	deadline clock.Instant
	// cache and key are kept so that an unwanted fill token can be given back.
	cache, key string
	result     *pb.Result
	err        error
}

var errExpired = fault.New(fault.OutcomeUnknown, "the key's owner did not answer in time")

var callPool = sync.Pool{New: func() any { return &Call{done: make(chan struct{}, 1)} }}

// Start sends an operation, and does not keep it. Its error has the reason
// Unreachable or Overloaded, and means that nothing was sent.
func (s *Stream) Start(op *pb.Operation, now, deadline clock.Instant) (*Call, error) {
	s.mu.Lock()
	pending := len(s.calls) - len(s.free)
	if err := s.refusal(pending); err != nil {
		s.mu.Unlock()
		return nil, err
	}
	c := callPool.Get().(*Call)
	c.stream, c.sent, c.deadline, c.cache, c.key = s, now, deadline, op.Cache, op.Key
	s.enqueue(c, op)
	s.expireBy(deadline, now)
	sendNow := s.pace.started(c.batch, pending)
	s.mu.Unlock()
	if sendNow {
		s.outbox.TryFlush()
	} else if s.resuming.Load() == 0 {
		s.outbox.Wake()
	}
	return c, nil
}

// resumed records that a caller has taken its result, or that a batch of results
// has been handed out. The last of them has the operations sent that the others
// have started meanwhile, so that callers answered together travel together again.
func (s *Stream) resumed() {
	if s.resuming.Add(-1) == 0 && s.outbox.Queued() > 0 {
		s.outbox.Wake()
	}
}

func (s *Stream) refusal(pending int) error {
	switch {
	case s.closing:
		return fault.New(fault.Unreachable, "the session with the key's owner has closed")
	case pending >= maxCalls || s.outbox.Queued() > maxQueued:
		return fault.New(fault.Overloaded, "too much is waiting to be sent to the key's owner; slow down")
	}
	return nil
}

func (s *Stream) enqueue(c *Call, op *pb.Operation) {
	if n := len(s.free); n > 0 {
		c.id, s.free = s.free[n-1], s.free[:n-1]
		s.calls[c.id] = c
	} else {
		c.id = uint64(len(s.calls))
		s.calls = append(s.calls, c)
	}
	op.Id = c.id
	c.batch, c.bytes = s.outbox.Append(wire.Operation, op)
	s.pace.unanswered += c.bytes
}

// Wait returns the call's reply. It must be called exactly once, and soon: other
// calls may not be sent until it has been.
func (c *Call) Wait(ctx context.Context) (holder.Reply, error) {
	if cancelled := ctx.Done(); cancelled == nil {
		<-c.done
	} else {
		select {
		case <-c.done:
		case <-cancelled:
			c.stream.mu.Lock()
			c.stream.orphan(c, fault.From(ctx.Err()))
			c.stream.mu.Unlock()
			<-c.done
		}
	}
	if c.result != nil {
		c.stream.resumed()
	}
	reply, err := holder.Reply{Result: c.result, Lease: c.stream.lease, Sent: c.sent}, c.err
	*c = Call{done: c.done}
	callPool.Put(c)
	if errors.Is(err, errExpired) {
		if deadline, ok := ctx.Deadline(); ok && time.Until(deadline) <= 0 {
			err = fault.From(context.DeadlineExceeded) // whichever timer was first
		}
	}
	return reply, err
}

// orphan fails a call that is still in flight. Its id stays taken until the
// node answers, so that the answer cannot reach another caller.
func (s *Stream) orphan(c *Call, err error) {
	if s.calls[c.id] != c {
		return
	}
	s.calls[c.id] = &Call{id: c.id, bytes: c.bytes, cache: c.cache, key: c.key, deadline: clock.Never}
	c.finish(nil, err)
}

func (c *Call) finish(result *pb.Result, err error) {
	if c.done != nil {
		c.result, c.err = result, err
		c.done <- struct{}{}
	}
}

func (s *Stream) deliver(result *pb.Result) {
	s.mu.Lock()
	if result.Id >= uint64(len(s.calls)) || s.calls[result.Id] == nil {
		s.mu.Unlock()
		return
	}
	c := s.calls[result.Id]
	s.calls[c.id], s.free = nil, append(s.free, c.id)
	s.pace.unanswered -= c.bytes
	if c.done == nil && len(result.Token) > 0 && !s.closing {
		// Others may be waiting for the load that this caller will never make.
		abandon := &pb.Operation{Kind: kind.Abandon, Cache: c.cache, Key: c.key, Token: result.Token}
		s.enqueue(&Call{deadline: clock.Never}, abandon)
		s.outbox.Wake()
	}
	s.leaveIfDrained()
	s.mu.Unlock()
	if c.done != nil {
		s.resuming.Add(1)
	}
	c.finish(result, fault.Decode(result.Error))
}

// expireBy makes sure that expireCalls runs soon after the deadline.
func (s *Stream) expireBy(deadline, now clock.Instant) {
	if deadline < s.due {
		s.due = deadline
		s.expiry.Reset(min(deadline.Sub(now), time.Hour) + expirySlack)
	}
}

// expireCalls stands in for a timer on each call.
func (s *Stream) expireCalls(now clock.Instant) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.due = clock.Never
	for _, c := range s.calls {
		switch {
		case c == nil:
		case now >= c.deadline:
			s.orphan(c, errExpired)
		default:
			s.expireBy(c.deadline, now)
		}
	}
}

func (s *Stream) failCalls(cause error) {
	lastSent := s.outbox.Close()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closing = true
	for id, c := range s.calls {
		switch {
		case c == nil:
		case c.batch > lastSent:
			c.finish(nil, fault.New(fault.Unreachable, "the session with the key's owner broke: %v", cause))
		default:
			c.finish(nil, fault.New(fault.OutcomeUnknown, "the session with the key's owner broke before it answered: %v", cause))
		}
		s.calls[id] = nil
	}
}
