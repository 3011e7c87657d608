// Package tracker is the owner's side of the holder protocol. It knows which
// sessions may hold which copies, tells them when one must go, and waits until
// each has confirmed that or its lease has ended.
package tracker

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cell"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/lease"
)

// Tracker holds an owner's sessions.
type Tracker struct {
	term  time.Duration
	limit func() clock.Instant
	// waited, if set, is told how long each wait for holders took.
	waited func(time.Duration)

	mu       sync.Mutex // guards the replacement of sessions
	sessions atomic.Pointer[[]*Session]
}

// New returns a tracker that grants leases of term, but never past limit, the
// end of the owner's own lease.
func New(term time.Duration, limit func() clock.Instant) *Tracker {
	t := &Tracker{term: term, limit: limit}
	t.sessions.Store(&[]*Session{})
	return t
}

// ReportWaits has each wait for holders reported. It must be called before the
// first session is opened.
func (t *Tracker) ReportWaits(waited func(time.Duration)) { t.waited = waited }

// Sink takes a session's messages to its holder, in order. It must not block,
// nor keep its arguments.
type Sink interface {
	Invalidate(*pb.Invalidation)
	Renew(*pb.Renewal)
}

// Open adds the session of a holder in another process.
func (t *Tracker) Open(sink Sink) *Session { return t.add(&Session{sink: sink}) }

// OpenFor is Open for a holder that is given copies from some caches only. Cells
// are shared between caches, so it would otherwise hear of keys in the others, and
// hold up their writes. Once mayHold has accepted a cache, it always must.
func (t *Tracker) OpenFor(sink Sink, mayHold func(cache string) bool) *Session {
	return t.add(&Session{sink: sink, mayHold: mayHold})
}

// OpenDirect adds the session of a holder in this process. apply is called for
// each invalidation, and reports whether its cells are released.
func (t *Tracker) OpenDirect(apply func(*pb.Invalidation) bool) *Session {
	return t.add(&Session{direct: apply})
}

func (t *Tracker) add(s *Session) *Session {
	s.tracker, s.ledger, s.latest = t, lease.NewLedger(t.term), map[cell.Cell]uint64{}
	t.mu.Lock()
	defer t.mu.Unlock()
	next := append(slices.Clone(*t.sessions.Load()), s)
	t.sessions.Store(&next)
	return s
}

// Sweep forgets the closed sessions whose lease has ended.
func (t *Tracker) Sweep(now clock.Instant) {
	t.mu.Lock()
	defer t.mu.Unlock()
	next := slices.DeleteFunc(slices.Clone(*t.sessions.Load()), func(s *Session) bool { return s.over(now) })
	t.sessions.Store(&next)
}

// Len returns the number of sessions that are tracked.
func (t *Tracker) Len() int { return len(*t.sessions.Load()) }

// HeldElsewhere reports whether a holder in another process may have a copy in
// the cell, so that an invalidation would have to be waited for.
func (t *Tracker) HeldElsewhere(c cell.Cell) bool {
	for _, s := range *t.sessions.Load() {
		if s.direct == nil && s.holds(c) {
			return true
		}
	}
	return false
}

// Invalidate tells every holder that may have a copy which inv names. The
// caller must grant no such copy until the returned Pending is over.
func (t *Tracker) Invalidate(inv *pb.Invalidation) Pending {
	cells := cell.Of(make([]cell.Cell, 0, 4), inv)
	var pending Pending
	for _, s := range *t.sessions.Load() {
		if !slices.ContainsFunc(cells, s.holds) || (s.mayHold != nil && inv.Cache != "" && !s.mayHold(inv.Cache)) {
			continue
		}
		if sequence, wait := s.invalidate(inv, cells); wait {
			pending = append(pending, awaited{session: s, sequence: sequence})
		}
	}
	return pending
}

// InvalidateHere is Invalidate of one key that HeldElsewhere has just denied.
func (t *Tracker) InvalidateHere(cache, key string, c cell.Cell) {
	for _, s := range *t.sessions.Load() {
		if s.direct != nil && s.holds(c) {
			s.invalidate(&pb.Invalidation{Cache: cache, Key: key}, []cell.Cell{c})
		}
	}
}

// Pending is the invalidations that holders have yet to acknowledge.
type Pending []awaited

type awaited struct {
	session  *Session
	sequence uint64
}

// Wait returns once no holder can serve the copies any more. That takes one
// lease at most, however many holders are silent.
func (p Pending) Wait() {
	if len(p) > 0 && p[0].session.tracker.waited != nil {
		began := clock.Now()
		defer func() { p[0].session.tracker.waited(clock.Now().Sub(began)) }()
	}
	for _, a := range p {
		a.session.await(a.sequence)
	}
}
