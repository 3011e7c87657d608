package freshline

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"time"

	"google.golang.org/grpc/codes"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/session"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/tracing"
)

// defaultWait is how long a fetch waits for other callers' loads.
const defaultWait = 5 * time.Second

// Loader reads a key's committed value from the source. If there is no such row
// it returns ErrAbsent.
type Loader = func(ctx context.Context, key string) ([]byte, error)

// EntryLoader is a Loader that can also give the row's Version and its own TTL.
type EntryLoader = func(ctx context.Context, key string) (Entry, error)

// Fetch returns a key's value, and on a miss calls load and caches its result,
// unless the key has been written meanwhile. Callers in the whole cluster that
// miss the same key share one load. The caller does not wait for the caching.
//
// If the cache fails, Fetch returns what load does and counts a fault in Stats.
// With a nil load, the cache's source is asked. It takes WithTTL, WithTags,
// CacheAbsent, WithWait and FromSnapshot.
func (c *Cache) Fetch(ctx context.Context, key string, load Loader, options ...Option) ([]byte, error) {
	var loadEntry EntryLoader
	if load != nil {
		loadEntry = func(ctx context.Context, key string) (Entry, error) {
			value, err := load(ctx, key)
			return Entry{Value: value}, err
		}
	}
	e, err := c.FetchEntry(ctx, key, loadEntry, options...)
	return e.Value, err
}

// FetchEntry is Fetch with the entry's details. If load gives a version,
// FetchEntry waits for the cache's answer: an entry of the same or a higher
// version that was cached meanwhile wins, and is returned instead.
func (c *Cache) FetchEntry(ctx context.Context, key string, load EntryLoader, options ...Option) (Entry, error) {
	s := settingsOf(options)
	if s.err != nil {
		return Entry{}, public(s.err)
	}
	if e, answered, err := c.fetchNear(ctx, key); answered {
		return e, err
	}
	if load == nil {
		return c.fetchFromSource(ctx, key, &s)
	}
	held, flight := c.awaitCopy(ctx, key)
	if held != nil {
		return fetchedNear(held, clock.Now())
	}
	res, err := c.ask(ctx, key, &s, 0, s.waitIn(ctx) > 0)
	flight.land()
	if err == nil && res.Loading {
		res, err = c.ask(ctx, key, &s, s.waitIn(ctx), false)
	}
	switch {
	case err != nil:
		return Entry{}, public(err)
	case res.Found:
		defer session.Recycle(nil, res)
		return entryOf(res), nil
	case res.Absent:
		return Entry{}, ErrAbsent
	}
	f := filling{cache: c, key: key, token: res.Token}
	defer f.abandon(ctx) // in case load panics
	c.client.counters.loads.Add(1)
	e, err := load(ctx, key)
	return f.finish(ctx, &s, e, err)
}

func (c *Cache) fetchNear(ctx context.Context, key string) (e Entry, answered bool, err error) {
	now := clock.Now()
	held := c.readNear(ctx, key, now)
	if held == nil {
		return Entry{}, false, nil
	}
	e, err = fetchedNear(held, now)
	return e, true, err
}

func fetchedNear(held *store.Entry, now clock.Instant) (Entry, error) {
	if held.Absent {
		return Entry{}, ErrAbsent
	}
	return nearEntry(held, now), nil
}

func (s *settings) waitIn(ctx context.Context) time.Duration {
	wait := defaultWait
	if s.wait != nil {
		wait = *s.wait
	}
	if deadline, ok := ctx.Deadline(); ok {
		wait = min(wait, time.Until(deadline)*3/4)
	}
	return max(wait, 0)
}

// ask sends one fetch. A failure of the cache comes back as a miss with no token:
// only the caller's own mistakes and the end of its context are errors.
//
// A fetch first asks without waiting, because while it waits for a load it cannot
// tell a slow loader from a dead owner.
func (c *Cache) ask(ctx context.Context, key string, s *settings, wait time.Duration, reportLoading bool) (*pb.Result, error) {
	client, now, timeout := c.client, clock.Now(), c.client.options.FetchTimeout
	op := session.NewOperation()
	defer session.Recycle(op, nil)
	op.Kind, op.Key, op.Tags, op.WaitNanos, op.ReportLoading, op.WantCopy = kind.Fetch, key, s.tags, int64(wait), reportLoading, c.shelf != nil
	if err := cmp.Or(c.address(op), ctx.Err()); err != nil {
		return nil, err
	}
	asking, deadline := ctx, now.Add(timeout+wait)
	if end, ok := ctx.Deadline(); ok && time.Until(end) < 2*timeout+wait {
		// The loader must be left some of the caller's time.
		var cancel context.CancelFunc
		timeout = (time.Until(end) - wait) / 2
		deadline = now.Add(timeout + wait)
		asking, cancel = context.WithTimeout(ctx, timeout+wait)
		defer cancel()
	}
	var (
		res     *pb.Result
		err     error
		way     = circuit{cache: c, owner: client.router.Owner(key)}
		tripped = client.breakers.any.Load()
	)
	if tripped {
		var due bool
		if due, err = client.breakers.refusal(way, now, client.options.FetchTimeout); due {
			client.probe(way, key)
		}
	}
	if err == nil {
		res, err = c.doBy(asking, op, now, deadline)
		hurried := err != nil && timeout < min(fairChance, client.options.FetchTimeout)
		if ctx.Err() == nil && !hurried && (tripped || outOfReach(err)) {
			client.breakers.report(way, keepIf(outOfReach(err), err))
		}
	}
	switch {
	case err == nil:
	case ctx.Err() != nil:
		return nil, ctx.Err()
	default:
		client.absorb("a fetch went to its loader because the cache failed", c.name, err)
		res = &pb.Result{}
	}
	if !res.Loading {
		client.counters.read(res)
	}
	if !s.snapshot.IsZero() && time.Since(s.snapshot) >= time.Duration(res.QuietNanos) {
		// The snapshot may be older than the key's last write.
		(&filling{cache: c, key: key, token: res.Token}).abandon(ctx)
		res.Token = nil
	}
	return res, nil
}

func outOfReach(err error) bool {
	return err != nil && (fault.From(err).Code == codes.Unavailable || fault.From(err).Code == codes.DeadlineExceeded)
}

func keepIf(keep bool, err error) error {
	if keep {
		return err
	}
	return nil
}

func (c *Cache) fetchFromSource(ctx context.Context, key string, s *settings) (Entry, error) {
	if c.shelf != nil {
		// Only the session grants copies, and only the unary call reaches the source.
		// If this read fails, that call answers or reports why it cannot.
		op, now := &pb.Operation{Kind: kind.Get, Key: key, WantCopy: true}, clock.Now()
		if res, err := c.doBy(ctx, op, now, now.Add(c.client.options.FetchTimeout)); err == nil && res.Found {
			c.client.counters.read(res)
			return entryOf(res), nil
		}
	}
	resp, err := call(ctx, c.client, key, true, pb.NewCacheServiceClient, pb.CacheServiceClient.Fetch, &pb.FetchRequest{Cache: c.name, Key: key, Tags: s.tags})
	switch {
	case err != nil:
		return Entry{}, public(err)
	case resp.Absent:
		return Entry{}, ErrAbsent
	case !resp.Found:
		(&filling{cache: c, key: key, token: resp.FillToken}).abandon(ctx)
		return Entry{}, public(fault.New(fault.Forbidden, "cache %q has no source, so Fetch needs a loader", c.name))
	}
	return entryOf(&pb.Result{Value: resp.Value, TtlNanos: int64(resp.Ttl.AsDuration()), Version: resp.Version, Revision: resp.Revision, Level: resp.Level}), nil
}

// filling is a load whose token has yet to be used or given back.
type filling struct {
	cache *Cache
	key   string
	token []byte
}

// finish passes a loader's outcome to the cache, and returns what the caller gets.
func (f *filling) finish(ctx context.Context, s *settings, e Entry, err error) (Entry, error) {
	absent := errors.Is(err, ErrAbsent)
	loaded := Entry{Value: e.Value, TTL: cmp.Or(e.TTL, s.ttl), Version: e.Version, HasVersion: e.HasVersion}
	switch {
	case absent && s.absentTTL > 0:
		f.send(ctx, &pb.Operation{Kind: kind.Fill, Absent: true, TtlNanos: int64(s.absentTTL)})
	case absent:
		f.send(ctx, &pb.Operation{Kind: kind.Abandon, Absent: true})
	case err != nil:
		f.abandon(ctx)
	case e.HasVersion:
		return f.fillVersion(ctx, loaded), nil
	default:
		f.send(ctx, &pb.Operation{Kind: kind.Fill, Value: e.Value, TtlNanos: int64(loaded.TTL)})
	}
	if err != nil {
		return Entry{}, err
	}
	return loaded, nil
}

func (f *filling) abandon(ctx context.Context) {
	if len(f.token) > 0 {
		f.send(ctx, &pb.Operation{Kind: kind.Abandon})
	}
}

// spend moves the token into an operation, and reports whether there was one.
func (f *filling) spend(op *pb.Operation) bool {
	op.Key, op.Token, f.token = f.key, f.token, nil
	op.WantCopy = op.Kind == kind.Fill && f.cache.shelf != nil
	return len(op.Token) > 0
}

// send starts an operation that uses the token up, ahead of the caller's next
// call, and sees it through in the background.
func (f *filling) send(ctx context.Context, op *pb.Operation) {
	c, client := f.cache, f.cache.client
	if !f.spend(op) {
		return
	}
	if err := c.address(op); err != nil {
		c.failFill(ctx, op, err)
		return
	}
	if !client.background.Admit() {
		return // the load times out at its owner
	}
	ctx, now := context.WithoutCancel(ctx), clock.Now()
	op.Value = bytes.Clone(op.Value)
	tracing.Stamp(ctx, op)
	attempt := client.router.Start(op, now, now.Add(client.options.FetchTimeout))
	go func() {
		defer client.background.Done()
		switch reply, err := attempt.Wait(ctx); {
		case err != nil:
			c.failFill(ctx, op, err)
		case op.WantCopy:
			c.shelf.Keep(op.Key, reply, op)
		}
	}()
}

// failFill counts a fill that failed, and frees the callers that wait for it.
func (c *Cache) failFill(ctx context.Context, op *pb.Operation, err error) {
	if op.Kind != kind.Fill {
		return
	}
	c.client.absorb("a loaded value could not be cached", c.name, err)
	if !outOfReach(err) {
		(&filling{cache: c, key: op.Key, token: op.Token}).send(ctx, &pb.Operation{Kind: kind.Abandon, Uncacheable: true})
	}
}

// fillVersion returns whichever of the loaded and the cached entry is the later.
func (f *filling) fillVersion(ctx context.Context, loaded Entry) Entry {
	op := &pb.Operation{Kind: kind.Fill, Value: loaded.Value, TtlNanos: int64(loaded.TTL), Version: &loaded.Version}
	if !f.spend(op) {
		return loaded
	}
	now := clock.Now()
	switch res, err := f.cache.doBy(ctx, op, now, now.Add(f.cache.client.options.FetchTimeout)); {
	case err != nil && ctx.Err() != nil:
		// The caller has left, but others may be waiting for the value.
		f.token, op.Version = op.Token, new(loaded.Version)
		f.send(ctx, op)
	case err != nil:
		f.cache.failFill(ctx, op, err)
	case res.Found:
		return entryOf(res)
	}
	return loaded
}
