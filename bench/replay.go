package main

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/rueidis"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/trace"
)

const (
	// replayNearBytes is the size of each side's near cache, by its own accounting.
	replayNearBytes = 8 << 20
	// writeEvery requests, one is a write.
	writeEvery = 100
)

func defaultTraces() string {
	return cmp.Or(os.Getenv("FRESHLINE_TRACES"), filepath.Join("..", "..", "shared", "traces"))
}

// trace returns a trace and its name. If the file is missing it says so, and
// makes a Zipf trace instead.
func (b *bench) trace(name string) ([]uint32, string, error) {
	keys, err := trace.ReadFile(filepath.Join(b.traces, name+".trace.gz"))
	if errors.Is(err, fs.ErrNotExist) {
		fmt.Fprintf(os.Stderr, "bench: %s.trace.gz is not in %s (see -traces); using a Zipf trace INSTEAD\n", name, b.traces)
		return trace.Zipf(2_000_000, 80_000), "zipf", nil
	}
	return keys, name, err
}

// row is one key of the pretend database.
type row struct {
	key     string
	writing sync.Mutex
	// version is the database's, and acknowledged that of the last write to return.
	version, acknowledged atomic.Uint64
}

func (r *row) value() []byte {
	value := make([]byte, valueSize)
	binary.BigEndian.PutUint64(value, r.version.Load())
	return value
}

// readThrough is a near cache in front of a remote one.
type readThrough struct {
	name   string
	server *server
	client
	// read returns a row's value, and whether the near cache had it.
	read func(*row) (value []byte, near bool, err error)
}

type replayed struct {
	sample
	name        string
	stale, near int64
}

func (b *bench) replay() (outcome, error) {
	keys, traceName, err := b.trace("orm-busy")
	if err != nil {
		return outcome{}, err
	}
	sides := []func(*setup) readThrough{(*setup).freshlineThrough, (*setup).rueidisThrough}
	rounds, err := alternate(b.rounds, len(sides), func(i int) (replayed, error) {
		s := &setup{bench: b}
		defer s.close()
		through := sides[i](s)
		if s.err != nil {
			return replayed{}, s.err
		}
		return b.replayOnce(keys, through)
	})
	if err != nil {
		return outcome{}, err
	}
	var (
		results []measured
		counts  []string
	)
	for _, r := range rounds {
		samples, stale := make([]sample, len(r)), int64(0)
		for i := range r {
			samples[i], stale = r[i].sample, stale+r[i].stale
		}
		near := float64(median(r, func(r replayed) int64 { return r.near })) / float64(len(keys))
		results = append(results, measured{name: r[0].name, sample: medianSample(samples)})
		counts = append(counts, fmt.Sprintf("%s: %d stale reads in %d rounds of %s; %.1f%% near hits", r[0].name, stale, len(r), traceName, 100*near))
	}
	o := byThroughput(results)
	o.details = append(o.details, counts...)
	return o, nil
}

func (s *setup) freshlineThrough() readThrough {
	node := s.node()
	sdk := s.sdk(node, freshline.Options{NearCacheBytes: replayNearBytes})
	return readThrough{name: "freshline", server: node, client: sdk, read: func(r *row) ([]byte, bool, error) {
		e, err := sdk.FetchEntry(context.Background(), r.key, func(context.Context, string) (freshline.Entry, error) {
			return freshline.Entry{Value: r.value()}, nil
		})
		return e.Value, e.Near, err
	}}
}

func (s *setup) rueidisThrough() readThrough {
	redis := s.redis()
	c := s.rueidis(redis, rueidis.ClientOption{PipelineMultiplex: oneConnection, CacheSizeEachConn: replayNearBytes})
	return readThrough{name: "rueidis", server: redis, client: c, read: func(r *row) ([]byte, bool, error) {
		result := c.DoCache(context.Background(), c.B().Get().Key(r.key).Cache(), time.Hour)
		value, err := result.AsBytes()
		if rueidis.IsRedisNil(err) {
			// NX keeps a slow load from overwriting a write.
			value = r.value()
			if err = c.Do(context.Background(), c.B().Set().Key(r.key).Value(rueidis.BinaryString(value)).Nx().Build()).Error(); rueidis.IsRedisNil(err) {
				err = nil
			}
		}
		return value, result.IsCacheHit(), err
	}}
}

func (b *bench) replayOnce(keys []uint32, through readThrough) (replayed, error) {
	// Requests are numbers, not pointers, which would slow every garbage collection.
	numbers, requests := map[uint32]int32{}, make([]int32, len(keys))
	for i, key := range keys {
		if _, seen := numbers[key]; !seen {
			numbers[key] = int32(len(numbers))
		}
		requests[i] = numbers[key]
	}
	rows := make([]row, len(numbers))
	for i := range rows {
		rows[i].key = keyOf(i)
	}
	var stale, near atomic.Int64
	cpu := through.server.cpu()
	s, err := b.each(len(requests), func(i int) error {
		r := &rows[requests[i]]
		if i%writeEvery == writeEvery-1 {
			r.writing.Lock()
			defer r.writing.Unlock()
			version := r.version.Add(1)
			defer r.acknowledged.Store(version)
			return through.put(r.key, r.value())
		}
		floor := r.acknowledged.Load()
		value, wasNear, err := through.read(r)
		if err != nil || len(value) != valueSize {
			return cmp.Or(err, errWrongValue)
		}
		if binary.BigEndian.Uint64(value) < floor {
			stale.Add(1)
		}
		if !wasNear {
			near.Add(-1) // the rarer event, so that counting costs less
		}
		return nil
	})
	s.serverCPU = (through.server.cpu() - cpu) / time.Duration(len(keys))
	return replayed{sample: s, name: through.name, stale: stale.Load(), near: near.Load() + int64(len(keys)-len(keys)/writeEvery)}, err
}
