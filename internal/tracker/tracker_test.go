package tracker

import (
	"fmt"
	"math"
	"sync"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"
	"pgregory.net/rapid"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/cell"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/holder"
	"github.com/freshline-cache/freshline/internal/store"
)

// wire is a Sink that keeps what it is sent.
type wire struct {
	mu            sync.Mutex
	invalidations []*pb.Invalidation
	lease         time.Duration
}

func (w *wire) Invalidate(inv *pb.Invalidation) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.invalidations = append(w.invalidations, proto.CloneOf(inv))
}

func (w *wire) Renew(r *pb.Renewal) { w.lease = time.Duration(r.LeaseNanos) }

func forever() clock.Instant { return clock.Never }

var cache = cell.OfCache("c")

func holding(term time.Duration) (*Tracker, *Session, *wire) {
	tracker, w := New(term, forever), &wire{}
	s := tracker.Open(w)
	s.Heartbeat(1)
	s.Grant(cache, "k", nil, 0)
	return tracker, s, w
}

func invalidateK(t *Tracker) Pending { return t.Invalidate(&pb.Invalidation{Cache: "c", Key: "k"}) }

func TestABrokenConnectionIsNotAnAcknowledgement(t *testing.T) {
	const term = 200 * time.Millisecond
	start := time.Now()
	tracker, s, _ := holding(term)
	s.Close(false)
	invalidateK(tracker).Wait()
	if waited := time.Since(start); waited < term {
		t.Errorf("the write returned %v into a lease of %v", waited, term)
	}
	if tracker.Sweep(clock.Now()); tracker.Len() != 0 {
		t.Error("the session outlived its lease")
	}
}

func TestAGoodbyeEndsTheWait(t *testing.T) {
	tracker, s, _ := holding(time.Hour)
	pending := invalidateK(tracker)
	if len(pending) != 1 {
		t.Fatalf("%d holders are waited for", len(pending))
	}
	go s.Close(true)
	pending.Wait()
}

func TestAHolderThatNeverAcknowledgesCostsOneWait(t *testing.T) {
	tracker, s, w := holding(100 * time.Millisecond)
	pending, waited := invalidateK(tracker), make(chan struct{})
	go func() { pending.Wait(); close(waited) }()
	for waiting := true; waiting; s.Heartbeat(1) { // it keeps asking for more
		select {
		case <-waited:
			waiting = false
		case <-time.After(time.Millisecond):
		}
	}
	last := w.invalidations[len(w.invalidations)-1]
	if w.lease != 0 || !last.Everything {
		t.Fatalf("the lease was renewed for %v after %v", w.lease, last)
	}
	s.Grant(cache, "k", nil, 0)
	if len(invalidateK(tracker)) != 0 {
		t.Error("a second write waits too")
	}
	s.Acknowledge(&pb.Acknowledgement{Sequence: math.MaxUint64})
	if s.Heartbeat(1); w.lease == 0 {
		t.Error("a holder that has dropped everything is not renewed")
	}
}

func TestALeaseNeverOutlastsTheOwners(t *testing.T) {
	end, w := clock.Now().Add(time.Minute), &wire{}
	New(time.Hour, func() clock.Instant { return end }).Open(w).Heartbeat(1)
	if w.lease <= 0 || w.lease > time.Minute {
		t.Errorf("granted %v", w.lease)
	}
}

// neighbours returns two keys that share a cell.
func neighbours() []string {
	seen := map[cell.Cell]string{}
	for i := 0; ; i++ {
		key := fmt.Sprint("k", i)
		if other, ok := seen[cache.Key(key)]; ok {
			return []string{other, key}
		}
		seen[cache.Key(key)] = key
	}
}

// Replies overtake invalidations and each other, and acknowledgements are late.
func TestNoOrderOfMessagesLeavesAStaleCopy(t *testing.T) {
	keys, hits, releases := append(neighbours(), "apart"), 0, 0
	type reply struct {
		key string
		*pb.Result
	}
	for range 10 {
		rapid.Check(t, func(t *rapid.T) {
			copies, w := holder.New(), &wire{}
			local := store.NewOtter(store.Options{Limits: store.Limits{MaxBytes: 1 << 20}, OnRemove: copies.Removed})
			defer local.Close()
			shelf, lease := copies.Shelve("c", local, 0), copies.OpenBound(forever)
			tracker := New(time.Hour, forever)
			s := tracker.Open(w)
			s.Heartbeat(1)
			var (
				revisions = map[string]uint64{}
				awaited   = map[string]uint64{} // the keys being changed, and their invalidations
				replies   []reply
				acks      []*pb.Acknowledgement
				acked     uint64
			)
			change := func(inv *pb.Invalidation, changed ...string) {
				pending := tracker.Invalidate(inv)
				for _, key := range changed {
					if _, changing := awaited[key]; !changing {
						awaited[key] = 0
					}
					for _, a := range pending {
						awaited[key] = a.sequence
					}
				}
			}
			t.Repeat(map[string]func(*rapid.T){
				"read": func(t *rapid.T) {
					key := rapid.SampledFrom(keys).Draw(t, "key")
					if _, changing := awaited[key]; !changing {
						res := &pb.Result{Revision: revisions[key], Tags: []string{"t"}, CopyNanos: math.MaxInt64}
						res.CopySequence = s.Grant(cache, key, res.Tags, 0)
						replies = append(replies, reply{key, res})
					}
				},
				"reply arrives": func(t *rapid.T) {
					if len(replies) > 0 {
						r := rapid.SampledFrom(replies).Draw(t, "reply")
						shelf.Keep(r.key, holder.Reply{Result: r.Result, Lease: lease, Sent: clock.Now()}, nil)
					}
				},
				"write": func(t *rapid.T) {
					key := rapid.SampledFrom(keys).Draw(t, "key")
					change(&pb.Invalidation{Cache: "c", Key: key}, key)
				},
				"void": func(t *rapid.T) {
					change(rapid.SampledFrom([]*pb.Invalidation{
						{Cache: "c", Tags: []string{"t"}}, {Cache: "c", All: true}, {Partition: new(uint32(0))},
					}).Draw(t, "what"), keys...)
				},
				"invalidation arrives": func(*rapid.T) {
					if len(w.invalidations) > 0 {
						ack := &pb.Acknowledgement{Sequence: w.invalidations[0].Sequence}
						if lease.Apply(w.invalidations[0]) {
							ack.Released, releases = []uint64{ack.Sequence}, releases+1
						}
						w.invalidations, acks = w.invalidations[1:], append(acks, ack)
					}
				},
				"acknowledgement arrives": func(*rapid.T) {
					if len(acks) > 0 {
						s.Acknowledge(acks[0])
						acked, acks = acks[0].Sequence, acks[1:]
					}
				},
				"": func(t *rapid.T) {
					for _, key := range keys {
						if sequence, changing := awaited[key]; changing && sequence <= acked {
							revisions[key]++
							delete(awaited, key)
						}
						if e, ok := shelf.Get(key, clock.Now()); ok && e.Revision != revisions[key] {
							t.Fatalf("%s: the copy has revision %d and the owner %d", key, e.Revision, revisions[key])
						} else if ok {
							hits++
						}
					}
				},
			})
		})
	}
	if hits == 0 || releases == 0 {
		t.Errorf("%d hits and %d releases, so little was checked", hits, releases)
	}
}

func TestAWriteSparesTheOtherKeysOfItsCell(t *testing.T) {
	keys, copies := neighbours(), holder.New()
	local := store.NewOtter(store.Options{Limits: store.Limits{MaxBytes: 1 << 20}, OnRemove: copies.Removed})
	defer local.Close()
	shelf, lease, tracker := copies.Shelve("c", local, 0), copies.OpenBound(forever), New(time.Hour, forever)
	s := tracker.OpenDirect(lease.Apply)
	for _, key := range keys {
		res := &pb.Result{CopyNanos: math.MaxInt64, CopySequence: s.Grant(cache, key, nil, 0)}
		shelf.Keep(key, holder.Reply{Result: res, Lease: lease, Sent: clock.Now()}, nil)
	}
	for i, key := range keys {
		if _, ok := shelf.Get(key, clock.Now()); !ok || !s.holds(cache.Key(key)) {
			t.Fatalf("key %d was dropped or is not tracked before its write", i)
		}
		tracker.Invalidate(&pb.Invalidation{Cache: "c", Key: key})
	}
	if s.holds(cache.Key(keys[0])) {
		t.Error("the cell is still tracked with no copy in it")
	}
}
