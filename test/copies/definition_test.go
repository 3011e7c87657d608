package copies

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func (s *scene) bothHolders(e entry, y topology) []holding {
	return []holding{{entry: e, topology: y, sdk: s.sdk}, {entry: e, topology: y, node: s.other}}
}

// A level that is taken away misses a write, and must not come back with the
// value from before it.
func TestAChangeOfLevelsCausesNoStaleRead(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	key := s.KeyOn(s.owner, "k")
	for i, change := range [][2]topology{
		{"local.partitioned", "partitioned"}, {"partitioned", "local.partitioned"},
		{"local.partitioned", "local"}, {"local", "local.partitioned"},
		{threeLevels, "local.partitioned"}, {threeLevels, "local.redis"}, {"local.redis", "local"},
		{"replicated", "partitioned"}, {"local.replicated", "redis"},
	} {
		t.Run(fmt.Sprint(change[0], " to ", change[1], " and back"), func(t *testing.T) {
			e := entry{fmt.Sprint("c", i), key}
			s.define(e.cache, change[0], "")
			for round, y := range []topology{change[1], change[0]} {
				old, next := fmt.Sprint("old", round), fmt.Sprint("new", round)
				holders := s.bothHolders(e, change[round])
				s.warm(t, holders[0], old)
				holders[1].want(t, old)
				s.define(e.cache, y, "")
				e.wantNowhere(t, s.Nodes, y, "old"+fmt.Sprint(round-1))
				e.put(t, s.Nodes[2], next)
				for _, h := range s.bothHolders(e, y) {
					h.want(t, next)
				}
				e.wantNowhere(t, s.Nodes, y, old)
			}
		})
	}
}

func TestANodeThatHasNotSeenAChangeOfLevelsCausesNoStaleRead(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	var all []holding
	next := map[string]topology{}
	for _, change := range [][2]topology{
		{"local.partitioned", "partitioned"}, {"partitioned", "local.partitioned"}, {"local", "partitioned"},
		{"partitioned", "local"}, {"replicated", "partitioned"}, {"partitioned", "replicated"},
	} {
		for _, owner := range []*testcluster.Node{s.owner, s.other} {
			e := entry{fmt.Sprint(change[0], "-", change[1], "-", owner.Name()), s.KeyOn(owner, "k")}
			s.define(e.cache, change[0], "")
			all, next[e.cache] = append(all, holding{entry: e, topology: change[0], node: s.other}), change[1]
		}
	}
	s.Settle()
	each(t, "warm", all, func(t *testing.T, h holding) { s.warm(t, h, "v1") })
	s.other.ToEtcd.Hold(faultproxy.Both)
	defer s.other.ToEtcd.Heal()
	each(t, "lagging", all, func(t *testing.T, h holding) {
		def := &pb.CacheDefinition{Name: h.cache}
		for _, kind := range next[h.cache].kinds() {
			def.Levels = append(def.Levels, &pb.LevelDefinition{Kind: kind})
		}
		briefly := func() context.Context {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			t.Cleanup(cancel)
			return ctx
		}
		if _, err := s.owner.Admin.ApplyCache(briefly(), &pb.ApplyCacheRequest{Cache: def}); err == nil {
			t.Error("ApplyCache succeeded before every node had the definition")
		}
		// Any write may fail meanwhile, but one that succeeds counts.
		var replaced []string
		last := "v1"
		for i, via := range []*testcluster.Node{s.owner, s.other, s.Nodes[2]} {
			value := fmt.Sprint("v", i+2)
			if (holding{entry: h.entry, node: via}).write(briefly(), value) != nil {
				continue
			}
			replaced, last = append(replaced, last), value
			for _, n := range s.Nodes {
				if got := (holding{entry: h.entry, node: n}).glance(t); slices.Contains(replaced, got) {
					t.Errorf("%s serves %s after %s wrote %s", n.Name(), got, via.Name(), value)
				}
			}
		}
	})
}

func TestADeletedCacheLeavesNoCopy(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.defineAll("")
	remove := func(t *testing.T, h holding) {
		t.Helper()
		_, err := s.Nodes[2].Admin.DeleteCache(testcluster.Context(t), &pb.DeleteCacheRequest{Cache: h.cache})
		check(t, err)
	}
	key := s.KeyOn(s.owner, "k")
	var near []holding
	for _, y := range topologies() {
		holders := s.bothHolders(entry{string(y), key}, y)
		near = append(near, holders[0])
		s.warm(t, holders[0], "v1")
		holders[1].want(t, "v1")
		remove(t, holders[0])
		for _, h := range holders {
			_, _, err := h.read(testcluster.Context(t))
			wantError(t, err, codes.NotFound, h.cache)
		}
		s.define(string(y), y, "")
		holders[0].want(t, miss)
		holders[0].wantNowhere(t, s.Nodes, y, "v1")
	}

	each(t, "warm", near, func(t *testing.T, h holding) { s.warm(t, h, "v2") })
	s.sdkProxies[0].Hold(faultproxy.Both)
	defer s.heal()
	each(t, "cut off", near, func(t *testing.T, h holding) {
		remove(t, h)
		if h.glance(t) == "v2" {
			t.Error("the near cache serves an entry of the deleted cache")
		}
	})
}
