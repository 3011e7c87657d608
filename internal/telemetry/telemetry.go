// Package telemetry is what a node tells its operator: Prometheus metrics, and
// ring events for the log and for a hook.
//
// A label's value is the name of a defined cache, or comes from a fixed set. It
// is never text from a request.
package telemetry

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	middleware "github.com/grpc-ecosystem/go-grpc-middleware/v2"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"

	"github.com/freshline-cache/freshline/internal/admit"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/node"
	"github.com/freshline-cache/freshline/internal/tracing"
	"github.com/freshline-cache/freshline/lockmgr"
)

// maxScrapes bounds the scrapes that are answered at one time.
const maxScrapes = 8

// Config is what a node's telemetry works with.
type Config struct {
	Version   string
	MaxMemory int64
	Tracer    *tracing.Tracer
	Gate      *admit.Gate
	// Current returns the node's incarnation, or nil between two.
	Current func() *node.Incarnation
	Ready   func() bool
	// Hook, if set, is given each ring event.
	Hook func(Event)
}

// Telemetry is one node's metrics and events. It outlives incarnations.
type Telemetry struct {
	cfg      Config
	registry *prometheus.Registry
	hook     *hook

	calls             *prometheus.CounterVec
	callSeconds       *prometheus.HistogramVec
	streams           *prometheus.GaugeVec
	invalidationWaits prometheus.Histogram
	lockWaits         *prometheus.HistogramVec
	events            *prometheus.CounterVec
	droppedEvents     prometheus.Counter
	closed            atomic.Bool
}

// New returns a node's telemetry, with a registry of its own. Close must be called.
func New(cfg Config) *Telemetry {
	t := &Telemetry{cfg: cfg, registry: prometheus.NewRegistry()}
	t.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), newState(cfg))
	add := promauto.With(t.registry)
	waits := []float64{.0001, .00025, .001, .0025, .01, .025, .1, .25, 1, 2.5, 10, 60}
	t.calls = add.NewCounterVec(prometheus.CounterOpts{
		Name: "freshline_calls_total", Help: "gRPC calls and streams that have ended.",
	}, []string{"method", "code"})
	t.callSeconds = add.NewHistogramVec(prometheus.HistogramOpts{
		Name: "freshline_call_duration_seconds", Help: "How long unary gRPC calls took.", Buckets: waits,
	}, []string{"method"})
	t.streams = add.NewGaugeVec(prometheus.GaugeOpts{
		Name: "freshline_streams", Help: "Open gRPC streams: sessions, watches, scans and backup feeds.",
	}, []string{"method"})
	t.invalidationWaits = add.NewHistogram(prometheus.HistogramOpts{
		Name: "freshline_invalidation_wait_seconds", Help: "How long changes waited for holders to drop their copies.", Buckets: waits,
	})
	t.lockWaits = add.NewHistogramVec(prometheus.HistogramOpts{
		Name: "freshline_lock_wait_seconds", Help: "How long attempts to acquire a lock took.", Buckets: waits,
	}, []string{"outcome"})
	t.events = add.NewCounterVec(prometheus.CounterOpts{
		Name: "freshline_ring_events_total", Help: "Ring events that this node has seen.",
	}, []string{"event"})
	t.droppedEvents = add.NewCounter(prometheus.CounterOpts{
		Name: "freshline_dropped_events_total", Help: "Ring events that the embedding program's hook was too slow for.",
	})
	// A series that starts at zero lets an alert see its first increase.
	for _, k := range []EventKind{Started, Joined, NodeAdded, NodeRemoved, LeaseLost, Stopped} {
		t.events.WithLabelValues(string(k))
	}
	for _, outcome := range []string{"won", "not_won", "failed"} {
		t.lockWaits.WithLabelValues(outcome)
	}
	if cfg.Hook != nil {
		t.hook = startHook(cfg.Hook)
	}
	return t
}

// Handler serves the metrics.
func (t *Telemetry) Handler() http.Handler {
	return promhttp.HandlerFor(t.registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes})
}

// InvalidationWaited records a wait for holders.
func (t *Telemetry) InvalidationWaited(d time.Duration) { t.invalidationWaits.Observe(d.Seconds()) }

// LockWaited records an attempt to acquire a lock, which ended with the locker's err.
func (t *Telemetry) LockWaited(d time.Duration, err error) {
	outcome := "failed"
	if err == nil {
		outcome = "won"
	} else if errors.Is(err, lockmgr.ErrNotWon) {
		outcome = "not_won"
	}
	t.lockWaits.WithLabelValues(outcome).Observe(d.Seconds())
}

// Unary counts, times and traces a call. gRPC runs no interceptor for a method
// that is not registered, which bounds the label.
func (t *Telemetry) Unary(ctx context.Context, req any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	began, method := time.Now(), shortName(info.FullMethod)
	ctx, span := t.cfg.Tracer.Call(ctx, info.FullMethod)
	resp, err := handler(ctx, req)
	span.End(err)
	t.callSeconds.WithLabelValues(method).Observe(time.Since(began).Seconds())
	t.calls.WithLabelValues(method, codeOf(err)).Inc()
	return resp, err
}

// Stream is Unary for a stream.
func (t *Telemetry) Stream(srv any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handler grpc.StreamHandler) error {
	method := shortName(info.FullMethod)
	open := t.streams.WithLabelValues(method)
	open.Inc()
	defer open.Dec()
	ctx, span := t.cfg.Tracer.Call(stream.Context(), info.FullMethod)
	if tracing.Sampled(ctx) {
		stream = &middleware.WrappedServerStream{ServerStream: stream, WrappedContext: ctx}
	}
	err := handler(srv, stream)
	span.End(err)
	t.calls.WithLabelValues(method, codeOf(err)).Inc()
	return err
}

// shortName returns "CacheService/Get" for "/freshline.v1.CacheService/Get".
func shortName(method string) string {
	if strings.HasPrefix(method, "/freshline.") {
		return method[strings.LastIndexByte(method, '.')+1:]
	}
	return method[1:]
}

func codeOf(err error) string {
	if err == nil {
		return codes.OK.String()
	}
	// A source's error is passed on, and may have any number as its code.
	if code := fault.From(err).Code; code <= codes.Unauthenticated {
		return code.String()
	}
	return codes.Unknown.String()
}
