package freshline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"unicode/utf8"

	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
)

// Selector says which keys a query is about. Its zero value is refused.
type Selector struct {
	keys        []string
	prefix      string
	byKeys, all bool
}

// ByKeys selects up to 10,000 keys. With none it selects nothing.
func ByKeys(keys ...string) Selector { return Selector{keys: keys, byKeys: true} }

// ByPrefix selects the keys that begin with literal text. An empty prefix is refused.
func ByPrefix(prefix string) Selector { return Selector{prefix: prefix} }

// AllKeys selects every key.
func AllKeys() Selector { return Selector{all: true} }

// check reports whether there is anything to ask for.
func (sel Selector) check(s *settings) (bool, error) {
	if !utf8.ValidString(sel.prefix) {
		return false, public(fault.New(fault.BadInput, "the prefix is not valid UTF-8, as every key is"))
	}
	err := cmp.Or(s.err, limits.Keys(sel.keys))
	return err == nil && (!sel.byKeys || len(sel.keys) > 0), public(err)
}

type querySettings struct {
	partial, keysOnly, skipBackfill bool
	pageSize                        uint32
}

// Partial has a query go on without a node or level that fails. It then returns
// what it did find, together with a *PartialError.
func Partial() Option { return func(s *settings) { s.query.partial = true } }

// KeysOnly has GetAll or Scan leave out the values.
func KeysOnly() Option { return func(s *settings) { s.query.keysOnly = true } }

// SkipBackfill keeps GetAll from copying what it reads into nearer levels.
func SkipBackfill() Option { return func(s *settings) { s.query.skipBackfill = true } }

// WithPageSize sets the most entries in one message of GetAll or Scan. The default
// is 1,000.
func WithPageSize(entries int) Option {
	return func(s *settings) {
		if s.query.pageSize = uint32(entries); entries < 1 || entries > limits.MaxBatch {
			s.err = fault.New(fault.BadInput, "the page size is %d; give 1 to %d", entries, limits.MaxBatch)
		}
	}
}

// PartialError comes with the result of a Partial query that is incomplete.
type PartialError struct {
	Failures []Failure
}

// Failure is a part of a cache that a query went without.
type Failure struct {
	// Node is empty if the failure is not one node's.
	Node string
	// Level is the level that failed, counted from 1, or zero for the whole node.
	Level int
	// Reason and Message are as in Error.
	Reason, Message string
}

func (e *PartialError) Error() string {
	if len(e.Failures) == 0 {
		return "freshline: the result is incomplete"
	}
	return fmt.Sprintf("freshline: the result is incomplete: %s (failures: %d)", e.Failures[0].Message, len(e.Failures))
}

// incomplete returns a query's error: its own, or one for its failures.
func incomplete(failures []*pb.Failure, err error) error {
	if err != nil || len(failures) == 0 {
		return public(err)
	}
	e := &PartialError{}
	for _, f := range failures {
		e.Failures = append(e.Failures, Failure{Node: f.Node, Level: int(f.Level), Reason: f.Reason, Message: f.Message})
	}
	return e
}

// Item is a key with its entry.
type Item struct {
	Key string
	Entry
}

// GetAll returns the values of the selected keys that have one. It takes AtLevel,
// Partial, KeysOnly, SkipBackfill and WithPageSize.
func (c *Cache) GetAll(ctx context.Context, sel Selector, options ...Option) (map[string][]byte, error) {
	ctx, cancel := c.client.withDefaultTimeout(ctx)
	defer cancel()
	s, values := settingsOf(options), map[string][]byte{}
	if ask, err := sel.check(&s); err != nil {
		return nil, err
	} else if !ask {
		return values, nil
	}
	failures, err := readPages(ctx, c.client, pb.KeyValueServiceClient.GetAll, &pb.GetAllRequest{
		Cache: c.name, Keys: sel.keys, Prefix: sel.prefix, All: sel.all, Level: s.level,
		Partial: s.query.partial, KeysOnly: s.query.keysOnly, SkipBackfill: s.query.skipBackfill, PageSize: s.query.pageSize,
	}, func(e *pb.Entry) bool {
		values[e.Key] = e.Value
		return true
	})
	if err != nil {
		return nil, public(err)
	}
	return values, incomplete(failures, nil)
}

// Scan iterates over the selected entries in no promised order, fetching pages as
// they are needed. A key that is there throughout comes exactly once, and any other
// at most once. An error comes last. It takes AtLevel, Partial, KeysOnly and
// WithPageSize.
func (c *Cache) Scan(ctx context.Context, sel Selector, options ...Option) iter.Seq2[Item, error] {
	s := settingsOf(options)
	return func(yield func(Item, error) bool) {
		ask, err := sel.check(&s)
		if ask {
			err = incomplete(readPages(ctx, c.client, pb.KeyValueServiceClient.Scan, &pb.ScanRequest{
				Cache: c.name, Keys: sel.keys, Prefix: sel.prefix, All: sel.all, Level: s.level,
				Partial: s.query.partial, KeysOnly: s.query.keysOnly, PageSize: s.query.pageSize,
			}, func(e *pb.Entry) bool {
				return yield(Item{Key: e.Key, Entry: Entry{
					Value: e.Value, TTL: e.Ttl.AsDuration(), Version: e.GetVersion(), HasVersion: e.Version != nil,
					Revision: e.Revision, Level: int(e.Level),
				}}, nil)
			}))
		}
		if err != nil {
			yield(Item{}, err)
		}
	}
}

// CountAll counts the selected keys that have a value. It takes AtLevel and Partial.
func (c *Cache) CountAll(ctx context.Context, sel Selector, options ...Option) (int64, error) {
	s := settingsOf(options)
	if ask, err := sel.check(&s); !ask {
		return 0, err
	}
	resp, err := call(ctx, c.client, "", true, pb.NewKeyValueServiceClient, pb.KeyValueServiceClient.CountAll, &pb.CountAllRequest{
		Cache: c.name, Keys: sel.keys, Prefix: sel.prefix, All: sel.all, Level: s.level, Partial: s.query.partial,
	})
	return int64(resp.GetCount()), incomplete(resp.GetFailures(), err)
}

// DeleteAll removes the selected keys, cancels their loads, and returns how many
// had a value. It takes AtLevel and Partial.
func (c *Cache) DeleteAll(ctx context.Context, sel Selector, options ...Option) (int64, error) {
	s := settingsOf(options)
	if ask, err := sel.check(&s); !ask {
		return 0, err
	}
	resp, err := call(ctx, c.client, "", false, pb.NewKeyValueServiceClient, pb.KeyValueServiceClient.DeleteAll, &pb.DeleteAllRequest{
		Cache: c.name, Keys: sel.keys, Prefix: sel.prefix, All: sel.all, Level: s.level, Partial: s.query.partial,
	})
	return int64(resp.GetCount()), incomplete(resp.GetFailures(), err)
}

// withDefaultTimeout bounds a call of several steps whose context has no deadline.
func (c *Client) withDefaultTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if _, ok := ctx.Deadline(); ok {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, c.options.Timeout)
}

type queryPage[P any] interface {
	*P
	GetEntries() []*pb.Entry
	GetFailures() []*pb.Failure
}

// readPages runs a streaming query through any node, until use returns false. Only
// opening it is tried again, and only that is bounded by the client's timeout.
func readPages[Req, P any, Page queryPage[P]](
	ctx context.Context, c *Client,
	method func(pb.KeyValueServiceClient, context.Context, Req, ...grpc.CallOption) (grpc.ServerStreamingClient[P], error),
	req Req, use func(*pb.Entry) bool,
) (failures []*pb.Failure, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var stream grpc.ServerStreamingClient[P]
	if err := c.unary(ctx, "", true, func(opening context.Context, conn *grpc.ClientConn, _ grpc.CallOption) (err error) {
		streaming, hangUp := context.WithCancel(ctx)
		defer context.AfterFunc(opening, hangUp)()
		if stream, err = method(pb.NewKeyValueServiceClient(conn), streaming, req); err != nil {
			return err
		}
		if header, _ := stream.Header(); header != nil {
			return nil
		}
		_, err = stream.Recv() // without a header the call has failed, and this says why
		return err
	}); err != nil {
		return nil, err
	}
	for {
		page, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return failures, nil
		} else if err != nil {
			return nil, err
		}
		failures = append(failures, Page(page).GetFailures()...)
		for _, e := range Page(page).GetEntries() {
			if !use(e) {
				return nil, nil
			}
		}
	}
}
