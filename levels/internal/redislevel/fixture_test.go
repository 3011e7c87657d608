package redislevel

import (
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/testredis"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = 30 * time.Second

// owner is a level with the fence of one partition. Its methods fail the test
// on an error.
type owner struct {
	*Level
	t     *testing.T
	fence Fence
}

func open(t *testing.T, cfg Config) owner {
	t.Helper()
	if cfg.Namespace == "" {
		cfg.Namespace = "test"
	}
	if cfg.Timeout == 0 {
		cfg.Timeout = patience
	}
	l, err := Open(cfg)
	check(t, err)
	t.Cleanup(l.Close)
	return owner{Level: l, t: t, fence: Fence{Partition: 7, Epoch: 9}}
}

func start(t *testing.T, args ...string) (*testredis.Server, owner) {
	t.Helper()
	redis := testredis.Start(t, args...)
	return redis, open(t, Config{URL: redis.URL()})
}

func startBehindProxy(t *testing.T, cfg Config) (*testredis.Server, *faultproxy.Proxy, owner) {
	t.Helper()
	redis := testredis.Start(t)
	proxy, err := faultproxy.New(redis.Addr())
	check(t, err)
	t.Cleanup(proxy.Close)
	cfg.URL = "redis://" + proxy.Addr()
	return redis, proxy, open(t, cfg)
}

// successor is another process that owns the partition under the next epoch.
func (o owner) successor(redis *testredis.Server) owner {
	next := open(o.t, Config{URL: redis.URL()})
	next.fence = Fence{o.fence.Partition, o.fence.Epoch + 1}
	return next
}

func (o owner) in(partition uint32) owner {
	o.fence.Partition = partition
	return o
}

func (o owner) put(key string, e store.Entry) {
	o.t.Helper()
	check(o.t, o.Set(o.t.Context(), o.fence, key, e))
}

func (o owner) set(key, value string, tags ...string) {
	o.t.Helper()
	o.put(key, store.Entry{Value: []byte(value), Tags: tags})
}

func (o owner) get(key string, touch bool) (store.Entry, bool) {
	o.t.Helper()
	e, found, err := o.Get(o.t.Context(), o.fence, key, touch)
	check(o.t, err)
	return e, found
}

func (o owner) has(key, want string) {
	o.t.Helper()
	if e, found := o.get(key, false); !found || string(e.Value) != want {
		o.t.Fatalf("Get(%q) = %q, %v; want %q", key, e.Value, found, want)
	}
}

func (o owner) misses(key string) {
	o.t.Helper()
	if e, found := o.get(key, false); found {
		o.t.Fatalf("Get(%q) = %q; want a miss", key, e.Value)
	}
}

func (o owner) keys(prefix, after string, limit int) []string {
	o.t.Helper()
	keys, err := o.Keys(o.t.Context(), o.fence, prefix, after, limit)
	check(o.t, err)
	return keys
}

func (o owner) count() int64 {
	o.t.Helper()
	n, err := o.Count(o.t.Context(), []Fence{o.fence})
	check(o.t, err)
	return n
}

// void voids the tags, or the whole partition if there are none.
func (o owner) void(tags ...string) {
	o.t.Helper()
	check(o.t, o.Void(o.t.Context(), []Fence{o.fence}, tags, len(tags) == 0))
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fails(t *testing.T, err error, cause string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Fatalf("got %v; want an error with %q", err, cause)
	}
}

func do(t *testing.T, redis *testredis.Server, args ...string) string {
	t.Helper()
	reply, err := redis.Do(args...)
	check(t, err)
	return reply
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
