package front

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fanout"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/owner"
	"github.com/freshline-cache/freshline/internal/route"
)

// Selection is what the requests of GetAll, Scan, CountAll and DeleteAll share.
type Selection interface {
	GetCache() string
	GetKeys() []string
	GetPrefix() string
	GetAll() bool
	GetLevel() uint32
	GetPartial() bool
}

// Query is one call on a checked selection. Run one of its methods, once.
type Query struct {
	f *Front
	c *cache
	// keys is sorted and distinct. Without it the query is by prefix, and an empty
	// prefix is every key.
	keys    []string
	prefix  string
	level   uint32
	partial bool

	mu       sync.Mutex
	failures []*pb.Failure
}

// Query checks a selection.
func (f *Front) Query(s Selection) (*Query, error) {
	if err := limits.OneOf("keys, prefix and all", len(s.GetKeys()) > 0, s.GetPrefix() != "", s.GetAll()); err != nil {
		return nil, err
	}
	if n := len(s.GetPrefix()); n > limits.MaxKey {
		return nil, fault.New(fault.LimitExceeded, "a prefix of %d bytes is longer than any key can be (%d)", n, limits.MaxKey)
	}
	c, err := f.cache(s.GetCache())
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(limits.Keys(s.GetKeys()), c.CheckLevel(s.GetLevel())); err != nil {
		return nil, err
	}
	q := &Query{f: f, c: c, keys: slices.Compact(slices.Sorted(slices.Values(s.GetKeys()))), prefix: s.GetPrefix(), partial: s.GetPartial()}
	if len(c.Definition.Levels) > 1 {
		q.level = s.GetLevel()
	}
	return q, nil
}

// Failures returns what a partial query went without.
func (q *Query) Failures() []*pb.Failure { return q.failures }

// tolerate records a node's failure and returns nil, if the query may go on
// without the node or its level. Otherwise it returns the error.
func (q *Query) tolerate(ctx context.Context, node string, err error) error {
	if err == nil || !q.partial || ctx.Err() != nil {
		return err
	}
	e := fault.From(err)
	failure := &pb.Failure{Node: node, Reason: string(e.Reason), Message: e.Message}
	switch e.Reason {
	case fault.LevelUnavailable:
		failure.Level = cmp.Or(q.level, q.c.Redis.Number, q.c.Memory.Number)
	case fault.Unreachable, fault.OutcomeUnknown, fault.DeadlineExceeded:
	default:
		return err
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	if !slices.ContainsFunc(q.failures, func(f *pb.Failure) bool { return f.Node == node && f.Level == failure.Level }) {
		q.failures = append(q.failures, failure)
	}
	return nil
}

// failed reports whether a level has failed on a node, or with zero the node itself.
func (q *Query) failed(node string, level uint32) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return slices.ContainsFunc(q.failures, func(f *pb.Failure) bool { return f.Node == node && f.Level == level })
}

// levelAt returns the level at which to read an owner, and false if what has
// failed there leaves nothing to read.
func (q *Query) levelAt(node string) (uint32, bool) {
	switch deepest := cmp.Or(q.level, q.c.Redis.Number, q.c.Memory.Number); {
	case q.failed(node, 0):
		return 0, false
	case !q.failed(node, deepest):
		return q.level, true
	default:
		memory := q.c.Memory.Number
		return memory, q.c.Memory.In(q.level) && memory != deepest
	}
}

// patience returns how long one step may take. A partial query keeps time back
// for the nodes that do answer.
func (q *Query) patience(ctx context.Context) time.Duration {
	now := clock.Now()
	left := route.Deadline(ctx, now, limits.DefaultTimeout).Sub(now)
	if q.partial {
		return min(left/2, limits.DefaultTimeout)
	}
	return left
}

// ownerIn returns a partition's owner, or nil.
func ownerIn(ring *pb.Ring, partition uint32) *pb.RingNode {
	if int(partition) >= len(ring.Owners) || ring.Owners[partition] == 0 {
		return nil
	}
	return ring.Nodes[ring.Owners[partition]-1]
}

func (q *Query) ownerOf(key string) string {
	ring, _ := q.f.cfg.Router.Ring()
	return ownerIn(ring, q.f.cfg.Engine.PartitionOf(key)).GetName()
}

// Scan emits the selected entries, without using or copying them.
func (q *Query) Scan(ctx context.Context, keysOnly bool, emit func(*pb.Entry) error) error {
	return q.walk(ctx, keysOnly, func(l *peerpb.Listed) error {
		if l.Absent {
			return nil
		}
		return emit(l.Entry)
	})
}

// Count counts what Scan would emit.
func (q *Query) Count(ctx context.Context) (n uint64, err error) {
	ctx, cancel := limits.Bounded(ctx)
	defer cancel()
	err = q.Scan(ctx, true, func(*pb.Entry) error { n++; return nil })
	return n, err
}

// inChunks hands the keys that a walk finds to use, size at a time.
func (q *Query) inChunks(ctx context.Context, size int, use func([]*peerpb.Listed) error) error {
	var chunk []*peerpb.Listed
	err := q.walk(ctx, true, func(l *peerpb.Listed) error {
		if chunk = append(chunk, l); len(chunk) < size {
			return nil
		}
		defer func() { chunk = chunk[:0] }()
		return use(chunk)
	})
	if err != nil {
		return err
	}
	return use(chunk)
}

// Get emits what a Get of each selected key returns.
func (q *Query) Get(ctx context.Context, keysOnly, skipBackfill bool, emit func(*pb.Entry) error) error {
	if q.c.Held(q.level) {
		return q.Scan(ctx, keysOnly, emit)
	}
	read := kind.Get
	if keysOnly {
		read = kind.Peek
	}
	getAll := func(keys []string) error {
		entries := make([]*pb.Entry, len(keys))
		err := fanout.Each(len(keys), func(i int) (err error) {
			entries[i], err = q.get(ctx, read, keys[i], skipBackfill)
			return err
		})
		for _, e := range entries {
			if err == nil && e != nil {
				err = emit(e)
			}
		}
		return err
	}
	if len(q.keys) == 0 {
		return q.inChunks(ctx, owner.ReadAhead(q.c.Cache), func(chunk []*peerpb.Listed) error {
			keys := make([]string, len(chunk))
			for i, l := range chunk {
				keys[i] = l.Entry.Key
			}
			return getAll(keys)
		})
	}
	for keys := range slices.Chunk(q.keys, owner.ReadAhead(q.c.Cache)) {
		if err := getAll(keys); err != nil {
			return err
		}
	}
	return nil
}

func (q *Query) get(ctx context.Context, read pb.OperationKind, key string, skipBackfill bool) (*pb.Entry, error) {
	node := q.ownerOf(key)
	level, ok := q.levelAt(node)
	if !ok {
		return nil, nil
	}
	res, err := q.step(ctx, node, &pb.Operation{Kind: read, Key: key, Level: level, SkipBackfill: skipBackfill})
	if !res.GetFound() {
		return nil, err
	}
	e := &pb.Entry{Key: key, Value: res.Value, Version: res.Version, Revision: res.Revision, Level: res.Level}
	if res.TtlNanos != 0 {
		e.Ttl = durationpb.New(time.Duration(res.TtlNanos))
	}
	return e, nil
}

// step runs an operation on one of node's keys. A failure that is tolerated gives
// neither a result nor an error.
func (q *Query) step(ctx context.Context, node string, op *pb.Operation) (*pb.Result, error) {
	bounded, cancel := context.WithTimeout(ctx, q.patience(ctx))
	defer cancel()
	op.Cache = q.c.Name
	res, err := q.f.do(bounded, q.c, op)
	if err != nil {
		return nil, q.tolerate(ctx, node, err)
	}
	return res, nil
}

// Delete removes the selected keys, and counts those that had a value.
func (q *Query) Delete(ctx context.Context) (uint64, error) {
	ctx, cancel := limits.Bounded(ctx)
	defer cancel()
	switch {
	case len(q.keys) > 0 && q.level == 0:
		return q.deleteKeys(ctx)
	case q.prefix == "" && q.level == 0:
		return q.clear(ctx)
	case len(q.keys) > 0:
		return q.deleteListed(ctx)
	}
	// Loads are cancelled first, so that none fills a key behind the walk. Copies
	// are recalled last, when no entry is left to make another from.
	if err := q.coverPrefix(ctx, false); err != nil {
		return 0, err
	}
	n, err := q.deleteListed(ctx)
	if err == nil && q.level == 0 {
		err = q.coverPrefix(ctx, true)
	}
	return n, err
}

// deleteKeys takes every key, with a value or not: it may have loads and copies.
func (q *Query) deleteKeys(ctx context.Context) (uint64, error) {
	held := map[string]bool{}
	if q.c.Local.Exists() {
		if err := q.merge(ctx, true, false, func(l *peerpb.Listed) error {
			held[l.Entry.Key] = !l.Absent
			return nil
		}); err != nil {
			return 0, err
		}
	}
	var n atomic.Uint64
	err := fanout.Each(len(q.keys), func(i int) error { return q.take(ctx, q.keys[i], held[q.keys[i]], &n) })
	return n.Load(), err
}

func (q *Query) deleteListed(ctx context.Context) (uint64, error) {
	var n atomic.Uint64
	err := q.inChunks(ctx, owner.PageEntries, func(chunk []*peerpb.Listed) error {
		return fanout.Each(len(chunk), func(i int) error {
			l := chunk[i]
			return q.take(ctx, l.Entry.Key, !l.Absent && l.Entry.Level == q.c.Local.Number, &n)
		})
	})
	return n.Load(), err
}

// take removes a key from every level, and counts it if it had a value. held says
// that a local level has one, which the owner cannot tell.
func (q *Query) take(ctx context.Context, key string, held bool, count *atomic.Uint64) error {
	node := q.ownerOf(key)
	if q.failed(node, 0) {
		return nil
	}
	res, err := q.step(ctx, node, &pb.Operation{Kind: kind.Take, Key: key})
	if res != nil && (res.Found || held) {
		count.Add(1)
	}
	return err
}

func (q *Query) clear(ctx context.Context) (uint64, error) {
	n, err := q.Count(ctx)
	if err != nil {
		return 0, err
	}
	return n, q.everywhere(ctx, func(ctx context.Context) error {
		return q.f.Invalidate(ctx, &pb.InvalidateRequest{Cache: q.c.Name, All: true})
	})
}

func (q *Query) coverPrefix(ctx context.Context, copies bool) error {
	return q.everywhere(ctx, func(ctx context.Context) error {
		return q.f.EachPartition(ctx, func(ctx context.Context, peer peerpb.PeerServiceClient, partitions []uint32) ([]uint32, error) {
			req := &peerpb.CoverPrefixRequest{Cache: q.c.Name, Prefix: q.prefix, Copies: copies, Partitions: partitions}
			if peer == nil {
				return q.f.cfg.Engine.CoverPrefix(ctx, req)
			}
			resp, err := peer.CoverPrefix(ctx, req)
			return resp.GetPartitions(), err
		})
	})
}

// everywhere runs a step that concerns every partition.
func (q *Query) everywhere(ctx context.Context, step func(context.Context) error) error {
	bounded, cancel := context.WithTimeout(ctx, q.patience(ctx))
	defer cancel()
	return q.tolerate(ctx, "", step(bounded))
}
