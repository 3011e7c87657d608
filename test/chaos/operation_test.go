//go:build linux

package chaos

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/history"
)

const (
	readTimeout = time.Second
	// writeTimeout outlasts a dead owner's lease, so some writes reach its successor.
	writeTimeout = nodeLease + time.Second
	lockTTL      = 2 * time.Second
	// lockedCache is the one cache with transactions, so that they meet.
	lockedCache = "owners2"
)

// An operation is one random call by one caller on one cache.
type operation struct {
	*record
	client int
	caller caller
	random *rand.Rand
}

// key picks one of a few keys. A family's keys are written in one way only.
func (o operation) key(family string) string { return o.keyName(family, o.random.IntN(keysPerFamily)) }

func rowTags(key string) []string { return []string{"rows", "of-" + key} }

func (o operation) run() {
	reading, cancel := context.WithTimeout(context.Background(), readTimeout)
	defer cancel()
	writing, cancel := context.WithTimeout(context.Background(), writeTimeout)
	defer cancel()
	sdk, isSDK := o.caller.(sdkCaller)
	var err error
	switch n := o.random.IntN(1000); {
	case n < 70:
		key, tags := o.key("put"), pick(o.random, nil, []string{"red"}, []string{"red", "blue"})
		err = o.Put(o.client, key, tags, func(value []byte) error { return o.caller.put(writing, o.cache, key, value, tags) })
		o.countIf(err == nil, puts)
	case n < 95:
		err = o.invalidate(writing)
		o.countIf(err == nil, invalidations)
	case n < 135 && o.cache != "local":
		err = o.increment(writing)
	case n >= 135 && n < 175 && isSDK:
		err = o.guardedWrite(sdk)
	case n >= 175 && n < 350 && isSDK && o.cache == lockedCache:
		err = o.transact(sdk)
	case n < 600:
		key := o.key("put")
		if o.cache == lockedCache && o.random.IntN(3) == 0 {
			key = o.key("locked")
		}
		err = o.read(key, func() (answer, error) { return o.caller.get(reading, o.cache, key) })
	default:
		err = o.fetch(reading)
	}
	o.countIf(true, operations)
	o.countIf(err != nil, failures)
	if err != nil {
		o.log.Info("failed", "client", o.client, "cache", o.cache, "error", err)
	} else {
		o.answered[o.client].Add(1)
	}
}

func (o operation) read(key string, call func() (answer, error)) error {
	return o.Read(o.client, key, func() ([]byte, bool, error) {
		got, err := call()
		o.countIf(got.hit, hits)
		o.countIf(got.near, nearHits)
		return got.value, got.found, err
	})
}

func (o operation) fetch(ctx context.Context) error {
	key, slowness := o.key(pick(o.random, "row", "guarded")), pick(o.random, 0, 0, 10*time.Millisecond, readTimeout/4)
	return o.read(key, func() (answer, error) {
		return o.caller.fetch(ctx, o.cache, key, rowTags(key), func() []byte {
			row, _ := o.Load(key)
			time.Sleep(slowness) // lets a change come between the load and the fill
			return row
		})
	})
}

func (o operation) invalidate(ctx context.Context) error {
	key, tag := o.key("put"), pick(o.random, "red", "blue")
	if o.random.IntN(3) > 0 {
		key = o.key("row")
		tag = pick(o.random, rowTags(key)...)
		o.Change(o.client, key, rowTags(key))
	}
	switch n := o.random.IntN(20); {
	case n < 14:
		return o.InvalidateKey(o.client, key, func() error { return o.caller.invalidate(ctx, o.cache, []string{key}, nil) })
	case n < 19:
		return o.InvalidateTags(o.client, []string{tag}, func() error { return o.caller.invalidate(ctx, o.cache, nil, []string{tag}) })
	}
	return o.InvalidateAll(o.client, func() error { return o.caller.invalidate(ctx, o.cache, nil, nil) })
}

func (o operation) increment(ctx context.Context) (err error) {
	n := o.nextIncrement.Add(1) - 1
	key, step := fmt.Sprint("counter", n/history.CounterSteps), history.Increment{Step: int(n % history.CounterSteps), Call: o.now()}
	step.Value, err = o.caller.increment(ctx, o.cache, key, step.Delta(), step.Initial())
	step.Return, step.Failed = o.now(), err != nil
	o.countIf(step.Continued(), increments)
	o.mu.Lock()
	defer o.mu.Unlock()
	o.counters[key] = append(o.counters[key], step)
	return err
}

// workTime is how long a write or a lock stays open: now and then, past its lease.
func (o operation) workTime() time.Duration {
	if o.random.IntN(12) == 0 {
		return between(o.random, writeLease/2, 2*writeLease)
	}
	return between(o.random, 0, 150*time.Millisecond)
}

// work passes the time until d is over or the context ends. It calls alive with times
// at which the context had not ended. Just after this process was stalled, the timer
// that ends the context may be about to fire; such times do not count, and work does
// not return at one.
func (o operation) work(ctx context.Context, d time.Duration, alive func(at time.Duration)) {
	const tick = 20 * time.Millisecond
	for end := o.now() + d; ; {
		before := o.now()
		time.Sleep(tick)
		now := o.now()
		if ctx.Err() != nil {
			return
		}
		if now-before < 5*tick {
			if alive(now); now >= end {
				return
			}
		}
	}
}

func (o operation) guardedWrite(c sdkCaller) error {
	key, cache, d := o.key("guarded"), c.Cache(o.cache), o.workTime()
	target := cache.Updating(key)
	if o.random.IntN(5) == 0 {
		target = cache.Tagged("of-" + key)
	}
	ctx, cancel := context.WithTimeout(context.Background(), writeTimeout+d)
	defer cancel()
	write, err := c.BeginWrite(ctx, target)
	if err != nil {
		return err
	}
	row, commit := o.Prepare(o.client, key, rowTags(key))
	var checked time.Duration
	o.work(write.Context(), d, func(at time.Duration) { checked = at })
	open := func() bool { return write.Context().Err() == nil && o.now()-checked < writeLease/20 }
	switch ending := o.random.IntN(10); {
	case ending == 0 || !commit(open):
		err = context.Cause(write.Context())
		write.RolledBack(ctx)
		return err
	case ending == 1:
		write.Abandon() // as a writer does that dies after its commit
	case target == cache.Updating(key):
		write.Committed(ctx, cache.Written(key, row, freshline.WithTags(rowTags(key)...)))
	default:
		write.Committed(ctx)
	}
	o.countIf(true, commits)
	return nil
}

func (o operation) transact(c sdkCaller) error {
	key, cache, d := o.key("locked"), c.Cache(o.cache), o.workTime()
	hold := history.Hold{Client: o.client, Keys: []string{key}}
	if other := o.key("locked"); other != key && o.random.IntN(2) == 0 {
		hold.Keys = append(hold.Keys, other)
	}
	ctx, cancel := context.WithTimeout(context.Background(), writeTimeout+d)
	defer cancel()
	err := o.Put(o.client, key, nil, func(value []byte) error {
		body := func(ctx context.Context, tx *freshline.Tx) error {
			hold.Fence, hold.From = tx.Fence(), o.now()
			o.work(ctx, d, func(at time.Duration) { hold.Until = at })
			return errors.Join(ctx.Err(), tx.Put(key, value))
		}
		options := []freshline.TxOption{freshline.WithLockTTL(lockTTL), freshline.WithLockWait(time.Second)}
		if o.random.IntN(10) == 0 {
			hold.Keys = nil
			return cache.TransactionAll(ctx, body, options...)
		}
		return cache.Transaction(ctx, hold.Keys, body, options...)
	})
	if hold.Until > 0 {
		o.countIf(true, locks)
		o.mu.Lock()
		defer o.mu.Unlock()
		o.holds = append(o.holds, hold)
	}
	return err
}
