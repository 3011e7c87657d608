package placement_test

import (
	"log/slog"
	"slices"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"github.com/freshline-cache/freshline/internal/embedded"
	"github.com/freshline-cache/freshline/internal/placement"
	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/membership"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// view returns a cluster of one unclaimed partition, and its four members in
// the ring's order.
func view(t *testing.T) (v *membership.View, ring []uint64) {
	etcd := must(embedded.Start("127.0.0.1:0", t.TempDir()))
	defer etcd.Close()
	client := must(clientv3.New(clientv3.Config{Endpoints: []string{etcd.Addr()}, Logger: zap.NewNop()}))
	defer func() { _ = client.Close() }()
	r := must(membership.Open(t.Context(), membership.Config{Client: client, Name: "c", Partitions: 1, Log: slog.Default()}))
	for _, name := range []string{"a", "b", "c", "d"} {
		must(r.Join(t.Context(), membership.Member{Name: name, Lease: time.Hour})).Abandon()
	}
	v = must(r.Load(t.Context()))
	for place := range v.RingSize() {
		ring = append(ring, v.Preferred(0, place).ID)
	}
	return v, ring
}

func TestBackupsFollowTheRingAndShareARankWhenTheyKeepTheSameCaches(t *testing.T) {
	v, ring := view(t)
	for _, tc := range []struct {
		ranks placement.Ranks
		owner uint64
		want  []membership.Backup
	}{
		{placement.Ranks{1}, ring[0], nil},
		{placement.Ranks{1, 2}, ring[0], []membership.Backup{{Node: ring[1], Rank: 1}}},
		{placement.Ranks{1, 3}, ring[1], []membership.Backup{{Node: ring[0], Rank: 1}, {Node: ring[2], Rank: 1}}},
		{placement.Ranks{1, 2, topology.EveryNode}, ring[0], []membership.Backup{{Node: ring[1], Rank: 1}, {Node: ring[2], Rank: 2}, {Node: ring[3], Rank: 2}}},
	} {
		if got := placement.Backups(v, tc.ranks, 0, tc.owner); !slices.Equal(got, tc.want) {
			t.Errorf("ranks %v: got %v, want %v", tc.ranks, got, tc.want)
		}
	}
}

func TestTheFullestLiveBackupClaimsBeforeTheRingsChoice(t *testing.T) {
	v, ring := view(t)
	if node, claim := placement.Claimant(v, 0); node != ring[0] || claim.Arrival != membership.Fresh {
		t.Errorf("a new partition goes to %d as %+v", node, claim)
	}
	const dead = 1
	v.Records[0].Backups = []membership.Backup{{Node: dead, Rank: 1}, {Node: ring[1], Rank: 3}, {Node: ring[2], Rank: 2}}
	if node, claim := placement.Claimant(v, 0); node != ring[2] || claim != (membership.Claim{Arrival: membership.Promoted, Rank: 2}) {
		t.Errorf("a partition with backups goes to %d as %+v", node, claim)
	}
}

func TestHealthCountsWhatIsNotWhereTheRingWantsIt(t *testing.T) {
	v, ring := view(t)
	v.Caches["default"].Definition.Levels[1].Owners = 2
	v.Records[0].Backups = []membership.Backup{{Node: ring[1], Rank: 1}}
	for owner, want := range map[uint64]placement.Health{0: {Unowned: 1}, ring[0]: {}, ring[2]: {Moving: 1, ShortOfBackups: 1}} {
		v.Claims[0].Node = owner
		if got := placement.HealthOf(v); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
