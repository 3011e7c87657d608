package owner

import (
	"context"
	"math"
	"slices"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/internal/tracing"
	"github.com/freshline-cache/freshline/levels"
)

// lookup is what the levels had for a key.
type lookup struct {
	entry store.Entry
	// level is the one that had the entry, or zero for a miss.
	level uint32
	// raced is set if a change may have overtaken a read of Redis. The answer is
	// still right for this caller, but must not be kept.
	raced bool
	cache *topology.Cache
	now   clock.Instant
}

func (e *Engine) read(ctx context.Context, p *partition, call Call, res *pb.Result) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	var found lookup
	if err := e.lookUp(ctx, p, call, &found); err != nil {
		return err
	}
	if found.level != 0 {
		p.answer(call, &found, res)
	}
	return nil
}

// lookUp reads the levels in order, up to the first hit. It is called under the
// partition's lock, and lets go of it while it reads Redis.
func (e *Engine) lookUp(ctx context.Context, p *partition, call Call, found *lookup) error {
	op, key, now := call.Op, call.key(), clock.Now()
	h, err := e.enter(p, op.Cache, now)
	if err != nil {
		return err
	}
	c, use := h.Cache(), op.Kind != kind.Peek
	found.cache, found.now, found.level, found.raced = c, now, 0, false
	if c.Memory.In(op.Level) {
		var ok bool
		if found.entry, ok = p.visible(h, key, now, use); ok {
			found.level = c.Memory.Number
			return nil
		}
	}
	if !c.Redis.In(op.Level) {
		return nil
	}
	if call.Inline {
		return ErrWouldBlock
	}
	read := &deepRead{key: key, raced: p.turns[key] != nil}
	p.deepReads = append(p.deepReads, read)
	entry, ok, err := e.readDeep(ctx, p, h, call, use)
	p.deepReads = slices.DeleteFunc(p.deepReads, func(r *deepRead) bool { return r == read })
	if err != nil {
		return err
	}
	found.now, found.raced = clock.Now(), read.raced
	if !ok {
		return nil
	}
	found.entry, found.level = entry, c.Redis.Number
	if c.Memory.Exists() && backfills(c, op) && !found.raced && p.settled(key, entry.Tags) && h.Fits(op.Key, entry) == nil {
		_ = h.Admit(p.id, op.Key, entry, found.now) // if the level is full, Redis answers next time too
	}
	return nil
}

func backfills(c *topology.Cache, op *pb.Operation) bool {
	return c.Inclusive && op.Level == 0 && !op.SkipBackfill && (op.Kind == kind.Get || op.Kind == kind.Fetch)
}

// visible returns the entry of the memory level that readers are to see.
func (p *partition) visible(h *levels.Hierarchy, key guard.Target, now clock.Instant, use bool) (store.Entry, bool) {
	if t := p.turns[key]; t != nil && t.masks == h {
		end := clock.Earliest(t.old.ExpiresAt, t.old.DropAt)
		return t.old, t.hadEntry && (end == 0 || now < end)
	}
	return h.Get(p.id, key.Name, now, use)
}

// readDeep reads Redis without the partition's lock, and has it again on return.
func (e *Engine) readDeep(ctx context.Context, p *partition, h *levels.Hierarchy, call Call, use bool) (store.Entry, bool, error) {
	fence := p.fence()
	p.mu.Unlock()
	ctx, cancel := call.bound(ctx)
	defer cancel()
	_, span := tracing.Step(ctx, "redis read")
	entry, ok, readErr := h.Deep().Get(ctx, fence, call.Op.Key, use)
	span.End(readErr)
	p.mu.Lock()
	current, err := e.enter(p, call.Op.Cache, clock.Now())
	switch {
	case err != nil:
		return entry, false, err
	case current != h || p.fence() != fence:
		return entry, false, fault.New(fault.NotOwner, "partition %d or its cache changed during the read", p.id)
	case readErr != nil:
		return entry, false, levelFailed(h.Cache(), readErr)
	}
	return entry, ok, nil
}

// answer puts a hit into a result, with a copy if one is wanted and is safe.
func (p *partition) answer(call Call, found *lookup, res *pb.Result) {
	Describe(res, call.Op, &found.entry, found.level, found.now)
	if call.Op.WantCopy && backfills(found.cache, call.Op) && !found.raced {
		p.grant(call, found.cache, &found.entry, found.now, res)
	}
}

// Describe puts an entry that a level had into the result of a read.
func Describe(res *pb.Result, op *pb.Operation, e *store.Entry, level uint32, now clock.Instant) {
	res.Found, res.Absent, res.Level = !e.Absent, e.Absent, level
	describeMetadata(res, e, now)
	if op.Kind != kind.Peek && op.Kind != kind.Touch {
		res.Value = e.Value
	}
}

func describeMetadata(res *pb.Result, e *store.Entry, now clock.Instant) {
	res.Revision, res.TtlNanos = e.Revision, int64(now.Until(e.ExpiresAt))
	if e.HasVersion {
		res.Version = new(e.Version)
	}
}

// grant lets the caller keep a copy of an entry, unless it is being changed.
func (p *partition) grant(call Call, c *topology.Cache, e *store.Entry, now clock.Instant, res *pb.Result) {
	op := call.Op
	if call.Session == nil || !p.settled(call.key(), e.Tags) {
		return
	}
	life := time.Duration(math.MaxInt64)
	if c.Local.MaxTTL > 0 {
		life = c.Local.MaxTTL
	}
	if e.DropAt != 0 {
		life = min(life, now.Until(e.DropAt))
	}
	// The owner sees no read of a copy. At half the idle time the holder must ask
	// again, which shows that the key is in use.
	if c.MaxIdle > 0 && (op.HeldBy == 0 || !c.LocalOnly()) {
		life = min(life, c.MaxIdle/2)
	}
	res.CopyNanos, res.Tags = int64(life), e.Tags
	res.CopySequence = call.Session.Grant(c.Cells, op.Key, e.Tags, p.id)
}

// Share grants the caller a copy of the entry in res, which came from this
// node's local level. current reads that level again: if it still has the entry
// and no change is under way, the next change will find the caller's copy.
func (e *Engine) Share(call Call, res *pb.Result, current func(now clock.Instant) (store.Entry, bool)) {
	p := e.partitionOf(call.Op.Key)
	p.mu.Lock()
	defer p.mu.Unlock()
	now := clock.Now()
	h, err := e.enter(p, call.Op.Cache, now)
	if err != nil || (kind.Reads(call.Op.Kind) && !backfills(h.Cache(), call.Op)) {
		return
	}
	if entry, ok := current(now); ok && entry.Revision == res.Revision {
		p.grant(call, h.Cache(), &entry, now, res)
	}
}

// Count estimates a cache's entries in the partitions that this node owns.
func (e *Engine) Count(ctx context.Context, cache string) (int64, error) {
	h, err := e.hierarchy(cache)
	if err != nil {
		return 0, err
	}
	var (
		inMemory int64
		fences   []levels.Fence
	)
	e.eachPartition(func(p *partition) {
		if p.role == owning {
			inMemory += int64(h.Len(p.id))
			fences = append(fences, p.fence())
		}
	})
	if h.Deep() == nil || len(fences) == 0 {
		return inMemory, nil
	}
	inRedis, err := h.Deep().Count(ctx, fences)
	if err != nil {
		return 0, levelFailed(h.Cache(), err)
	}
	return max(inMemory, inRedis), nil
}

// eachPartition calls visit for each partition in turn, under its lock.
func (e *Engine) eachPartition(visit func(*partition)) {
	for i := range e.partitions {
		p := &e.partitions[i]
		p.mu.Lock()
		visit(p)
		p.mu.Unlock()
	}
}
