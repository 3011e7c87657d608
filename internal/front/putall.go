package front

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fanout"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/route"
	"github.com/freshline-cache/freshline/internal/token"
)

// PutAll stores a request's entries, and reports false if if_absent did not hold.
func (f *Front) PutAll(ctx context.Context, req *pb.PutAllRequest) (bool, error) {
	c, err := f.cache(req.Cache)
	if err != nil {
		return false, err
	}
	puts, err := c.putsOf(req)
	if err != nil {
		return false, err
	}
	if !req.IfAbsent || len(puts) == 0 {
		_, err := f.DoAll(ctx, puts)
		return err == nil, err
	}
	ctx, cancel := limits.Bounded(ctx)
	defer cancel()
	deadline := route.Deadline(ctx, clock.Now(), limits.DefaultTimeout)
	for pause := minPause; ; pause = min(2*pause, maxPause) {
		id := token.NewID()
		b := &reservedPuts{f: f, c: c, id: id[:], puts: puts, asked: make([]bool, len(puts))}
		free, err := b.reserve(ctx)
		if err == nil && free {
			err = b.confirm(ctx)
			return err == nil, err
		}
		b.undo(ctx, nil)
		if !fault.Is(err, fault.Reserved) {
			return false, err
		}
		jittered := pause/2 + rand.N(pause) //nolint:gosec // it only spreads retries
		if err := f.cfg.Router.Pause(ctx, nil, jittered, deadline, err); err != nil {
			return false, err
		}
	}
}

// putsOf checks a request, and returns its puts in the order of their keys.
func (c *cache) putsOf(req *pb.PutAllRequest) ([]*pb.Operation, error) {
	shared, err := limits.TTL(req.Ttl)
	if err := cmp.Or(err, limits.Batch("entries", len(req.Entries)), c.CheckLevel(req.Level)); err != nil {
		return nil, err
	}
	puts := make([]*pb.Operation, len(req.Entries))
	for i, e := range req.Entries {
		own, err := limits.TTL(e.Ttl)
		puts[i] = &pb.Operation{
			Kind: kind.Put, Cache: c.Name, Key: e.Key, Value: e.Value, Tags: e.Tags,
			TtlNanos: int64(cmp.Or(own, shared)), Level: req.Level, IfAbsent: req.IfAbsent,
		}
		if err := cmp.Or(err, c.Check(puts[i])); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(puts, func(a, b *pb.Operation) int { return strings.Compare(a.Key, b.Key) })
	for i := 1; i < len(puts); i++ {
		if puts[i].Key == puts[i-1].Key {
			return nil, fault.New(fault.BadInput, "the key %.200q is given twice; give each key once", puts[i].Key)
		}
	}
	return puts, nil
}

// reservedPuts is one try at storing all of some absent keys, or none.
type reservedPuts struct {
	f    *Front
	c    *cache
	id   []byte
	puts []*pb.Operation
	// asked marks the keys that may be reserved.
	asked []bool
}

// reserve reports whether it holds every key. It does not if one has a value.
func (b *reservedPuts) reserve(ctx context.Context) (bool, error) {
	var present, failed atomic.Bool
	one := func(i int) error {
		if present.Load() || failed.Load() {
			return nil
		}
		b.asked[i] = true
		res, err := b.f.do(ctx, b.c, &pb.Operation{Kind: kind.Reserve, Cache: b.c.Name, Key: b.puts[i].Key, Tags: b.puts[i].Tags, Token: b.id})
		if err != nil {
			failed.Store(true)
		} else if res.Found {
			present.Store(true)
		}
		return err
	}
	// The lowest key goes alone, so that callers with the same keys do not each win
	// some and all start again.
	err := one(0)
	if err == nil {
		err = fanout.Each(len(b.puts)-1, func(i int) error { return one(i + 1) })
	}
	if present.Load() {
		return false, nil
	}
	return err == nil, err
}

// confirm writes the reserved keys. It goes on if the caller has gone, since
// stopping half-way would leave some of them.
func (b *reservedPuts) confirm(ctx context.Context) error {
	now := clock.Now()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), max(route.Deadline(ctx, now, 0).Sub(now), limits.DefaultTimeout))
	defer cancel()
	written := make([]*pb.Result, len(b.puts))
	// A put with no answer has no revision by which to take it back.
	var unanswered atomic.Bool
	err := fanout.Each(len(b.puts), func(i int) error {
		b.puts[i].Token = b.id
		res, err := b.f.do(ctx, b.c, b.puts[i])
		if err != nil {
			if fault.Is(err, fault.OutcomeUnknown) || errors.Is(err, context.DeadlineExceeded) {
				unanswered.Store(true)
			}
			return err
		}
		if !res.Stored {
			return fault.New(fault.Reserved, "a key's reservation was lost and another caller wrote it; try again")
		}
		written[i] = res
		return nil
	})
	if err != nil && (!b.undo(ctx, written) || unanswered.Load()) {
		return fault.New(fault.OutcomeUnknown, "some of the entries may remain, because not all could be taken back after: %v", err)
	}
	return err
}

// undo takes back the entries that were written, unless they have changed since,
// and gives up the other keys. It reports whether no such entry remains.
func (b *reservedPuts) undo(ctx context.Context, written []*pb.Result) bool {
	timeout := tidyTimeout // a reservation that is not given up lapses
	if written != nil {
		timeout = limits.DefaultTimeout
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), timeout)
	defer cancel()
	return fanout.Each(len(b.puts), func(i int) error {
		key := b.puts[i].Key
		if written != nil && written[i] != nil {
			return b.takeBack(ctx, key, b.c.Held(b.puts[i].Level), written[i].Revision)
		}
		if b.asked[i] {
			_, _ = b.f.route(ctx, b.c, &pb.Operation{Kind: kind.Unreserve, Cache: b.c.Name, Key: key, Token: b.id})
		}
		return nil
	}) == nil
}

func (b *reservedPuts) takeBack(ctx context.Context, key string, held bool, revision uint64) error {
	op := &pb.Operation{Kind: kind.Take, Cache: b.c.Name, Key: key, IfRevision: &revision}
	if held {
		// The owner has no entry to compare. Any later write would have dropped this one.
		if e, ok := b.c.shelf.Peek(key, clock.Now()); !ok || e.Revision != revision {
			return nil
		}
		op.IfRevision = nil
	}
	_, err := b.f.route(ctx, b.c, op)
	return err
}
