package keyvalue_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
)

// scene is an empty cache, and one way into it.
type scene struct {
	caller
	cluster *testcluster.Cluster
	cache   string
	levels  []string
}

func (s scene) localOnly() bool { return slices.Equal(s.levels, []string{"local"}) }

var everything = with{all: true}

func TestEveryTopologyBehavesAlikeThroughGRPCAndTheSDK(t *testing.T) {
	c := start(t, testcluster.Options{})
	for _, topology := range []string{"partitioned", "replicated", "local", "local-partitioned", "local-redis", "partitioned-redis", "local-partitioned-redis"} {
		t.Run(topology, func(t *testing.T) {
			levels := strings.Split(topology, "-")
			definition := levelsOf(t, levels)
			c.Apply(fmt.Sprintf("caches: [{name: %[1]s.grpc, levels: %[2]s}, {name: %[1]s.sdk, levels: %[2]s}]", topology, definition))
			c.Settle()
			t.Parallel()
			nodes := c.Nodes
			if topology == "local" {
				nodes = nodes[:1] // a value stays on the node that took it
			}
			client := c.Client(freshline.Options{NearCacheBytes: 1 << 20})
			for way, by := range map[string]caller{
				"grpc": &unary{ctx: patient(t), cache: topology + ".grpc", nodes: nodes},
				"sdk":  sdk{patient(t), client.Cache(topology + ".sdk")},
			} {
				s := scene{caller: by, cluster: c, cache: topology + "." + way, levels: levels}
				for name, behaviour := range behaviours() {
					t.Run(way+"/"+name, func(t *testing.T) {
						check(t, client.Cache(s.cache).InvalidateAll(patient(t)))
						behaviour(t, s)
					})
				}
			}
		})
	}
}

func levelsOf(t *testing.T, kinds []string) string {
	var levels []string
	for _, kind := range kinds {
		switch kind {
		case "redis":
			kind += fmt.Sprintf(", url: %q, timeout: 30s", testredis.Start(t).URL())
		case "partitioned":
			kind += ", owners: 2"
		}
		levels = append(levels, "{kind: "+kind+"}")
	}
	return "[" + strings.Join(levels, ", ") + "]"
}

func behaviours() map[string]func(*testing.T, scene) {
	return map[string]func(*testing.T, scene){
		"TakeReturnsTheValueOnce":             takeReturnsTheValueOnce,
		"OnlyPutAndExpireChangeTheTTL":        onlyPutAndExpireChangeTheTTL,
		"ExpiredAndAbsentEntriesAreMisses":    expiredAndAbsentEntriesAreMisses,
		"ConditionsDecideWhetherAPutStores":   conditionsDecideWhetherAPutStores,
		"CountersAreCheckedIntegers":          countersAreCheckedIntegers,
		"C9_TheDeepestLevelDecides":           theDeepestLevelDecides,
		"PutAllStoresEveryEntry":              putAllStoresEveryEntry,
		"PutAllIfAbsentIsAllOrNone":           putAllIfAbsentIsAllOrNone,
		"QueriesFindEachKeyOnce":              queriesFindEachKeyOnce,
		"APrefixIsLiteral":                    aPrefixIsLiteral,
		"OnlyGetAllCopiesIntoNearerLevels":    onlyGetAllCopiesIntoNearerLevels,
		"DeleteAllRemovesWhatItSelects":       deleteAllRemovesWhatItSelects,
		"DeleteAllCancelsOnlyLoadsItCovers":   deleteAllCancelsOnlyLoadsItCovers,
		"M9_AnEmptySelectorDeletesNothing":    anEmptySelectorDeletesNothing,
		"BadInputIsRefusedBeforeAnyIsWritten": badInputIsRefused,
	}
}

func (s scene) wantTTL(t *testing.T, key string, given time.Duration) {
	t.Helper()
	if left := must(s.ttl(key))(t); left > given+time.Second || left < given-30*time.Minute {
		t.Fatalf("%q has %v left, want about %v", key, left, given)
	}
}

func takeReturnsTheValueOnce(t *testing.T, s scene) {
	for _, value := range []string{"v", ""} {
		is(s.put("k", value, with{}))(t, true)
		is(s.get("k", with{}))(t, value)
		is(s.has("k", with{}))(t, true)
		is(s.take("k"))(t, value)
		is(s.take("k"))(t, miss)
		is(s.get("k", with{}))(t, miss)
		is(s.has("k", with{}))(t, false)
	}
}

func onlyPutAndExpireChangeTheTTL(t *testing.T, s scene) {
	is(s.put("k", "1", with{ttl: time.Hour}))(t, true)
	is(s.put("k", "2", with{keepTTL: true}))(t, true)
	is(s.touch("k"))(t, true)
	s.wantTTL(t, "k", time.Hour)
	is(s.expire("k", 5*time.Hour))(t, true)
	s.wantTTL(t, "k", 5*time.Hour)
	is(s.expire("k", 0))(t, true)
	is(s.ttl("k"))(t, 0)
	is(s.get("k", with{}))(t, "2")
	is(s.expire("k", time.Hour))(t, true)
	is(s.put("k", "3", with{}))(t, true)
	is(s.ttl("k"))(t, 0)
}

func expiredAndAbsentEntriesAreMisses(t *testing.T, s scene) {
	ctx, n := patient(t), s.cluster.Nodes[0]
	is(s.put("expired", "7", with{ttl: time.Millisecond}))(t, true)
	testcluster.Eventually(t, "the entry to expire", func() bool { return must(s.count(with{prefix: "exp"}))(t) == 0 })
	load := must(n.Cache.Fetch(ctx, &pb.FetchRequest{Cache: s.cache, Key: "absent"}))(t)
	fill := &pb.FillRequest{Cache: s.cache, Key: "absent", FillToken: load.FillToken, Absent: true, Ttl: optional(time.Hour)}
	is(must(n.Cache.Fill(ctx, fill))(t).Stored, nil)(t, true)
	is(s.scan(everything))(t, values{})
	is(s.getAll(with{keys: []string{"expired", "absent"}}))(t, values{})
	is(s.count(everything))(t, 0)
	for _, key := range []string{"expired", "absent"} {
		is(s.has(key, with{}))(t, false)
		is(s.ttl(key))(t, noEntry)
		is(s.touch(key))(t, false)
		is(s.expire(key, time.Hour))(t, false)
		if !s.localOnly() {
			is(s.put(key, "v", with{ifPresent: true}))(t, false)
		}
	}
	is(s.take("expired"))(t, miss)
	is(s.deleteAll(with{prefix: "abs"}))(t, 0)
	is(must(n.Cache.Fetch(ctx, &pb.FetchRequest{Cache: s.cache, Key: "absent"}))(t).Absent, nil)(t, false)
}

func conditionsDecideWhetherAPutStores(t *testing.T, s scene) {
	if s.localOnly() {
		fails(s.put("k", "v", with{ifAbsent: true}))(t, fault.Forbidden)
		return
	}
	is(s.put("k", "1", with{ifPresent: true}))(t, false)
	is(s.put("k", "2", with{ifAbsent: true}))(t, true)
	is(s.put("k", "3", with{ifAbsent: true}))(t, false)
	is(s.get("k", with{}))(t, "2")
	old := must(s.revision("k"))(t)
	is(s.put("k", "4", with{ifPresent: true}))(t, true)
	is(s.put("k", "5", with{ifRevision: &old}))(t, false)
	is(s.put("k", "6", with{ifRevision: new(must(s.revision("k"))(t))}))(t, true)
	is(s.get("k", with{}))(t, "6")
}

func countersAreCheckedIntegers(t *testing.T, s scene) {
	if s.localOnly() {
		fails(s.increment("n", 1, with{}))(t, fault.Forbidden)
		return
	}
	is(s.increment("n", 2, with{initial: 10, ttl: time.Hour}))(t, 12)
	is(s.increment("n", -5, with{initial: 99, ttl: 9 * time.Hour}))(t, 7)
	s.wantTTL(t, "n", time.Hour)
	fails(s.increment("n", math.MaxInt64, with{}))(t, fault.Overflow)
	is(s.get("n", with{}))(t, "7")
	is(s.put("n", "seven", with{}))(t, true)
	fails(s.increment("n", 1, with{}))(t, fault.NotAnInteger)
}

func theDeepestLevelDecides(t *testing.T, s scene) {
	deepest := with{level: uint32(len(s.levels))}
	is(s.put("k", "41", deepest))(t, true)
	if s.localOnly() {
		fails(s.increment("k", 1, with{}))(t, fault.Forbidden)
		return
	}
	is(s.put("k", "0", with{ifAbsent: true}))(t, false)
	is(s.putAll(entriesOf(values{"k": "0", "other": "0"}), with{ifAbsent: true}))(t, false)
	for level := uint32(1); level < deepest.level; level++ {
		is(s.count(with{all: true, level: level}))(t, 0)
	}
	is(s.scan(everything))(t, values{"k": "41"})
	is(s.increment("k", 1, with{}))(t, 42)
	is(s.get("k", deepest))(t, "42")
}

func putAllStoresEveryEntry(t *testing.T, s scene) {
	is(s.putAll(nil, with{}))(t, true)
	is(s.putAll([]freshline.PutEntry{
		{Key: "a", Value: []byte("1")}, {Key: "b", Value: []byte("2"), TTL: 5 * time.Hour, Tags: []string{"t"}},
	}, with{ttl: time.Hour}))(t, true)
	is(s.scan(everything))(t, values{"a": "1", "b": "2"})
	s.wantTTL(t, "a", time.Hour)
	s.wantTTL(t, "b", 5*time.Hour)
	must(s.cluster.Nodes[0].Cache.Invalidate(patient(t), &pb.InvalidateRequest{Cache: s.cache, Tags: []string{"t"}}))(t)
	is(s.scan(everything))(t, values{"a": "1"})
}

func putAllIfAbsentIsAllOrNone(t *testing.T, s scene) {
	all := numbered("k", 30)
	if s.localOnly() {
		fails(s.putAll(entriesOf(all), with{ifAbsent: true}))(t, fault.Forbidden)
		return
	}
	is(s.put("k17", "mine", with{}))(t, true)
	is(s.putAll(entriesOf(all), with{ifAbsent: true}))(t, false)
	is(s.scan(everything))(t, values{"k17": "mine"})
	is(s.take("k17"))(t, "mine")
	is(s.putAll(entriesOf(all), with{ifAbsent: true}))(t, true)
	is(s.scan(everything))(t, all)
}

// spread stores values, and has every node read them so that each keeps a copy.
func (s scene) spread(t *testing.T, v values) {
	t.Helper()
	is(s.putAll(entriesOf(v), with{}))(t, true)
	for _, n := range s.cluster.Nodes {
		reader := &unary{ctx: patient(t), cache: s.cache, nodes: []*testcluster.Node{n}}
		is(reader.getAll(with{keys: slices.Collect(maps.Keys(v))}))(t, v)
	}
}

func queriesFindEachKeyOnce(t *testing.T, s scene) {
	a, all := numbered("a", 20), numbered("b", 10)
	maps.Copy(all, a)
	s.spread(t, all)
	for _, c := range []struct {
		by   with
		want values
	}{
		{with{all: true, pageSize: 7}, all},
		{with{all: true, level: 1}, all},
		{with{prefix: "a", level: uint32(len(s.levels))}, a},
		{with{keys: []string{"a1", "b2", "a1", "none"}}, values{"a1": "a1", "b2": "b2"}},
		{with{prefix: "a19", keysOnly: true}, values{"a19": ""}},
	} {
		is(s.scan(c.by))(t, c.want)
		is(s.getAll(c.by))(t, c.want)
		is(s.count(c.by))(t, int64(len(c.want)))
	}
	is(s.put("nearest", "v", with{level: 1}))(t, true)
	is(s.count(everything))(t, 31)
}

func aPrefixIsLiteral(t *testing.T, s scene) {
	keys := []string{"a*", "a?", "a[b]", "a%", `a\`, "a.", "ab", "a\x00", "a\U0010ffff"}
	for _, key := range keys {
		is(s.put(key+"x", "v", with{}))(t, true)
	}
	for _, key := range keys {
		is(s.scan(with{prefix: key}))(t, values{key + "x": "v"})
	}
	is(s.deleteAll(with{prefix: "a*"}))(t, 1)
	is(s.count(with{prefix: "a"}))(t, int64(len(keys)-1))
}

func onlyGetAllCopiesIntoNearerLevels(t *testing.T, s scene) {
	v, deepest := numbered("k", 10), uint32(len(s.levels))
	is(s.putAll(entriesOf(v), with{level: deepest}))(t, true)
	is(s.scan(everything))(t, v)
	is(s.getAll(with{all: true, skipBackfill: true}))(t, v)
	for level := uint32(1); level < deepest; level++ {
		is(s.count(with{all: true, level: level}))(t, 0)
	}
	is(s.getAll(everything))(t, v)
	for level := uint32(1); level <= deepest; level++ {
		is(s.count(with{all: true, level: level}))(t, 10)
	}
}

func deleteAllRemovesWhatItSelects(t *testing.T, s scene) {
	all, b := numbered("a", 12), numbered("b", 5)
	maps.Copy(all, b)
	s.spread(t, all)
	for key := range all {
		must(s.get(key, with{}))(t) // for the near cache
	}
	is(s.deleteAll(with{keys: []string{"a1", "a2", "a2", "none"}}))(t, 2)
	is(s.deleteAll(with{prefix: "a"}))(t, 10)
	is(s.scan(everything))(t, b)
	is(s.deleteAll(with{keys: []string{"b0"}, level: uint32(len(s.levels))}))(t, 1)
	is(s.deleteAll(everything))(t, 4)
	is(s.count(everything))(t, 0)
	for key := range all {
		is(s.get(key, with{}))(t, miss)
	}
}

func deleteAllCancelsOnlyLoadsItCovers(t *testing.T, s scene) {
	ctx, n := patient(t), s.cluster.Nodes[0]
	load := func(key string) func() (bool, error) {
		token := must(n.Cache.Fetch(ctx, &pb.FetchRequest{Cache: s.cache, Key: key}))(t).FillToken
		is(len(token) > 0, nil)(t, true)
		return func() (bool, error) {
			r, err := n.Cache.Fill(ctx, &pb.FillRequest{Cache: s.cache, Key: key, FillToken: token, Value: []byte("old")})
			return r.GetStored(), err
		}
	}
	for i, by := range []with{{keys: []string{"in"}}, {prefix: "i"}, everything} {
		covered, other := load("in"), load(fmt.Sprint("out", i))
		must(s.deleteAll(by))(t)
		is(covered())(t, false)
		is(other())(t, !by.all)
	}
}

func anEmptySelectorDeletesNothing(t *testing.T, s scene) {
	is(s.put("k", "v", with{}))(t, true)
	fails(s.deleteAll(with{}))(t, fault.BadInput)
	fails(s.deleteAll(with{keys: []string{""}}))(t, fault.BadInput)
	if by, ok := s.caller.(sdk); ok {
		is(by.cache.DeleteAll(by.ctx, freshline.ByKeys()))(t, 0)
		fails(by.cache.DeleteAll(by.ctx, freshline.Selector{}))(t, fault.BadInput)
	} else {
		fails(s.deleteAll(with{keys: []string{}}))(t, fault.BadInput)
		fails(s.deleteAll(with{prefix: "k", all: true}))(t, fault.BadInput)
	}
	is(s.get("k", with{}))(t, "v")
}

func badInputIsRefused(t *testing.T, s scene) {
	fails(s.putAll([]freshline.PutEntry{{Key: "a"}, {Key: "b"}, {Key: "a"}}, with{}))(t, fault.BadInput)
	fails(s.putAll([]freshline.PutEntry{{Key: "a"}, {Key: "b", TTL: -1}}, with{}))(t, fault.BadInput)
	fails(s.putAll([]freshline.PutEntry{{Key: "a"}, {Key: strings.Repeat("k", 5000)}}, with{}))(t, fault.LimitExceeded)
	fails(s.expire("a", -time.Second))(t, fault.BadInput)
	fails(s.has("a", with{level: 4}))(t, fault.BadInput)
	fails(s.scan(with{}))(t, fault.BadInput)
	fails(s.getAll(with{all: true, level: 4}))(t, fault.BadInput)
	fails(s.count(with{keys: make([]string, 10_001)}))(t, fault.LimitExceeded)
	is(s.count(everything))(t, 0)
}

func TestTouchResetsIdleTimeAndHasDoesNot(t *testing.T) {
	t.Parallel()
	c := start(t, testcluster.Options{Caches: "caches: [{name: c, max_idle: 6s, levels: [{kind: partitioned}]}]"})
	by := &unary{ctx: patient(t), cache: "c", nodes: c.Nodes}
	is(by.put("touched", "v", with{}))(t, true)
	is(by.put("idle", "v", with{}))(t, true)
	testcluster.Eventually(t, "the later entry to idle out", func() bool {
		is(by.touch("touched"))(t, true)
		must(by.scan(everything))(t)
		return !must(by.has("idle", with{}))(t)
	})
	is(by.scan(everything))(t, values{"touched": "v"})
}
