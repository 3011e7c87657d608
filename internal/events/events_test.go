package events

import (
	"strings"
	"testing"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
)

type script = []*peerpb.OwnerEvent

func put(key string, partition uint32, epoch int64) *peerpb.OwnerEvent {
	return &peerpb.OwnerEvent{Event: &pb.Event{Kind: pb.EventKind_EVENT_KIND_PUT, Key: key}, Partitions: []uint32{partition}, Epochs: []int64{epoch}}
}

func clearPart(call uint64, partition uint32) *peerpb.OwnerEvent {
	return &peerpb.OwnerEvent{Event: &pb.Event{Kind: pb.EventKind_EVENT_KIND_CLEAR, Key: "clear"}, Partitions: []uint32{partition}, Epochs: []int64{1}, Call: call}
}

func TestMergedOrder(t *testing.T) {
	for name, c := range map[string]struct {
		in   script
		want string
	}{
		"an overtaken event is missed":      {script{put("new", 0, 2), put("old", 0, 1), put("other", 1, 1)}, "new missed other"},
		"a clear stands between each key's": {script{clearPart(1, 0), put("after", 0, 1), put("before", 1, 1), clearPart(1, 1)}, "before clear after"},
		"a node may lag by two clears":      {script{clearPart(1, 0), put("a", 0, 1), clearPart(2, 0), clearPart(1, 1), put("b", 1, 1), clearPart(2, 1)}, "clear a b clear"},
		"crossed clears need no warning":    {script{clearPart(1, 0), clearPart(2, 1), clearPart(2, 0), clearPart(1, 1)}, "clear clear"},
		"unless a put lies between":         {script{clearPart(1, 0), clearPart(2, 1), put("a", 1, 1), clearPart(1, 1)}, "clear clear a missed"},
		"held events precede a loss":        {script{clearPart(1, 0), put("a", 0, 1), missed("")}, "clear a missed"},
		"a clear that stalls is given up":   {script{clearPart(1, 0), put("a", 0, 1)}, "clear a missed"},
		"a repeated part is no new clear":   {script{clearPart(1, 0), clearPart(1, 1), clearPart(1, 1)}, "clear missed"},
		"an unknown partition is missed":    {script{put("a", 2, 1), {}}, "missed missed"},
	} {
		var got []string
		m := merger{epochs: make([]int64, 2), emit: func(e *peerpb.OwnerEvent) {
			if isMissed(e) {
				got = append(got, "missed")
			} else {
				got = append(got, e.Event.Key)
			}
		}}
		for _, e := range c.in {
			m.add(e, 0)
		}
		m.expire(clock.Instant(0).Add(clearPatience))
		if strings.Join(got, " ") != c.want || m.held != 0 || m.heldBytes != 0 {
			t.Errorf("%s: got %v with %d held, want %s", name, got, m.held, c.want)
		}
	}
}

func TestAQueueIsBoundedAndEndsWithWhatItMissed(t *testing.T) {
	for _, size := range []int{0, 1 << 20, 2 * maxBytes} {
		q, e := newQueue(), put("k", 0, 1)
		e.Event.Value = make([]byte, size)
		for range 2 * maxEvents {
			q.add(e)
		}
		var got script
		for batch := q.Take(); len(batch) > 0; batch = q.Take() {
			got = append(got, batch...)
		}
		kept := len(got) - 1
		if kept < 1 || kept > maxEvents || (kept > 1 && kept*size > maxBytes) || !isMissed(got[kept]) || q.bytes != 0 {
			t.Errorf("values of %d bytes: kept %d, and %d bytes remain", size, kept, q.bytes)
		}
	}
}

func TestPublishingToNobodyAllocatesNothing(t *testing.T) {
	topic, change := NewTopic(), Change{Key: "k", Value: []byte("v")}
	if n := testing.AllocsPerRun(100, func() { topic.Publish(change) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
