package storetest

import (
	"math/rand/v2"
	"runtime"
	"strconv"
	"testing"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

// Benchmark times a full store's common operations on random keys.
func Benchmark(b *testing.B, newStore New) {
	for _, size := range []int{1000, 100_000} {
		b.Run(strconv.Itoa(size), func(b *testing.B) { benchmarkSize(b, newStore, size) })
	}
}

func benchmarkSize(b *testing.B, newStore New, size int) {
	s := newStore(limited(int64(size), roomy))
	defer s.Close()
	entry := store.Entry{Value: make([]byte, 100), Revision: 1, ExpiresAt: clock.Never - 1}
	keys := make([]store.Key, 10*size)
	for n := range keys {
		keys[n] = Key(n)
	}
	for _, key := range keys[:size] {
		s.Set(key, entry, start)
	}
	hit := func(b *testing.B) {
		if _, ok := s.Get(keys[rand.IntN(size)], start); !ok {
			b.Error("miss")
		}
	}
	b.Run("Hit", func(b *testing.B) {
		for b.Loop() {
			hit(b)
		}
	})
	b.Run("HitBy64Readers", func(b *testing.B) {
		b.SetParallelism(max(64/runtime.GOMAXPROCS(0), 1))
		b.RunParallel(func(pb *testing.PB) {
			for pb.Next() {
				hit(b)
			}
		})
	})
	b.Run("Overwrite", func(b *testing.B) {
		for b.Loop() {
			s.Set(keys[rand.IntN(size)], entry, start)
		}
	})
	b.Run("SetAndEvict", func(b *testing.B) {
		for n := size; b.Loop(); n++ {
			s.Set(keys[n%len(keys)], entry, start)
		}
	})
}
