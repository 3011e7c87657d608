// Package freshness_test checks, on running clusters, that no read is stale.
package freshness_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// start returns three nodes with a cache for each topology. A topology's name is
// its levels with hyphens between, and is also the name of its cache.
func start(t *testing.T, proxied bool, topologies ...string) *testcluster.Cluster {
	t.Helper()
	levels := map[string]string{
		"local":       "{kind: local}",
		"replicated":  "{kind: replicated}",
		"partitioned": "{kind: partitioned}",
		"owners2":     "{kind: partitioned, owners: 2}",
	}
	file := "caches:\n"
	for _, name := range topologies {
		var list []string
		for level := range strings.SplitSeq(name, "-") {
			if level == "redis" && levels[level] == "" {
				levels[level] = fmt.Sprintf("{kind: redis, url: %q, timeout: 20s}", testredis.Start(t).URL())
			}
			list = append(list, levels[level])
		}
		file += fmt.Sprintf(" - {name: %s, levels: [%s]}\n", name, strings.Join(list, ", "))
	}
	return testcluster.Start(t, testcluster.Options{Nodes: 3, Caches: file, Proxied: proxied, Configure: func(cfg *service.Config) {
		cfg.Lease = 30 * time.Second // no node may lose its lease to a busy machine
	}})
}
