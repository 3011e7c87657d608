package owner

import (
	"context"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/token"
)

// loadEnd says how the load that callers were waiting for has ended.
type loadEnd uint8

const (
	// lookAgain: it was stored, cancelled or given up.
	lookAgain loadEnd = iota
	// filledLocally: it went into a node's local level, where the owner cannot look.
	filledLocally
	// noSuchRow: it found nothing, and that is not cached.
	noSuchRow
	// uncacheable: it found a value that the cache cannot take.
	uncacheable
)

// waitlist is the fetches that are waiting for a load of one key.
type waitlist struct {
	done    chan struct{}
	waiting int
	// end and node, the load's, are set before done is closed.
	end  loadEnd
	node uint64
}

func (e *Engine) fetch(ctx context.Context, p *partition, call Call, res *pb.Result) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	op, key := call.Op, call.key()
	var (
		found     lookup
		waitUntil clock.Instant
	)
	for looks := 0; ; looks++ {
		if err := e.lookUp(ctx, p, call, &found); err != nil {
			return err
		}
		if found.level != 0 {
			p.answer(call, &found, res)
			return nil
		}
		now := found.now
		if looks == 0 {
			waitUntil = now.Add(time.Duration(op.WaitNanos))
		}
		loading := p.guard.Loading(key, op.HeldBy, found.cache.LoadTimeout, now)
		switch {
		case loading == 0 && found.raced && looks < 2:
			continue // the miss may be just older than a fill
		case loading != 0 && op.ReportLoading:
			res.Loading = true
			return nil
		case loading == 0 || now >= waitUntil || e.waiters.Load() >= maxWaiters:
			p.beginLoad(call, now, res)
			return nil
		case call.Inline:
			return ErrWouldBlock
		}
		end, err := e.awaitLoad(ctx, p, call, min(loading, waitUntil).Sub(now))
		if err != nil {
			return err
		}
		if end == uncacheable {
			waitUntil = 0
		} else if end != lookAgain {
			res.Absent, res.Filled = end == noSuchRow, end == filledLocally
			return nil
		}
	}
}

func (p *partition) beginLoad(call Call, now clock.Instant, res *pb.Result) {
	key, load := call.key(), guard.Load{ID: token.NewID(), Tags: call.Op.Tags, Node: call.Op.HeldBy}
	res.QuietNanos = int64(p.guard.QuietFor(key, load.Tags, now))
	if id, ok := p.guard.BeginLoad(key, load, now); ok {
		load.ID = id
		res.Token = token.EncodeFill(load)
	}
}

// awaitLoad waits, without the partition's lock, for a load of the key to end.
func (e *Engine) awaitLoad(ctx context.Context, p *partition, call Call, longest time.Duration) (end loadEnd, err error) {
	key := call.key()
	w := p.loaders[key]
	if w == nil {
		if p.loaders == nil {
			p.loaders = map[guard.Target]*waitlist{}
		}
		w = &waitlist{done: make(chan struct{})}
		p.loaders[key] = w
	}
	w.waiting++
	e.waiters.Add(1)
	p.mu.Unlock()
	timer := time.NewTimer(longest)
	select {
	case <-w.done:
		if w.node == call.Op.HeldBy {
			end = w.end
		}
	case <-timer.C:
	case <-e.ctx.Done():
	case <-ctx.Done():
		err = fault.From(ctx.Err())
	}
	timer.Stop()
	p.mu.Lock()
	e.waiters.Add(-1)
	if w.waiting--; w.waiting == 0 && p.loaders[key] == w {
		delete(p.loaders, key)
	}
	return end, err
}

// wake tells the fetches that are waiting for a key how a node's load has ended.
func (p *partition) wake(key guard.Target, end loadEnd, node uint64) {
	if w := p.loaders[key]; w != nil {
		w.end, w.node = end, node
		close(w.done)
		delete(p.loaders, key)
	}
}

func (p *partition) wakeAll() {
	for key := range p.loaders {
		p.wake(key, lookAgain, 0)
	}
}

func (e *Engine) abandon(p *partition, call Call) error {
	if len(call.Op.Token) == 0 {
		return nil
	}
	load, err := token.DecodeFill(call.Op.Token)
	if err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	now := clock.Now()
	if err := e.serves(p, now); err != nil {
		return err
	}
	switch {
	case call.Op.Absent:
		p.giveUp(call.key(), load.ID, noSuchRow, now)
	case call.Op.Uncacheable:
		p.giveUp(call.key(), load.ID, uncacheable, now)
	default:
		p.giveUp(call.key(), load.ID, lookAgain, now)
	}
	return nil
}

// giveUp ends a load that stores nothing. One that has been cancelled has
// nothing to tell the waiters: what it found may be out of date.
func (p *partition) giveUp(key guard.Target, id guard.ID, end loadEnd, now clock.Instant) {
	if load, live := p.guard.Live(key, id, now); live {
		p.guard.AbandonLoad(key, id)
		p.wake(key, end, load.Node)
	}
}
