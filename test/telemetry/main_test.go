// Package telemetry_test checks metrics, spans, events, the status page and the
// files in deploy/ against real nodes.
package telemetry_test

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const usersCache = `caches: [{name: users, levels: [{kind: local, max_entries: 500}, {kind: partitioned, owners: 2}]}]`

// withHTTP also gives leases that a loaded machine does not outlast.
func withHTTP(cfg *service.Config) { cfg.HTTP, cfg.Lease = "127.0.0.1:0", 30*time.Second }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func get(t *testing.T, n *testcluster.Node, path string) (code int, body string) {
	t.Helper()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: testcluster.Patience}
	resp, err := client.Get("http://" + n.HTTPAddr() + path)
	check(t, err)
	defer resp.Body.Close()
	data, err := io.ReadAll(resp.Body)
	check(t, err)
	return resp.StatusCode, string(data)
}

// metrics are the scrapes of some nodes together.
type metrics map[string]*dto.MetricFamily

func scrape(t *testing.T, nodes ...*testcluster.Node) metrics {
	t.Helper()
	all := metrics{}
	for _, n := range nodes {
		code, body := get(t, n, "/metrics")
		if code != http.StatusOK {
			t.Fatalf("/metrics: %d %s", code, body)
		}
		parser := expfmt.NewTextParser(model.LegacyValidation)
		families, err := parser.TextToMetricFamilies(strings.NewReader(body))
		check(t, err)
		for name, family := range families {
			family.Metric = append(family.Metric, all[name].GetMetric()...)
			all[name] = family
		}
	}
	return all
}

// sum adds up the series that have the labels, each written name=value. A
// histogram counts as its number of observations.
func (m metrics) sum(name string, labels ...string) (total float64) {
	for _, series := range m[name].GetMetric() {
		matches := 0
		for _, l := range series.Label {
			for _, want := range labels {
				if want == l.GetName()+"="+l.GetValue() {
					matches++
				}
			}
		}
		if matches == len(labels) {
			total += series.Counter.GetValue() + series.Gauge.GetValue() + float64(series.Histogram.GetSampleCount())
		}
	}
	return total
}
