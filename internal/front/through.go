package front

import (
	"cmp"
	"context"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/renew"
	"github.com/freshline-cache/freshline/internal/source"
	"github.com/freshline-cache/freshline/internal/token"
)

// fetchThrough does a whole read-through. If the cache is out of reach the
// source still answers.
func (f *Front) fetchThrough(ctx context.Context, c *cache, op *pb.Operation) (*pb.Result, error) {
	ctx, cancel := limits.Bounded(ctx)
	defer cancel()
	key := op.Key
	res, err := f.fetchMerged(ctx, c, op)
	switch {
	case ctx.Err() != nil && err != nil:
		return nil, err
	case err != nil:
		res = &pb.Result{}
	case res.Found || res.Absent:
		return res, nil
	}
	row, _, err := source.Call(ctx, f.cfg.Sources, c.Definition.Source, pb.SourceServiceClient.Load, &pb.LoadRequest{Cache: c.Name, Key: key})
	if err != nil {
		f.abandon(ctx, c, key, &pb.Operation{Token: res.Token})
		return nil, err
	}
	loaded := &pb.Result{Found: row.Found, Absent: !row.Found}
	if row.Found {
		loaded.Value, loaded.Version = row.Value, row.Version
	}
	if len(res.Token) == 0 {
		return loaded, nil
	}
	return f.fillLoaded(ctx, c, key, res.Token, row, loaded), nil
}

// fetchMerged asks the cache, for a part of the call's time, and then waits for
// another caller's load if there is one.
func (f *Front) fetchMerged(ctx context.Context, c *cache, op *pb.Operation) (*pb.Result, error) {
	asking, cancel := context.WithTimeout(ctx, mergeWait(ctx)/2)
	defer cancel()
	res, err := f.do(asking, c, &pb.Operation{Kind: kind.Fetch, Cache: c.Name, Key: op.Key, Tags: op.Tags, ReportLoading: true})
	if err != nil || !res.Loading {
		return res, err
	}
	op.WaitNanos = cmp.Or(op.WaitNanos, int64(mergeWait(ctx)))
	return f.do(ctx, c, op)
}

// fillLoaded offers a row to the cache, and returns what the caller is to get.
func (f *Front) fillLoaded(ctx context.Context, c *cache, key string, fillToken []byte, row *pb.LoadResponse, loaded *pb.Result) *pb.Result {
	ttl, err := limits.TTL(row.Ttl)
	if !row.Found {
		ttl = cmp.Or(ttl, c.AbsentTTL)
	}
	fill := &pb.Operation{
		Kind: kind.Fill, Cache: c.Name, Key: key, Token: fillToken,
		Value: loaded.Value, Absent: loaded.Absent, Version: loaded.Version, TtlNanos: int64(ttl),
	}
	if err != nil || (!row.Found && ttl == 0) || c.Check(fill) != nil {
		f.abandon(ctx, c, key, &pb.Operation{Token: fillToken, Absent: !row.Found, Uncacheable: row.Found})
		return loaded
	}
	ctx, cancel := afterwards(ctx)
	defer cancel()
	switch res, err := f.do(ctx, c, fill); {
	case err != nil:
	case res.Found:
		return res
	case res.Stored:
		loaded.Revision, loaded.TtlNanos = res.Revision, res.TtlNanos
	}
	return loaded
}

// Change runs an update or a removal, through the cache's source if it has one.
func (f *Front) Change(ctx context.Context, op *pb.Operation) (*pb.Result, error) {
	c, err := f.check(op)
	if err != nil {
		return nil, err
	}
	if c.Definition.GetSource() == "" {
		return f.do(ctx, c, op)
	}
	ctx, cancel := limits.Bounded(ctx)
	defer cancel()
	if !c.Nonstrict {
		return f.changeGuarded(ctx, c, op)
	}
	_, err = f.changeSource(ctx, c, op)
	ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), limits.DefaultTimeout)
	defer cancel()
	if err != nil {
		// The write may have committed all the same.
		_, _ = f.do(ctx, c, &pb.Operation{Kind: kind.Invalidate, Cache: c.Name, Key: op.Key})
		return nil, err
	}
	op.Unguarded = true
	res, err := f.do(ctx, c, op)
	if err != nil {
		return nil, fault.New(fault.OutcomeUnknown, "the source has committed the write, but the cache may still have the old value; invalidate the key: %v", err)
	}
	return res, nil
}

// changeSource writes to the source, and takes over the version that it returns.
func (f *Front) changeSource(ctx context.Context, c *cache, op *pb.Operation) (settled bool, err error) {
	if op.Kind == kind.Remove {
		resp, settled, err := source.Call(ctx, f.cfg.Sources, c.Definition.Source, pb.SourceServiceClient.Delete,
			&pb.DeleteRequest{Cache: c.Name, Key: op.Key, Version: op.Version})
		if err == nil && resp.Version != nil {
			op.Version = resp.Version
		}
		return settled, err
	}
	resp, settled, err := source.Call(ctx, f.cfg.Sources, c.Definition.Source, pb.SourceServiceClient.Store,
		&pb.StoreRequest{Cache: c.Name, Key: op.Key, Value: op.Value, Version: op.Version})
	if err == nil && resp.Version != nil {
		op.Version = resp.Version
	}
	return settled, err
}

func (f *Front) changeGuarded(ctx context.Context, c *cache, op *pb.Operation) (*pb.Result, error) {
	w, sent := token.Write{ID: token.NewID(), Targets: []guard.Target{{Cache: c.Name, Name: op.Key}}}, clock.Now()
	if err := f.BeginWrite(ctx, w, 0); err != nil {
		return nil, err
	}
	guarded, stop := renew.Keep(ctx, sent, f.cfg.WriteLease, fault.WriteLapsed, func(ctx context.Context) (time.Duration, error) {
		return f.cfg.WriteLease, f.RenewWrite(ctx, w)
	})
	settled, err := f.changeSource(guarded, c, op)
	if cause := context.Cause(guarded); err != nil && fault.Is(cause, fault.WriteLapsed) {
		err = cause
	}
	stop()
	if !settled {
		return nil, err // the source may yet commit, so the guard stays until it lapses
	}
	var entries []*pb.Operation
	if err == nil && op.Kind == kind.Update {
		entries = append(entries, op)
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), limits.DefaultTimeout)
	defer cancel()
	// The source's outcome stands. If the end is lost, the write lapses.
	stored, _ := f.EndWrite(ctx, w, entries)
	return &pb.Result{Stored: len(stored) == 1 && stored[0]}, err
}
