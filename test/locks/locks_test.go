package locks

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func TestLockService(t *testing.T) {
	t.Parallel()
	s := newScene(t, testcluster.Options{Nodes: 2})
	s.run("M5 the second caller on one node waits", secondCallerWaits)
	s.run("M6 a frozen holder is told and stores nothing", frozenHolder)
	s.run("M8 the whole cache excludes both orders and is not starved", wholeCache)
	s.run("concurrent commits apply once", commitsApplyOnce)
	s.run("bad requests change nothing", badRequests)
	s.run("a value that was not stored is named", notStoredIsNamed)
	s.run("a stopping node sends its waiters away", stoppingNode)
}

func secondCallerWaits(s scene) {
	first := s.hold(0, "k")
	_, err := s.locks(0).Acquire(s.Context(), &pb.AcquireRequest{Keys: []string{"k"}})
	s.fails(err, fault.LockNotWon)
	began := time.Now()
	_, err = s.locks(0).Acquire(s.Context(), s.request(50*time.Millisecond, "k"))
	if s.fails(err, fault.LockNotWon); time.Since(began) < 50*time.Millisecond {
		s.Error("the wait was cut short")
	}
	w := s.queue(0, "k")
	s.stillWaiting(w)
	s.release(first)
	second := s.won(w)
	if second.Fence <= first.Fence {
		s.Errorf("fence %d follows %d", second.Fence, first.Fence)
	}
	s.release(second)
	s.release(second)
}

func frozenHolder(s scene) {
	began := time.Now()
	frozen, err := s.locks(0).Acquire(s.Context(), &pb.AcquireRequest{Keys: []string{"m6"}, Ttl: durationpb.New(time.Millisecond)})
	s.ok(err)
	next, err := s.locks(1).Acquire(s.Context(), s.request(testcluster.Patience, "m6"))
	s.ok(err)
	if ttl := frozen.Ttl.AsDuration(); ttl < time.Second || time.Since(began) < ttl {
		s.Errorf("a lock granted for %v was taken after %v", ttl, time.Since(began))
	}
	_, err = s.locks(1).Renew(s.Context(), &pb.RenewRequest{LockToken: frozen.LockToken})
	s.fails(err, fault.LockLost)
	s.fails(s.commit(s.Context(), 0, frozen, "late", "m6"), fault.LockLost)
	s.fails(s.commit(s.Context(), 0, frozen, ""), fault.LockLost)
	s.release(frozen)
	s.reads(miss, "m6")
	s.ok(s.commit(s.Context(), 0, next, "next", "m6"))
	s.reads("next", "m6")
}

func wholeCache(s scene) {
	ab := s.hold(0, "a", "b")
	ba, all, later := s.queue(1, "b", "a"), s.queue(0), s.queue(1, "c")
	s.stillWaiting(ba, all, later)
	s.release(ab)
	s.won(ba)
	s.stillWaiting(all, later)
	s.release(ba.lock)
	s.won(all)
	s.stillWaiting(later)
	s.ok(s.commit(s.Context(), 1, all.lock, "v", "any", "key"))
	s.release(s.won(later))
	s.reads("v", "any", "key")
}

func commitsApplyOnce(s scene) {
	lock := s.hold(0, "x", "y")
	var winner atomic.Pointer[string]
	testcluster.Parallel(8, func(i int) {
		value := fmt.Sprint(i)
		if err := s.commit(s.Context(), i%2, lock, value, "x", "y"); !fault.Is(err, fault.LockLost) && (err != nil || winner.Swap(&value) != nil) {
			s.Errorf("commit %d was applied too, or failed: %v", i, err)
		}
	})
	if winner.Load() == nil {
		s.Fatal("no commit was applied")
	}
	s.fails(s.commit(s.Context(), 0, lock, "again", "x"), fault.LockLost)
	s.reads(*winner.Load(), "x", "y")
}

func badRequests(s scene) {
	for reason, requests := range map[fault.Reason][]*pb.AcquireRequest{
		fault.BadInput: {
			{}, {Keys: []string{"k"}, All: true}, {Keys: []string{""}}, s.request(-1), {All: true, LockId: []byte("short")},
			{All: true, Ttl: durationpb.New(0)}, {All: true, Ttl: durationpb.New(2 * time.Hour)},
		},
		fault.LimitExceeded: {s.request(0, slices.Repeat([]string{"k"}, 101)...), s.request(0, strings.Repeat("k", 4097)), s.request(2 * time.Hour)},
		fault.UnknownCache:  {{Cache: "unknown", All: true}},
	} {
		for _, req := range requests {
			_, err := s.locks(0).Acquire(s.Context(), req)
			s.fails(err, reason)
		}
	}
	s.ok(s.commit(s.Context(), 0, s.hold(0, "k"), "old", "k"))
	lock := s.hold(0, "k")
	s.fails(s.commit(s.Context(), 1, lock, "new", "k", "uncovered"), fault.BadInput)
	s.fails(s.commit(s.Context(), 1, lock, "new", "k", "k"), fault.BadInput)
	s.fails(s.commit(s.Context(), 1, lock, strings.Repeat("v", 3<<20), "k"), fault.LimitExceeded)
	s.fails(s.commit(s.Context(), 1, &pb.AcquireResponse{LockToken: lock.LockToken[1:]}, "new", "k"), fault.MalformedToken)
	s.reads("old", "k")
	s.ok(s.commit(s.Context(), 1, lock, "new", "k"))
}

func notStoredIsNamed(s scene) {
	_, err := s.Nodes[0].Cache.BeginWrite(s.Context(), &pb.BeginWriteRequest{Targets: []*pb.WriteTarget{{Key: "busy"}}})
	s.ok(err)
	resp, err := s.locks(0).Commit(s.Context(), &pb.CommitRequest{
		LockToken: s.hold(0, "idle", "busy").LockToken, Puts: []*pb.CommitPut{{Key: "idle", Value: []byte("v")}, {Key: "busy"}},
	})
	if s.ok(err); !slices.Equal(resp.NotStored, []string{"busy"}) {
		s.Errorf("not stored: %q", resp.NotStored)
	}
	s.reads("v", "idle")
	s.reads(miss, "busy")
}

func stoppingNode(s scene) {
	lock := s.hold(1, "k")
	w := s.queue(1, "k")
	s.ok(s.Nodes[1].Stop())
	<-w.done
	s.fails(w.err, fault.Unreachable)
	s.ok(s.commit(s.Context(), 0, lock, "outlived its node", "k"))
	s.awaitStored(0)
}
