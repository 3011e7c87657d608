package front

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fanout"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/owner"
)

// Fetch runs a fetch, and loads a miss from the cache's source if it has one.
func (f *Front) Fetch(ctx context.Context, op *pb.Operation) (*pb.Result, error) {
	c, err := f.check(op)
	if err != nil {
		return nil, err
	}
	if c.Definition.GetSource() == "" {
		return f.do(ctx, c, op)
	}
	return f.fetchThrough(ctx, c, op)
}

// FetchAll fetches many keys of one cache, and returns their results in order.
func (f *Front) FetchAll(ctx context.Context, req *pb.FetchAllRequest) ([]*pb.Result, error) {
	c, err := f.cache(req.Cache)
	if err != nil {
		return nil, err
	}
	wait := req.Wait.AsDuration()
	for _, err := range []error{limits.Keys(req.Keys), limits.Tags(req.Tags), limits.Wait(wait)} {
		if err != nil {
			return nil, err
		}
	}
	if _, ok := ctx.Deadline(); !ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limits.DefaultTimeout+wait)
		defer cancel()
	}
	results, waitUntil := make([]*pb.Result, len(req.Keys)), clock.Now().Add(wait)
	var bytes atomic.Int64
	reading := make(chan struct{}, owner.ReadAhead(c.Cache))
	fetch := func(i int, waits, reportLoading bool) (err error) {
		// A fetch that may wait takes no place, or it would hold up the hits.
		if c.Definition.GetSource() == "" && (!waits || wait == 0) {
			reading <- struct{}{}
			defer func() { <-reading }()
		}
		if err := limits.Reply(int(bytes.Load())); err != nil {
			return err
		}
		op := &pb.Operation{Kind: kind.Fetch, Cache: c.Name, Key: req.Keys[i], Tags: req.Tags, ReportLoading: reportLoading}
		if waits {
			op.WaitNanos = int64(max(waitUntil.Sub(clock.Now()), 0))
		}
		if results[i], err = f.Fetch(ctx, op); err != nil {
			return err
		}
		return limits.Reply(int(bytes.Add(int64(len(results[i].Value)))))
	}
	if wait == 0 || c.Definition.GetSource() != "" {
		err = fanout.Each(len(results), func(i int) error { return fetch(i, true, false) })
	} else if err = fanout.Each(len(results), func(i int) error { return fetch(i, false, true) }); err == nil {
		// Two callers that each waited for the other's loads before starting their
		// own would both time out. So only a caller with nothing to load waits.
		waits := !slices.ContainsFunc(results, func(res *pb.Result) bool { return len(res.Token) > 0 })
		err = fanout.Each(len(results), func(i int) error {
			if !results[i].Loading {
				return nil
			}
			return fetch(i, waits, false)
		})
	}
	if err != nil {
		f.abandonAll(ctx, c, req.Keys, results)
		return nil, err
	}
	return results, nil
}

func (f *Front) abandonAll(ctx context.Context, c *cache, keys []string, results []*pb.Result) {
	f.tidying.Go(func() {
		_ = fanout.Each(len(keys), func(i int) error {
			f.abandon(ctx, c, keys[i], &pb.Operation{Token: results[i].GetToken()})
			return nil
		})
	})
}

// mergeWait returns how long a fetch may wait for another's load, and still have
// time for its own.
func mergeWait(ctx context.Context) time.Duration {
	deadline, _ := ctx.Deadline()
	return min(max(time.Until(deadline)*3/4, 0), limits.MaxWait)
}
