package copies

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

const threeLevels topology = "local.partitioned.redis"

// wantLevels checks each level alone, nearest first.
func (e entry) wantLevels(t *testing.T, via *testcluster.Node, values ...string) {
	t.Helper()
	for i, want := range values {
		if got := e.get(t, via, i+1); string(got.Value) != want || (got.Found && int(got.Level) != i+1) {
			t.Errorf("%v: level %d gave %v, want %q", e, i+1, got, want)
		}
	}
}

func wantError(t *testing.T, err error, code codes.Code, text string) {
	t.Helper()
	if status.Code(err) != code || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %v with %q", err, code, text)
	}
}

func TestLevels(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	key := s.KeyOn(s.owner, "k")
	for name, test := range map[string]func(*testing.T, *scene, entry){
		"a-write-goes-through-every-level":        writesThrough,
		"a-put-with-a-level-stores-there-alone":   putsAtOneLevel,
		"inclusive-copies-with-the-remaining-ttl": includes,
		"exclusive-copies-nothing":                excludes,
		"max-ttl-bounds-its-own-level":            boundsByMaxTTL,
		"both-stores-serve-every-kind":            servesFromBothStores,
		"local-values-stay-on-their-node":         invalidatesOnly,
		"nonsense-is-refused-with-the-reason":     refusesNonsense,
	} {
		t.Run(name, func(t *testing.T) { test(t, s, entry{name, key}) })
	}
}

func writesThrough(t *testing.T, s *scene, e entry) {
	s.define(e.cache, threeLevels, "")
	e.put(t, s.other, "v")
	e.wantLevels(t, s.other, "v", "v", "v")
	for via, want := range map[*testcluster.Node]uint32{s.other: 1, s.Nodes[2]: 2} {
		if got := e.get(t, via, 0); got.Level != want {
			t.Errorf("%s: level %d answered, want %d", via.Name(), got.Level, want)
		}
	}
	check(t, e.invalidate(t, s.owner))
	e.wantNowhere(t, s.Nodes, threeLevels, "v")
	_, err := s.other.Cache.Get(testcluster.Context(t), &pb.GetRequest{Cache: e.cache, Key: e.key, Level: 4})
	wantError(t, err, codes.InvalidArgument, "level")
}

func putsAtOneLevel(t *testing.T, s *scene, e entry) {
	s.define(e.cache, threeLevels, "")
	for level := 1; level <= 3; level++ {
		e.put(t, s.other, "old")
		e.get(t, s.Nodes[2], 0)
		e.putWith(t, s.other, &pb.PutRequest{Value: []byte("new"), Level: uint32(level)})
		want := make([]string, 3)
		want[level-1] = "new"
		e.wantLevels(t, s.other, want...)
		e.wantLevels(t, s.other, want...) // a read of one level copies nothing
		e.wantNowhere(t, s.Nodes, threeLevels, "old")
	}
}

func includes(t *testing.T, s *scene, e entry) {
	s.define(e.cache, threeLevels, ", ttl: 5h")
	e.putWith(t, s.other, &pb.PutRequest{Value: []byte("v"), Level: 3, Ttl: durationpb.New(time.Hour)})
	stored := time.Now()
	time.Sleep(50 * time.Millisecond)
	if got := e.get(t, s.other, 0); got.Level != 3 {
		t.Fatalf("level %d answered, want 3", got.Level)
	}
	for level := range 4 {
		// Redis counts in milliseconds.
		most := time.Hour - time.Since(stored) + 2*time.Millisecond
		got := e.get(t, s.other, level)
		if ttl := got.Ttl.AsDuration(); int(got.Level) != max(level, 1) || ttl > most || ttl < time.Hour/2 {
			t.Errorf("level %d gave %v, want a ttl just under %v", level, got, most)
		}
	}
}

func excludes(t *testing.T, s *scene, e entry) {
	s.define(e.cache, threeLevels, ", inclusion: exclusive")
	e.putWith(t, s.other, &pb.PutRequest{Value: []byte("v"), Level: 3})
	for range 2 {
		near, _, err := s.sdk.Cache(e.cache).GetEntry(testcluster.Context(t), e.key)
		if got := e.get(t, s.other, 0); got.Level != 3 || near.Level != 3 {
			t.Errorf("the node read %v and the SDK %+v, %v; want level 3", got, near, err)
		}
	}
	e.wantLevels(t, s.other, miss, miss, "v")
}

func boundsByMaxTTL(t *testing.T, s *scene, e entry) {
	const maxTTL = 300 * time.Millisecond
	for bounded := range 3 {
		fields := make([]any, 3)
		for i := range fields {
			fields[i] = "1h"
		}
		fields[bounded] = maxTTL
		e := entry{fmt.Sprint(e.cache, bounded), e.key}
		s.Apply(fmt.Sprintf("caches: [{name: "+e.cache+", levels: [{kind: local, max_ttl: %v}, {kind: partitioned, max_ttl: %v}, "+
			"{kind: redis, timeout: 20s, url: '"+s.redisURL+"', max_ttl: %v}]}]", fields...))
		e.put(t, s.other, "v")
		near := holding{entry: e, sdk: s.sdk}
		near.want(t, "v")
		time.Sleep(maxTTL + 2*time.Millisecond)
		if got := e.get(t, s.other, bounded+1); got.Found {
			t.Errorf("level %d kept the entry past its max_ttl", bounded+1)
		}
		if _, kept, _ := near.read(testcluster.Context(t)); kept && bounded == 0 {
			t.Error("the near cache kept the entry past the local level's max_ttl")
		}
		near.want(t, "v")
	}
}

func servesFromBothStores(t *testing.T, s *scene, e entry) {
	for _, store := range []string{"bigcache", "otter"} {
		for _, y := range []topology{"local", "partitioned", "replicated"} {
			h := holding{entry: entry{store + "-" + string(y), e.key}, topology: y, node: s.other}
			s.Apply(fmt.Sprintf("caches: [{name: %s, levels: [{kind: %s, store: %s}]}]", h.cache, y, store))
			s.warm(t, h, "v1")
			h.put(t, s.Nodes[2], "v2")
			h.want(t, "v2")
			s.warm(t, h, "v3", "tag")
			check(t, s.sdk.Cache(h.cache).InvalidateTags(testcluster.Context(t), "tag"))
			h.wantNowhere(t, s.Nodes, y, "v3")
		}
	}
}

func invalidatesOnly(t *testing.T, s *scene, e entry) {
	s.define(e.cache, "local", "")
	s.warm(t, holding{entry: e, topology: "local", node: s.other}, "v1")
	e.wantLevels(t, s.owner, miss)
	e.wantLevels(t, s.Nodes[2], miss)
	if !e.fill(t, s.Nodes[2], e.fetch(t, s.Nodes[2]), "v1") {
		t.Fatal("a second node cannot load the key for itself")
	}
	e.wantLevels(t, s.other, "v1")
	e.wantLevels(t, s.Nodes[2], "v1")
	e.put(t, s.owner, "v2")
	e.wantLevels(t, s.owner, "v2")
	e.wantLevels(t, s.other, miss)
	e.wantLevels(t, s.Nodes[2], miss)
}

func refusesNonsense(t *testing.T, s *scene, e entry) {
	for y, reason := range map[topology]string{
		"":                       "at least one level",
		"local.local":            "a second local level",
		"partitioned.local":      "put local first",
		"redis.partitioned":      "put redis last",
		"replicated.partitioned": "keep one",
		"disk":                   "unknown value",
	} {
		def := &pb.CacheDefinition{Name: e.cache}
		for _, kind := range strings.FieldsFunc(string(y), func(r rune) bool { return r == '.' }) {
			level := &pb.LevelDefinition{Kind: kind}
			if kind == "redis" {
				level.Url = s.redisURL
			}
			def.Levels = append(def.Levels, level)
		}
		_, err := s.other.Admin.ApplyCache(testcluster.Context(t), &pb.ApplyCacheRequest{Cache: def})
		wantError(t, err, codes.InvalidArgument, reason)
	}
	_, err := s.other.Admin.GetCache(testcluster.Context(t), &pb.GetCacheRequest{Cache: e.cache})
	wantError(t, err, codes.NotFound, e.cache)
}

func TestALevelsTimeoutBoundsTheWaitForIt(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	toRedis := newProxy(t, s.redis.Addr())
	s.Apply(`caches:
  - {name: memory, levels: [{kind: local}, {kind: partitioned, timeout: 200ms}]}
  - {name: deep, levels: [{kind: local}, {kind: redis, timeout: 200ms, url: "redis://` + toRedis.Addr() + `"}]}`)
	key := s.KeyOn(s.owner, "k")
	// Without an open session, the error would name the node instead of the level.
	entry{"default", key}.get(t, s.other, 0)
	toRedis.Hold(faultproxy.Both)
	s.owner.Inbound.Hold(faultproxy.Both)
	defer s.heal()
	for cache, via := range map[string]*testcluster.Node{"memory": s.other, "deep": s.owner} {
		began := time.Now()
		_, err := via.Cache.Get(testcluster.Context(t), &pb.GetRequest{Cache: cache, Key: key})
		wantError(t, err, codes.Unavailable, "level 2")
		if took := time.Since(began); took < 200*time.Millisecond || took > testcluster.Patience/3 {
			t.Errorf("%s: the read failed after %v", cache, took)
		}
	}
}
