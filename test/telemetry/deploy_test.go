package telemetry_test

import (
	"errors"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	dto "github.com/prometheus/client_model/go"
	"go.yaml.in/yaml/v3"
)

// valuesOf returns what a field holds, wherever it is in a YAML or JSON file of deploy/.
func valuesOf(t *testing.T, file, field string) (values []*yaml.Node) {
	t.Helper()
	f, err := os.Open("../../deploy/" + file)
	check(t, err)
	defer f.Close()
	var walk func(*yaml.Node)
	walk = func(n *yaml.Node) {
		for i, child := range n.Content {
			if n.Kind == yaml.MappingNode && i%2 == 0 && child.Value == field {
				values = append(values, n.Content[i+1])
			}
			walk(child)
		}
	}
	for decoder := yaml.NewDecoder(f); ; {
		var document yaml.Node
		if err = decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		}
		check(t, err)
		walk(&document)
	}
	if len(values) == 0 {
		t.Fatalf("%s has no %s", file, field)
	}
	return values
}

var (
	selector = regexp.MustCompile(`\b((?:freshline|process|go)_\w+)(?:\{([^}]*)\})?`)
	matcher  = regexp.MustCompile(`(\w+)(=~?)"([^"]*)"`)
	grouping = regexp.MustCompile(`by \(([^)]*)\)`)
)

// checkQueries checks each metric, label and exact label value that a query names.
func checkQueries(t *testing.T, m metrics) {
	variables := valuesOf(t, "dashboard.json", "query")[1:] // the first names the data source
	for _, query := range slices.Concat(valuesOf(t, "dashboard.json", "expr"), valuesOf(t, "alerts.yaml", "expr"), variables) {
		selectors := selector.FindAllStringSubmatch(query.Value, -1)
		if len(selectors) == 0 && !strings.HasPrefix(query.Value, "up{") {
			t.Errorf("%s names no metric of a node", query.Value)
		}
		for _, s := range selectors {
			name, bucket := strings.CutSuffix(s[1], "_bucket")
			if m[name] == nil || bucket != (m[name].GetType() == dto.MetricType_HISTOGRAM) {
				t.Errorf("%s is not in a scrape", s[1])
				continue
			}
			has := map[string]bool{"job": true, "instance": true, "le": bucket}
			for _, series := range m[name].Metric {
				for _, l := range series.Label {
					has[l.GetName()], has[l.GetName()+"="+l.GetValue()] = true, true
				}
			}
			var wants []string
			for _, match := range matcher.FindAllStringSubmatch(s[2], -1) {
				if wants = append(wants, match[1]); match[2] == "=" {
					wants = append(wants, match[1]+"="+match[3])
				}
			}
			for _, match := range grouping.FindAllStringSubmatch(query.Value, -1) {
				wants = append(wants, strings.Split(match[1], ", ")...)
			}
			for _, want := range wants {
				if !has[want] {
					t.Errorf("%s has no label %s", s[1], want)
				}
			}
		}
	}
}

func TestTheGracePeriodsFitAShutdown(t *testing.T) {
	need := 6*time.Second + 3*time.Second // Shutdown's own steps, and the last spans
	for _, arg := range valuesOf(t, "kubernetes.yaml", "args")[0].Content {
		if flag, value, _ := strings.Cut(arg.Value, "="); flag == "--stop-timeout" || flag == "--copy-lease" {
			d, err := time.ParseDuration(value)
			check(t, err)
			need += d
		}
	}
	for _, text := range []string{
		valuesOf(t, "kubernetes.yaml", "terminationGracePeriodSeconds")[0].Value + "s", valuesOf(t, "compose.yaml", "stop_grace_period")[0].Value,
	} {
		if grace, err := time.ParseDuration(text); err != nil || grace <= need {
			t.Errorf("a grace period of %s does not fit %v", text, need)
		}
	}
}
