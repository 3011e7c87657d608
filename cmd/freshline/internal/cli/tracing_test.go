package cli

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/freshline-cache/freshline/service"
)

func TestTheStandardVariablesSendSpansToACollector(t *testing.T) {
	received := make(chan string, 16)
	collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		received <- r.URL.Path + string(body)
	}))
	defer collector.Close()
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", collector.URL)
	t.Setenv("OTEL_SERVICE_NAME", "named-by-variable")
	cfg := service.Config{Logger: slog.Default()}
	stop, err := startTracing(t.Context(), &cfg, Process{Getenv: os.Getenv})
	if err != nil {
		t.Fatal(err)
	}
	_, span := cfg.TracerProvider.Tracer("test").Start(t.Context(), "the-last-span")
	span.End()
	stop()
	if len(received) == 0 {
		t.Fatal("nothing was exported")
	}
	if got := <-received; !strings.HasPrefix(got, "/v1/traces") || !strings.Contains(got, "named-by-variable") || !strings.Contains(got, "the-last-span") {
		t.Errorf("the collector got %q", got)
	}
}

func TestTracingStaysOffOrNamesTheBadVariable(t *testing.T) {
	for _, c := range []struct{ variables, refusal string }{
		{"", ""},
		{"OTEL_TRACES_EXPORTER=none OTEL_EXPORTER_OTLP_ENDPOINT=http://127.0.0.1:1", ""},
		{"OTEL_SDK_DISABLED=TRUE OTEL_TRACES_EXPORTER=otlp", ""},
		{"OTEL_TRACES_EXPORTER=zipkin", "OTEL_TRACES_EXPORTER"},
		{"OTEL_EXPORTER_OTLP_ENDPOINT=localhost:4318", "take a URL"},
		{"OTEL_TRACES_EXPORTER=otlp OTEL_EXPORTER_OTLP_PROTOCOL=http/json", "OTEL_EXPORTER_OTLP_PROTOCOL"},
	} {
		env := map[string]string{}
		for variable := range strings.FieldsSeq(c.variables) {
			name, value, _ := strings.Cut(variable, "=")
			env[name] = value
		}
		exporter, err := spanExporter(t.Context(), func(name string) string { return env[name] })
		if exporter != nil || (err == nil) != (c.refusal == "") || (err != nil && !strings.Contains(err.Error(), c.refusal)) {
			t.Errorf("%s: got %v, %v", c.variables, exporter, err)
		}
	}
}
