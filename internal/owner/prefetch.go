package owner

import "github.com/freshline-cache/freshline/internal/store"

// Prefetch brings what operations on up to store.PrefetchKeys keys will need into
// the processor's cache. It changes nothing, and keeps none of its arguments. It
// sets the keys' spaces. The result means nothing, but a read that is not used
// would be compiled away.
func (e *Engine) Prefetch(cache string, keys []store.Key) (sum byte) {
	h := (*e.caches.Load())[cache]
	if h == nil {
		return 0
	}
	for i := range keys {
		keys[i].Space = e.PartitionOf(keys[i].Text)
	}
	for _, key := range keys {
		sum += byte(e.partitions[key.Space].owned.Load())
	}
	return sum + h.Prefetch(keys)
}
