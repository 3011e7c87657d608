package shard

import (
	"cmp"
	"slices"
	"strconv"
)

const (
	pointsPerNode    = 256
	loadBoundPercent = 110
)

// Place returns, for each partition, every node in order of preference: the
// owner first, then the backups. With no nodes, every list is nil. The order of
// the nodes and any repeats among them make no difference.
//
// The order is that of a consistent-hash ring, except that a node is passed over
// as owner once it has 1.1 times the mean number of partitions, rounded up. First
// backups are chosen in the same way; one exceeds the bound only when the
// partition's owner is the last node with room, which takes very few partitions.
func Place(nodes []string, partitions int) [][]string {
	lists := make([][]string, partitions)
	nodes = slices.Compact(slices.Sorted(slices.Values(nodes)))
	if len(nodes) == 0 {
		return lists
	}

	r := newRing(nodes)
	bound := (partitions*loadBoundPercent + 100*len(nodes) - 1) / (100 * len(nodes))
	owned, backed := make([]int, len(nodes)), make([]int, len(nodes))
	order, seen := make([]int, len(nodes)), make([]bool, len(nodes))
	for p := range lists {
		r.walk(Hash(strconv.Itoa(p)), order, seen)
		choose(order, owned, bound)
		choose(order[1:], backed, bound)
		lists[p] = make([]string, len(nodes))
		for i, node := range order {
			lists[p][i] = nodes[node]
		}
	}
	return lists
}

// choose moves the first node whose load is under the bound, if there is one, to
// the front of order, and adds one to the load of the node at the front.
func choose(order, load []int, bound int) {
	if len(order) == 0 {
		return
	}
	i := max(0, slices.IndexFunc(order, func(node int) bool { return load[node] < bound }))
	node := order[i]
	copy(order[1:], order[:i])
	order[0] = node
	load[node]++
}

// A ring is the nodes' points, sorted by position.
type ring []point

type point struct {
	position uint64
	node     int
}

func newRing(nodes []string) ring {
	r := make(ring, 0, len(nodes)*pointsPerNode)
	for node, name := range nodes {
		for i := range pointsPerNode {
			r = append(r, point{Hash(name + "#" + strconv.Itoa(i)), node})
		}
	}
	slices.SortFunc(r, func(a, b point) int {
		if a.position != b.position {
			return cmp.Compare(a.position, b.position)
		}
		return a.node - b.node
	})
	return r
}

// walk fills order with the nodes as they are first met from a position onwards.
// Both order and the scratch space seen have one element per node.
func (r ring) walk(position uint64, order []int, seen []bool) {
	clear(seen)
	i, _ := slices.BinarySearchFunc(r, position, func(p point, position uint64) int {
		return cmp.Compare(p.position, position)
	})
	for found := 0; found < len(order); i++ {
		if i == len(r) {
			i = 0
		}
		if node := r[i].node; !seen[node] {
			seen[node] = true
			order[found] = node
			found++
		}
	}
}
