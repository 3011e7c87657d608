// Package locks tests transactions on a real cluster.
package locks

import (
	"context"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/goleak"
	"go.uber.org/zap"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// miss is what read returns for a key without a value.
const miss = "(miss)"

// scene is a cluster, and the cache in it that a test uses.
type scene struct {
	*testing.T
	*testcluster.Cluster
	etcd  *clientv3.Client
	cache string
}

func newScene(t *testing.T, options testcluster.Options) scene {
	s := scene{T: t, Cluster: testcluster.Start(t, options)}
	var err error
	s.etcd, err = clientv3.New(clientv3.Config{Endpoints: []string{s.Etcd}, Logger: zap.NewNop()})
	s.ok(err)
	t.Cleanup(func() { _ = s.etcd.Close() })
	return s
}

func (s scene) run(name string, test func(scene)) {
	s.Run(name, func(t *testing.T) {
		inner := s
		inner.T = t
		test(inner)
	})
}

func (s scene) ok(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s scene) fails(err error, reason fault.Reason) {
	s.Helper()
	if !fault.Is(err, reason) {
		s.Fatalf("got the error %v, want %s", err, reason)
	}
}

func (s scene) locks(node int) pb.LockServiceClient {
	return pb.NewLockServiceClient(s.Nodes[node].Conn)
}

// request asks for a lock that outlasts any test. No keys means the whole cache.
func (s scene) request(wait time.Duration, keys ...string) *pb.AcquireRequest {
	return &pb.AcquireRequest{Cache: s.cache, Keys: keys, All: len(keys) == 0, Ttl: durationpb.New(time.Hour), Wait: durationpb.New(wait)}
}

func (s scene) hold(node int, keys ...string) *pb.AcquireResponse {
	s.Helper()
	lock, err := s.locks(node).Acquire(s.Context(), s.request(0, keys...))
	s.ok(err)
	return lock
}

func (s scene) release(lock *pb.AcquireResponse) {
	s.Helper()
	_, err := s.locks(0).Release(s.Context(), &pb.ReleaseRequest{LockToken: lock.LockToken})
	s.ok(err)
}

func (s scene) stored() int64 {
	s.Helper()
	resp, err := s.etcd.Get(s.Context(), "/freshline/default/locks/", clientv3.WithPrefix(), clientv3.WithCountOnly())
	s.ok(err)
	return resp.Count
}

func (s scene) awaitStored(n int64) {
	s.Helper()
	testcluster.Eventually(s.T, "the number of locks in etcd", func() bool { return s.stored() == n })
}

// waiter is an Acquire that has joined the queue.
type waiter struct {
	done chan struct{}
	lock *pb.AcquireResponse
	err  error
}

func (s scene) queue(node int, keys ...string) *waiter {
	s.Helper()
	w, before := &waiter{done: make(chan struct{})}, s.stored()
	go func() {
		defer close(w.done)
		w.lock, w.err = s.locks(node).Acquire(s.Context(), s.request(testcluster.Patience, keys...))
	}()
	s.awaitStored(before + 1)
	return w
}

func (s scene) won(w *waiter) *pb.AcquireResponse {
	s.Helper()
	<-w.done
	s.ok(w.err)
	return w.lock
}

func (s scene) stillWaiting(waiters ...*waiter) {
	s.Helper()
	for _, w := range waiters {
		select {
		case <-w.done:
			s.Fatalf("a waiter returned out of turn, with the error %v", w.err)
		case <-time.After(100 * time.Millisecond):
		}
	}
}

func (s scene) commit(ctx context.Context, node int, lock *pb.AcquireResponse, value string, keys ...string) error {
	req := &pb.CommitRequest{LockToken: lock.LockToken}
	for _, key := range keys {
		req.Puts = append(req.Puts, &pb.CommitPut{Key: key, Value: []byte(value)})
	}
	resp, err := s.locks(node).Commit(ctx, req)
	if len(resp.GetNotStored()) > 0 {
		s.Errorf("not stored: %q", resp.NotStored)
	}
	return err
}

func (s scene) read(n *testcluster.Node, key string) string {
	s.Helper()
	ctx, cancel := context.WithTimeout(s.Context(), testcluster.Patience)
	defer cancel()
	resp, err := n.Cache.Get(ctx, &pb.GetRequest{Cache: s.cache, Key: key})
	if s.ok(err); !resp.Found {
		return miss
	}
	return string(resp.Value)
}

func (s scene) reads(want string, keys ...string) {
	s.Helper()
	for _, n := range s.Running() {
		for _, key := range keys {
			if got := s.read(n, key); got != want {
				s.Fatalf("%s has %q for %q, want %q", n.Name(), got, key, want)
			}
		}
	}
}
