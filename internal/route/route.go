package route

import (
	"context"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/holder"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/session"
)

const (
	minPause = time.Millisecond
	maxPause = 100 * time.Millisecond
	// lastWord is kept back from a deadline, so that the caller learns why its
	// operation failed and not merely that time ran out.
	lastWord = 20 * time.Millisecond
)

// Deadline returns when a call that starts now is due: at the context's
// deadline, or after timeout if it has none.
func Deadline(ctx context.Context, now clock.Instant, timeout time.Duration) clock.Instant {
	if deadline, ok := ctx.Deadline(); ok {
		return now.Add(time.Until(deadline))
	}
	return now.Add(timeout)
}

// Attempt is an operation whose first try has been sent, if it could be at once.
type Attempt struct {
	router    *Router
	op        *pb.Operation
	deadline  clock.Instant
	call      *session.Call
	partition uint32
}

// Do runs an operation on its key's owner. It sets the operation's id and timeout.
func (r *Router) Do(ctx context.Context, op *pb.Operation, now, deadline clock.Instant) (holder.Reply, error) {
	if err := ctx.Err(); err != nil {
		return holder.Reply{}, fault.From(err)
	}
	return r.Start(op, now, deadline).Wait(ctx)
}

// Start sends an operation if a session with its owner is open, ahead of any
// that is sent later. It does not block. The operation is used until Wait returns.
func (r *Router) Start(op *pb.Operation, now, deadline clock.Instant) Attempt {
	a := Attempt{router: r, op: op, deadline: deadline}
	var l *link
	if a.partition, l = r.table.Load().owner(op.Key); l != nil {
		if s := l.stream.Load(); s != nil {
			a.call, _ = start(s, op, now, deadline) // Wait tries again, and reports a failure
		}
	}
	return a
}

func start(s *session.Stream, op *pb.Operation, now, deadline clock.Instant) (*session.Call, error) {
	op.TimeoutNanos = max(int64(deadline.Sub(now))-op.WaitNanos, 1)
	return s.Start(op, now, deadline)
}

// Wait returns the operation's reply, trying again as needed.
func (a Attempt) Wait(ctx context.Context) (holder.Reply, error) {
	r := a.router
	for pause := minPause; ; pause = min(2*pause, maxPause) {
		t := r.table.Load()
		reply, err := a.try(ctx, t)
		if err == nil {
			return reply, nil
		}
		if !repeatable(a.op, err) {
			return holder.Reply{}, err
		}
		if r.cfg.Stale != nil {
			r.cfg.Stale()
		}
		if err := r.Pause(ctx, t.replaced, pause, a.deadline, err); err != nil {
			return holder.Reply{}, err
		}
	}
}

func (a *Attempt) try(ctx context.Context, t *table) (reply holder.Reply, err error) {
	if call := a.call; call != nil {
		a.call = nil
		reply, err = call.Wait(ctx)
	} else {
		var l *link
		a.partition, l = t.owner(a.op.Key)
		reply, err = a.send(ctx, l)
	}
	reply.Partition = a.partition
	return reply, err
}

func (a *Attempt) send(ctx context.Context, l *link) (holder.Reply, error) {
	cfg := &a.router.cfg
	if l != nil && l.node.Id == cfg.Self {
		return cfg.Local(ctx, a.op, a.deadline)
	}
	call, err := a.connect(ctx, l)
	if err == nil {
		return call.Wait(ctx)
	}
	if cfg.Detour != nil && fault.Is(err, fault.Unreachable) {
		return cfg.Detour(ctx, a.op, a.deadline)
	}
	return holder.Reply{}, err
}

func (a *Attempt) connect(ctx context.Context, l *link) (*session.Call, error) {
	if l == nil || a.router.cfg.Dial == nil {
		return nil, fault.New(fault.Unreachable, "no node owns the key's partition at the moment")
	}
	s, err := l.session(ctx, a.deadline)
	if err != nil {
		return nil, err
	}
	return start(s, a.op, clock.Now(), a.deadline)
}

// Pause waits before another try: for the ring to be replaced, or for pause. If
// there is no time for one, it returns the error to give up with.
func (r *Router) Pause(ctx context.Context, replaced <-chan struct{}, pause time.Duration, deadline clock.Instant, cause error) error {
	if clock.Now().Add(pause+lastWord) >= deadline || r.isClosed() {
		if fault.Is(cause, fault.NotOwner) {
			return fault.New(fault.Unreachable, "%v; no owner took over in time", cause)
		}
		return cause
	}
	timer := time.NewTimer(pause)
	defer timer.Stop()
	select {
	case <-replaced:
	case <-timer.C:
	case <-ctx.Done():
		return fault.From(ctx.Err())
	}
	return nil
}

// repeatable reports whether an operation that failed so may be sent again:
// because it provably was not applied, or because a repeat is harmless.
func repeatable(op *pb.Operation, err error) bool {
	switch fault.From(err).Reason {
	case fault.NotOwner, fault.Unreachable:
		return true
	case fault.OutcomeUnknown:
		return kind.Repeatable(op.Kind)
	default:
		return false
	}
}
