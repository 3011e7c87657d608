package cli

import (
	"cmp"
	"context"
	"log/slog"
	"net/url"
	"strings"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"

	"github.com/freshline-cache/freshline/service"
)

// flushTimeout is how long a node that has stopped tries to export its last spans.
const flushTimeout = 3 * time.Second

// startTracing gives the config a tracer provider if OpenTelemetry's variables
// ask for one, and returns what ends it. The exporters and the SDK read the
// other variables themselves.
func startTracing(ctx context.Context, cfg *service.Config, p Process) (stop func(), err error) {
	exporter, err := spanExporter(ctx, p.Getenv)
	if exporter == nil || err != nil {
		return func() {}, err
	}
	attributes := []attribute.KeyValue{attribute.String("service.name", "freshline"), attribute.String("service.version", version())}
	if name := cmp.Or(cfg.Name, cfg.Advertise); name != "" {
		attributes = append(attributes, attribute.String("service.instance.id", name))
	}
	origin, err := resource.New(ctx, resource.WithAttributes(attributes...), resource.WithTelemetrySDK(), resource.WithFromEnv())
	if err != nil {
		return nil, badInput("OTEL_RESOURCE_ATTRIBUTES: %v", err)
	}
	report := reportTo(cfg.Logger)
	otel.SetErrorHandler(report)
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(origin))
	cfg.TracerProvider = provider
	return func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), flushTimeout)
		defer cancel()
		if err := provider.Shutdown(ctx); err != nil {
			report(err)
		}
	}, nil
}

func reportTo(log *slog.Logger) otel.ErrorHandlerFunc {
	return func(err error) { log.Warn("tracing failed", "error", err) }
}

// spanExporter returns nil if tracing is off.
func spanExporter(ctx context.Context, getenv func(string) string) (sdktrace.SpanExporter, error) {
	endpoint := cmp.Or(getenv("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"), getenv("OTEL_EXPORTER_OTLP_ENDPOINT"))
	switch exporter := strings.ToLower(getenv("OTEL_TRACES_EXPORTER")); {
	case strings.EqualFold(getenv("OTEL_SDK_DISABLED"), "true"), exporter == "none", exporter == "" && endpoint == "":
		return nil, nil
	case exporter != "" && exporter != "otlp":
		return nil, badInput("OTEL_TRACES_EXPORTER is %.40q; give otlp or none", exporter)
	}
	// The exporters would take host:port for a URL without a host, and send nothing.
	if u, err := url.Parse(strings.TrimSpace(endpoint)); endpoint != "" && (err != nil || (u.Host == "" && u.Scheme != "unix")) {
		return nil, badInput("OTEL_EXPORTER_OTLP_ENDPOINT and OTEL_EXPORTER_OTLP_TRACES_ENDPOINT take a URL, such as http://collector:4318")
	}
	switch protocol := cmp.Or(getenv("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL"), getenv("OTEL_EXPORTER_OTLP_PROTOCOL")); strings.ToLower(protocol) {
	case "", "http/protobuf":
		return otlptracehttp.New(ctx)
	case "grpc":
		return otlptracegrpc.New(ctx)
	default:
		return nil, badInput("the OTLP protocol is %.40q; set OTEL_EXPORTER_OTLP_PROTOCOL to http/protobuf or grpc", protocol)
	}
}
