package main

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// operation is one caller's work, called with that caller's count so far.
type operation func(i int) error

// contender is one way of doing a case's work.
type contender struct {
	name    string
	servers []*server
	// caller returns the operation of the nth caller.
	caller func(n int) operation
}

// sample is one round of one contender.
type sample struct {
	perSecond float64
	p50, p99  time.Duration
	// serverCPU is for each operation.
	serverCPU time.Duration
}

type measured struct {
	name string
	sample
}

// timeEvery operations, one is timed: reading the clock costs as much as a near hit.
const timeEvery = 17

// drive runs callers until more returns false, or one fails.
func drive(ctx context.Context, c contender, callers int, more func() bool) (sample, error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var (
		mu        sync.Mutex
		total     int
		latencies []time.Duration
		running   sync.WaitGroup
	)
	runtime.GC()
	cpu, start := cpuOf(c.servers), time.Now()
	for n := range callers {
		running.Go(func() {
			var (
				own []time.Duration
				err error
				i   int
			)
			for op := c.caller(n); err == nil && more(); i++ {
				if i%timeEvery != 0 {
					err = op(i)
					continue
				}
				asked := time.Now()
				err = cmp.Or(op(i), ctx.Err())
				own = append(own, time.Since(asked))
			}
			if err != nil {
				fail(fmt.Errorf("%s: %w", c.name, err))
			}
			mu.Lock()
			defer mu.Unlock()
			total, latencies = total+i, append(latencies, own...)
		})
	}
	running.Wait()
	elapsed := time.Since(start)
	if ctx.Err() != nil || total == 0 {
		return sample{}, cmp.Or(context.Cause(ctx), fmt.Errorf("%s: nothing was done", c.name))
	}
	slices.Sort(latencies)
	return sample{
		perSecond: float64(total) / elapsed.Seconds(), serverCPU: (cpuOf(c.servers) - cpu) / time.Duration(total),
		p50: latencies[len(latencies)/2], p99: latencies[len(latencies)*99/100],
	}, nil
}

func cpuOf(servers []*server) (total time.Duration) {
	for _, s := range servers {
		total += s.cpu()
	}
	return total
}

func driveFor(ctx context.Context, c contender, callers int, d time.Duration) (sample, error) {
	var over atomic.Bool
	defer time.AfterFunc(d, func() { over.Store(true) }).Stop()
	return drive(ctx, c, callers, func() bool { return !over.Load() })
}

// race warms the contenders up, and then lets them take turns.
func (b *bench) race(callers int, contenders ...contender) ([]measured, error) {
	for _, c := range contenders {
		if _, err := driveFor(b.ctx, c, callers, b.slice/2); err != nil {
			return nil, err
		}
	}
	samples, err := alternate(b.rounds, len(contenders), func(i int) (sample, error) {
		return driveFor(b.ctx, contenders[i], callers, b.slice)
	})
	results := make([]measured, len(samples))
	for i := range samples {
		results[i] = measured{name: contenders[i].name, sample: medianSample(samples[i])}
	}
	return results, err
}

// alternate gives each of n contenders one turn a round, with another going first
// in each, and returns the results by contender.
func alternate[T any](rounds, n int, turn func(i int) (T, error)) ([][]T, error) {
	results := make([][]T, n)
	for round := range rounds {
		for place := range n {
			i := (round + place) % n
			r, err := turn(i)
			if err != nil {
				return nil, err
			}
			results[i] = append(results[i], r)
		}
	}
	return results, nil
}

func median[T any, V cmp.Ordered](items []T, of func(T) V) V {
	values := make([]V, len(items))
	for i, item := range items {
		values[i] = of(item)
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func medianSample(samples []sample) sample {
	return sample{
		perSecond: median(samples, func(s sample) float64 { return s.perSecond }),
		p50:       median(samples, func(s sample) time.Duration { return s.p50 }),
		p99:       median(samples, func(s sample) time.Duration { return s.p99 }),
		serverCPU: median(samples, func(s sample) time.Duration { return s.serverCPU }),
	}
}

// each calls do for every index below n, from many callers.
func (b *bench) each(n int, do func(i int) error) (sample, error) {
	var asked, next atomic.Int64
	c := contender{name: "loading", caller: func(int) operation {
		return func(int) error { return do(int(next.Add(1) - 1)) }
	}}
	return drive(b.ctx, c, callers, func() bool { return asked.Add(1) <= int64(n) })
}
