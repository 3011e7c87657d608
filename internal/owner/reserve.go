package owner

import (
	"time"

	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
)

// A reservation lasts until its call's deadline, within these bounds. While it
// does, the key's other writers and its partition's hand-over wait.
const (
	minReservation = limits.DefaultTimeout
	maxReservation = 15 * time.Second
)

// reservation holds an absent key's turn for the put that shows its id, so that
// several keys can be written all or none. Readers notice nothing.
type reservation struct {
	id    guard.ID
	lapse *time.Timer
}

// queue returns what a change must wait for before it may have the key, or gives
// it the turn that was reserved for it.
func (e *Engine) queue(c *change) (blocker <-chan struct{}, err error) {
	t, confirms := c.p.turns[c.key], c.op.Kind == kind.Put && c.id != guard.ID{}
	reserved := t != nil && t.reservation != nil
	switch {
	case reserved && t.reservation.id == c.id && (confirms || c.op.Kind == kind.Reserve):
		if c.call.Inline {
			return nil, ErrWouldBlock
		}
		t.reservation.lapse.Stop()
		t.reservation, c.turn = nil, t
		return nil, nil
	case reserved && c.op.Kind == kind.Reserve:
		// Waiting could deadlock with a caller that wants one of this caller's keys.
		return nil, fault.New(fault.Reserved, "another PutAll has reserved the key; try again")
	case c.op.Kind == kind.Reserve && c.p.frozen != nil:
		// The hand-over may be waiting for a key that this caller has reserved.
		return nil, fault.New(fault.Reserved, "the key's partition is moving; try again")
	case t != nil:
		return t.done, nil
	default:
		return c.p.frozen, nil
	}
}

// reserve passes a change's turn to a reservation.
func (e *Engine) reserve(c *change) {
	p, key, id := c.p, c.key, c.id
	life := min(max(c.call.Deadline.Sub(c.now), minReservation), maxReservation)
	c.turn.reservation = &reservation{id: id, lapse: time.AfterFunc(life, func() { e.release(p, key, id) })}
	c.turn = nil
}

func (e *Engine) unreserve(p *partition, call Call) error {
	if len(call.Op.Token) == len(guard.ID{}) {
		e.release(p, call.key(), guard.ID(call.Op.Token))
	}
	return nil
}

func (e *Engine) release(p *partition, key guard.Target, id guard.ID) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if t := p.turns[key]; t != nil && t.reservation != nil && t.reservation.id == id {
		t.reservation.lapse.Stop()
		t.reservation = nil
		e.endTurn(p, key, t)
	}
}
