// Package placement decides, from a view of the cluster, who should claim, own
// and back up each partition. It is pure.
package placement

import (
	"slices"

	"github.com/freshline-cache/freshline/internal/topology"
	"github.com/freshline-cache/freshline/membership"
)

// Ranks is the distinct numbers of owners that the caches ask for, ascending.
// It always starts with 1.
type Ranks []uint32

// RanksOf returns the ranks of a view's caches.
func RanksOf(v *membership.View) Ranks {
	ranks := Ranks{1}
	for _, c := range v.Caches {
		ranks = append(ranks, topology.New(c.Definition, c.Generation).Owners)
	}
	slices.Sort(ranks)
	return slices.Compact(ranks)
}

// of returns the rank of a partition's nth backup, and whether it needs one.
// Backups that keep the same caches get the same rank, so that one which moves
// up or down the ring's list is not sent its entries again.
func (r Ranks) of(n uint32) (uint32, bool) {
	above, _ := slices.BinarySearch(r, n+1)
	return r[above-1], above < len(r)
}

// Backups returns the backups that a partition's owner should have, other than
// the nodes to pass over.
func Backups(v *membership.View, ranks Ranks, partition uint32, owner uint64, passOver ...uint64) []membership.Backup {
	var backups []membership.Backup
	for place := range v.RingSize() {
		rank, needed := ranks.of(uint32(len(backups) + 1))
		if !needed {
			break
		}
		if m := v.Preferred(partition, place); m.ID != owner && !slices.Contains(passOver, m.ID) {
			backups = append(backups, membership.Backup{Node: m.ID, Rank: rank})
		}
	}
	return backups
}

// Heir returns the member to which a partition's owner should hand it, if any.
func Heir(v *membership.View, partition uint32, owner uint64) (membership.Member, bool) {
	if v.RingSize() == 0 {
		return membership.Member{}, false
	}
	m := v.Preferred(partition, 0)
	return m, m.ID != owner
}

// Claimant returns who should claim a partition that has no owner, or zero. A
// live backup goes before the ring's choice, and hands over afterwards.
func Claimant(v *membership.View, partition uint32) (uint64, membership.Claim) {
	record := v.Records[partition]
	var (
		best      membership.Backup
		bestStays bool
	)
	for _, b := range record.Backups {
		m, live := v.Member(b.Node)
		if live && (best.Node == 0 || b.Rank < best.Rank || (b.Rank == best.Rank && m.OnRing() && !bestStays)) {
			best, bestStays = b, m.OnRing()
		}
	}
	switch {
	case best.Node != 0:
		return best.Node, membership.Claim{Arrival: membership.Promoted, Rank: best.Rank}
	case v.RingSize() == 0:
		return 0, membership.Claim{}
	case record.Clean || !record.Used():
		return v.Preferred(partition, 0).ID, membership.Claim{Arrival: membership.Fresh}
	default:
		return v.Preferred(partition, 0).ID, membership.Claim{Arrival: membership.Lost}
	}
}

// Health counts the partitions that are not as the ring would have them.
type Health struct{ Unowned, Moving, ShortOfBackups int }

// HealthOf returns a view's health.
func HealthOf(v *membership.View) Health {
	var h Health
	ranks := RanksOf(v)
	for i, claim := range v.Claims {
		p := uint32(i)
		if claim.Node == 0 {
			h.Unowned++
			continue
		}
		if _, moving := Heir(v, p, claim.Node); moving {
			h.Moving++
		}
		if slices.ContainsFunc(Backups(v, ranks, p, claim.Node), func(want membership.Backup) bool {
			return !slices.ContainsFunc(v.Records[p].Backups, func(b membership.Backup) bool { return b.Node == want.Node && b.Rank <= want.Rank })
		}) {
			h.ShortOfBackups++
		}
	}
	return h
}

// Duties counts the partitions that a node owns, and those that it backs up.
func Duties(v *membership.View, node uint64) (owned, backedUp int) {
	for p, claim := range v.Claims {
		if claim.Node == node {
			owned++
		} else if v.Records[p].Has(node) {
			backedUp++
		}
	}
	return owned, backedUp
}
