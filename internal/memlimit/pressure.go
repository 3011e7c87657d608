package memlimit

import (
	"context"
	"math"
	"runtime"
	"runtime/metrics"
	"time"
)

// ForGo returns the part of a process's memory that the Go runtime may manage.
// The rest is for the program's code, and for overshoot.
func ForGo(process int64) int64 { return process - min(process/8, 48<<20) }

// Pressure says how close the live heap is to Go's memory limit. That limit is
// soft: as live data nears it the collector runs ever more often, and then lets
// the heap grow past it. Only taking less work prevents both.
type Pressure int32

// The pressures, in order.
const (
	Normal Pressure = iota
	High
	Critical
)

func pressureOf(live, limit uint64) Pressure {
	switch {
	case live > limit/10*9:
		return Critical
	case live > limit/10*8:
		return High
	default:
		return Normal
	}
}

const (
	lookEvery = 20 * time.Millisecond
	// minCollectPause is the least time without a collection before one is forced.
	minCollectPause = 100 * time.Millisecond
)

// Watch reports each change of pressure until the context ends. Without a memory
// limit there is none.
func Watch(ctx context.Context, report func(Pressure)) {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/gomemlimit:bytes"}, {Name: "/gc/cycles/total:gc-cycles"}}
	var (
		last      Pressure
		cycles    uint64
		collected time.Time
	)
	for pause := minCollectPause; ; {
		metrics.Read(samples)
		limit := samples[1].Value.Uint64()
		if p := pressureOf(samples[0].Value.Uint64(), limit); p != last {
			last = p
			report(p)
		}
		now := time.Now()
		if n := samples[2].Value.Uint64(); n != cycles {
			cycles, collected = n, now
		}
		// Only a collection measures the live heap, and a process that refuses work
		// may allocate too little to start one.
		if last != Normal && now.Sub(collected) > pause {
			runtime.GC()
			pause = max(4*time.Since(now), minCollectPause)
			continue
		}
		next := lookEvery
		if limit == math.MaxInt64 {
			next = time.Second
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(next):
		}
	}
}
