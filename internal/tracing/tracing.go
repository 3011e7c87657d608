// Package tracing makes the OpenTelemetry spans of the SDK and the node. A call
// that is not traced allocates nothing here.
//
// No key, value, tag or token goes into a span. Nor does an error's message,
// which may quote one: a failure is recorded by its reason.
package tracing

import (
	"cmp"
	"context"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/kind"
)

const (
	scope  = "github.com/freshline-cache/freshline"
	header = "traceparent"
)

// Tracer starts spans.
type Tracer struct {
	tracer trace.Tracer
	// roots says that a call outside any trace begins one.
	roots bool
}

// New returns a tracer of the provider. With nil it uses the global one, and only
// continues traces: nothing says whether that provider records, and asking it at
// every call would allocate.
func New(provider trace.TracerProvider) *Tracer {
	if provider == nil {
		return &Tracer{tracer: otel.Tracer(scope)}
	}
	return &Tracer{tracer: provider.Tracer(scope), roots: true}
}

// Sampled reports whether a context is inside a trace that is being recorded.
func Sampled(ctx context.Context) bool { return trace.SpanContextFromContext(ctx).IsSampled() }

// Span is a span, or nothing if the call is not traced.
type Span struct{ span trace.Span }

// Client starts the SDK's span of an operation, and puts it into the operation.
func (t *Tracer) Client(ctx context.Context, op *pb.Operation) (context.Context, Span) {
	if !t.roots && !Sampled(ctx) {
		return ctx, Span{}
	}
	ctx, span := t.tracer.Start(ctx, "freshline "+name(op.Kind),
		trace.WithSpanKind(trace.SpanKindClient), trace.WithAttributes(attribute.String("freshline.cache", op.Cache)))
	Stamp(ctx, op)
	return ctx, Span{span}
}

// Server starts the span of an operation that came in a session with a
// traceparent. It began at the given time.
func (t *Tracer) Server(ctx context.Context, op *pb.Operation, began time.Time) (context.Context, Span) {
	if ctx = extract(ctx, op.Traceparent); !Sampled(ctx) {
		return ctx, Span{}
	}
	ctx, span := t.tracer.Start(ctx, "owner "+name(op.Kind), trace.WithSpanKind(trace.SpanKindServer), trace.WithTimestamp(began))
	return ctx, Span{span}
}

// Command starts the span of an operation on the node that took its call.
func Command(ctx context.Context, k pb.OperationKind) (context.Context, Span) {
	if !Sampled(ctx) {
		return ctx, Span{}
	}
	return Step(ctx, "command "+name(k))
}

// Step starts a span under the context's, with the same provider.
func Step(ctx context.Context, name string) (context.Context, Span) {
	parent := trace.SpanFromContext(ctx)
	if !parent.IsRecording() {
		return ctx, Span{}
	}
	ctx, span := parent.TracerProvider().Tracer(scope).Start(ctx, name)
	return ctx, Span{span}
}

// Stamp makes the context's span the parent of an operation's next hop.
func Stamp(ctx context.Context, op *pb.Operation) {
	if op.Traceparent = ""; Sampled(ctx) {
		op.Traceparent = traceparent(ctx)
	}
}

// End ends a span.
func (s Span) End(err error) {
	if s.span == nil {
		return
	}
	if err != nil {
		e := fault.From(err)
		reason := cmp.Or(string(e.Reason), e.Code.String())
		s.span.SetAttributes(attribute.String("error.type", reason))
		s.span.SetStatus(codes.Error, reason)
	}
	s.span.End()
}

// EndOperation ends the span of an operation. c is nil where the cache's
// definition is not known. It does not read res after a failure.
func (s Span) EndOperation(c *pb.CacheDefinition, res *pb.Result, err error) {
	if s.span == nil {
		return
	}
	if c != nil {
		s.span.SetAttributes(attribute.String("freshline.cache", c.Name))
	}
	if err == nil {
		s.span.SetAttributes(attribute.Bool("freshline.found", res.Found), attribute.Bool("freshline.stored", res.Stored))
		if res.Level != 0 {
			s.span.SetAttributes(attribute.Int("freshline.level", int(res.Level)))
		}
		if res.Level != 0 && c != nil && int(res.Level) <= len(c.Levels) {
			s.span.SetAttributes(attribute.String("freshline.level.kind", c.Levels[res.Level-1].Kind))
		}
	}
	s.End(err)
}

func name(k pb.OperationKind) string {
	if _, known := pb.OperationKind_name[int32(k)]; !known {
		k = 0
	}
	return kind.Name(k)
}

func traceparent(ctx context.Context) string {
	carrier := propagation.MapCarrier{}
	propagation.TraceContext{}.Inject(ctx, carrier)
	return carrier[header]
}

// extract ignores a malformed traceparent, as the W3C says to.
func extract(ctx context.Context, traceparent string) context.Context {
	return propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier{header: traceparent})
}
