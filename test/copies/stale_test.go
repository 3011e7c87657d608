package copies

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

// C1
func TestAWriteReachesEveryHolderBeforeItReturns(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.defineAll("")
	second := s.Client(freshline.Options{NearCacheBytes: 1 << 20})
	all := slices.DeleteFunc(s.holdings("k"), func(h holding) bool { return h.node != nil })
	each(t, "write", all, func(t *testing.T, h holding) {
		holders := []holding{h, {entry: h.entry, topology: h.topology, sdk: second}}
		for _, n := range s.Nodes {
			holders = append(holders, holding{entry: h.entry, topology: h.topology, node: n})
		}
		for i, writer := range holders {
			old, next := fmt.Sprint("old", i), fmt.Sprint("new", i)
			s.warm(t, h, old)
			for _, r := range holders {
				if h.topology == "local" && r.node != nil {
					r.fill(t, r.node, r.fetch(t, r.node), old)
				}
				r.want(t, old)
			}
			check(t, writer.write(testcluster.Context(t), next))
			for _, r := range holders {
				r.want(t, next)
			}
		}
	})
}

func (e entry) fetch(t *testing.T, via *testcluster.Node, tags ...string) (token []byte) {
	t.Helper()
	got, err := via.Cache.Fetch(testcluster.Context(t), &pb.FetchRequest{Cache: e.cache, Key: e.key, Tags: tags})
	check(t, err)
	return got.FillToken
}

func (e entry) fill(t *testing.T, via *testcluster.Node, token []byte, value string) (stored bool) {
	t.Helper()
	if len(token) == 0 {
		return false
	}
	got, err := via.Cache.Fill(testcluster.Context(t), &pb.FillRequest{Cache: e.cache, Key: e.key, FillToken: token, Value: []byte(value)})
	check(t, err)
	return got.Stored
}

// C2
func TestADelayedReplyIsNotKept(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.defineAll("")
	each(t, "connect", s.holdings("other"), func(t *testing.T, h holding) { s.warm(t, h, "v") })
	// A node never asks the owner for a value of a [local] or [replicated] cache.
	reads := slices.DeleteFunc(s.holdings("read"), func(h holding) bool { return h.node != nil && len(h.kinds()) == 1 })
	writes := s.holdings("write")
	old := func(h holding) string { return "<old " + h.cache + h.key + ">" }
	each(t, "put", slices.Concat(reads, writes), func(t *testing.T, h holding) { h.put(t, s.owner, old(h)) })

	s.owner.Inbound.Hold(faultproxy.FromTarget)
	s.sdkProxies[0].Hold(faultproxy.FromTarget)
	var late sync.WaitGroup
	defer late.Wait()
	defer s.heal()
	ctx := testcluster.Context(t)
	each(t, "delay", slices.Concat(reads, writes), func(t *testing.T, h holding) {
		if slices.Contains(reads, h) {
			late.Go(func() { _, _, _ = h.read(ctx) })
			testcluster.Eventually(t, "the reply to be held", func() bool {
				return s.owner.Inbound.Caught(old(h))+s.sdkProxies[0].Caught(old(h)) > 0
			})
		} else {
			late.Go(func() { _ = h.write(ctx, "v1") })
			testcluster.Eventually(t, "the holder's own put to be made", func() bool { return string(h.get(t, s.owner, 0).Value) != old(h) })
		}
		h.put(t, s.owner, "v2")
	})
	s.heal()
	late.Wait()
	each(t, "read", slices.Concat(reads, writes), func(t *testing.T, h holding) { h.want(t, "v2") })
}

// C3 and C11. A change that did not wait out the lease would return while the
// holder, which hears nothing, still serves its copy.
func TestNoChangeReturnsWhileACutOffHolderServesItsCopy(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.defineAll("")
	for _, fault := range []struct {
		name  string
		begin func()
	}{
		// Alone, so that the wait for a cut-off backup cannot stand in for this one.
		{"sdk", func() { s.sdkProxies[0].Hold(faultproxy.Both) }},
		{"silent", s.cut},
		{"refused", func() { s.owner.Inbound.Refuse(); s.other.Inbound.Refuse(); s.sdkProxies[0].Refuse() }},
	} {
		all := s.holdings(fault.name)
		s.Settle()
		each(t, "warm", all, func(t *testing.T, h holding) { s.warm(t, h, "v1") })
		fault.begin()
		began := time.Now()
		each(t, fault.name, all, func(t *testing.T, h holding) {
			ctx := testcluster.Context(t)
			testcluster.Parallel(2, func(int) {
				if _, err := s.owner.KV.Put(ctx, &pb.PutRequest{Cache: h.cache, Key: h.key, Value: []byte("v2")}); err != nil {
					t.Error(err)
				} else if h.glance(t) == "v1" {
					t.Error("the holder serves v1 after the write has returned")
				}
			})
		})
		if took := time.Since(began); took > 10*copyLease {
			t.Errorf("%s: the writes took %v with a lease of %v", fault.name, took, copyLease)
		}
		s.heal()
		each(t, "healed", all, func(t *testing.T, h holding) {
			testcluster.Eventually(t, "the holder to serve again", func() bool {
				got, nearest, err := h.read(testcluster.Context(t))
				if got == "v1" {
					t.Fatal("the holder serves v1 after the cut")
				}
				return err == nil && (nearest || h.topology == "local")
			})
			s.warm(t, h, "v3")
		})
	}
}

func TestATagInvalidationWaitsForACutOffNearCache(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.defineAll("")
	all := slices.DeleteFunc(s.holdings("k"), func(h holding) bool { return h.node != nil })
	each(t, "warm", all, func(t *testing.T, h holding) { s.warm(t, h, "v1", "tag") })
	s.sdkProxies[0].Hold(faultproxy.Both)
	defer s.heal()
	each(t, "invalidate", all, func(t *testing.T, h holding) {
		_, err := s.other.Cache.Invalidate(testcluster.Context(t), &pb.InvalidateRequest{Cache: h.cache, Tags: []string{"tag"}})
		check(t, err)
		if h.glance(t) == "v1" {
			t.Error("the near cache serves v1 after the invalidation has returned")
		}
	})
}

func TestATagInvalidationWaitsForACutOffReplica(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.define("r", "replicated", "")
	s.Settle()
	h := holding{entry: entry{"r", s.KeyOn(s.owner, "k")}, node: s.other}
	s.warm(t, h, "v1", "tag")
	// The replica's node can still call the owners, but hears nothing of their feeds.
	s.other.Inbound.Hold(faultproxy.Both)
	defer s.heal()
	_, err := s.other.Cache.Invalidate(testcluster.Context(t), &pb.InvalidateRequest{Cache: h.cache, Tags: []string{"tag"}})
	check(t, err)
	h.want(t, miss)
}

func TestAReplicaAnswersWithoutTheOwnerAlsoOnALateNode(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.define("r", "replicated", "")
	const keys = 40
	for i := range keys {
		entry{"r", fmt.Sprint(i)}.put(t, s.owner, fmt.Sprint("v", i))
	}
	s.Add(nil)
	testcluster.Eventually(t, "every node to answer for every key while cut off", func() bool {
		s.Settle()
		for _, n := range s.Nodes {
			n.Inbound.Hold(faultproxy.Both)
			defer n.Inbound.Heal()
		}
		var answered atomic.Int64
		testcluster.Parallel(len(s.Nodes)*keys, func(i int) {
			h := holding{entry: entry{"r", fmt.Sprint(i % keys)}, node: s.Nodes[i/keys]}
			if h.glance(t) == "v"+h.key {
				answered.Add(1)
			}
		})
		return int(answered.Load()) == len(s.Nodes)*keys
	})
}

func TestACleanlyClosedClientDelaysNobody(t *testing.T) {
	t.Parallel()
	// A write that waited for these leases would pass its deadline.
	c := testcluster.Start(t, testcluster.Options{Configure: func(c *service.Config) { c.Lease, c.CopyLease = time.Hour, time.Minute }})
	s := &scene{Cluster: c, owner: c.Nodes[0]}
	for range 20 {
		h := holding{entry: entry{"default", "k"}, sdk: c.Client(freshline.Options{NearCacheBytes: 1 << 20})}
		s.warm(t, h, "v1")
		check(t, h.sdk.Close())
		began := time.Now()
		h.put(t, s.owner, "v2")
		if took := time.Since(began); took > time.Minute/3 {
			t.Fatalf("the write waited %v", took)
		}
	}
}
