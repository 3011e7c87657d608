package storetest

import (
	"bytes"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

// reportsEachRemovalOnce gives every entry its own Origin, 1 and up.
func reportsEachRemovalOnce(t *testing.T, newStore New) {
	const workers, steps, keys = 8, 4000, 200
	var (
		removals [workers*steps + 1]atomic.Int32
		origins  atomic.Uint64
		ticks    atomic.Int64
	)
	opts := limited(100, 60_000)
	opts.MaxIdle = 2000
	opts.OnRemove = func(r store.Removal) { removals[r.Origin].Add(1) }
	s := newStore(opts)
	value := func(origin uint64) []byte { return bytes.Repeat([]byte{byte(origin)}, int(origin%800)) }

	var group sync.WaitGroup
	for worker := range uint64(workers) {
		group.Go(func() {
			random := rand.New(rand.NewPCG(worker, 0))
			for range steps {
				key, now := Key(random.IntN(keys)), start+clock.Instant(ticks.Add(1))
				switch op := random.IntN(10); {
				case op < 4:
					origin := origins.Add(1)
					s.Set(key, store.Entry{Value: value(origin), Origin: origin, ExpiresAt: now + clock.Instant(random.IntN(3000))}, now)
				case op == 4:
					s.Delete(key, now)
					s.Expire(now, 2)
				default:
					first, ok := s.Get(key, now)
					if ok && !bytes.Equal(first.Value, value(first.Origin)) {
						t.Errorf("entry %d came with another's value", first.Origin)
					}
					reported := removals[first.Origin].Load() > 0
					if again, ok := s.Get(key, now); ok && reported && again.Origin == first.Origin {
						t.Errorf("entry %d was returned after its removal was reported", first.Origin)
					}
				}
				if u := s.Usage(); u.Entries > opts.MaxEntries || u.Bytes > opts.MaxBytes {
					t.Errorf("usage %+v is past the limits", u)
				}
			}
		})
	}
	group.Wait()

	for n := range keys {
		s.Delete(Key(n), start)
	}
	for origin := uint64(1); origin <= origins.Load(); origin++ {
		if got := removals[origin].Load(); got != 1 {
			t.Fatalf("entry %d was reported %d times", origin, got)
		}
	}
	if u := s.Usage(); u != (store.Usage{}) {
		t.Errorf("an emptied store uses %+v", u)
	}
}
