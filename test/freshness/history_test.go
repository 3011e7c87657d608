package freshness_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/mutant"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

const (
	// opsPerPhase is the least that each cache takes before a node joins, while it
	// is a member, and after it has left.
	opsPerPhase = 700
	// maxOpsPerCaller bounds a history if the cluster is slow to settle.
	maxOpsPerCaller = 100_000
)

// seed fixes the keys and each caller's operations, though not how they interleave.
func seed(t *testing.T) uint64 {
	t.Helper()
	seed := rand.Uint64()
	if text := os.Getenv("FRESHLINE_SEED"); text != "" {
		var err error
		if seed, err = strconv.ParseUint(text, 10, 64); err != nil {
			t.Fatalf("FRESHLINE_SEED must be a whole number: %v", err)
		}
	}
	t.Logf("FRESHLINE_SEED=%d", seed)
	return seed
}

func TestNoHistoryHasAStaleRead(t *testing.T) {
	seed := seed(t)
	t.Run("memory", func(t *testing.T) {
		drive(t, seed, 0, "partitioned", "owners2", "local", "replicated", "local-partitioned", "local-replicated")
	})
	t.Run("redis", func(t *testing.T) { drive(t, seed, 0, "local-redis", "local-partitioned-redis") })
	t.Run("delayed", func(t *testing.T) { drive(t, seed, 3*time.Millisecond, "local-partitioned") })
}

// drive works on each topology while a fourth node joins and leaves, and checks
// the histories. delay slows the connections of holders and not those of unary
// callers, whose answers would overtake an invalidation that was not waited for.
func drive(t *testing.T, seed uint64, delay time.Duration, topologies ...string) {
	cluster := start(t, delay > 0, topologies...)
	if delay > 0 {
		for _, node := range cluster.Nodes {
			node.Inbound.Delay(delay)
		}
	}
	putKeys, rowKeys := hotKeys(cluster, seed)
	var clients []*freshline.Client
	for range 3 {
		clients = append(clients, cluster.Client(freshline.Options{NearCacheBytes: 1 << 20}))
	}

	var running sync.WaitGroup
	var done atomic.Bool
	stop := func() {
		done.Store(true)
		running.Wait()
	}
	defer stop()
	var workloads []*workload
	for i, name := range topologies {
		w := newWorkload(name, putKeys, rowKeys)
		workloads = append(workloads, w)
		var callers []caller
		for _, node := range cluster.Running() {
			callers = append(callers, unaryCaller{node, name})
		}
		for _, client := range clients {
			callers = append(callers, sdkCaller{client.Cache(name)}, sdkCaller{client.Cache(name)})
		}
		for id, c := range callers {
			random := rand.New(rand.NewPCG(seed, uint64(i*len(callers)+id)))
			running.Go(func() {
				for n := 0; n < maxOpsPerCaller && !done.Load(); n++ {
					w.step(t.Context(), id, c, random)
				}
			})
		}
	}
	phase := func() {
		var before []int64
		for _, w := range workloads {
			before = append(before, w.ops.Load())
		}
		for i, w := range workloads {
			testcluster.Eventually(t, "operations on "+w.cache, func() bool { return w.ops.Load() >= before[i]+opsPerPhase })
		}
	}

	phase()
	joiner := cluster.Add(nil)
	cluster.Settle()
	if cluster.Owner(putKeys[0]) != joiner || cluster.Owner(rowKeys[0]) != joiner {
		t.Error("the hot keys did not move to the node that joined")
	}
	phase()
	if err := joiner.Stop(); err != nil {
		t.Error(err)
	}
	cluster.Settle()
	phase()
	stop()
	for _, w := range workloads {
		t.Run(w.cache, w.check)
	}
}

// hotKeys returns keys to put and keys to load. The first of each will move to the
// next node to join, which it learns by having that node join and leave.
func hotKeys(cluster *testcluster.Cluster, seed uint64) (putKeys, rowKeys []string) {
	joiner := cluster.Add(nil)
	cluster.Settle()
	put, row := fmt.Sprint("put", seed%1000, "-"), fmt.Sprint("row", seed%1000, "-")
	putKeys = []string{cluster.KeyOn(joiner, put), cluster.KeyOn(cluster.Nodes[0], put), cluster.KeyOn(cluster.Nodes[1], put)}
	rowKeys = []string{cluster.KeyOn(joiner, row), cluster.KeyOn(cluster.Nodes[2], row)}
	_ = joiner.Stop() // Settle fails if the node has not gone
	cluster.Nodes = cluster.Nodes[:3]
	cluster.Settle()
	return putKeys, rowKeys
}

// The delayed run passes above, so here only the edit can make it fail.
func TestCheckerFailsWithoutTheWaitForAcknowledgements(t *testing.T) {
	dir := t.TempDir()
	overlay, err := mutant.Overlay(dir, mutant.Edit{
		File: "../../internal/tracker/tracker.go",
		Old:  "a.session.await(a.sequence)",
		New:  "_ = a",
	})
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "go", "test", "-overlay", overlay, "-race=false", "-vet=off", "-count=1",
		"-timeout=5m", "-run", "^TestNoHistoryHasAStaleRead$/^delayed$", ".")
	cmd.Env = append(os.Environ(), "TMPDIR="+dir) // for the picture
	out, err := cmd.CombinedOutput()
	if err == nil || !bytes.Contains(out, []byte("history: violation on key")) {
		t.Fatalf("the mutant's run reported no violation (error: %v):\n%s", err, out)
	}
	t.Logf("the mutant's run failed, as it should:\n%s", out)
}
