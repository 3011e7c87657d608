package locks

import (
	"context"
	"errors"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/service"
)

// halfCommitted starts a commit through node 2, which owns nothing, and returns
// once node 0 has begun its write on a. What is sent to node 1, about b, is held.
func halfCommitted(ctx context.Context, t *testing.T) (s scene, a, b string, result <-chan error) {
	s = newScene(t, testcluster.Options{Nodes: 3, Proxied: true, Configure: func(cfg *service.Config) { cfg.ClientOnly = cfg.Name == "node3" }})
	a, b = s.KeyOn(s.Nodes[0], "a"), s.KeyOn(s.Nodes[1], "b")
	s.ok(s.commit(ctx, 2, s.hold(2, a, b), "old", a, b))
	lock, done := s.hold(2, a, b), make(chan error, 1)
	s.Nodes[1].Inbound.Hold(faultproxy.ToTarget)
	go func() { done <- s.commit(ctx, 2, lock, "new", a, b) }()
	testcluster.Eventually(t, "the commit to begin", func() bool { return s.read(s.Nodes[0], a) != "old" })
	return s, a, b, done
}

func TestACrashInCommitLeavesMissesAndNoMix(t *testing.T) {
	t.Parallel()
	s, a, b, result := halfCommitted(t.Context(), t)
	s.Nodes[2].Kill()
	if <-result == nil {
		t.Fatal("the commit succeeded")
	}
	s.Nodes[1].Inbound.Break()
	s.Nodes[1].Inbound.Heal()
	// The lock's own ttl is an hour, so only the pin lets it end with the node.
	_, err := s.locks(0).Acquire(t.Context(), s.request(testcluster.Patience, a, b))
	s.ok(err)
	s.reads(miss, a)
	s.reads("old", b)
}

func TestACrashAfterSomeValuesAreStoredLeavesNoOldOne(t *testing.T) {
	t.Parallel()
	s := newScene(t, testcluster.Options{Nodes: 3, Proxied: true, Configure: func(cfg *service.Config) { cfg.ClientOnly = cfg.Name == "node3" }})
	a, b := s.KeyOn(s.Nodes[0], "a"), s.KeyOn(s.Nodes[1], "b")
	s.ok(s.commit(t.Context(), 2, s.hold(2, a, b), "old", a, b))
	lock, done := s.hold(2, a, b), make(chan error, 1)
	// Node 0 is held up until node 1 has begun, so that node 1 can be cut off before
	// any write is ended.
	s.Nodes[0].Inbound.Hold(faultproxy.ToTarget)
	go func() { done <- s.commit(t.Context(), 2, lock, "new", a, b) }()
	testcluster.Eventually(t, "the commit to begin", func() bool { return s.read(s.Nodes[1], b) == miss })
	s.Nodes[1].Inbound.Hold(faultproxy.ToTarget)
	s.Nodes[0].Inbound.Heal()
	testcluster.Eventually(t, "the first value", func() bool { return s.read(s.Nodes[0], a) == "new" })
	s.Nodes[2].Kill()
	if <-done == nil {
		t.Fatal("the commit succeeded")
	}
	s.Nodes[1].Inbound.Break()
	s.Nodes[1].Inbound.Heal()
	s.reads("new", a)
	s.reads(miss, b)
}

func TestACommitOutlivesItsCaller(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s, a, b, result := halfCommitted(ctx, t)
	cancel()
	if err := <-result; status.Code(err) != codes.Canceled {
		t.Fatalf("got the error %v", err)
	}
	s.Nodes[1].Inbound.Heal()
	s.awaitStored(0)
	s.reads("new", a, b)
}

func TestAWipedEtcdRevivesNoLock(t *testing.T) {
	t.Parallel()
	s := newScene(t, testcluster.Options{})
	old := s.hold(0, "k")
	s.Nodes[0].Kill()
	s.WipeEtcd()
	s.Restart(0)
	s.hold(0, "k")
	s.fails(s.commit(t.Context(), 0, old, "revived", "k"), fault.LockLost)
	s.release(old)
	s.awaitStored(1)
}

// intercepted returns a cache whose client hands one method's calls to wrap.
func (s scene) intercepted(method string, wrap func(call func() error) error) *freshline.Cache {
	return s.Client(freshline.Options{DialOptions: []grpc.DialOption{grpc.WithChainUnaryInterceptor(
		func(ctx context.Context, name string, req, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
			call := func() error { return invoke(ctx, name, req, reply, conn, options...) }
			if name == method {
				return wrap(call)
			}
			return call()
		})}}).Cache(s.cache)
}

func cancelledAsGranted(s scene) {
	ctx, cancel := context.WithCancel(s.Context())
	defer cancel()
	cache := s.intercepted(pb.LockService_Acquire_FullMethodName, func(call func() error) error {
		s.ok(call())
		s.awaitStored(1)
		cancel()
		return status.FromContextError(ctx.Err()).Err()
	})
	err := cache.Transaction(ctx, []string{"k"}, func(context.Context, *freshline.Tx) error { return nil }, freshline.WithLockTTL(time.Hour))
	if !errors.Is(err, context.Canceled) {
		s.Fatalf("got the error %v", err)
	}
	s.awaitStored(0)
}

func lostLockCancels(s scene) {
	cache := s.intercepted(pb.LockService_Renew_FullMethodName, func(func() error) error {
		return fault.New(fault.EtcdUnavailable, "the test drops renewals")
	})
	err := cache.Transaction(s.Context(), []string{"lost"}, func(ctx context.Context, tx *freshline.Tx) error {
		select {
		case <-ctx.Done():
		case <-time.After(testcluster.Patience):
			s.Error("the context was not cancelled")
		}
		return tx.Put("lost", []byte("late"))
	}, freshline.WithLockTTL(3*time.Second))
	s.fails(err, fault.LockLost)
	s.reads(miss, "lost")
}
