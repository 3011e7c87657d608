package shard_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/freshline-cache/freshline/shard"
)

func TestAKeyHashesToTheSamePartitionForEver(t *testing.T) {
	for _, want := range []struct {
		key       string
		hash      uint64
		partition int
	}{
		{"", 0xef46db3751d8e999, 409},
		{"a", 0xd24ec4f1a98c6e5b, 603},
		{"abc", 0x44bc2cf5ad770999, 409},
		{"user:42", 0xdc1fea7da8d2d1c2, 450},
		{"ключ", 0xa17d2dd13d89d19c, 412},
		{"0123456789abcdef0123456789abcdef0123456789", 0xa76190c3acf08a1c, 540},
	} {
		hash := shard.Hash(want.key)
		if partition := shard.Partition(hash, 1024); hash != want.hash || partition != want.partition {
			t.Errorf("%q: hash %#x in partition %d, want %#x in %d", want.key, hash, partition, want.hash, want.partition)
		}
	}
	if got := shard.Partition(math.MaxUint64, 1000); got != 615 {
		t.Errorf("the largest hash is in partition %d of 1000, want 615", got)
	}
}

// Nodes of two releases that placed partitions differently would hand them back
// and forth throughout a rolling upgrade.
func TestPlacementIsTheSameInEveryRelease(t *testing.T) {
	lists := shard.Place(numbered("node", 5), 1024)
	if got := shard.Hash(fmt.Sprint(lists)); got != 0xba54db504c00f793 {
		t.Errorf("the placement's digest changed to %#x", got)
	}
}

func TestNoNodesGiveNilLists(t *testing.T) {
	if got := shard.Place(nil, 16); !reflect.DeepEqual(got, make([][]string, 16)) {
		t.Errorf("got %#v", got)
	}
}

func TestEveryPartitionListsEveryNodeOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		nodes, partitions := drawNodes(t, 1, 20), rapid.IntRange(1, 64).Draw(t, "partitions")
		lists := shard.Place(nodes, partitions)
		if len(lists) != partitions {
			t.Fatalf("%d lists", len(lists))
		}
		slices.Sort(nodes)
		for p, list := range lists {
			if !slices.Equal(slices.Sorted(slices.Values(list)), nodes) {
				t.Fatalf("partition %d lists %q", p, list)
			}
		}
	})
}

func TestPlacementIgnoresOrderAndRepeatsAndSparesItsInput(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		nodes := drawNodes(t, 1, 12)
		shuffled := rapid.Permutation(append(slices.Clone(nodes), nodes[0])).Draw(t, "shuffled")
		before := slices.Clone(shuffled)
		if !reflect.DeepEqual(shard.Place(nodes, 128), shard.Place(shuffled, 128)) {
			t.Fatal("the placements differ")
		}
		if !slices.Equal(shuffled, before) {
			t.Fatal("the input was changed")
		}
	})
}

func TestOwnersAndFirstBackupsStayNearTheMean(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		nodes := drawNodes(t, 3, 50)
		lists := shard.Place(nodes, 1024)
		mean := 1024 / float64(len(nodes))
		for rank, role := range []string{"owner", "first backup"} {
			if load := heaviest(lists, rank); float64(load) > 1.15*mean {
				t.Fatalf("a node is %s of %d partitions; the mean is %.1f", role, load, mean)
			}
		}
	})
}

func TestFewPartitionsAreSpreadToo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		nodes := drawNodes(t, 1, 30)
		bound := int(math.Ceil(1.1 * 16 / float64(len(nodes))))
		if load := heaviest(shard.Place(nodes, 16), 0); load > bound {
			t.Fatalf("a node owns %d partitions; the bound is %d", load, bound)
		}
	})
}

// A leave is the same pair of placements read backwards. The limits are
// statistical, so the clusters are fixed: a random draw would fail now and then.
// They grow with the cluster because the bound then diverts more partitions.
func TestAJoinOrLeaveMovesLittleMoreThanItsShare(t *testing.T) {
	for _, c := range []struct {
		nodes int
		most  float64
	}{{2, 1.15}, {3, 1.15}, {5, 1.15}, {10, 1.2}, {20, 1.3}, {35, 1.6}, {48, 2}, {50, 2}} {
		const clusters = 10
		moved := 0
		for cluster := range clusters {
			nodes := numbered(fmt.Sprintf("cache%d-", cluster), c.nodes)
			before, after := shard.Place(nodes[1:], 1024), shard.Place(nodes, 1024)
			for p := range before {
				if before[p][0] != after[p][0] {
					moved++
				}
			}
		}
		if shares := float64(moved) / clusters / (1024 / float64(c.nodes)); shares > c.most {
			t.Errorf("%d nodes: %.2f times a node's share moved, want at most %.2f", c.nodes, shares, c.most)
		}
	}
}

func BenchmarkPlace50Nodes(b *testing.B) {
	nodes := numbered("node", 50)
	for b.Loop() {
		shard.Place(nodes, 1024)
	}
}

func drawNodes(t *rapid.T, least, most int) []string {
	n := rapid.IntRange(least, most).Draw(t, "count")
	return rapid.SliceOfNDistinct(rapid.StringN(1, 12, -1), n, n, rapid.ID).Draw(t, "nodes")
}

func numbered(prefix string, n int) []string {
	nodes := make([]string, n)
	for i := range nodes {
		nodes[i] = fmt.Sprint(prefix, i+1)
	}
	return nodes
}

// heaviest returns the most lists in which any one node stands at rank.
func heaviest(lists [][]string, rank int) int {
	load, most := map[string]int{}, 0
	for _, list := range lists {
		load[list[rank]]++
		most = max(most, load[list[rank]])
	}
	return most
}
