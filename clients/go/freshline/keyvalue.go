package freshline

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fanout"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
)

// putIf runs a put with the condition that is set in op.
func (c *Cache) putIf(ctx context.Context, op *pb.Operation, s *settings) (bool, error) {
	op.Kind, op.TtlNanos, op.KeepTtl, op.Tags, op.Level = kind.Put, int64(s.ttl), s.keepTTL, s.tags, s.level
	res, err := c.do(ctx, op, s)
	return res.GetStored(), err
}

// PutIfAbsent is Put if the key has no value, and reports whether it stored.
func (c *Cache) PutIfAbsent(ctx context.Context, key string, value []byte, options ...Option) (bool, error) {
	s := settingsOf(options)
	return c.putIf(ctx, &pb.Operation{Key: key, Value: value, IfAbsent: true}, &s)
}

// PutIfPresent is Put if the key has a value, and reports whether it stored.
func (c *Cache) PutIfPresent(ctx context.Context, key string, value []byte, options ...Option) (bool, error) {
	s := settingsOf(options)
	return c.putIf(ctx, &pb.Operation{Key: key, Value: value, IfPresent: true}, &s)
}

// PutIfRevision is Put if the key's entry still has the revision that GetEntry
// gave, and reports whether it stored.
func (c *Cache) PutIfRevision(ctx context.Context, key string, value []byte, revision uint64, options ...Option) (bool, error) {
	s := settingsOf(options)
	return c.putIf(ctx, &pb.Operation{Key: key, Value: value, IfRevision: &revision}, &s)
}

// PutEntry is one value for PutAll.
type PutEntry struct {
	Key   string
	Value []byte
	// TTL, unless zero, takes the place of WithTTL.
	TTL time.Duration
	// Tags are added to those of WithTags.
	Tags []string
}

// PutAll stores up to 10,000 values under distinct keys. If it fails, some may
// have been stored. It takes WithTTL, WithTags and AtLevel.
func (c *Cache) PutAll(ctx context.Context, entries []PutEntry, options ...Option) error {
	_, err := c.putAll(ctx, entries, false, settingsOf(options))
	return err
}

// PutAllIfAbsent is PutAll if none of the keys has a value, and otherwise stores
// nothing. It reports which.
func (c *Cache) PutAllIfAbsent(ctx context.Context, entries []PutEntry, options ...Option) (bool, error) {
	return c.putAll(ctx, entries, true, settingsOf(options))
}

func (c *Cache) putAll(ctx context.Context, entries []PutEntry, ifAbsent bool, s settings) (bool, error) {
	puts, err := c.putsOf(entries, &s)
	if err != nil {
		return false, public(err)
	}
	if !ifAbsent && !c.client.options.Proxied {
		// Each goes to its owner, which is also where Get looks for a local level's value.
		ctx, cancel := c.client.withDefaultTimeout(ctx)
		defer cancel()
		err := fanout.Each(len(puts), func(i int) error {
			_, err := c.do(ctx, puts[i], &s)
			return err
		})
		return err == nil, err
	}
	req := &pb.PutAllRequest{Cache: c.name, Level: s.level, IfAbsent: ifAbsent}
	for _, op := range puts {
		req.Entries = append(req.Entries, &pb.PutEntry{Key: op.Key, Value: op.Value, Ttl: optionalTTL(time.Duration(op.TtlNanos)), Tags: op.Tags})
	}
	resp, err := call(ctx, c.client, "", false, pb.NewKeyValueServiceClient, pb.KeyValueServiceClient.PutAll, req)
	return resp.GetStored(), public(err)
}

// putsOf checks entries as far as a client can, and returns their puts.
func (c *Cache) putsOf(entries []PutEntry, s *settings) ([]*pb.Operation, error) {
	if err := cmp.Or(s.err, limits.Batch("entries", len(entries))); err != nil {
		return nil, err
	}
	puts, seen := make([]*pb.Operation, len(entries)), make(map[string]bool, len(entries))
	for i, e := range entries {
		op := s.operation(kind.Put, e.Key, e.Value)
		op.TtlNanos, op.Tags = int64(cmp.Or(e.TTL, s.ttl)), slices.Concat(s.tags, e.Tags)
		_, err := limits.TTL(optionalTTL(e.TTL))
		if err := cmp.Or(err, c.address(op)); err != nil {
			return nil, err
		}
		if seen[e.Key] {
			return nil, fault.New(fault.BadInput, "the key %.200q is given twice; give each key once", e.Key)
		}
		puts[i], seen[e.Key] = op, true
	}
	return puts, nil
}

func optionalTTL(ttl time.Duration) *durationpb.Duration {
	if ttl == 0 {
		return nil
	}
	return durationpb.New(ttl)
}

// onKey runs an operation that takes only a key and a level.
func (c *Cache) onKey(ctx context.Context, k pb.OperationKind, key string, options []Option) (*pb.Result, error) {
	s := settingsOf(options)
	return c.do(ctx, &pb.Operation{Kind: k, Key: key, Level: s.level}, &s)
}

// Take removes a key and returns its value. Of several callers, one gets it. If
// the answer is lost it fails with ErrOutcomeUnknown. It takes AtLevel.
func (c *Cache) Take(ctx context.Context, key string, options ...Option) ([]byte, bool, error) {
	res, err := c.onKey(ctx, kind.Take, key, options)
	return res.GetValue(), res.GetFound(), err
}

// Delete is Take for a caller that does not want the value. Invalidate is cheaper
// if it does not matter whether there was one.
func (c *Cache) Delete(ctx context.Context, key string, options ...Option) (bool, error) {
	_, found, err := c.Take(ctx, key, options...)
	return found, err
}

// Has reports whether a key has a value. It is not a use of the entry. It takes AtLevel.
func (c *Cache) Has(ctx context.Context, key string, options ...Option) (bool, error) {
	res, err := c.onKey(ctx, kind.Peek, key, options)
	return res.GetFound(), err
}

// TTL is Has with the time that the entry has left: zero if it does not expire.
func (c *Cache) TTL(ctx context.Context, key string, options ...Option) (time.Duration, bool, error) {
	res, err := c.onKey(ctx, kind.Peek, key, options)
	if !res.GetFound() {
		return 0, false, err
	}
	return time.Duration(res.TtlNanos), true, nil
}

// Touch resets an entry's idle time but not its TTL, and reports whether there is
// one. It takes AtLevel.
func (c *Cache) Touch(ctx context.Context, key string, options ...Option) (bool, error) {
	res, err := c.onKey(ctx, kind.Touch, key, options)
	return res.GetFound(), err
}

// Expire gives an entry a positive TTL from now, and reports whether there is one.
// It takes AtLevel.
func (c *Cache) Expire(ctx context.Context, key string, ttl time.Duration, options ...Option) (bool, error) {
	if ttl <= 0 {
		return false, public(fault.New(fault.BadInput, "the ttl is %v; give a positive one, or use Persist or Delete", ttl))
	}
	s := settingsOf(options)
	res, err := c.do(ctx, &pb.Operation{Kind: kind.Expire, Key: key, TtlNanos: int64(ttl), Level: s.level}, &s)
	return res.GetFound(), err
}

// Persist takes an entry's TTL away, and reports whether there is an entry. It
// takes AtLevel.
func (c *Cache) Persist(ctx context.Context, key string, options ...Option) (bool, error) {
	res, err := c.onKey(ctx, kind.Expire, key, options)
	return res.GetFound(), err
}

// WithInitial sets what Increment adds to if the key has no value. The default is 0.
func WithInitial(initial int64) Option { return func(s *settings) { s.initial = initial } }

// Increment adds to a counter, which is stored as decimal text, and returns the
// sum. It is never applied twice: if the answer is lost it fails with
// ErrOutcomeUnknown. WithInitial and WithTTL apply if it creates the key.
func (c *Cache) Increment(ctx context.Context, key string, delta int64, options ...Option) (int64, error) {
	s := settingsOf(options)
	res, err := c.do(ctx, &pb.Operation{Kind: kind.Increment, Key: key, Delta: delta, Initial: s.initial, TtlNanos: int64(s.ttl)}, &s)
	return res.GetCounter(), err
}

// GetAndUpdate replaces a key's value atomically with what update makes of it, and
// returns the new value. If another write comes between, update is called again, so
// it should have no other effect. Its error stores nothing and is returned as it
// is. GetAndUpdate takes the options of Put, except AtLevel.
func (c *Cache) GetAndUpdate(ctx context.Context, key string, update func(value []byte, found bool) ([]byte, error), options ...Option) ([]byte, error) {
	ctx, cancel := c.client.withDefaultTimeout(ctx)
	defer cancel()
	s := settingsOf(options)
	s.level = 0
	var refused uint64
	for pause := time.Millisecond; ; pause = min(2*pause, maxRetryPause) {
		res, err := c.do(ctx, &pb.Operation{Kind: kind.Get, Key: key, SkipBackfill: true}, &s)
		if err != nil {
			return nil, err
		}
		// A revision that comes back after it was refused is a copy's, whose entry
		// the owner has evicted.
		put, current := &pb.Operation{Key: key, IfAbsent: true}, []byte(nil)
		if res.Found && res.Revision != refused {
			put.IfAbsent, put.IfRevision, current, refused = false, &res.Revision, res.Value, res.Revision
		}
		value, err := update(current, !put.IfAbsent)
		if err != nil {
			return nil, err
		}
		put.Value = value
		if stored, err := c.putIf(ctx, put, &s); err != nil {
			return nil, err
		} else if stored {
			return value, nil
		}
		if !clock.Sleep(ctx, rand.N(pause)) { //nolint:gosec // it only spreads retries
			return nil, public(ctx.Err())
		}
	}
}
