package copies

import (
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

// C4
func TestACopyNeverOutlivesItsEntry(t *testing.T) {
	t.Parallel()
	const ttl = 2 * time.Second
	s := newScene(t)
	s.defineAll("")
	each(t, "expire", s.holdings("k"), func(t *testing.T, h holding) {
		var stored time.Time
		left := 100 * time.Millisecond
		// A slow machine may be too late to make the copy, and then starts earlier.
		testcluster.Eventually(t, "a copy made late in the entry's life", func() bool {
			began := time.Now()
			h.putWith(t, s.home(h), &pb.PutRequest{Value: []byte("v"), Ttl: durationpb.New(ttl)})
			stored = time.Now()
			time.Sleep(time.Until(began.Add(ttl - left)))
			left = min(3*left, ttl/2)
			_, _, _ = h.read(testcluster.Context(t))
			got, nearest, _ := h.read(testcluster.Context(t))
			return got == "v" && nearest
		})
		time.Sleep(time.Until(stored.Add(ttl)))
		h.want(t, miss)
		h.wantNowhere(t, s.Nodes, h.topology, "v")
	})
}

// C5
func TestAKeyReadOnlyThroughCopiesDoesNotGoIdle(t *testing.T) {
	t.Parallel()
	const idle = 2 * time.Second
	s := newScene(t)
	s.defineAll(", max_idle: " + idle.String())
	each(t, "read", s.holdings("k"), func(t *testing.T, h holding) {
		unread := entry{h.cache, "unread" + h.key}
		unread.put(t, s.home(h), "v")
		testcluster.Eventually(t, "a run of reads without a stall", func() bool {
			last, copies := time.Now(), 0
			h.put(t, s.home(h), "v")
			for end := last.Add(2 * idle); last.Before(end); time.Sleep(idle / 20) {
				began := time.Now()
				got, nearest, err := h.read(testcluster.Context(t))
				if time.Since(last) > idle/2 {
					return false
				}
				if last = began; got != "v" {
					t.Fatalf("read %q, %v of a key in constant use", got, err)
				}
				if nearest {
					copies++
				}
			}
			return copies > 0
		})
		unread.wantNowhere(t, s.Nodes, h.topology, "v")
	})
}
