package cluster_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// It is not parallel, since it measures the process's heap.
func TestC8OverwritingOneKeyEvictsNoOthers(t *testing.T) {
	const limit, valueSize, writers = 8 << 20, 512, 100
	const others = limit * 6 / 100 / valueSize
	c := testcluster.Start(t, testcluster.Options{Configure: longLease, Caches: `caches: [{name: c, levels: [{kind: partitioned, max_bytes: 8MiB}]}]`})
	cache, value := c.Client(freshline.Options{}).Cache("c"), make([]byte, valueSize)
	for i := range others {
		must(0, cache.Put(t.Context(), fmt.Sprint(i), value))(t)
	}
	before := liveHeap()
	testcluster.Parallel(writers, func(int) {
		for range 100_000 / writers {
			if err := cache.Put(t.Context(), "hot", value); err != nil {
				t.Error(err)
				return
			}
		}
	})
	if grown := liveHeap() - before; grown > 2*limit {
		t.Errorf("the heap grew by %d bytes, over twice the level's limit", grown)
	}
	kept := 0
	for i := range others {
		if _, found, err := cache.Get(t.Context(), fmt.Sprint(i)); must(found, err)(t) {
			kept++
		}
	}
	if kept*100 < others*99 {
		t.Errorf("%d of %d other keys remain", kept, others)
	}
}
