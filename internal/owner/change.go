package owner

import (
	"context"
	"errors"
	"time"

	"google.golang.org/protobuf/proto"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/token"
	"github.com/freshline-cache/freshline/internal/tracing"
	"github.com/freshline-cache/freshline/internal/tracker"
	"github.com/freshline-cache/freshline/levels"
)

// FillGrace is how long a fill that replaces a lower version gives holders to
// acknowledge. After that it answers "not stored", and finishes by itself.
const FillGrace = 250 * time.Millisecond

// change is one change of one key, from its decision to its end.
type change struct {
	decision
	call   Call
	p      *partition
	levels *levels.Hierarchy
	fence  levels.Fence
	effect effect
	// turn is nil for a change that is made at once, under one hold of the lock.
	turn    *turn
	holders tracker.Pending
	// deleted is set if the change took an entry out of the memory level.
	deleted bool
	// err is what the caller is told. The change is seen through regardless.
	err error
}

func (e *Engine) change(ctx context.Context, p *partition, call Call, res *pb.Result) error {
	for {
		c := change{decision: decision{op: call.Op, res: res, key: call.key()}, call: call, p: p}
		if err := c.readToken(); err != nil {
			return err
		}
		p.mu.Lock()
		blocker, err := e.begin(ctx, &c)
		if blocker != nil && call.Op.Kind == kind.Fill {
			p.giveUp(c.key, c.load.ID, lookAgain, c.now) // a fill never waits for a writer
			blocker = nil
		}
		p.mu.Unlock()
		switch {
		case blocker != nil && call.Inline:
			return ErrWouldBlock
		case blocker != nil:
			if err := call.await(ctx, blocker); err != nil {
				return err
			}
		case err != nil || c.turn == nil:
			return err
		default:
			return e.seeThrough(ctx, new(c))
		}
	}
}

func (c *change) readToken() (err error) {
	switch op := c.op; {
	case len(op.Token) == len(c.id) && op.Kind != kind.Fill:
		c.id = guard.ID(op.Token)
	case op.Kind >= kind.BeginWrite:
		err = fault.New(fault.MalformedToken, "the operation has no write id")
	case len(op.Token) > 0:
		c.load, err = token.DecodeFill(op.Token)
	}
	return err
}

// begin decides a change under the partition's lock. It returns what to wait for
// if the change cannot begin yet. Otherwise the change is either over, or has
// c.turn and must be seen through.
func (e *Engine) begin(ctx context.Context, c *change) (blocker <-chan struct{}, err error) {
	p := c.p
	c.now = clock.Now()
	if c.levels, err = e.enter(p, c.op.Cache, c.now); err != nil {
		return nil, err
	}
	c.cache, c.guard, c.fence = c.levels.Cache(), p.guard, p.fence()
	if blocker, err := e.queue(c); blocker != nil || err != nil {
		return blocker, err
	}
	reserved := c.turn != nil
	if !reserved && e.mustWait(c) {
		if c.call.Inline {
			return nil, ErrWouldBlock
		}
		if e.turns.Load() >= turnLimit(c.op.Kind == kind.RenewWrite || c.op.Kind == kind.EndWrite || c.op.Kind == kind.Unreserve) {
			return nil, errTooManyTurns()
		}
		c.turn = e.takeTurn(p, c.key)
	}
	if blocker, err = e.prepare(ctx, c); blocker == nil && err == nil {
		if e.start(c) {
			return nil, nil
		}
		err = c.err
	}
	if reserved && blocker != nil {
		e.reserve(c) // or another caller could write the key while this one waits
	}
	if c.turn != nil {
		e.endTurn(p, c.key, c.turn)
		c.turn = nil
	}
	return blocker, err
}

// mustWait reports whether a change may have to wait for anything outside the node.
func (e *Engine) mustWait(c *change) bool {
	if c.cache.Redis.Exists() || c.op.Kind == kind.Reserve || c.p.backedUp(c.cache, c.changesGuard()) {
		return true
	}
	if c.op.Kind == kind.Fill && (c.op.Version == nil || c.cache.LocalOnly()) {
		return false // it can only fill an empty slot, and a turn would shut out other nodes' fills
	}
	return e.tracker.HeldElsewhere(c.cache.Cells.Key(c.op.Key))
}

// changesGuard reports whether backups may have to learn of the guard's step.
func (c *change) changesGuard() bool {
	k := c.op.Kind
	return (k >= kind.BeginWrite && k <= kind.EndWrite) || (c.cache.Nonstrict && (k == kind.Update || k == kind.Remove))
}

// prepare reads the current entry and decides, unless a wide change is in the way.
func (e *Engine) prepare(ctx context.Context, c *change) (blocker <-chan struct{}, err error) {
	p, op := c.p, c.op
	if needsCurrent(op) {
		// A put's level says where to store. Its condition is about the key.
		level := op.Level
		if op.Kind == kind.Put {
			level = 0
		}
		if c.cache.Memory.In(level) {
			c.current, c.present = c.levels.Get(p.id, op.Key, c.now, false)
		}
		for again := !c.present && c.cache.Redis.In(level); again; {
			if c.current, c.present, err = e.readDeep(ctx, p, c.levels, c.call, false); err != nil {
				return nil, err
			}
			// A wide change that ended during the read may have voided what it found.
			again = c.present && p.guard.WidelyTouched(op.Cache, c.current.Tags) >= c.now
			c.now = clock.Now()
		}
	}
	if kind.Carries(op.Kind) || op.Kind == kind.Expire || op.Kind == kind.Increment {
		if w := p.wideOver(op.Cache, c.tags()); w != nil && (op.Kind != kind.EndWrite || op.Committed) {
			return w.done, nil
		}
	}
	tooLarge := c.checkSize()
	if tooLarge != nil && (op.Kind == kind.Put || op.Kind == kind.Fill) {
		p.giveUp(c.key, c.load.ID, uncacheable, c.now)
		return nil, tooLarge
	}
	if c.effect, err = c.decide(); tooLarge != nil && c.effect.stores() {
		c.effect = remove
	}
	return nil, err
}

func (c *change) checkSize() error {
	if len(c.op.Value) == 0 || c.cache.Redis.In(c.op.Level) {
		return nil
	}
	return c.levels.Fits(c.op.Key, store.Entry{Value: c.op.Value, Tags: c.tags()})
}

// start acts on a decision. It reports whether the change keeps its turn and
// goes on without the lock.
func (e *Engine) start(c *change) bool {
	p := c.p
	if c.effect.stores() {
		p.revision++
		c.entry.Revision = p.revision
	}
	switch {
	case c.effect == reserve:
		e.reserve(c)
		return false
	case c.turn == nil:
		if c.effect.invalidates() {
			e.tracker.InvalidateHere(c.op.Cache, c.op.Key, c.cache.Cells.Key(c.op.Key))
		}
		c.applyToMemory()
		c.conclude()
		return false
	case c.effect == none && !c.changesGuard():
		c.conclude()
		return false
	}
	c.turn.stores, c.turn.tags = c.effect.stores(), c.entry.Tags
	if c.effect.invalidates() {
		c.holders = e.tracker.Invalidate(&pb.Invalidation{Cache: c.op.Cache, Key: c.op.Key})
		p.wake(c.key, lookAgain, 0) // their load is cancelled, and they must not wait for this change
	}
	return true
}

// seeThrough finishes a change on a goroutine of its own.
func (e *Engine) seeThrough(ctx context.Context, c *change) error {
	ctx, cancel := c.call.bound(ctx)
	defer cancel()
	if c.op.Kind != kind.Fill || len(c.holders) == 0 {
		return e.detach(ctx, func() error { return e.finish(ctx, c) })
	}
	// The caller gets an answer while the change may still be going on, so the
	// change needs a result and a value of its own.
	res, grace := c.res, ctx
	c.res, c.op = &pb.Result{}, proto.CloneOf(c.op)
	c.call.Op, c.entry.Value = c.op, c.op.Value
	grace, cancel = context.WithTimeout(grace, FillGrace)
	defer cancel()
	err := e.detach(grace, func() error { return e.finish(ctx, c) })
	if err == nil {
		proto.Merge(res, c.res)
	} else if errors.Is(err, context.DeadlineExceeded) {
		return nil
	}
	return err
}

// finish makes a change that holds its turn: holders first, then the levels from
// the deepest up, then the backups. Only then does a reader see the new value.
// The context only names the caller's span: its end stops nothing.
func (e *Engine) finish(ctx context.Context, c *change) error {
	p := c.p
	if len(c.holders) > 0 {
		_, span := tracing.Step(ctx, "await holders")
		c.holders.Wait()
		span.End(nil)
	}
	if err := e.applyToRedis(ctx, c); err != nil {
		// Redis may have either value now, so no nearer level may keep one.
		c.err = levelFailed(c.cache, err)
		if c.effect = remove; c.op.Kind == kind.Fill {
			c.err = nil
		}
	}

	p.mu.Lock()
	var sent []sentChange
	if p.role == owning && p.epoch == c.fence.Epoch {
		c.now = clock.Now()
		if p.backedUp(c.cache, false) {
			c.turn.old, c.turn.hadEntry = c.levels.Get(p.id, c.op.Key, c.now, false)
			c.turn.masks = c.levels
		}
		sent = c.replicate(c.applyToMemory())
	}
	p.mu.Unlock()

	var span tracing.Span
	if len(sent) > 0 {
		_, span = tracing.Step(ctx, "await backups")
	}
	err := e.awaitBackups(p, sent)
	span.End(err)

	p.mu.Lock()
	defer p.mu.Unlock()
	e.endTurn(p, c.key, c.turn)
	c.now = clock.Now()
	if err != nil || p.epoch != c.fence.Epoch || p.role != owning {
		return errLeaseEnded()
	}
	c.reveal(sent)
	if current, _ := e.hierarchy(c.op.Cache); current != c.levels {
		c.call.Session = nil // the entry went with its generation, so there is no copy to grant
	}
	c.conclude()
	// The lease is checked last: a pause anywhere above could have outlasted it,
	// and a successor would not have this change.
	if c.now >= e.Until() {
		return errLeaseEnded()
	}
	return c.err
}

// storesIn reports whether the change's entry goes into a shared level.
func (c *change) storesIn(in func(level uint32) bool) bool {
	return c.effect.stores() && c.op.HeldBy == 0 && in(c.op.Level)
}

func (e *Engine) applyToRedis(traced context.Context, c *change) (err error) {
	deep := c.levels.Deep()
	if deep == nil || !c.effect.changesLevels() {
		return nil
	}
	_, span := tracing.Step(traced, "redis write")
	defer func() { span.End(err) }()
	ctx, cancel := e.leased()
	defer cancel()
	if c.storesIn(c.cache.Redis.In) {
		return deep.Set(ctx, c.fence, c.op.Key, c.entry)
	}
	return deep.Delete(ctx, c.fence, c.op.Key)
}

// applyToMemory changes the memory level, and returns what backups must do to theirs.
func (c *change) applyToMemory() peerpb.ChangeKind {
	if !c.effect.changesLevels() {
		return peerpb.ChangeKind_CHANGE_KIND_GUARD
	}
	if c.storesIn(c.cache.Memory.In) {
		c.entry.DropAt = c.now.Deadline(c.cache.Memory.MaxTTL)
		err := c.levels.Admit(c.p.id, c.op.Key, c.entry, c.now)
		switch k := c.op.Kind; {
		case err == nil:
			return peerpb.ChangeKind_CHANGE_KIND_SET
		case c.cache.Redis.In(c.op.Level): // the value is safe there
		case k == kind.Update && c.cache.Nonstrict, k == kind.EndWrite:
			c.effect = remove // the database has changed, so the old value must go
		case k == kind.Update:
			c.effect, c.err = remove, err
		default:
			c.effect, c.err = none, err
			return peerpb.ChangeKind_CHANGE_KIND_GUARD
		}
	}
	c.deleted = c.levels.Delete(c.p.id, c.op.Key, c.now)
	return peerpb.ChangeKind_CHANGE_KIND_DELETE
}

// conclude settles the guard and the waiters, and completes the result. The
// change no longer holds a turn that readers would heed.
func (c *change) conclude() {
	c.observe()
	p := c.p
	switch {
	case c.effect == fill && c.op.HeldBy != 0:
		p.guard.Filled(c.key, c.op.HeldBy)
		p.wake(c.key, filledLocally, c.op.HeldBy)
	case c.effect == fill:
		p.guard.Filled(c.key, 0)
		p.wake(c.key, lookAgain, 0)
	case c.effect == none && c.err != nil:
		p.giveUp(c.key, c.load.ID, uncacheable, c.now)
		p.wake(c.key, lookAgain, 0)
	case c.effect == none:
		p.guard.AbandonLoad(c.key, c.load.ID)
		p.wake(c.key, lookAgain, 0)
	default:
		if c.turn != nil {
			p.guard.Settle(c.key, c.now)
		}
		p.wake(c.key, lookAgain, 0)
	}
	if !c.effect.stores() {
		return
	}
	c.res.Stored = true
	describeMetadata(c.res, &c.entry, c.now)
	if op := c.op; op.WantCopy && kind.Carries(op.Kind) && (op.Level == 0 || op.HeldBy != 0) {
		p.grant(c.call, c.cache, &c.entry, c.now, c.res)
	}
}
