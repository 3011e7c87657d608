package bigstore

import "github.com/freshline-cache/freshline/internal/store"

const (
	cacheLine = 64
	// prefetchBytes of a record are fetched. The processor follows a longer one by itself.
	prefetchBytes = 6 * cacheLine
)

// Prefetch implements store.Prefetcher. A lookup is a chain of reads, each of
// which may wait for main memory. Taking one link of every key's chain at a time
// lets the processor wait for them all at once.
func (s *bigStore) Prefetch(keys []store.Key) (sum byte) {
	var (
		hashes  [store.PrefetchKeys]uint32
		spaces  [store.PrefetchKeys]*space
		buckets [store.PrefetchKeys]*uint32
		ids     [store.PrefetchKeys]uint32
		records [store.PrefetchKeys]record
	)
	n := 0
	s.mu.RLock()
	defer s.mu.RUnlock()
	for _, key := range keys {
		if sp := s.index.spaces.get(key.Space); sp != nil {
			hashes[n], spaces[n] = s.hash(key.Text), sp
			n++
		}
	}
	for i, sp := range spaces[:n] {
		buckets[i] = sp.bucket(hashes[i])
	}
	for i, bucket := range buckets[:n] {
		ids[i] = *bucket
	}
	for range 2 { // chains are rarely longer
		for _, id := range ids[:n] {
			if id != noSlot {
				sum += byte(s.index.slots.at(id).hash)
			}
		}
		for i, id := range ids[:n] {
			if id != noSlot && s.index.slots.at(id).hash != hashes[i] {
				ids[i] = s.index.slots.at(id).next
			}
		}
	}
	for i, id := range ids[:n] {
		if id != noSlot {
			records[i] = s.record(id)
		}
	}
	for _, rec := range records[:n] {
		for at := min(len(rec), prefetchBytes) - 1; at > keyAt; at -= cacheLine {
			sum += rec[at]
		}
	}
	return sum
}
