package memlimit

import (
	"context"
	"runtime"
	"runtime/debug"
	"sync"
	"testing"
	"testing/fstest"
	"time"
)

func TestTheLowestLimitOfAnyCgroupIsFound(t *testing.T) {
	const v1 = "4:cpu,cpuacct:/other\n3:memory:/docker/abc\n0::/\n"
	for name, tc := range map[string]struct {
		groups string
		files  map[string]string
		want   int64
	}{
		"no cgroups":       {},
		"v2 container":     {"0::/\n", map[string]string{"memory.max": "512\n"}, 512},
		"v2 without limit": {"0::/\n", map[string]string{"memory.max": "max\n"}, 0},
		"v2 lower parent":  {"0::/a/b\n", map[string]string{"a/b/memory.max": "900", "a/memory.max": "700", "c/memory.max": "1"}, 700},
		"v2 lower child":   {"0::/a/b:c\n", map[string]string{"a/b:c/memory.max": "600", "a/memory.max": "700"}, 600},
		"v1 container":     {v1, map[string]string{"memory/memory.limit_in_bytes": "256\n", "memory/other/memory.limit_in_bytes": "1"}, 256},
		"v1 without limit": {v1, map[string]string{"memory/docker/abc/memory.limit_in_bytes": "9223372036854771712\n"}, 0},
		"garbage":          {"x\n0::../..\n", map[string]string{"memory.max": "-1"}, 0},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(tc.groups)}}
		for file, text := range tc.files {
			root["sys/fs/cgroup/"+file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := Cgroup(root); got != tc.want {
			t.Errorf("%s: got %d, want %d", name, got, tc.want)
		}
	}
}

func TestPressureRisesWithTheLiveHeapAndEndsInAnIdleProcess(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(64 << 20))
	held := make([]byte, 60<<20)
	runtime.GC()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer cancel()
	reports := make(chan Pressure, 8)
	watcher.Go(func() { Watch(ctx, func(p Pressure) { reports <- p }) })
	expect := func(want Pressure) {
		select {
		case got := <-reports:
			if got != want {
				t.Fatalf("the pressure is %d, want %d", got, want)
			}
		case <-ctx.Done():
			t.Fatalf("the pressure never became %d", want)
		}
	}
	expect(Critical)
	runtime.KeepAlive(held)
	expect(Normal)
}

func TestHeadroomFollowsWhatACollectionCosts(t *testing.T) {
	const mib = 1 << 20
	for _, c := range []struct {
		live, scanned uint64
		percent       int
	}{{0, 0, 500}, {10 * mib, 2 * mib, 200}, {1000 * mib, 5 * mib, 10}, {1000 * mib, 400 * mib, 80}} {
		if got := gcPercent(c.live, c.scanned); got != c.percent {
			t.Errorf("%d MiB live, %d scanned: GOGC %d, want %d", c.live/mib, c.scanned/mib, got, c.percent)
		}
	}
}
