package survival_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

func TestBackedUpCachesSurviveAnyNodeAndThenAnother(t *testing.T) {
	t.Parallel()
	for first := range 3 {
		t.Run(fmt.Sprint("node", first+1), func(t *testing.T) {
			t.Parallel()
			c := testcluster.Start(t, testcluster.Options{Nodes: 3, Caches: mixed, Configure: steady})
			plain, near, l := c.Client(freshline.Options{}), c.Client(withNearCache), newLoad(t)
			backedUp := []string{"two", "all", "layered"}
			for _, name := range backedUp {
				warm(t, plain.Cache(name))
				l.putsAndGets(name, freshline.ErrOutcomeUnknown, plain, near)
			}
			for _, victim := range []*testcluster.Node{c.Nodes[first], c.Nodes[(first+1)%3]} {
				warm(t, plain.Cache("one"))
				lost := map[string]bool{}
				for i := range resting {
					lost[restingKey(i)] = c.Owner(restingKey(i)) == victim
				}
				l.turn()
				crash(t, c, victim)
				c.Settle()
				for _, name := range backedUp {
					wantWarm(t, plain.Cache(name), nil)
				}
				wantWarm(t, plain.Cache("one"), lost)
			}
			l.turn()
		})
	}
}

func TestBackupThatMissedAChangeIsNeverPromoted(t *testing.T) {
	t.Parallel()
	cuts := map[string]func(*faultproxy.Proxy){
		"refused": (*faultproxy.Proxy).Refuse,
		"silent":  func(p *faultproxy.Proxy) { p.Hold(faultproxy.Both) },
	}
	for name, cut := range cuts {
		t.Run(name, func(t *testing.T) {
			c := testcluster.Start(t, testcluster.Options{Nodes: 2, Caches: mixed, Proxied: true, Configure: steady})
			owner, backup := c.Nodes[0], c.Nodes[1]
			key := c.KeyOn(owner, "k")
			put(t, owner, "two", key, "old")
			put(t, owner, "all", key, "old")

			cut(backup.Inbound)
			put(t, owner, "two", key, "new")
			put(t, owner, "all", key, "new")
			wantValue(t, backup, "all", key, "new")
			testcluster.Eventually(t, "status to count the short partitions", func() bool { return status(t, backup).PartitionsShortOfBackups > 0 })

			crash(t, c, owner)
			backup.Inbound.Break()
			backup.Inbound.Heal()
			c.Settle()
			wantValue(t, backup, "two", key, miss)
			wantValue(t, backup, "all", key, miss)
		})
	}
}

func TestM1OwnerThatWasCutOffNeverBringsBackTheOldValue(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Caches: mixed, Proxied: true, Configure: steady})
	other, owner := c.Nodes[0], c.Add(func(cfg *service.Config) { cfg.Lease = 4 * time.Second })
	c.Settle()
	key, near, names := c.KeyOn(owner, "k"), c.Client(withNearCache), []string{"one", "two", "all", "layered"}
	for _, name := range names {
		put(t, owner, name, key, "old")
		wantValue(t, owner, name, key, "old")
		_, _, err := near.Cache(name).Get(t.Context(), key)
		check(t, err)
	}

	owner.ToEtcd.Hold(faultproxy.Both)
	owner.Inbound.Hold(faultproxy.Both)
	testcluster.Eventually(t, "a successor", func() bool { return len(status(t, other).Nodes) == 2 })
	for _, name := range names {
		put(t, other, name, key, "new")
	}
	neverOld := func() {
		for _, name := range names {
			direct, _ := owner.Cache.Get(within(t, 50*time.Millisecond), &pb.GetRequest{Cache: name, Key: key})
			copied, _, _ := near.Cache(name).Get(within(t, 50*time.Millisecond), key)
			if string(direct.GetValue()) == "old" || string(copied) == "old" {
				t.Fatalf("in %q the old owner gives %q and the near cache %q", name, direct.GetValue(), copied)
			}
		}
	}
	neverOld()
	owner.ToEtcd.Heal()
	owner.Inbound.Heal()
	testcluster.Eventually(t, "ownership to return", func() bool {
		neverOld()
		found, _ := other.Admin.FindNode(testcluster.Context(t), &pb.FindNodeRequest{Key: key})
		return found.GetNode() == owner.Name()
	})
	for _, name := range names {
		for _, n := range c.Nodes {
			wantValue(t, n, name, key, "new")
		}
	}
}

func TestCloseNeitherWaitsForALostBackupNorAcknowledgesTheWrite(t *testing.T) {
	t.Parallel()
	const copyLease = time.Minute
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Proxied: true, Configure: func(cfg *service.Config) {
		steady(cfg)
		cfg.CopyLease, cfg.Caches = copyLease, definitions(t, mixed)
	}})
	owner, backup := c.Nodes[0], c.Nodes[1]
	key := c.KeyOn(owner, "k")
	put(t, owner, "all", key, "old")

	backup.Inbound.Hold(faultproxy.ToTarget)
	written := make(chan error, 1)
	go func() {
		_, err := owner.KV.Put(testcluster.Context(t), &pb.PutRequest{Cache: "all", Key: key, Value: []byte("the new value")})
		written <- err
	}()
	testcluster.Eventually(t, "the change to be sent", func() bool { return backup.Inbound.Caught("the new value") > 0 })
	began := time.Now()
	owner.Kill()
	if took := time.Since(began); took > copyLease/2 {
		t.Errorf("Close took %v", took)
	}
	if <-written == nil {
		t.Error("the put was acknowledged while the backup could still answer with the old value")
	}
}

// A crash lasts about as long as the default deadline, so a call that spans it
// may end either way.
func TestCallsWithDefaultSettingsAcrossACrash(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Caches: mixed, Configure: steady})
	victim := c.Add(func(cfg *service.Config) { cfg.Lease = 0 })
	c.Settle()
	key := c.KeyOn(victim, "k")
	put(t, victim, "two", key, "10")
	client := must(freshline.New(c.Addrs(), freshline.Options{Logger: testcluster.Logger()}))(t)
	defer client.Close()
	cache := client.Cache("two")
	victim.Kill()

	value, err := cache.Fetch(t.Context(), key, func(context.Context, string) ([]byte, error) { return []byte("10"), nil })
	if string(value) != "10" || err != nil {
		t.Fatalf("Fetch gives %q, %v", value, err)
	}
	var sum, unknown int64
	testcluster.Eventually(t, "an increment", func() bool {
		sum, err = cache.Increment(t.Context(), key, 1)
		if errors.Is(err, freshline.ErrOutcomeUnknown) {
			unknown++
		} else if err != nil && fault.From(err).Code != codes.Unavailable {
			t.Fatalf("an increment during the crash failed with %v", err)
		}
		return err == nil
	})
	if sum < 11 || sum > 11+unknown {
		t.Fatalf("10 became %d after one increment, and %d of unknown outcome", sum, unknown)
	}
}
