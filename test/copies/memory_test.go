package copies

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func liveHeap() int64 {
	runtime.GC()
	runtime.GC() // the first one only demotes what pools hold
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// The heap is that of the node and the client together, so the test is not
// parallel. The keys are long so that any list of them would show.
func TestNeitherTheNearCacheNorTrackingGrowsWithTheKeysRead(t *testing.T) {
	const keys, keyBytes, nearBytes, callers = 3200, 4000, 256 << 10, 32
	c := testcluster.Start(t, testcluster.Options{Caches: "caches: [{name: p, levels: [{kind: partitioned}]}]"})
	writer, reader := c.Client(freshline.Options{}), c.Client(freshline.Options{NearCacheBytes: nearBytes})
	eachKey := func(do func(key string) error) {
		testcluster.Parallel(callers, func(i int) {
			for ; i < keys; i += callers {
				if err := do(fmt.Sprintf("%0*d", keyBytes, i)); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	eachKey(func(key string) error { return writer.Cache("p").Put(t.Context(), key, []byte("v")) })
	before := liveHeap()
	eachKey(func(key string) error {
		_, _, err := reader.Cache("p").Get(t.Context(), key)
		if err == nil {
			_, _, err = reader.Cache("p").Get(t.Context(), key)
		}
		return err
	})
	grown, stats := liveHeap()-before, reader.Stats()
	t.Logf("the heap grew by %d KiB for %d KiB of keys; %+v", grown>>10, keys*keyBytes>>10, stats)
	if grown > keys*keyBytes/4 || stats.NearHits == 0 || stats.Misses > 0 {
		t.Error("want near hits, no miss, and growth under a quarter of the keys' size")
	}
}
