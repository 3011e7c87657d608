package front

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fanout"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/token"
)

// WriteLease is how long a write stays open without renewal.
func (f *Front) WriteLease() time.Duration { return f.cfg.WriteLease }

// BeginWrite opens a write on its targets, which are distinct. fence is the
// number of the lock that it is made under, or zero. If any target fails, the
// others are released.
func (f *Front) BeginWrite(ctx context.Context, w token.Write, fence uint64) error {
	for _, t := range w.Targets {
		c, err := f.cache(t.Cache)
		if err == nil && t.Scope == guard.Key {
			err = c.Check(&pb.Operation{Kind: kind.BeginWrite, Key: t.Name, Fence: fence})
		}
		if err != nil {
			return err
		}
	}
	attempt := rand.Uint64() | 1
	_, err := f.step(ctx, w, peerpb.WideAction_WIDE_ACTION_BEGIN_WRITE, attempt, func(guard.Target) *pb.Operation {
		return &pb.Operation{Kind: kind.BeginWrite, Fence: fence, Attempt: attempt}
	})
	if err == nil {
		return nil
	}
	// The caller's time is probably up, and a target that is out of reach would
	// hold up its error. What cannot be released lapses.
	f.tidying.Go(func() {
		ctx, cancel := afterwards(ctx)
		defer cancel()
		_, _ = f.step(ctx, w, peerpb.WideAction_WIDE_ACTION_END_WRITE, attempt, func(guard.Target) *pb.Operation {
			return &pb.Operation{Kind: kind.EndWrite, Attempt: attempt}
		})
	})
	return err
}

// RenewWrite extends an open write's lease on all its targets.
func (f *Front) RenewWrite(ctx context.Context, w token.Write) error {
	_, err := f.step(ctx, w, peerpb.WideAction_WIDE_ACTION_RENEW_WRITE, 0, func(guard.Target) *pb.Operation {
		return &pb.Operation{Kind: kind.RenewWrite}
	})
	return err
}

// EndWrite ends a write. Each of entries has the cache, key, value, ttl, version
// and tags of a value that it committed, and the fence if it is under a lock.
// The result says which were stored, and counts even if there is an error.
func (f *Front) EndWrite(ctx context.Context, w token.Write, entries []*pb.Operation) ([]bool, error) {
	byKey := make(map[guard.Target]*pb.Operation, len(w.Targets))
	for _, t := range w.Targets {
		byKey[t] = nil
	}
	keys := make([]guard.Target, len(entries))
	for i, op := range entries {
		op.Kind, op.Committed = kind.EndWrite, true
		if _, err := f.check(op); err != nil {
			return nil, err
		}
		keys[i] = guard.Target{Cache: op.Cache, Name: op.Key}
		if earlier, isTarget := byKey[keys[i]]; !isTarget || earlier != nil {
			return nil, fault.New(fault.BadInput, "entry %d is not for a key that the write targets, or repeats one; the write is still open", i+1)
		}
		byKey[keys[i]] = op
	}
	storedKeys, err := f.step(ctx, w, peerpb.WideAction_WIDE_ACTION_END_WRITE, 0, func(t guard.Target) *pb.Operation {
		if op := byKey[t]; op != nil {
			return op
		}
		return &pb.Operation{Kind: kind.EndWrite}
	})
	stored := make([]bool, len(entries))
	for i, key := range keys {
		stored[i] = storedKeys[key]
	}
	return stored, err
}

// step takes one step of a write on every target, and returns the keys for which
// a value was stored. A target whose cache has been deleted needs no guarding.
func (f *Front) step(ctx context.Context, w token.Write, action peerpb.WideAction, attempt uint64, onKey func(guard.Target) *pb.Operation) (map[guard.Target]bool, error) {
	ctx, cancel := limits.Bounded(ctx)
	defer cancel()
	keys := slices.DeleteFunc(slices.Clone(w.Targets), func(t guard.Target) bool { return t.Scope != guard.Key })
	wides := wideChanges(w.Targets)
	stored := make([]bool, len(keys))
	err := fanout.Each(len(keys)+len(wides), func(i int) (err error) {
		if i >= len(keys) {
			change := wides[i-len(keys)]
			change.Action, change.WriteId, change.Attempt = action, w.ID[:], attempt
			err = f.changeWide(ctx, change)
		} else {
			op := onKey(keys[i])
			op.Cache, op.Key, op.Token = keys[i].Cache, keys[i].Name, w.ID[:]
			var res *pb.Result
			res, err = f.Do(ctx, op)
			stored[i] = res.GetStored()
		}
		if action != peerpb.WideAction_WIDE_ACTION_BEGIN_WRITE && fault.Is(err, fault.UnknownCache) {
			return nil
		}
		return err
	})
	storedKeys := map[guard.Target]bool{}
	for i, key := range keys {
		if stored[i] {
			storedKeys[key] = true
		}
	}
	return storedKeys, err
}

// wideChanges gathers the targets that are tags or whole caches into as few
// changes as it can.
func wideChanges(targets []guard.Target) []*peerpb.ChangeWideRequest {
	var changes []*peerpb.ChangeWideRequest
	filling := map[string]*peerpb.ChangeWideRequest{}
	for _, t := range targets {
		switch change := filling[t.Cache]; {
		case t.Scope == guard.Key:
		case t.Scope == guard.All:
			changes = append(changes, &peerpb.ChangeWideRequest{Cache: t.Cache, All: true})
		case change != nil && len(change.Tags) < limits.MaxTags:
			change.Tags = append(change.Tags, t.Name)
		default:
			filling[t.Cache] = &peerpb.ChangeWideRequest{Cache: t.Cache, Tags: []string{t.Name}}
			changes = append(changes, filling[t.Cache])
		}
	}
	return changes
}
