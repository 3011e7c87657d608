package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/trace"
)

func TestEachDistinctKeyIsLoadedOnceAndHitsAreShownPerLevel(t *testing.T) {
	cluster := testcluster.Start(t, testcluster.Options{Nodes: 3})
	var stdout, stderr bytes.Buffer
	if err := run(t.Context(), []string{"-addr", cluster.Addrs(), "-requests", "5000", "-near", "64KiB", "-callers", "8"}, &stdout, &stderr); err != nil {
		t.Fatal(err)
	}
	distinct := len(slices.Compact(slices.Sorted(slices.Values(trace.Zipf(5000, 100_000)))))
	for _, want := range []string{"requests    5000,", fmt.Sprintf("loads       %d\n", distinct), "  near  ", "  level 2 ", "faults      0\n", "p99 "} {
		if !strings.Contains(stdout.String(), want) {
			t.Errorf("the report lacks %q:\n%s", want, &stdout)
		}
	}
	if !strings.Contains(stderr.String(), "100% 5000/5000") {
		t.Errorf("the progress bar did not finish: %q", &stderr)
	}

	err := run(t.Context(), []string{"-addr", cluster.Addrs(), "-requests", "1", "-cache", "typo"}, &stdout, &stderr)
	if err == nil || !strings.Contains(err.Error(), `no cache "typo"`) {
		t.Errorf("an unknown cache gave %v", err)
	}
}
