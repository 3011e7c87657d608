package membership_test

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/goleak"
	"go.uber.org/zap"

	"github.com/freshline-cache/freshline/internal/embedded"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/membership"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func connect(t *testing.T, addr string) *clientv3.Client {
	client := must(clientv3.New(clientv3.Config{Endpoints: []string{addr}, Logger: zap.NewNop()}))
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func startEtcd(t *testing.T) *clientv3.Client {
	t.Parallel()
	etcd := must(embedded.Start("127.0.0.1:0", t.TempDir()))
	t.Cleanup(etcd.Close)
	return connect(t, etcd.Addr())
}

func open(t *testing.T, client *clientv3.Client, resync time.Duration) (*membership.Registry, error) {
	return membership.Open(t.Context(), membership.Config{
		Client: client, Name: "c", Partitions: 4, WriteLease: time.Second, Resync: resync, Log: slog.New(slog.DiscardHandler),
	})
}

func join(t *testing.T, r *membership.Registry, name string) *membership.Lease {
	l := must(r.Join(t.Context(), membership.Member{Name: name, Address: name + ":1", Lease: time.Hour}))
	t.Cleanup(l.Abandon)
	return l
}

// watch returns a function that waits for a view with exactly the named members.
func watch(t *testing.T, r *membership.Registry) func(names string) {
	var (
		latest  atomic.Value
		watcher sync.WaitGroup
	)
	watcher.Go(func() {
		_ = r.Watch(t.Context(), func(v *membership.View) {
			names := ""
			for _, m := range v.Members {
				names += m.Name
			}
			latest.Store(names)
		})
	})
	t.Cleanup(watcher.Wait)
	return func(names string) {
		t.Helper()
		for giveUp := time.Now().Add(time.Minute); latest.Load() != names; time.Sleep(5 * time.Millisecond) {
			if time.Now().After(giveUp) {
				t.Fatalf("the watcher sees %q, want %q", latest.Load(), names)
			}
		}
	}
}

func TestM3ViewConvergesAfterACompactionThatItMissed(t *testing.T) {
	client := startEtcd(t)
	r := must(open(t, client, 0))
	proxy := must(faultproxy.New(client.Endpoints()[0]))
	t.Cleanup(proxy.Close)
	await := watch(t, must(open(t, connect(t, proxy.Addr()), time.Hour)))
	join(t, r, "a")
	await("a")
	b := join(t, r, "b")
	await("ab")

	proxy.Refuse()
	must(0, b.Revoke(t.Context()))
	join(t, r, "c")
	latest := must(client.Put(t.Context(), "unrelated", "")).Header.Revision
	must(client.Compact(t.Context(), latest, clientv3.WithCompactPhysical()))
	proxy.Heal()
	await("ac")
	join(t, r, "d")
	await("acd")
}

// deafWatcher is a watch that has hung: it reports neither events nor failure.
type deafWatcher struct{ clientv3.Watcher }

func (w deafWatcher) Watch(ctx context.Context, _ string, _ ...clientv3.OpOption) clientv3.WatchChan {
	return w.Watcher.Watch(ctx, "never written")
}

func TestM3ResyncRepairsAWatchThatHangs(t *testing.T) {
	client := startEtcd(t)
	client.Watcher = deafWatcher{client.Watcher}
	r := must(open(t, client, 50*time.Millisecond))
	a, await := join(t, r, "a"), watch(t, r)
	await("a")
	must(0, a.Revoke(t.Context()))
	await("")
}

func TestAPartitionHasOneClaimAndAnOldTenureCannotWrite(t *testing.T) {
	r, ctx := must(open(t, startEtcd(t), 0)), t.Context()
	a, b := join(t, r, "a"), join(t, r, "b")
	unclaimed := must(r.Load(ctx))
	for _, l := range []*membership.Lease{a, b} {
		must(0, r.Claim(ctx, unclaimed, l.ID(), map[uint32]membership.Claim{0: {Arrival: membership.Fresh}}))
	}
	first := must(r.Load(ctx))
	if first.Claims[0].Node != a.ID() {
		t.Fatalf("the second claim won: %+v", first.Claims[0])
	}
	must(r.Tenure(first, 0).HandOver(ctx, first.Members[1], nil))
	if got := must(r.Load(ctx)).Claims[0]; got.Node != b.ID() || got.Epoch <= first.Claims[0].Epoch {
		t.Fatalf("after the hand-over the claim is %+v", got)
	}
	if err := r.Tenure(first, 0).SetBackups(ctx, []membership.Backup{{Node: 1}}); !errors.Is(err, membership.ErrClaimLost) {
		t.Fatalf("the old tenure got %v", err)
	}
	must(0, b.Revoke(ctx))
	if v := must(r.Load(ctx)); v.Claims[0].Node != 0 || !v.Records[0].Used() {
		t.Fatal("the claim must go with its lease, and the record stay")
	}
}

func TestFormat1OpensWhole(t *testing.T) {
	client, ctx := startEtcd(t), t.Context()
	lease := must(client.Grant(ctx, 3600)).ID
	write := func(key, data string, opts ...clientv3.OpOption) int64 {
		return must(client.Put(ctx, "/freshline/c/state/"+key, `{"format":1,"data":`+data+`}`, opts...)).Header.Revision
	}
	write("cluster", `{"id":"18446744073709551615","partitions":2,"write_lease_nanos":10000000000}`)
	write("members/a/b", `{"address":"h:1","lease_nanos":5000000000,"client_only":true,"stopping":true,"added_later":1}`, clientv3.WithLease(lease))
	epoch := write("claims/1", `{"arrival":"promoted","rank":2}`, clientv3.WithLease(lease))
	write("partitions/1", `{"backups":[{"node":"9007199254740993","rank":1}],"clean":true}`)
	write("caches/kept", `{"definition":{"name":"kept","ttl":"1.500s","levels":[{"kind":"partitioned","owners":2,"max_bytes":"4096","eviction":false}]},"generation":3}`)
	created := write("caches/new", `{"definition":{"name":"new","added_later":1}}`)

	v := must(must(open(t, client, 0)).Load(ctx))
	m, record, kept := v.Members[0], v.Records[1], v.Caches["kept"]
	level := kept.Definition.GetLevels()[0]
	for part, whole := range map[string]bool{
		"cluster": v.Cluster == membership.Cluster{ID: 1<<64 - 1, Partitions: 2, WriteLease: 10 * time.Second},
		"member":  m.ID == uint64(lease) && m.Name == "a/b" && m.Address == "h:1" && m.Lease == 5*time.Second && m.ClientOnly && m.Stopping,
		"claim":   v.Claims[1] == membership.Claim{Node: uint64(lease), Epoch: epoch, Arrival: membership.Promoted, Rank: 2},
		"record":  record.Clean && len(record.Backups) == 1 && record.Backups[0] == membership.Backup{Node: 1<<53 + 1, Rank: 1},
		"caches":  len(v.Caches) == 2 && kept.Generation == 3 && v.Caches["new"].Generation == created && kept.Definition.Ttl.AsDuration() == 1500*time.Millisecond,
		"level":   level.Kind == "partitioned" && level.Owners == 2 && level.MaxBytes == 4096 && level.Eviction != nil && !*level.Eviction,
	} {
		if !whole {
			t.Errorf("the %s is wrong in %+v", part, v)
		}
	}
}

func TestUnreadableClusterIsRefusedAndLeftAlone(t *testing.T) {
	const key = "/freshline/c/state/cluster"
	client := startEtcd(t)
	for stored, cause := range map[string]string{
		`{"format":2,"data":["anything"]}`: "has format 2 and this release reads format 1; upgrade",
		`{"data":{"partitions":4}}`:        "no format version",
		`{"format":1,"data":{}}`:           "0 partitions",
		`not json`:                         key,
	} {
		revision := must(client.Put(t.Context(), key, stored)).Header.Revision
		if _, err := open(t, client, 0); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", stored, err, cause)
		}
		if must(client.Get(t.Context(), key)).Header.Revision != revision {
			t.Errorf("%s: etcd was written to", stored)
		}
	}
}
