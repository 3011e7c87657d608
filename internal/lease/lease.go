// Package lease is the arithmetic of leases between machines whose clocks are
// not synchronised. It is pure: time is passed in.
package lease

import (
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
)

// CopyTerm is the default lease on copies, and so the longest that a write
// waits for a holder that has gone silent.
const CopyTerm = 2 * time.Second

// End returns until when a lease may be relied on by the side that asked for it.
// It counts from when the request was sent, which is before the grantor began
// to count, and stops 5% early in case the two clocks run at different rates.
func End(sent clock.Instant, granted time.Duration) clock.Instant {
	return sent.Add(granted - granted/20)
}

// Ledger is the grantor's account of one lease, and of the messages that its
// holder has yet to acknowledge.
type Ledger struct {
	term  time.Duration
	until clock.Instant
	sent  uint64
	// unacked holds the sending times of the last len(unacked) messages.
	unacked []clock.Instant
}

// NewLedger returns a ledger that grants at most term at a time.
func NewLedger(term time.Duration) Ledger { return Ledger{term: term} }

// Send records a message and returns its sequence number, counted from 1.
func (l *Ledger) Send(now clock.Instant) uint64 {
	l.sent++
	l.unacked = append(l.unacked, now)
	return l.sent
}

// Sent returns the last message's number.
func (l *Ledger) Sent() uint64 { return l.sent }

// Acked returns the number up to which every message has been acknowledged.
func (l *Ledger) Acked() uint64 { return l.sent - uint64(len(l.unacked)) }

// Ack records that every message up to sequence has been applied.
func (l *Ledger) Ack(sequence uint64) {
	if sequence = min(sequence, l.sent); sequence > l.Acked() {
		l.unacked = l.unacked[sequence-l.Acked():]
	}
}

// Due returns when the oldest unacknowledged message becomes overdue.
func (l *Ledger) Due() clock.Instant {
	if len(l.unacked) == 0 {
		return clock.Never
	}
	return l.unacked[0].Add(l.term)
}

// Renew extends the lease and returns its length from now, or zero. It never
// runs past limit, nor past Due: so whoever waits for an acknowledgement or
// for the lease's end waits one term at most.
func (l *Ledger) Renew(now, limit clock.Instant) time.Duration {
	end := min(now.Add(l.term), limit, l.Due())
	if end <= now {
		return 0
	}
	l.until = max(l.until, end)
	return end.Sub(now)
}

// Until returns when the holder has certainly stopped relying on the lease.
func (l *Ledger) Until() clock.Instant { return l.until }

// Surrender records that the holder has given the lease up.
func (l *Ledger) Surrender() { l.until = 0 }
