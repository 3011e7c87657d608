package admit

import (
	"maps"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/memlimit"
)

func TestAFullClassKeepsOutNoOther(t *testing.T) {
	g := New(64 << 20)
	for c := range classes {
		n := int64(0)
		for g.Enter(c) == nil {
			n++
		}
		if n != g.lanes[c].places {
			t.Errorf("%v got %d of %d places", c, n, g.lanes[c].places)
		}
		g.Leave(c)
		if first, second := g.Enter(c), g.Enter(c); first != nil || !fault.Is(second, fault.Overloaded) {
			t.Errorf("%v with one free place: %v, then %v", c, first, second)
		}
	}
}

func TestPressureRefusesWritesFirstAndChangesNever(t *testing.T) {
	g := New(64 << 20)
	for p, want := range map[memlimit.Pressure][classes]bool{
		memlimit.Normal:   {},
		memlimit.High:     {Store: true, Query: true},
		memlimit.Critical: {Read: true, Wait: true, Store: true, Query: true, Session: true},
	} {
		g.SetPressure(p)
		for c := range classes {
			if err := g.Enter(c); (err != nil) != want[c] {
				t.Errorf("%v at pressure %d: %v", c, p, err)
			}
		}
	}
}

func TestBytesInFlightAreBounded(t *testing.T) {
	g := New(64 << 20)
	if alone, next := g.Hold(Store, 32<<20), g.Hold(Store, 1<<20); alone != nil || !fault.Is(next, fault.Overloaded) {
		t.Errorf("%v, then %v", alone, next)
	}
	if little, finish := g.Hold(Store, 100), g.Hold(Finish, 1<<20); little != nil || finish != nil {
		t.Errorf("%v, %v", little, finish)
	}
	g.Release(32 << 20)
	if err := g.Hold(Store, 7<<20); err != nil {
		t.Error(err)
	}
}

func TestStalledSendersDelayOthersForOneTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, resume := New(64<<20), make(chan error)
		var senders sync.WaitGroup
		for range cap(g.lanes[Store].turns) {
			senders.Go(func() { _ = g.Receive(t.Context(), Store, func() error { return <-resume }) })
		}
		synctest.Wait()
		began := time.Now()
		for i, c := range []Class{Finish, Store} {
			err := g.Receive(t.Context(), c, func() error { return nil })
			if waited := time.Since(began); err != nil || waited != time.Duration(i)*turnTime {
				t.Errorf("%v: %v after %v", c, err, waited)
			}
		}
		close(resume)
		senders.Wait()
	})
}

func TestEachRefusalIsCountedOnce(t *testing.T) {
	g := New(64 << 20)
	for g.Enter(Query) == nil {
	}
	_, _ = g.Hold(Store, 32<<20), g.Hold(Change, 1<<20)
	for range cap(g.lanes[Store].turns) {
		g.lanes[Store].turns <- struct{}{}
	}
	g.queued.Store(g.maxQueued)
	_ = g.Receive(t.Context(), Store, func() error { return nil })
	g.SetPressure(memlimit.Critical)
	_ = g.Enter(Read)

	got := map[string]uint64{}
	g.EachRefusal(func(class, bound string, n uint64) {
		if n > 0 {
			got[class+" "+bound] = n
		}
	})
	if want := (map[string]uint64{"query places": 1, "change bytes": 1, "store arrivals": 1, "read memory": 1}); !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
