package renew

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
)

const term = 10 * time.Second

func TestWorkGoesOnWhileRenewalsSucceed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		last := time.Now()
		ctx, stop := Keep(t.Context(), clock.Now(), term, fault.WriteLapsed, func(context.Context) (time.Duration, error) {
			if gap := time.Since(last); gap != term/perLease {
				t.Errorf("%v between renewals, want %v", gap, term/perLease)
			}
			last = time.Now()
			return term, nil
		})
		time.Sleep(3 * term)
		if ctx.Err() != nil {
			t.Errorf("the work was cancelled: %v", context.Cause(ctx))
		}
		stop()
		if !errors.Is(context.Cause(ctx), context.Canceled) {
			t.Errorf("the cause after stop is %v", context.Cause(ctx))
		}
	})
}

func TestWorkIsCancelledBeforeTheLeaseLapses(t *testing.T) {
	hangs := func(ctx context.Context) (time.Duration, error) {
		<-ctx.Done()
		return 0, ctx.Err()
	}
	fails := func(context.Context) (time.Duration, error) { return 0, errors.New("unreachable") }
	var answered bool
	for name, c := range map[string]struct {
		renew Func
		// age is how long ago the lease was asked for.
		age, want time.Duration
	}{
		"renewals fail":      {renew: fails, want: 8 * time.Second},
		"renewals hang":      {renew: hangs, want: 8 * time.Second},
		"the grant was slow": {renew: fails, age: 3 * time.Second, want: 5 * time.Second},
		"the grant is spent": {renew: fails, age: term},
		"the lease is lost": {want: 2 * time.Second, renew: func(context.Context) (time.Duration, error) {
			return 0, fault.New(fault.WriteLapsed, "lapsed")
		}},
		"a slow renewal counts from its sending": {want: 10 * time.Second, renew: func(ctx context.Context) (time.Duration, error) {
			if answered {
				return hangs(ctx)
			}
			answered = true
			time.Sleep(3 * time.Second)
			return term, nil
		}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				answered = false
				began := time.Now()
				ctx, stop := Keep(t.Context(), clock.Now().Add(-c.age), term, fault.WriteLapsed, c.renew)
				defer stop()
				<-ctx.Done()
				if got := time.Since(began); got != c.want || !fault.Is(context.Cause(ctx), fault.WriteLapsed) {
					t.Errorf("cancelled after %v by %v, want a lapse after %v", got, context.Cause(ctx), c.want)
				}
			})
		})
	}
}

func TestARenewalThatFailsOrHangsIsRetriedInTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		calls := 0
		ctx, stop := Keep(t.Context(), clock.Now(), term, fault.WriteLapsed, func(ctx context.Context) (time.Duration, error) {
			switch calls++; calls {
			case 1:
				<-ctx.Done()
				return 0, ctx.Err()
			case 2:
				return 0, errors.New("unreachable")
			}
			return term, nil
		})
		defer stop()
		time.Sleep(2 * term)
		if ctx.Err() != nil {
			t.Errorf("the work was cancelled: %v", context.Cause(ctx))
		}
	})
}

func TestRenewalOutlivesTheCallerAndEndsAtStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var renewals atomic.Int32
		parent, cancel := context.WithCancel(t.Context())
		ctx, stop := Keep(parent, clock.Now(), term, fault.WriteLapsed, func(ctx context.Context) (time.Duration, error) {
			if ctx.Err() == nil {
				renewals.Add(1)
			}
			return term, nil
		})
		cancel()
		if ctx.Err() == nil {
			t.Error("the work outlived its caller")
		}
		time.Sleep(term + time.Second)
		stop()
		stop()
		time.Sleep(term)
		if got := renewals.Load(); got != perLease {
			t.Errorf("%d renewals, want %d", got, perLease)
		}
	})
}
