// Package shard maps keys to partitions and partitions to nodes.
//
// Its functions are pure. Nodes and SDKs call them independently and must agree,
// so their results never change from one release to the next.
package shard

import "github.com/cespare/xxhash/v2"

// Hash returns the XXH64 hash, with seed 0, of the key's bytes.
func Hash(key string) uint64 {
	return xxhash.Sum64String(key)
}

// Partition returns the partition of a key's Hash: the hash modulo partitions,
// which must be positive.
func Partition(hash uint64, partitions int) int {
	return int(hash % uint64(partitions))
}
