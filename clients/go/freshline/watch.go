package freshline

import (
	"context"
	"iter"
	"sync/atomic"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
)

// EventKind says what happened. Evictions are not reported.
type EventKind int

// The kinds of event.
const (
	// EventPut means that a value was stored under Key, or given a new lifetime.
	EventPut = EventKind(pb.EventKind_EVENT_KIND_PUT)
	// EventDelete means that Key was removed or invalidated, or that a write to
	// it began. It need not have had a value.
	EventDelete = EventKind(pb.EventKind_EVENT_KIND_DELETE)
	// EventExpire means that Key expired in a partitioned or replicated level.
	// Expiry in other levels cannot be seen.
	EventExpire = EventKind(pb.EventKind_EVENT_KIND_EXPIRE)
	// EventClear means that the entries with any of Tags were voided, or all
	// entries if there are no tags.
	EventClear = EventKind(pb.EventKind_EVENT_KIND_CLEAR)
	// EventMissed means that events were, or may have been, dropped. Whatever was
	// concluded from earlier ones is in doubt. The watch goes on.
	EventMissed = EventKind(pb.EventKind_EVENT_KIND_MISSED)
)

func (k EventKind) String() string {
	switch k {
	case EventPut:
		return "put"
	case EventDelete:
		return "delete"
	case EventExpire:
		return "expire"
	case EventClear:
		return "clear"
	case EventMissed:
		return "missed"
	default:
		return "unknown"
	}
}

// Event is one change to a cache.
type Event struct {
	Kind EventKind
	Key  string
	// Revision is that of a put's entry, and Value its value if WithValues was given.
	Revision uint64
	Value    []byte
	// Tags are those of a clear.
	Tags []string
	// Reason says in words why events were missed.
	Reason string
}

// WithValues has Watch deliver each put's value. A value that is stored in a
// local level alone never leaves its node, and is not delivered.
func WithValues() Option { return func(s *settings) { s.withValues = true } }

// Watch reports the changes, on every node, to the keys that begin with prefix,
// in order for each key, and every clear. It returns once the watch is in place:
// any change that begins later is reported, or is followed by an EventMissed.
//
// A slow loop slows no writer; it gets an EventMissed. If the node is lost, the
// watch moves to another, with one EventMissed at the loss and one when it is in
// place again. It ends when the loop is left, or with an error: when the context
// ends, the client is closed or the cache is deleted.
//
// The events can be ranged over once. If they never are, cancel the context.
func (c *Cache) Watch(ctx context.Context, prefix string, options ...Option) (iter.Seq2[Event, error], error) {
	s := settingsOf(options)
	if s.err != nil {
		return nil, public(s.err)
	}
	w := &watch{client: c.client, request: &pb.WatchRequest{Cache: c.name, Prefix: prefix, WithValues: s.withValues}}
	if err := w.open(ctx); err != nil {
		return nil, public(err)
	}
	var used atomic.Bool
	return func(yield func(Event, error) bool) {
		if used.Swap(true) {
			yield(Event{}, public(fault.New(fault.BadInput, "a watch's events can be ranged over only once; call Watch again")))
			return
		}
		defer func() { w.closeStream() }()
		if err := w.run(ctx, func(e Event) bool { return yield(e, nil) }); err != nil {
			yield(Event{}, public(err))
		}
	}, nil
}

type watch struct {
	client      *Client
	request     *pb.WatchRequest
	stream      pb.KeyValueService_WatchClient
	closeStream context.CancelFunc
}

// open starts a stream that lasts as long as the context, and waits for its
// first message for no longer than the client's timeout.
func (w *watch) open(ctx context.Context) error {
	opening, cancel := context.WithTimeout(ctx, w.client.options.Timeout)
	defer cancel()
	return w.client.unary(opening, "", true, func(opening context.Context, conn *grpc.ClientConn, _ grpc.CallOption) error {
		streaming, closeStream := context.WithCancel(ctx)
		stop := context.AfterFunc(opening, closeStream)
		stream, err := pb.NewKeyValueServiceClient(conn).Watch(streaming, w.request)
		if err == nil {
			_, err = stream.Recv()
		}
		if !stop() {
			// Unlike the context's error, this counts against the node.
			err = &fault.Error{Code: codes.DeadlineExceeded, Message: "the watch was not established in time"}
		}
		if err != nil {
			closeStream()
			return err
		}
		w.stream, w.closeStream = stream, closeStream
		return nil
	})
}

// run delivers events until deliver returns false, when it returns nil.
func (w *watch) run(ctx context.Context, deliver func(Event) bool) error {
	for {
		resp, err := w.stream.Recv()
		for _, e := range resp.GetEvents() {
			if !deliver(Event{Kind: EventKind(e.Kind), Key: e.Key, Revision: e.Revision, Value: e.Value, Tags: e.Tags, Reason: e.Reason}) {
				return nil
			}
		}
		if err == nil {
			continue
		}
		w.closeStream()
		if final := w.final(ctx, err); final != nil {
			return final
		}
		if !deliver(Event{Kind: EventMissed, Reason: "the watch lost its node: " + fault.From(err).Message}) {
			return nil
		}
		if err := w.reopen(ctx); err != nil {
			return err
		}
		if !deliver(Event{Kind: EventMissed, Reason: "the watch is in place again"}) {
			return nil
		}
	}
}

func (w *watch) reopen(ctx context.Context) error {
	for pause := minRetryPause; ; pause = min(2*pause, maxRetryPause) {
		w.client.nextEntry.Add(1)
		clock.Sleep(ctx, pause)
		err := w.open(ctx)
		if err == nil {
			return nil
		}
		if final := w.final(ctx, err); final != nil {
			return final
		}
	}
}

// final returns the error with which a failure ends the watch, or nil if another
// node or a later try may do better.
func (w *watch) final(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case overdue(ctx):
		return context.DeadlineExceeded
	case w.client.ctx.Err() != nil:
		return fault.New(fault.Canceled, "the client is closed")
	}
	switch fault.From(err).Code {
	case codes.NotFound, codes.InvalidArgument, codes.Unimplemented, codes.Unauthenticated, codes.PermissionDenied:
		return err
	default:
		return nil
	}
}
