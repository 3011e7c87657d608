package main

import (
	"container/list"
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/redis/rueidis"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/cachedef"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/levels"
	"github.com/freshline-cache/freshline/shard"
)

const (
	memoryEntries = 1_000_000
	smallValue    = 100
)

type footprint struct{ idle, perEntry float64 }

// footprintOf puts entries into an empty server, and measures how it has grown
// straight afterwards.
func (b *bench) footprintOf(server *server, entries int, put func(key string) error, count func() (int64, error)) (footprint, error) {
	idle, err := server.resident()
	if err != nil {
		return footprint{}, err
	}
	if _, err := b.each(entries, func(i int) error { return put(keyOf(i)) }); err != nil {
		return footprint{}, err
	}
	full, err := server.resident()
	if err != nil {
		return footprint{}, err
	}
	n, err := count()
	if err == nil && n != int64(entries) {
		err = fmt.Errorf("the server kept %d of %d entries", n, entries)
	}
	return footprint{idle: idle, perEntry: (full - idle) / float64(entries)}, err
}

func (s *setup) freshlineFootprint(node *server, sdk sdkClient, entries int) (footprint, error) {
	if s.err != nil {
		return footprint{}, s.err
	}
	value, ttl := make([]byte, smallValue), freshline.WithTTL(time.Hour)
	return s.footprintOf(node, entries,
		func(key string) error { return sdk.Put(context.Background(), key, value, ttl) },
		func() (int64, error) { return sdk.EstimateSize(s.ctx) })
}

func (b *bench) memory() (outcome, error) {
	rounds, err := alternate(b.rounds, 2, func(i int) (footprint, error) {
		s := &setup{bench: b}
		defer s.close()
		if i == 0 {
			node := s.node()
			return s.freshlineFootprint(node, s.sdk(node, freshline.Options{}), memoryEntries)
		}
		redis, value := s.redis(), string(make([]byte, smallValue))
		c := s.rueidis(redis, rueidis.ClientOption{DisableCache: true})
		if s.err != nil {
			return footprint{}, s.err
		}
		return b.footprintOf(redis, memoryEntries,
			func(key string) error {
				return c.Do(context.Background(), c.B().Set().Key(key).Value(value).Ex(time.Hour).Build()).Error()
			},
			func() (int64, error) { return c.Do(b.ctx, c.B().Dbsize().Build()).AsInt64() })
	})
	if err != nil {
		return outcome{}, err
	}
	perEntry := func(f footprint) float64 { return f.perEntry }
	o := outcome{freshline: median(rounds[0], perEntry), peer: median(rounds[1], perEntry), lowerIsBetter: true}
	for i, name := range []string{"freshline", "redis"} {
		idle := median(rounds[i], func(f footprint) float64 { return f.idle })
		o.details = append(o.details, fmt.Sprintf("%-24s %6.1f bytes an entry, over %.0f MiB when empty", name, median(rounds[i], perEntry), idle/(1<<20)))
	}
	return o, nil
}

// hitRatio needs no rounds: nothing in it is timed.
func (b *bench) hitRatio() (outcome, error) {
	var (
		worst   outcome
		details []string
	)
	for _, file := range []string{"web07", "orm-busy"} {
		keys, name, err := b.trace(file)
		if err != nil {
			return outcome{}, err
		}
		for _, entries := range []int{1000, 4000} {
			o := outcome{freshline: storeHitRatio(keys, entries), peer: lruHitRatio(keys, entries)}
			details = append(details, fmt.Sprintf("%-9s %d entries: freshline %.2f%%, LRU %.2f%%", name, entries, 100*o.freshline, 100*o.peer))
			if worst.peer == 0 || o.ratio() < worst.ratio() {
				worst = o
			}
		}
	}
	worst.details = details
	return worst, nil
}

// storeHitRatio drives the bigcache store as a node does: a get, and a set after a miss.
func storeHitRatio(keys []uint32, entries int) float64 {
	s := levels.NewStore(cachedef.StoreBigcache, store.Options{Limits: store.Limits{MaxEntries: int64(entries), MaxBytes: 1 << 30}})
	defer s.Close()
	hits, now, entry := 0, clock.Now(), store.Entry{Value: make([]byte, valueSize)}
	for _, key := range keys {
		text := strconv.FormatUint(uint64(key), 10)
		k := store.Key{Space: uint32(shard.Partition(shard.Hash(text), 1024)), Text: text}
		if _, ok := s.Get(k, now); ok {
			hits++
		} else {
			s.Set(k, entry, now)
		}
	}
	return float64(hits) / float64(len(keys))
}

func lruHitRatio(keys []uint32, entries int) float64 {
	hits, order, held := 0, list.New(), map[uint32]*list.Element{}
	for _, key := range keys {
		if e := held[key]; e != nil {
			hits++
			order.MoveToFront(e)
			continue
		}
		if held[key] = order.PushFront(key); len(held) > entries {
			delete(held, order.Remove(order.Back()).(uint32))
		}
	}
	return float64(hits) / float64(len(keys))
}
