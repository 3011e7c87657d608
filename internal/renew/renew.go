// Package renew keeps a write or a lock alive while its holder works.
package renew

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
)

// perLease renewals are sent in each lease. The work is told to stop when one
// such share of the lease is left, which gives it time to roll back.
const perLease = 5

// Func renews once, and returns the new lease.
type Func func(context.Context) (time.Duration, error)

// Keep renews a lease of term, asked for at sent, until stop is called. The
// context that it returns is cancelled before the lease could lapse, with a
// cause that has the reason lost.
//
// Renewal goes on after either context is cancelled: the work may not have
// stopped yet.
func Keep(parent context.Context, sent clock.Instant, term time.Duration, lost fault.Reason, renew Func) (ctx context.Context, stop func()) {
	ctx, cancelWork := context.WithCancelCause(parent)
	renewing, cancelRenewing := context.WithCancel(context.WithoutCancel(parent))
	safeFor := func(sent clock.Instant, term time.Duration) time.Duration {
		return sent.Add(term - term/perLease).Sub(clock.Now())
	}
	alarm := time.AfterFunc(safeFor(sent, term), func() {
		cancelWork(fault.New(lost, "the lease could not be renewed in time; roll back"))
	})
	var renewer sync.WaitGroup
	renewer.Go(func() {
		for pause := sent.Add(term / perLease).Sub(clock.Now()); clock.Sleep(renewing, pause); {
			sent := clock.Now()
			attempt, cancel := context.WithTimeout(renewing, term/2)
			granted, err := renew(attempt)
			cancel()
			switch {
			case err == nil:
				alarm.Reset(safeFor(sent, granted))
				pause = sent.Add(granted / perLease).Sub(clock.Now())
			case fault.Is(err, lost):
				cancelWork(fmt.Errorf("renewing the lease: %w", err))
				return
			default:
				pause = term / perLease / 10
			}
		}
	})
	return ctx, func() {
		cancelRenewing()
		renewer.Wait()
		alarm.Stop()
		cancelWork(nil)
	}
}
