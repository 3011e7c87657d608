package holder

import (
	"testing"
	"time"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

func TestInvalidatingAPrefixDropsItsCopiesAndBarsLateOnes(t *testing.T) {
	h := New()
	copies := store.NewOtter(store.Options{Limits: store.Limits{MaxBytes: 1 << 20}, OnRemove: h.Removed})
	defer copies.Close()
	shelf, lease := h.Shelve("c", copies, 0), h.Open()
	lease.Extend(clock.Never)
	keep := func(key string, stamp uint64) {
		shelf.Keep(key, Reply{Result: &pb.Result{CopyNanos: int64(time.Hour), CopySequence: stamp}, Lease: lease, Sent: clock.Now()}, nil)
	}
	keep("a/held", 0)
	keep("b/held", 0)
	lease.Apply(&pb.Invalidation{Sequence: 1, Cache: "c", All: true, Prefix: "a/"})
	keep("a/late", 0)
	keep("b/late", 0)
	keep("a/new", 1)
	for i := range uint64(maxPrefixBars) {
		lease.Apply(&pb.Invalidation{Sequence: 2 + i, Cache: "c", All: true, Prefix: "z/"})
	}
	keep("a/very late", 0)
	for key, want := range map[string]bool{"a/held": false, "a/late": false, "a/very late": false, "a/new": true, "b/held": true, "b/late": true} {
		if _, got := shelf.Get(key, clock.Now()); got != want {
			t.Errorf("has a copy of %q: %v, want %v", key, got, want)
		}
	}
}
