package lease_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/lease"
)

func TestHolderStopsEarlyEnoughForAClockThatRunsSlow(t *testing.T) {
	sent := clock.Instant(time.Hour)
	if got := lease.End(sent, 2*time.Second).Sub(sent); got != 1900*time.Millisecond {
		t.Fatalf("a lease of 2s is relied on for %v", got)
	}
}

func TestNoGrantOutlastsItsLimitOrAnUnacknowledgedMessagesTerm(t *testing.T) {
	const term = 100
	random, ledger := rand.New(rand.NewPCG(1, 2)), lease.NewLedger(term)
	var (
		now, promised clock.Instant
		sent          []clock.Instant
		acked         int
	)
	for range 10_000 {
		now += clock.Instant(random.IntN(30))
		switch random.IntN(3) {
		case 0:
			if sent = append(sent, now); ledger.Send(now) != uint64(len(sent)) {
				t.Fatal("sequence numbers have a gap")
			}
		case 1: // stale acknowledgements too, and those of messages never sent
			sequence := max(len(sent)+2-random.IntN(8), 0)
			ledger.Ack(uint64(sequence))
			acked = max(acked, min(sequence, len(sent)))
		case 2:
			limit := now + clock.Instant(random.IntN(3*term)-term/2)
			end := min(limit, now+term)
			if acked < len(sent) {
				end = min(end, sent[acked]+term)
			}
			if got := ledger.Renew(now, limit); got != max(end.Sub(now), 0) {
				t.Fatalf("granted %d at %d, want until %d", got, now, end)
			} else if got > 0 {
				promised = max(promised, end)
			}
		}
		if ledger.Acked() != uint64(acked) || ledger.Until() != promised {
			t.Fatalf("acknowledged %d and leased until %d, want %d and %d", ledger.Acked(), ledger.Until(), acked, promised)
		}
	}
}
