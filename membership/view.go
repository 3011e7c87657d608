package membership

import (
	"cmp"
	"slices"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/shard"
)

// Cluster is what is fixed when a cluster is created.
type Cluster struct {
	// ID is random, so that a cluster is told from its namesake in a wiped etcd.
	ID         uint64        `json:"id,string"`
	Partitions int           `json:"partitions"`
	WriteLease time.Duration `json:"write_lease_nanos"`
}

// Member is one incarnation of a node.
type Member struct {
	// ID is the id of the node's lease.
	ID         uint64        `json:"-"`
	Name       string        `json:"-"`
	Address    string        `json:"address"`
	Lease      time.Duration `json:"lease_nanos"`
	ClientOnly bool          `json:"client_only,omitempty"`
	Stopping   bool          `json:"stopping,omitempty"`

	revision int64
}

// OnRing reports whether the member is to be given partitions.
func (m Member) OnRing() bool { return !m.ClientOnly && !m.Stopping }

// Arrival says how a claim was come by, and so what its owner may rely on.
type Arrival string

// The arrivals.
const (
	// Fresh: the partition is new, or was given up with no open writer.
	Fresh Arrival = "fresh"
	// Lost: the last owner took its entries and its guard with it.
	Lost Arrival = "lost"
	// Promoted: the owner was an in-sync backup of the claim's rank.
	Promoted Arrival = "promoted"
	// HandedOver: the last owner passed on everything.
	HandedOver Arrival = "handed_over"
)

// Claim says who owns a partition. It is attached to the owner's lease.
type Claim struct {
	// Node is the owner's id, or zero if the partition has none.
	Node uint64 `json:"-"`
	// Epoch is the revision at which the claim was made.
	Epoch   int64   `json:"-"`
	Arrival Arrival `json:"arrival"`
	Rank    uint32  `json:"rank,omitempty"`
}

// Backup is a node that has every acknowledged change of a partition: to its
// guard, and to the caches that have more owners than Rank.
type Backup struct {
	Node uint64 `json:"node,string"`
	Rank uint32 `json:"rank"`
}

// Record is what outlives a partition's owner.
type Record struct {
	Backups []Backup `json:"backups,omitempty"`
	// Clean is set if the last owner stopped with no open writer.
	Clean bool `json:"clean,omitempty"`

	revision int64
}

// Used reports whether the partition has ever had an owner.
func (r Record) Used() bool { return r.revision != 0 }

// Has reports whether a node is an in-sync backup.
func (r Record) Has(node uint64) bool {
	return slices.ContainsFunc(r.Backups, func(b Backup) bool { return b.Node == node })
}

// Cache is a stored cache definition.
type Cache struct {
	Definition *pb.CacheDefinition
	// Generation is the revision at which the cache was last created or emptied
	// by a change of definition.
	Generation int64
}

// View is the cluster's state at one revision. It is never changed.
type View struct {
	Revision int64
	// ListedAt is a time up to which the view certainly has every change.
	ListedAt clock.Instant
	Cluster  Cluster
	// Members is sorted by name.
	Members []Member
	// Claims and Records are indexed by partition.
	Claims  []Claim
	Records []Record
	Caches  map[string]Cache
	// CachesRevision differs between views whose Caches differ.
	CachesRevision int64

	ring      []string
	placement [][]string
}

// Member returns the live member with an id.
func (v *View) Member(id uint64) (Member, bool) {
	if i := slices.IndexFunc(v.Members, func(m Member) bool { return m.ID == id }); i >= 0 {
		return v.Members[i], true
	}
	return Member{}, false
}

// Named returns the live member with a name.
func (v *View) Named(name string) (Member, bool) {
	if i, ok := v.search(name); ok {
		return v.Members[i], true
	}
	return Member{}, false
}

func (v *View) search(name string) (int, bool) {
	return slices.BinarySearchFunc(v.Members, name, func(m Member, name string) int { return cmp.Compare(m.Name, name) })
}

// RingSize returns the number of members on the ring.
func (v *View) RingSize() int { return len(v.ring) }

// Preferred returns the member that the ring names for a partition: its owner at
// place 0, and its backups after that. place must be below RingSize.
func (v *View) Preferred(partition uint32, place int) Member {
	m, _ := v.Named(v.placement[partition][place])
	return m
}

// place brings the placement up to date with the members.
func (v *View) place() {
	var ring []string
	for _, m := range v.Members {
		if m.OnRing() {
			ring = append(ring, m.Name)
		}
	}
	if !slices.Equal(ring, v.ring) {
		v.ring, v.placement = ring, shard.Place(ring, v.Cluster.Partitions)
	}
}
