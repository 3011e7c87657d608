package meter

import (
	"testing"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/kind"
)

func TestEveryKindHasRoom(t *testing.T) {
	if n := len(pb.OperationKind_name); n != kinds {
		t.Fatalf("there are %d kinds, and room for %d", n, kinds)
	}
}

func TestABucketIncludesItsBound(t *testing.T) {
	for i := range bounds {
		var (
			h Histogram
			d Distribution
		)
		h.add(bound(i), 1)
		h.add(bound(i)+time.Nanosecond, 10)
		h.addTo(&d)
		count, atMost := d.Cumulative()
		if count != 11 || atMost[bound(i).Seconds()] != 1 || atMost[(bound(i)/4).Seconds()] != 0 {
			t.Errorf("bound %v: %d in all, buckets %v", bound(i), count, atMost)
		}
	}
}

func TestInlineCommandsAreCountedExactlyAndAllocateNothing(t *testing.T) {
	const n = 200_000
	m, res := &Commands{}, &pb.Result{Level: 1}
	// The first run, which makes the histogram, is not measured.
	if allocs := testing.AllocsPerRun(1, func() {
		for range n / 2 {
			m.End(Begin(true), kind.Get, 0, res, nil)
		}
	}); allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
	series := m.Series(1)
	if len(series) != 1 || series[0].Count != n || series[0].Level != 1 {
		t.Fatalf("got %+v", series)
	}
	// The margin is eleven standard deviations.
	if timed, _ := series[0].Latency.Cumulative(); timed < n*0.8 || timed > n*1.2 {
		t.Errorf("the sample stands for %d of %d commands", timed, n)
	}
}

func BenchmarkInlineCommand(b *testing.B) {
	m, res := &Commands{}, &pb.Result{Level: 1}
	for b.Loop() {
		m.End(Begin(true), kind.Get, 0, res, nil)
	}
}
