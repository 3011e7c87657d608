package telemetry_test

import (
	"slices"
	"sync"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func TestAHookHearsEveryRingEventInOrderEvenIfItPanics(t *testing.T) {
	t.Parallel()
	var (
		mu    sync.Mutex
		heard []string
	)
	c := testcluster.Start(t, testcluster.Options{Configure: func(cfg *service.Config) {
		if withHTTP(cfg); cfg.Name == "node1" {
			cfg.OnEvent = func(e service.Event) {
				mu.Lock()
				defer mu.Unlock()
				heard = append(heard, string(e.Kind)+" "+e.Node)
				panic("a bug in the hook")
			}
		}
	}})
	var want []string
	hears := func(events ...string) {
		t.Helper()
		want = append(want, events...)
		testcluster.Eventually(t, events[0], func() bool {
			mu.Lock()
			defer mu.Unlock()
			if len(heard) >= len(want) && !slices.Equal(heard, want) {
				t.Fatalf("heard %q, want %q", heard, want)
			}
			return len(heard) == len(want)
		})
	}
	hears("joined node1", "started node1")
	second := c.Add(nil)
	hears("node_added node2")
	check(t, second.Stop())
	hears("node_removed node2")

	etcd, err := clientv3.New(clientv3.Config{Endpoints: []string{c.Etcd}, Logger: zap.NewNop()})
	check(t, err)
	defer etcd.Close()
	leases, err := etcd.Leases(t.Context())
	check(t, err)
	for _, l := range leases.Leases {
		_, err = etcd.Revoke(t.Context(), l.ID)
		check(t, err)
	}
	hears("lease_lost node1", "joined node1")
	if n := scrape(t, c.Nodes[0]).sum("freshline_ring_events_total", "event=lease_lost"); n != 1 {
		t.Errorf("%v lost leases are counted", n)
	}
	c.Nodes[0].Kill()
	hears("stopped node1")
}

func TestAStuckHookDoesNotHoldUpItsNode(t *testing.T) {
	t.Parallel()
	stuck := make(chan struct{})
	defer close(stuck)
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Configure: func(cfg *service.Config) {
		withHTTP(cfg)
		cfg.OnEvent = func(service.Event) { <-stuck }
	}})
	check(t, c.Nodes[0].Stop())
	_, err := c.Nodes[1].KV.Put(t.Context(), &pb.PutRequest{Key: "k"})
	check(t, err)
}
