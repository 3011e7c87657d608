package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"io"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
)

// entryTTL lets a run's entries go away by themselves.
const entryTTL = 10 * time.Minute

type replay struct {
	cache     *freshline.Cache
	keys      []uint32
	callers   int
	valueSize int
	loadTime  time.Duration

	done      atomic.Int64
	latencies []time.Duration
	elapsed   time.Duration
}

// row appends what the pretend database has for a key.
func (r *replay) row(buffer []byte, key string) []byte {
	hash := fnv.New64a()
	_, _ = io.WriteString(hash, key)
	for word := hash.Sum64(); len(buffer) < r.valueSize; word++ {
		buffer = binary.BigEndian.AppendUint64(buffer, word)
	}
	return buffer[:r.valueSize]
}

func (r *replay) load(_ context.Context, key string) ([]byte, error) {
	time.Sleep(r.loadTime)
	return r.row(make([]byte, 0, r.valueSize+8), key), nil
}

func (r *replay) run(ctx context.Context) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	// Each run has keys of its own, so it starts cold and disturbs no others.
	prefix := "replay:" + rand.Text()[:6] + ":"
	r.latencies = make([]time.Duration, len(r.keys))
	var (
		next    atomic.Int64
		callers sync.WaitGroup
	)
	start, ttl := time.Now(), freshline.WithTTL(entryTTL)
	for range r.callers {
		callers.Go(func() {
			var want []byte
			for i := next.Add(1) - 1; i < int64(len(r.keys)) && ctx.Err() == nil; i = next.Add(1) - 1 {
				key, asked := prefix+strconv.FormatUint(uint64(r.keys[i]), 10), time.Now()
				got, err := r.cache.Fetch(ctx, key, r.load, ttl)
				r.latencies[i] = time.Since(asked)
				if want = r.row(want[:0], key); err == nil && !bytes.Equal(got, want) {
					err = fmt.Errorf("the cache returned a wrong value for %s", key)
				}
				if err != nil {
					fail(fmt.Errorf("request %d: %w", i+1, err))
				}
				r.done.Add(1)
			}
		})
	}
	callers.Wait()
	r.elapsed = time.Since(start)
	return context.Cause(ctx)
}

func (r *replay) report(w io.Writer, stats freshline.Stats) {
	requests := float64(len(r.keys))
	line := func(name, format string, args ...any) {
		_, _ = fmt.Fprintf(w, "%-12s"+format+"\n", append([]any{name}, args...)...)
	}
	hits := func(name string, n uint64) {
		if n > 0 {
			line(name, "%d hits (%.2f%%)", n, 100*float64(n)/requests)
		}
	}
	line("requests", "%d, every value checked against the loader's", len(r.keys))
	line("hit ratio", "%.2f%%", 100*(1-float64(stats.Loads)/requests))
	hits("  near", stats.NearHits)
	for i, n := range stats.LevelHits {
		hits(fmt.Sprint("  level ", i+1), n)
	}
	line("loads", "%d", stats.Loads)
	line("faults", "%d", stats.Faults)
	line("throughput", "%.0f requests/s (%d callers, %v)", requests/r.elapsed.Seconds(), r.callers, r.elapsed.Round(time.Millisecond))
	slices.Sort(r.latencies)
	at := func(share float64) time.Duration {
		return r.latencies[int(share*(requests-1))].Round(100 * time.Nanosecond)
	}
	line("latency", "p50 %v, p90 %v, p99 %v, p99.9 %v, max %v", at(0.5), at(0.9), at(0.99), at(0.999), at(1))
}
