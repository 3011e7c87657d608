package tracing

import (
	"context"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
)

// beginsTrace reports whether a call outside any trace begins one. Health checks,
// sessions and the calls between nodes would drown the rest.
func (t *Tracer) beginsTrace(method string) bool {
	return t.roots && strings.HasPrefix(method, "/freshline.v1.") && !strings.HasPrefix(method, "/freshline.v1.SessionService/")
}

func (t *Tracer) startCall(ctx context.Context, method string, side trace.SpanKind) (context.Context, Span) {
	if !Sampled(ctx) && !t.beginsTrace(method) {
		return ctx, Span{}
	}
	ctx, span := t.tracer.Start(ctx, method[1:], trace.WithSpanKind(side),
		trace.WithAttributes(attribute.String("rpc.system.name", "grpc"), attribute.String("rpc.method", method[1:])))
	return ctx, Span{span}
}

// outgoing passes on a decision not to sample too, or the node would make its own.
func outgoing(ctx context.Context) context.Context {
	if !trace.SpanContextFromContext(ctx).IsValid() {
		return ctx
	}
	return metadata.AppendToOutgoingContext(ctx, header, traceparent(ctx))
}

// DialOptions returns the options that trace a connection's calls. A
// stream gets no span on this side, only its caller's as a parent on the other.
func (t *Tracer) DialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithChainUnaryInterceptor(func(
			ctx context.Context, method string, req, resp any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, opts ...grpc.CallOption,
		) error {
			ctx, span := t.startCall(ctx, method, trace.SpanKindClient)
			err := invoke(outgoing(ctx), method, req, resp, conn, opts...)
			span.End(err)
			return err
		}),
		grpc.WithChainStreamInterceptor(func(
			ctx context.Context, desc *grpc.StreamDesc, conn *grpc.ClientConn, method string, open grpc.Streamer, opts ...grpc.CallOption,
		) (grpc.ClientStream, error) {
			return open(outgoing(ctx), desc, conn, method, opts...)
		}),
	}
}

// Call starts the span of a call that a node has taken.
func (t *Tracer) Call(ctx context.Context, method string) (context.Context, Span) {
	// A session outlives any trace. Each of its operations names its own parent.
	if strings.HasSuffix(method, "/Connect") {
		return ctx, Span{}
	}
	if parents := metadata.ValueFromIncomingContext(ctx, header); len(parents) > 0 {
		ctx = extract(ctx, parents[len(parents)-1])
	}
	return t.startCall(ctx, method, trace.SpanKindServer)
}
