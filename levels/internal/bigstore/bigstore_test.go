package bigstore

import (
	"bytes"
	"math/rand/v2"
	"runtime"
	"testing"

	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/store/storetest"
)

const now clock.Instant = 1

func TestKeepsTheStoreContract(t *testing.T) {
	defer goleak.VerifyNone(t)
	storetest.Run(t, New)
}

func TestKeepsTheStoreContractWhenAllHashesCollide(t *testing.T) {
	storetest.Run(t, func(opts store.Options) store.Store {
		return newWithHash(opts, func(string) uint32 { return 7 })
	})
}

func BenchmarkStore(b *testing.B) { storetest.Benchmark(b, New) }

func withBytes(size int64) store.Options { return store.Options{Limits: store.Limits{MaxBytes: size}} }

// heapGrowth returns a function that measures the live heap gained since now.
func heapGrowth() func() int64 {
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	base := live()
	return func() int64 { return live() - base }
}

func TestNearlyEmptyStoresAreSmall(t *testing.T) {
	grown, stores := heapGrowth(), make([]store.Store, 200)
	for i := range stores {
		stores[i] = New(withBytes(8 << 30))
		stores[i].Set(storetest.Key(i), store.Entry{Value: []byte("value")}, now)
	}
	if each := grown() / int64(len(stores)); each > 8<<10 {
		t.Errorf("a store of one entry takes %d bytes", each)
	}
	runtime.KeepAlive(stores)
}

func TestSmallEntriesTakeAtMost185Bytes(t *testing.T) {
	const entries = 300_000
	grown, s := heapGrowth(), New(withBytes(8<<30))
	defer s.Close()
	entry := store.Entry{Value: make([]byte, 100), Revision: 1 << 60, ExpiresAt: 1 << 60}
	for n := range entries {
		s.Set(storetest.Key(n), entry, now)
	}
	if each := grown() / entries; each > 185 {
		t.Errorf("an entry takes %d bytes", each)
	}
}

func TestC8MemoryStaysFlatUnderOverwrites(t *testing.T) {
	s, entry := New(withBytes(16<<20)), store.Entry{Value: make([]byte, 1000)}
	defer s.Close()
	for n := range 1000 {
		s.Set(storetest.Key(n), entry, now)
	}
	grown := heapGrowth()
	for range 100_000 {
		s.Set(storetest.Key(0), entry, now)
	}
	if got := grown(); got > 512<<10 {
		t.Errorf("memory grew by %d bytes", got)
	}
}

func TestMemoryFollowsMaxBytesAsSizesChange(t *testing.T) {
	const maxBytes = 16 << 20
	random, value := rand.New(rand.NewPCG(1, 2)), make([]byte, 1<<20)
	grown, s := heapGrowth(), New(withBytes(maxBytes))
	defer s.Close()
	for _, sizes := range [][]int{{20}, {maxShared - 40}, {300}, {maxShared + 1}, {33 << 10}, {0, 9000, 1 << 20}, {1000}} {
		for written := int64(0); written < 2*maxBytes; {
			key := storetest.Key(random.IntN(1 << 20))
			entry := store.Entry{Value: value[:sizes[random.IntN(len(sizes))]]}
			s.Set(key, entry, now)
			written += s.Cost(key, entry)
			if random.IntN(5000) == 0 {
				s.Drop(key.Space)
			}
		}
		if got := grown(); got > maxBytes*5/4+1<<20 {
			t.Errorf("values of %v bytes: the store takes %.2f times its limit", sizes, float64(got)/maxBytes)
		}
	}
}

func TestDroppedMemoryIsReturned(t *testing.T) {
	const entries, size = 20_000, 500
	entry := store.Entry{Value: make([]byte, size)}
	grown, s := heapGrowth(), New(withBytes(1<<30))
	defer s.Close()
	for range 4 {
		for n := range entries {
			s.Set(storetest.Key(n), entry, now)
		}
		for space := range uint32(1024) {
			s.Drop(space)
		}
	}
	if got := grown(); got > entries*size*3/2 {
		t.Errorf("writes left %d bytes in use", got)
	}
	for s.Expire(now, 100) {
	}
	if got := grown(); got > 256<<10 {
		t.Errorf("Expire left %d bytes in use", got)
	}
}

func TestCompactionLosesNothing(t *testing.T) {
	const keys = 20_000
	opts := withBytes(1)
	opts.NoEviction = true
	s, random, want := New(opts), rand.New(rand.NewPCG(3, 4)), map[store.Key][]byte{}
	defer s.Close()
	for step := range 10 * keys {
		key := storetest.Key(random.IntN(keys))
		key.Space %= 2
		// Phases of mostly deletes make the tables shrink as well as grow.
		if shrinking := step/(2*keys)%2 == 1; (random.IntN(10) == 0) != shrinking {
			s.Delete(key, now)
			delete(want, key)
			continue
		}
		want[key] = bytes.Repeat([]byte{byte(step)}, random.IntN(300))
		s.Set(key, store.Entry{Value: want[key]}, now)
	}
	for key, value := range want {
		if got, ok := s.Get(key, now); !ok || !bytes.Equal(got.Value, value) {
			t.Fatalf("%v was lost or changed", key)
		}
	}
	if got := len(s.Keys(0)) + len(s.Keys(1)); got != len(want) {
		t.Errorf("%d keys are listed, want %d", got, len(want))
	}
}

// Compaction walks a segment by framed, so it must match bigcache exactly.
func TestFramingMatchesBigcache(t *testing.T) {
	for _, edge := range []int{1 << 7, 1 << 14, 1 << 21} {
		for size := edge - 5; size <= edge; size++ {
			seg := newSegment(firstOffset + 2*framed(size))
			seg.push(make(record, size))
			if got := len(seg.record(seg.push(make(record, size)))); got != size || seg.fits(nil) {
				t.Errorf("a record of %d bytes came back with %d, or left room", size, got)
			}
		}
	}
}
