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

// Session is the owner's account of one holder.
type Session struct {
	tracker *Tracker
	sink    Sink
	direct  func(*pb.Invalidation) bool
	// mayHold is nil if the holder may have copies from any cache.
	mayHold func(cache string) bool

	// held has a bit for each cell in which the holder may have a copy. It is
	// written under mu and read without.
	held [cell.Count / 64]atomic.Uint64

	mu     sync.Mutex
	ledger lease.Ledger
	// sent lists the unacknowledged invalidations, oldest first.
	sent []sentInvalidation
	// latest has a cell's last invalidation while that is unacknowledged and no
	// copy has been granted in the cell since. Only then may it release the cell.
	latest map[cell.Cell]uint64
	// voided is the last invalidation of everything. The lease is not renewed
	// until it is acknowledged, so nothing before it needs waiting for.
	voided  uint64
	changed chan struct{} // closed at the next acknowledgement; nil if nobody waits
	closed  bool
}

type sentInvalidation struct {
	sequence uint64
	cells    []cell.Cell
}

func (s *Session) holds(c cell.Cell) bool { return s.held[c/64].Load()&(1<<(c%64)) != 0 }

func (s *Session) hold(c cell.Cell) {
	if !s.holds(c) {
		s.held[c/64].Or(1 << (c % 64))
	} else if len(s.latest) > 0 {
		delete(s.latest, c)
	}
}

func (s *Session) release(c cell.Cell) { s.held[c/64].And(^(uint64(1) << (c % 64))) }

// Grant records that the holder is given a copy, and returns the copy's stamp.
// The caller holds the lock under which the key's changes begin.
func (s *Session) Grant(cache cell.Cache, key string, tags []string, partition uint32) uint64 {
	keyCell := cache.Key(key)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.hold(keyCell)
	s.hold(cache.All())
	s.hold(cell.Partition(partition))
	for _, tag := range tags {
		s.hold(cache.Tag(tag))
	}
	return s.ledger.Sent()
}

// invalidate sends inv, and reports whether it must be waited for.
func (s *Session) invalidate(inv *pb.Invalidation, cells []cell.Cell) (sequence uint64, wait bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.direct != nil {
		inv.Sequence = s.ledger.Send(0)
		s.ledger.Ack(inv.Sequence)
		if s.direct(inv) {
			for _, c := range cells {
				s.release(c)
			}
		}
		return 0, false
	}
	now := clock.Now()
	if now >= s.ledger.Until() {
		s.voidAll(now)
		return 0, false
	}
	inv.Sequence = s.ledger.Send(now)
	held := slices.DeleteFunc(slices.Clone(cells), func(c cell.Cell) bool { return !s.holds(c) })
	for _, c := range held {
		s.latest[c] = inv.Sequence
	}
	s.sent = append(s.sent, sentInvalidation{sequence: inv.Sequence, cells: held})
	if !s.closed {
		s.sink.Invalidate(inv)
	}
	return inv.Sequence, true
}

// voidAll gives up on a holder whose lease has ended. It costs later writes
// nothing, and may come back once it has dropped every copy.
func (s *Session) voidAll(now clock.Instant) {
	for i := range s.held {
		s.held[i].Store(0)
	}
	s.sent = nil
	clear(s.latest)
	s.ledger.Ack(s.ledger.Sent()) // only the last such message is waited for
	s.voided = s.ledger.Send(now)
	if !s.closed {
		s.sink.Invalidate(&pb.Invalidation{Sequence: s.voided, Everything: true})
	}
}

// await returns when the invalidation is acknowledged or the lease has ended. A
// broken connection is neither.
func (s *Session) await(sequence uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.ledger.Acked() < sequence {
		now := clock.Now()
		left := s.ledger.Until().Sub(now)
		if left <= 0 {
			s.voidAll(now)
			return
		}
		if s.changed == nil {
			s.changed = make(chan struct{})
		}
		changed := s.changed
		s.mu.Unlock()
		timer := time.NewTimer(left)
		select {
		case <-changed:
		case <-timer.C:
		}
		timer.Stop()
		s.mu.Lock()
	}
}

func (s *Session) wake() {
	if s.changed != nil {
		close(s.changed)
		s.changed = nil
	}
}

// Acknowledge takes the holder's confirmation. Its released list is ascending.
func (s *Session) Acknowledge(ack *pb.Acknowledgement) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ledger.Ack(ack.GetSequence())
	for len(s.sent) > 0 && s.sent[0].sequence <= s.ledger.Acked() {
		done := s.sent[0]
		s.sent = s.sent[1:]
		_, released := slices.BinarySearch(ack.GetReleased(), done.sequence)
		for _, c := range done.cells {
			if s.latest[c] != done.sequence {
				continue
			}
			delete(s.latest, c)
			if released {
				s.release(c)
			}
		}
	}
	s.wake()
}

// Heartbeat answers a heartbeat, behind every invalidation so far.
func (s *Session) Heartbeat(number uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	renewal := &pb.Renewal{Heartbeat: number}
	if !s.closed && s.ledger.Acked() >= s.voided {
		renewal.LeaseNanos = int64(s.ledger.Renew(clock.Now(), s.tracker.limit()))
	}
	s.sink.Renew(renewal)
}

// Close ends the session. Unless the holder said goodbye it may still be serving
// copies, so writes go on waiting for its lease to end.
func (s *Session) Close(goodbye bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	if goodbye {
		s.ledger.Surrender()
		s.wake()
	}
}

func (s *Session) over(now clock.Instant) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.closed && now >= s.ledger.Until()
}
