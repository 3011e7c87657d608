package lockmgr

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/goleak"
	"go.uber.org/zap"
	"google.golang.org/grpc"

	"github.com/freshline-cache/freshline/internal/embedded"
	"github.com/freshline-cache/freshline/internal/faultproxy"
)

const (
	patience  = time.Minute
	txnMethod = "/etcdserverpb.KV/Txn"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// scene is an etcd of a test's own.
type scene struct {
	*testing.T
	addr string
	etcd *clientv3.Client
}

func newScene(t *testing.T) *scene {
	t.Parallel()
	server, err := embedded.Start("127.0.0.1:0", t.TempDir())
	s := &scene{T: t}
	s.want(err, nil)
	t.Cleanup(server.Close)
	s.addr = server.Addr()
	s.etcd = s.dial(s.addr, nil)
	return s
}

// around stands between a Locker and each of its unary calls to etcd.
type around func(method string, call func(context.Context) error) error

func (s *scene) dial(addr string, wrap around) *clientv3.Client {
	cfg := clientv3.Config{Endpoints: []string{addr}, Logger: zap.NewNop()}
	if wrap != nil {
		cfg.DialOptions = append(cfg.DialOptions, grpc.WithChainUnaryInterceptor(
			func(_ context.Context, method string, req, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
				return wrap(method, func(ctx context.Context) error { return invoke(ctx, method, req, reply, conn, options...) })
			}))
	}
	client, err := clientv3.New(cfg)
	s.want(err, nil)
	s.Cleanup(func() { _ = client.Close() })
	return client
}

func (s *scene) locker(client *clientv3.Client, options Options) *Locker {
	k := New(client, "/locks/", options)
	s.Cleanup(k.Close)
	return k
}

func (s *scene) want(got, want error) {
	s.Helper()
	if !errors.Is(got, want) {
		s.Fatalf("got the error %v, want %v", got, want)
	}
}

func (s *scene) hold(k *Locker, keys ...string) Lock {
	s.Helper()
	l, err := k.Acquire(s.Context(), Request{Keys: keys, TTL: MaxTTL})
	s.want(err, nil)
	return l
}

func (s *scene) refuses(k *Locker, r Request, want error) {
	s.Helper()
	_, err := k.Acquire(s.Context(), r)
	s.want(err, want)
}

func (s *scene) awaitStored(n int64) {
	s.Helper()
	for giveUp := time.Now().Add(patience); ; time.Sleep(2 * time.Millisecond) {
		resp, err := s.etcd.Get(s.Context(), "/locks/", clientv3.WithPrefix(), clientv3.WithCountOnly())
		if s.want(err, nil); resp.Count == n {
			return
		}
		if time.Now().After(giveUp) {
			s.Fatalf("etcd has %d locks, want %d", resp.Count, n)
		}
	}
}

func TestLocksConflictOnlyOverASharedKeyInOneScope(t *testing.T) {
	s := newScene(t)
	k := s.locker(s.etcd, Options{})
	var keys []string
	for i := range MaxKeys {
		keys = append(keys, fmt.Sprintf("%4096s", fmt.Sprint("/\x00é", i)))
	}
	first := s.hold(k, keys...)
	s.refuses(k, Request{Keys: []string{"free", keys[57]}}, ErrNotWon)
	s.refuses(k, Request{All: true, Wait: time.Millisecond}, ErrNotWon)
	s.refuses(k, Request{Scope: "other", All: true}, nil)
	s.refuses(k, Request{Keys: []string{"free", "free"}}, nil)
	s.refuses(k, Request{Keys: append(keys, "more")}, ErrInvalid)
	s.refuses(k, Request{}, ErrInvalid)
	s.want(s.locker(s.etcd, Options{}).Release(t.Context(), first), nil)
	if second := s.hold(k, keys[0]); second.Fence <= first.Fence {
		t.Errorf("fence %d follows %d", second.Fence, first.Fence)
	}
}

func TestWaitersWinInOrderOfArrival(t *testing.T) {
	s := newScene(t)
	lockers := []*Locker{s.locker(s.etcd, Options{}), s.locker(s.etcd, Options{})}
	first, order := s.hold(lockers[0], "hot"), make(chan int, 20)
	var waiters sync.WaitGroup
	for i := range cap(order) {
		waiters.Go(func() {
			l, err := lockers[i%2].Acquire(t.Context(), Request{Keys: []string{"hot", fmt.Sprint(i)}, Wait: patience})
			order <- i
			if err := errors.Join(err, lockers[0].Release(t.Context(), l)); err != nil {
				t.Error(err)
			}
		})
		s.awaitStored(int64(i + 2))
	}
	s.want(lockers[1].Release(t.Context(), first), nil)
	waiters.Wait()
	for i := range cap(order) {
		if got := <-order; got != i {
			t.Fatalf("waiter %d won in place %d", got, i)
		}
	}
}

func TestAcquireAndReleaseAreOneWriteEach(t *testing.T) {
	s := newScene(t)
	var txns, grants atomic.Int64
	k := s.locker(s.dial(s.addr, func(method string, call func(context.Context) error) error {
		if method == txnMethod {
			txns.Add(1)
		} else if strings.Contains(method, "Lease") {
			grants.Add(1)
		}
		return call(t.Context())
	}), Options{})
	for i := range 50 {
		s.want(k.Release(t.Context(), s.hold(k, "a", fmt.Sprint(i))), nil)
	}
	// The second lease is for an Acquire that comes before the last release's event.
	if txns.Load() != 100 || grants.Load() > 2 {
		t.Errorf("50 locks took %d transactions and %d writes to leases", txns.Load(), grants.Load())
	}
}

func TestAFailedAcquireLeavesNothingHeld(t *testing.T) { // M7
	s := newScene(t)
	for _, how := range []string{"cancelled as granted", "answer lost", "write delayed"} {
		ctx, cancel := context.WithCancel(t.Context())
		var (
			struck  atomic.Bool
			delayed func(context.Context) error
		)
		k := s.locker(s.dial(s.addr, func(method string, call func(context.Context) error) error {
			if method != txnMethod || struck.Swap(true) {
				return call(t.Context())
			}
			cancel()
			switch how {
			case "cancelled as granted":
				return call(t.Context())
			case "answer lost":
				s.want(call(t.Context()), nil)
			default:
				delayed = call
			}
			return os.ErrDeadlineExceeded
		}), Options{})
		if _, err := k.Acquire(ctx, Request{Keys: []string{"k"}, TTL: MaxTTL}); err == nil {
			t.Fatalf("%s: Acquire succeeded", how)
		}
		if cancel(); delayed != nil && delayed(t.Context()) == nil {
			t.Error("etcd accepted the delayed write")
		}
		s.awaitStored(0)
	}
}

func TestAWaiterSurvivesCompaction(t *testing.T) {
	s := newScene(t)
	proxy, err := faultproxy.New(s.addr)
	s.want(err, nil)
	t.Cleanup(proxy.Close)
	near, far := s.locker(s.etcd, Options{}), s.locker(s.dial(proxy.Addr(), nil), Options{})
	first, won := s.hold(near, "k"), make(chan error, 1)
	go func() {
		_, err := far.Acquire(t.Context(), Request{Keys: []string{"k"}, TTL: MaxTTL, Wait: patience})
		won <- err
	}()
	s.awaitStored(2)
	s.hold(far, "proof that the watch has got this far")
	proxy.Refuse()
	s.want(near.Release(t.Context(), first), nil)
	s.hold(near, "x")
	_, err = s.etcd.Compact(t.Context(), int64(s.hold(near, "y").Fence), clientv3.WithCompactPhysical())
	s.want(err, nil)
	proxy.Heal()
	s.want(<-won, nil)
}

func TestWaitersAreBounded(t *testing.T) {
	s := newScene(t)
	k := s.locker(s.etcd, Options{MaxPending: 1})
	s.hold(k, "k")
	ended := make(chan error, 1)
	go func() {
		_, err := k.Acquire(t.Context(), Request{All: true, Wait: patience})
		ended <- err
	}()
	s.awaitStored(2)
	s.refuses(k, Request{Keys: []string{"other"}}, ErrOverloaded)
	k.Close()
	s.want(<-ended, ErrClosed)
}

func TestAnAlteredOrReleasedLockGivesNoPower(t *testing.T) {
	s := newScene(t)
	k := s.locker(s.etcd, Options{})
	old := s.hold(k, "k")
	s.want(k.Release(t.Context(), old), nil)
	l := s.hold(k, "k")
	altered := slices.Repeat([]Lock{l}, 4)
	altered[0].Keys, altered[1].Scope, altered[2].Fence, altered[3].ID = nil, "other", l.Fence+1, old.ID
	for _, bad := range append(altered, old, Lock{}) {
		s.want(k.Renew(t.Context(), bad), ErrLost)
		s.want(k.Release(t.Context(), bad), ErrLost)
		_, err := k.Pin(t.Context(), bad, 1)
		s.want(err, ErrLost)
	}
	s.want(k.Renew(t.Context(), l), nil)
}

func TestAPinHoldsUntilItsReleaseGetsThrough(t *testing.T) {
	s := newScene(t)
	var down atomic.Bool
	k := s.locker(s.etcd, Options{})
	pinner := s.locker(s.dial(s.addr, func(_ string, call func(context.Context) error) error {
		if down.Load() {
			return os.ErrDeadlineExceeded
		}
		return call(t.Context())
	}), Options{})
	own, err := s.etcd.Grant(t.Context(), 3600)
	s.want(err, nil)
	l := s.hold(k, "k")
	stored, err := s.etcd.Get(t.Context(), "/locks/"+l.name())
	s.want(err, nil)
	release, err := pinner.Pin(t.Context(), l, own.ID)
	s.want(err, nil)
	s.want(k.revoke(t.Context(), clientv3.LeaseID(stored.Kvs[0].Lease)), nil)
	_, err = k.Pin(t.Context(), l, own.ID)
	s.want(err, ErrLost)
	s.want(k.Release(t.Context(), l), ErrLost)
	down.Store(true)
	release()
	s.refuses(k, Request{Keys: []string{"k"}}, ErrNotWon)
	down.Store(false)
	s.refuses(k, Request{Keys: []string{"k"}, TTL: MaxTTL, Wait: patience}, nil)
}

func TestALockInALaterFormatIsWaitedFor(t *testing.T) {
	s := newScene(t)
	_, err := s.etcd.Put(t.Context(), "/locks/later", "\x02")
	s.want(err, nil)
	s.refuses(s.locker(s.etcd, Options{}), Request{Keys: []string{"k"}}, ErrNotWon)
}
