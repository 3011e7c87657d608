package keyvalue_test

import (
	"errors"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func TestConcurrentIncrementsAreAllCounted(t *testing.T) {
	const callers, each = 100, 1000
	c, ctx := start(t, testcluster.Options{}), patient(t)
	counters := []caller{sdk{ctx, c.Client(freshline.Options{}).Cache("")}, sdk{ctx, c.Client(freshline.Options{}).Cache("")}}
	seen := make([]atomic.Bool, callers*each+1)
	testcluster.Parallel(callers, func(i int) {
		by := counters[i%2]
		if i < 3 {
			by = &unary{ctx: ctx, nodes: c.Nodes}
		}
		for range each {
			if n, err := by.increment("n", 1, with{}); err != nil || seen[n].Swap(true) {
				t.Errorf("an increment gave %d (error: %v), want a new number", n, err)
				return
			}
		}
	})
	is(counters[0].get("n", with{}))(t, "100000")
}

func TestGetAndUpdateLosesNoUpdate(t *testing.T) {
	c := start(t, testcluster.Options{Caches: "caches: [{name: c, levels: [{kind: local}, {kind: partitioned, owners: 2}]}]"})
	ctx := patient(t)
	typed := freshline.NewTyped(c.Client(freshline.Options{NearCacheBytes: 1 << 20}).Cache("c"), freshline.JSON[int]())
	testcluster.Parallel(8, func(int) {
		for range 25 {
			if _, err := typed.GetAndUpdate(ctx, "n", func(n int, _ bool) (int, error) { return n + 1, nil }); err != nil {
				t.Error(err)
			}
		}
	})
	refusal := errors.New("no")
	_, err := typed.GetAndUpdate(ctx, "n", func(int, bool) (int, error) { return 0, refusal })
	is(errors.Is(err, refusal), nil)(t, true)
	is(typed.GetAll(ctx, freshline.AllKeys()))(t, map[string]int{"n": 200})
}

func TestOfRacingPutAllsIfAbsentExactlyOneStores(t *testing.T) {
	c := start(t, testcluster.Options{Caches: "caches: [{name: c, levels: [{kind: partitioned, owners: 2}]}]"})
	ctx := patient(t)
	for round := range 15 {
		prefix := fmt.Sprint(round, "/")
		var winner atomic.Pointer[values]
		testcluster.Parallel(6, func(i int) {
			// Each has a lowest key of its own, so that they meet among the shared ones.
			mine := numbered(prefix+"shared", 12)
			mine[fmt.Sprint(prefix, i)] = ""
			for key := range mine {
				mine[key] = fmt.Sprint(i)
			}
			stored, err := (&unary{ctx: ctx, cache: "c", nodes: c.Nodes, turn: i}).putAll(entriesOf(mine), with{ifAbsent: true})
			if err != nil || (stored && winner.Swap(&mine) != nil) {
				t.Errorf("a second caller stored, or one failed: %v", err)
			}
		})
		if winner.Load() == nil {
			t.Fatal("no caller stored")
		}
		is((&unary{ctx: ctx, cache: "c", nodes: c.Nodes}).scan(with{prefix: prefix}))(t, *winner.Load())
	}
}

func TestPutAllIfAbsentTakesBackWhatItWroteWhenTheCacheIsFull(t *testing.T) {
	c := start(t, testcluster.Options{Caches: "caches: [{name: c, levels: [{kind: partitioned, max_entries: 5, eviction: false}]}]"})
	by := &unary{ctx: patient(t), cache: "c", nodes: c.Nodes}
	is(by.put("earlier", "v", with{}))(t, true)
	fails(by.putAll(entriesOf(numbered("k", 40)), with{ifAbsent: true}))(t, fault.CacheFull)
	is(by.scan(everything))(t, values{"earlier": "v"})
	is(by.putAll(entriesOf(numbered("k", 3)), with{ifAbsent: true}))(t, true)
}

// M10
func TestACallWhoseReplyIsLostIsNotAppliedTwice(t *testing.T) {
	c, ctx := start(t, testcluster.Options{Proxied: true}), patient(t)
	owner := c.Nodes[0]
	direct := &unary{ctx: ctx, nodes: c.Nodes[:1]}
	// loseReply makes a call, and breaks its connection once the key has a value.
	loseReply := func(t *testing.T, by caller, key, applied string, meanwhile func(), call func() error) {
		t.Helper()
		must(by.has(key, with{}))(t) // opens the session
		owner.Inbound.Hold(faultproxy.FromTarget)
		defer owner.Inbound.Heal()
		failed := make(chan error, 1)
		go func() { failed <- call() }()
		testcluster.Eventually(t, "the call to be applied", func() bool { return must(direct.get(key, with{}))(t) == applied })
		meanwhile()
		owner.Inbound.Break()
		owner.Inbound.Heal()
		fails(0, <-failed)(t, fault.OutcomeUnknown)
	}
	for way, by := range map[string]caller{
		"forwarded": &unary{ctx: ctx, nodes: c.Nodes[1:2]},
		"sdk":       sdk{ctx, c.Client(freshline.Options{}).Cache("")},
	} {
		t.Run(way, func(t *testing.T) {
			key := c.KeyOn(owner, way)
			loseReply(t, by, key, "1", func() {}, func() error { _, err := by.increment(key, 1, with{}); return err })
			is(direct.get(key, with{}))(t, "1")

			putAgain := func() { must(owner.KV.Put(ctx, &pb.PutRequest{Key: key, Value: []byte("next")}))(t) }
			loseReply(t, by, key, miss, putAgain, func() error { _, err := by.take(key); return err })
			is(direct.get(key, with{}))(t, "next")
		})
	}
}
