// Package guarded_test checks writes made beside a database transaction, on
// every topology.
package guarded_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
	"github.com/freshline-cache/freshline/service"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// never is a writer's lease that no test outlasts, so that a target which can be
// cached again has been released, and has not lapsed.
const never = time.Hour

type topology struct {
	name, levels string
	backedUp     bool
}

func topologies(t *testing.T) []topology {
	t.Helper()
	return []topology{
		{name: "partitioned", levels: "{kind: partitioned}"},
		{name: "backed-up", levels: "{kind: partitioned, owners: 2}", backedUp: true},
		{name: "local", levels: "{kind: local}"},
		{name: "replicated", levels: "{kind: replicated}", backedUp: true},
		{name: "local-partitioned", levels: "{kind: local}, {kind: partitioned}"},
		{name: "local-redis", levels: fmt.Sprintf("{kind: local}, {kind: redis, url: %q, timeout: 10s}", testredis.Start(t).URL())},
	}
}

// stage is a cluster of three nodes with a cache of each topology.
type stage struct {
	*testcluster.Cluster
	topologies []topology
	// watcher has a near cache, and writer is another client with one.
	watcher, writer *freshline.Client
}

type setting struct {
	access     string
	writeLease time.Duration
	// faults puts proxies before the nodes, and shortens the leases that a failed
	// node has to be waited out for.
	faults     bool
	topologies []topology
}

func newStage(t *testing.T, s setting) *stage {
	t.Helper()
	if s.topologies == nil {
		s.topologies = topologies(t)
	}
	var file strings.Builder
	file.WriteString("caches:\n")
	for _, top := range s.topologies {
		fmt.Fprintf(&file, " - {name: %s, access: %s, levels: [%s]}\n", top.name, s.access, top.levels)
	}
	c := testcluster.Start(t, testcluster.Options{Nodes: 3, Caches: file.String(), Proxied: s.faults, Configure: func(cfg *service.Config) {
		cfg.WriteLease, cfg.Lease, cfg.CopyLease = s.writeLease, 30*time.Second, 10*time.Second
		if s.faults {
			cfg.Lease, cfg.CopyLease = 4*time.Second, time.Second
		}
	}})
	near := freshline.Options{NearCacheBytes: 1 << 20}
	return &stage{Cluster: c, topologies: s.topologies, watcher: c.Client(near), writer: c.Client(near)}
}

// each plays a case on every topology side by side, with a key and a tag of its own.
func (st *stage) each(t *testing.T, name string, play func(*scene)) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		testcluster.Parallel(len(st.topologies), func(i int) {
			t.Run(st.topologies[i].name, func(t *testing.T) { play(st.scene(t, i, name)) })
		})
	})
}

// eachScope plays a case with a write on the key, on its tag and on its cache.
func (st *stage) eachScope(t *testing.T, name string, play func(*scene, target)) {
	t.Helper()
	st.each(t, name+"/key", func(s *scene) { play(s, s.onKey()) })
	st.each(t, name+"/tag", func(s *scene) { play(s, s.onTag()) })
	st.each(t, name+"/all", func(s *scene) { play(s, s.onAll()) })
}

// scenes returns a scene for every topology, for a case that covers them in one go.
func (st *stage) scenes(t *testing.T, name string) []*scene {
	scenes := make([]*scene, len(st.topologies))
	for i := range scenes {
		scenes[i] = st.scene(t, i, name)
	}
	return scenes
}

func (st *stage) scene(t *testing.T, i int, name string) *scene {
	return &scene{T: t, stage: st, cache: st.topologies[i].name, key: name, tag: "table of " + name, turn: i}
}
