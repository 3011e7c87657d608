package redislevel

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/testredis"
)

// strand leaves a call's request waiting in the proxy, and its caller with an
// error and a new connection. deliver returns when Redis has run the request.
func strand(o owner, redis *testredis.Server, proxy *faultproxy.Proxy, call func(context.Context) error) (deliver func()) {
	t := o.t
	t.Helper()
	c, err := o.link.connect(t.Context())
	check(t, err)
	id, err := c.client.Do(t.Context(), c.client.B().ClientId().Build()).AsInt64()
	check(t, err)

	// The epoch is in a script's token or in an installation, and not in a sweep.
	epoch := padded(o.fence.Epoch)
	before := proxy.Caught(epoch)
	proxy.HoldExisting(faultproxy.ToTarget)
	ctx, cancel := context.WithCancel(t.Context())
	result := make(chan error, 1)
	go func() { result <- call(ctx) }()
	eventually(t, "the request is in the proxy", func() bool { return proxy.Caught(epoch) > before })
	cancel()
	if err := <-result; !errors.Is(err, context.Canceled) {
		t.Fatalf("the stranded call returned %v", err)
	}
	c.drop() // as its watchdog would

	return func() {
		proxy.Heal()
		eventually(t, "Redis has read the old connection to its end", func() bool {
			return do(t, redis, "CLIENT", "LIST", "ID", strconv.FormatInt(id, 10)) == ""
		})
	}
}

func (o owner) lateSet(ctx context.Context) error {
	return o.Set(ctx, o.fence, "k", store.Entry{Value: []byte("late"), Tags: []string{"tag"}})
}

// The other tests of stranded requests would prove nothing without this.
func TestStrandedWriteLandsIfNoCallFollows(t *testing.T) {
	redis, proxy, o := startBehindProxy(t, Config{})
	o.set("k", "first")
	strand(o, redis, proxy, o.lateSet)()
	o.has("k", "late")
}

// C7
func TestDelayedWriteHasNoEffectOnceALaterCallHasRun(t *testing.T) {
	for name, later := range map[string]func(owner){
		"delete": func(o owner) { check(o.t, o.Delete(o.t.Context(), o.fence, "k")) },
		"get":    func(o owner) { o.misses("k") },
		"keys":   func(o owner) { o.keys("", "", 1) },
		"count":  func(o owner) { o.count() },
		"void":   func(o owner) { o.void("tag") },
	} {
		for _, by := range []string{"same owner", "successor", "reopened level"} {
			t.Run(name+" by "+by, func(t *testing.T) {
				redis, proxy, o := startBehindProxy(t, Config{})
				o.set("other", "kept")
				deliver := strand(o, redis, proxy, o.lateSet)
				switch by {
				case "successor":
					o = o.successor(redis)
				case "reopened level":
					o = open(t, Config{URL: redis.URL()})
				}
				later(o)
				deliver()
				o.misses("k")
				o.has("other", "kept")
			})
		}
	}
}

func TestDelayedRemovalSparesALaterWrite(t *testing.T) {
	redis, proxy, o := startBehindProxy(t, Config{})
	for _, remove := range []func(context.Context) error{
		func(ctx context.Context) error { return o.Delete(ctx, o.fence, "k") },
		func(ctx context.Context) error { return o.Void(ctx, []Fence{o.fence}, []string{"tag"}, false) },
		func(ctx context.Context) error { return o.Void(ctx, []Fence{o.fence}, nil, true) },
	} {
		check(t, remove(t.Context())) // loads the script
		deliver := strand(o, redis, proxy, remove)
		o.set("k", "later", "tag")
		deliver()
		o.has("k", "later")
	}
}

func TestDelayedInstallationNeverLowersAFence(t *testing.T) {
	redis, proxy, o := startBehindProxy(t, Config{})
	o.set("k", "v")
	o.fence.Epoch++
	deliver := strand(o, redis, proxy, o.lateSet)
	next := o.successor(redis)
	next.has("k", "v")
	before := do(t, redis, "GET", o.prefix+"f:7")
	deliver()
	if after := do(t, redis, "GET", o.prefix+"f:7"); after != before {
		t.Fatalf("the fence went from %q to %q", before, after)
	}
	next.has("k", "v")
}

func TestDelayedInstallationRevivesNothingWhenTheFenceIsGone(t *testing.T) {
	redis, proxy, o := startBehindProxy(t, Config{})
	o.set("other", "v")
	deliverWrite := strand(o, redis, proxy, o.lateSet)
	deliverInstallation := strand(o, redis, proxy, o.lateSet)
	o.misses("k")
	do(t, redis, "DEL", o.prefix+"f:7")
	deliverInstallation()
	deliverWrite()
	if do(t, redis, "EXISTS", o.prefix+"f:7") != "1" {
		t.Fatal("the delayed installation did not run")
	}
	next := o.successor(redis)
	next.misses("k")
	next.misses("other")
}

func TestDeposedOwnerIsFencedForGood(t *testing.T) {
	redis, o := start(t)
	o.fence.Epoch = math.MaxInt64 - 1 // beyond a Lua number's precision
	o.set("k", "v")
	o.in(8).set("k", "v")
	next := o.successor(redis)
	next.has("k", "v")
	ctx := t.Context()
	refused := func() {
		t.Helper()
		_, _, getErr := o.Get(ctx, o.fence, "k", true)
		_, keysErr := o.Keys(ctx, o.fence, "", "", 1)
		_, countErr := o.Count(ctx, []Fence{o.fence})
		for i, err := range []error{getErr, keysErr, countErr, o.lateSet(ctx), o.Delete(ctx, o.fence, "k")} {
			if !errors.Is(err, ErrFenced) {
				t.Fatalf("call %d gave %v", i, err)
			}
		}
	}
	if err := o.Void(ctx, []Fence{o.in(8).fence, o.fence}, nil, true); !errors.Is(err, ErrFenced) {
		t.Fatalf("Void gave %v", err)
	}
	refused()
	next.has("k", "v")
	o.in(8).has("k", "v")
	do(t, redis, "FLUSHALL")
	refused()
}

func TestHealthyWritesSurviveConcurrentRefencing(t *testing.T) {
	_, o := start(t)
	o.set("kept", "v")
	var writers sync.WaitGroup
	for w := range 8 {
		writers.Go(func() {
			ctx, key := t.Context(), fmt.Sprint("key", w)
			cancelled, cancel := context.WithCancel(ctx)
			cancel()
			for i := range uint64(100) {
				_ = o.Delete(cancelled, o.fence, "unrelated") // counts as an unknown outcome
				err := o.Set(ctx, o.fence, key, store.Entry{Revision: i})
				got, found, getErr := o.Get(ctx, o.fence, key, false)
				if err := errors.Join(err, getErr); err != nil || !found || got.Revision != i {
					t.Errorf("write %d came back as %d, %v, %v", i, got.Revision, found, err)
					return
				}
			}
		})
	}
	writers.Wait()
	o.has("kept", "v")
	if sequence := o.fences.states[7].sequence; sequence < 100 {
		t.Fatalf("only %d fences were installed", sequence)
	}
}

func TestLostContentIsNeverServedAgain(t *testing.T) {
	command := func(args ...string) func(owner, *testredis.Server) {
		return func(o owner, redis *testredis.Server) { do(o.t, redis, args...) }
	}
	evict := func(name string) func(owner, *testredis.Server) {
		return func(o owner, redis *testredis.Server) { do(o.t, redis, "DEL", o.prefix+name) }
	}
	restart := func(o owner, redis *testredis.Server) {
		check(o.t, redis.Restart())
		if do(o.t, redis, "EXISTS", o.prefix+"f:7") != "1" {
			o.t.Fatal("the saved data did not come back")
		}
	}
	for name, tc := range map[string]struct {
		args []string
		lose func(owner, *testredis.Server)
	}{
		"flush":         {lose: command("FLUSHALL")},
		"fence evicted": {lose: evict("f:7")},
		"index evicted": {lose: evict("i:7")},
		"tag evicted":   {lose: evict("t:tag")},
		"AOF":           {args: []string{"--appendonly", "yes", "--appendfsync", "always"}, lose: restart},
		"older RDB": {lose: func(o owner, redis *testredis.Server) {
			do(o.t, redis, "SAVE")
			check(o.t, o.Delete(o.t.Context(), o.fence, "k"))
			restart(o, redis)
		}},
		"demoted and promoted on one connection": {lose: func(o owner, redis *testredis.Server) {
			// The primary wants a password, so the replica keeps its data.
			_, port, _ := strings.Cut(testredis.Start(o.t, "--requirepass", "x").Addr(), ":")
			do(o.t, redis, "REPLICAOF", "127.0.0.1", port)
			_, _, err := o.Get(o.t.Context(), o.fence, "k", false)
			fails(o.t, err, "is a replica")
			do(o.t, redis, "REPLICAOF", "NO", "ONE")
		}},
	} {
		for _, by := range []string{"same owner", "successor"} {
			t.Run(name+" seen by "+by, func(t *testing.T) {
				redis, o := start(t, tc.args...)
				o.set("k", "old", "tag")
				tc.lose(o, redis)
				if by == "successor" {
					o = o.successor(redis)
				}
				o.count()
				o.set("fresh", "v", "tag")
				o.misses("k")
				if keys := o.keys("", "", 9); len(keys) != 1 {
					t.Fatalf("Keys = %q", keys)
				}
				o.set("k", "new", "tag")
				o.has("k", "new")
			})
		}
	}
}

func TestFailoverToALaggingReplicaAndBackServesNothingOld(t *testing.T) {
	primary, proxy, o := startBehindProxy(t, Config{})
	do(t, primary, "CONFIG", "SET", "repl-diskless-sync-delay", "0")
	_, port, _ := strings.Cut(primary.Addr(), ":")
	replica := testredis.Start(t, "--replicaof", "127.0.0.1", port)
	eventually(t, "the replica is in sync", func() bool {
		return strings.Contains(do(t, replica, "INFO", "replication"), "master_link_status:up")
	})
	o.set("k", "v1")
	eventually(t, "the entry is replicated", func() bool { return do(t, replica, "EXISTS", o.prefix+"e:7:k") == "1" })
	do(t, replica, "REPLICAOF", "NO", "ONE")
	o.set("k", "v2")

	for _, redis := range []*testredis.Server{replica, primary} {
		proxy.SetTarget(redis.Addr())
		proxy.Break()
		o.misses("k")
		o.set("k", "v3")
	}
}

// C6
func TestRefusedRemovalIsReported(t *testing.T) {
	redis, o := start(t)
	o.set("k", "v", "tag")
	do(t, redis, "ACL", "SETUSER", "default", "-del", "-unlink")
	fails(t, o.Delete(t.Context(), o.fence, "k"), "refused")
	fails(t, o.Void(t.Context(), []Fence{o.fence}, []string{"tag"}, false), "refused")
	fails(t, o.Void(t.Context(), []Fence{o.fence}, nil, true), "refused")
	o.has("k", "v")
	do(t, redis, "ACL", "SETUSER", "default", "+@all")
	check(t, o.Delete(t.Context(), o.fence, "k"))
	o.misses("k")
}

func TestFullRedisRefusesWritesButCanBeEmptied(t *testing.T) {
	redis, o := start(t)
	o.set("a", "v")
	o.set("b", "v")
	do(t, redis, "CONFIG", "SET", "maxmemory", "1")
	o = o.successor(redis)
	fails(t, o.lateSet(t.Context()), "OOM")
	o.has("a", "v")
	check(t, o.Delete(t.Context(), o.fence, "a"))
	o.void()
	o.misses("b")
}
