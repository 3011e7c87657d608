package observe

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
)

func wantEvent(t *testing.T, got, want freshline.Event) {
	t.Helper()
	if got.Reason = ""; !reflect.DeepEqual(got, want) {
		t.Fatalf("got %+v, want %+v", got, want)
	}
}

// resumes writes a key until the watch reports it.
func resumes(t *testing.T, n *testcluster.Node, cache, key string, next func() freshline.Event) {
	t.Helper()
	for put(t, n, cache, key, "v"); ; {
		switch e := next(); {
		case e.Key == key:
			return
		case e.Kind == freshline.EventMissed:
			put(t, n, cache, key, "v")
		}
	}
}

func rawWatch(ctx context.Context, n *testcluster.Node, req *pb.WatchRequest) (pb.KeyValueService_WatchClient, error) {
	stream, err := n.KV.Watch(ctx, req)
	if err != nil {
		return nil, err
	}
	first, err := stream.Recv()
	if err == nil && (!first.Established || len(first.Events) > 0) {
		err = fmt.Errorf("the first message is %v", first)
	}
	return stream, err
}

func endOf(stream pb.KeyValueService_WatchClient) codes.Code {
	for {
		if _, err := stream.Recv(); err != nil {
			return status.Code(err)
		}
	}
}

func TestWatch(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 3})
	client := c.Client(freshline.Options{})
	define := func(name, levels string) *freshline.Cache {
		c.Apply(fmt.Sprintf("caches: [{name: %s, levels: [%s]}]", name, levels))
		return client.Cache(name)
	}

	for name, levels := range map[string]string{
		"partitioned": "{kind: partitioned, owners: 2}", "replicated": "{kind: replicated, store: otter}",
		"local": "{kind: local}", "redis": "{kind: local}, {kind: redis, url: %q}",
	} {
		t.Run("each change is one event/"+name, func(t *testing.T) {
			if name == "redis" {
				levels = fmt.Sprintf(levels, testredis.Start(t).URL())
			}
			cache, ctx := define(name, levels), testcluster.Context(t)
			bare, full := watchFrom(t, client, name, "*"), watchFrom(t, client, name, "*", freshline.WithValues())
			for _, owner := range c.Nodes {
				key := c.KeyOn(owner, "*")
				put(t, c.Nodes[0], name, "outside the prefix", "v")
				want := freshline.Event{Kind: freshline.EventPut, Key: key, Revision: put(t, c.Nodes[0], name, key, "v")}
				check(t, cache.InvalidateTags(ctx, "a", "b"))
				check(t, cache.Invalidate(ctx, key))
				_, err := c.Nodes[1].Cache.Invalidate(ctx, &pb.InvalidateRequest{Cache: name, All: true})
				check(t, err)
				for _, next := range []func() freshline.Event{bare, full} {
					wantEvent(t, next(), want)
					wantEvent(t, next(), freshline.Event{Kind: freshline.EventClear, Tags: []string{"a", "b"}})
					wantEvent(t, next(), freshline.Event{Kind: freshline.EventDelete, Key: key})
					wantEvent(t, next(), freshline.Event{Kind: freshline.EventClear})
					if name != "local" {
						want.Value = []byte("v")
					}
				}
			}
		})
	}

	for _, store := range []string{"bigcache", "otter"} {
		t.Run("an entry that nobody reads expires/"+store, func(t *testing.T) {
			cache := define(store, "{kind: replicated, store: "+store+"}")
			next := watchFrom(t, client, store, "")
			check(t, cache.Put(testcluster.Context(t), "k", []byte("v"), freshline.WithTTL(2*time.Second)))
			if e := next(); e.Kind != freshline.EventPut {
				t.Fatalf("got %+v", e)
			}
			wantEvent(t, next(), freshline.Event{Kind: freshline.EventExpire, Key: "k"})
			testcluster.Eventually(t, "the backups expire it", func() bool { return infoOf(t, c, store).Memory.Entries == 0 })
			revision := put(t, c.Nodes[0], store, "k", "v")
			wantEvent(t, next(), freshline.Event{Kind: freshline.EventPut, Key: "k", Revision: revision})
		})
	}

	t.Run("a watcher that does not read holds up no writer", func(t *testing.T) {
		cache, value := define("slow", "{kind: partitioned}"), make([]byte, 1<<20)
		next := watchFrom(t, through(t, c.Nodes[0].Addr()), "slow", "", freshline.WithValues())
		const puts = 40
		for range puts {
			check(t, cache.Put(testcluster.Context(t), "k", value))
		}
		for seen := 1; next().Kind != freshline.EventMissed; seen++ {
			if seen == puts {
				t.Fatal("everything was buffered")
			}
		}
		resumes(t, c.Nodes[0], "slow", "later", next)
	})

	t.Run("emptying a cache is missed, and deleting it ends the watch", func(t *testing.T) {
		define("changing", "{kind: partitioned}")
		next := watchFrom(t, client, "changing", "")
		stream, err := rawWatch(testcluster.Context(t), c.Nodes[0], &pb.WatchRequest{Cache: "changing"})
		check(t, err)
		define("changing", "{kind: replicated}")
		wantEvent(t, next(), freshline.Event{Kind: freshline.EventMissed})
		resumes(t, c.Nodes[0], "changing", "k", next)
		_, err = c.Nodes[1].Admin.DeleteCache(testcluster.Context(t), &pb.DeleteCacheRequest{Cache: "changing"})
		check(t, err)
		if code := endOf(stream); code != codes.NotFound {
			t.Errorf("ended with %v", code)
		}
	})

	t.Run("bad requests are refused", func(t *testing.T) {
		if _, err := client.Cache("nope").Watch(testcluster.Context(t), ""); status.Code(err) != codes.NotFound {
			t.Errorf("unknown cache: %v", err)
		}
		if _, err := client.Cache("").Watch(testcluster.Context(t), strings.Repeat("x", 5000)); status.Code(err) != codes.InvalidArgument {
			t.Errorf("long prefix: %v", err)
		}
	})

	t.Run("a watch ends with its context or client", func(t *testing.T) {
		ctx, cancel := context.WithCancel(testcluster.Context(t))
		closing := through(t, c.Addrs())
		for _, end := range []struct {
			ctx context.Context
			do  func()
		}{{ctx, cancel}, {testcluster.Context(t), func() { _ = closing.Close() }}} {
			events, err := closing.Cache("").Watch(end.ctx, "")
			check(t, err)
			end.do()
			var last error
			for _, err := range events {
				last = err
			}
			if !errors.Is(last, context.Canceled) {
				t.Errorf("ended with %v", last)
			}
		}
	})

	t.Run("watchers are bounded", func(t *testing.T) {
		ctx, cancel := context.WithCancel(testcluster.Context(t))
		var err error
		for i := 0; i <= 128 && err == nil; i++ {
			_, err = rawWatch(ctx, c.Nodes[0], &pb.WatchRequest{})
		}
		if cancel(); status.Code(err) != codes.ResourceExhausted {
			t.Fatalf("got %v", err)
		}
		testcluster.Eventually(t, "there is room again", func() bool {
			_, err := rawWatch(testcluster.Context(t), c.Nodes[0], &pb.WatchRequest{})
			return err == nil
		})
	})
}

func TestEventsStayInOrderWhileNodesJoinAndLeave(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 2})
	next := watchFrom(t, through(t, c.Nodes[0].Addr()), "", "", freshline.WithValues())
	const keys = 16
	var (
		writers sync.WaitGroup
		stop    atomic.Bool
		written [keys]int
	)
	entry, ctx := c.Nodes[0], testcluster.Context(t)
	for k := range keys {
		writers.Go(func() {
			for ticker := time.Tick(20 * time.Millisecond); !stop.Load() && written[k] < 400; <-ticker {
				written[k]++
				if _, err := entry.KV.Put(ctx, &pb.PutRequest{Key: strconv.Itoa(k), Value: []byte(strconv.Itoa(written[k]))}); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	c.Add(nil)
	c.Settle()
	err := c.Nodes[1].Stop()
	c.Settle()
	stop.Store(true)
	writers.Wait()
	check(t, err)
	for k := range keys {
		put(t, entry, "", strconv.Itoa(k), strconv.Itoa(written[k]+1))
	}

	// A gap is allowed only if a missed event has come since the key's last one.
	var seen [keys]int
	var excused [keys]bool
	for finished := 0; finished < keys; {
		e := next()
		if e.Kind == freshline.EventMissed {
			t.Log(e.Reason)
			for k := range excused {
				excused[k] = true
			}
			continue
		}
		k, _ := strconv.Atoi(e.Key)
		n, _ := strconv.Atoi(string(e.Value))
		if n <= seen[k] || (n != seen[k]+1 && !excused[k]) {
			t.Fatalf("key %d went from %d to %d", k, seen[k], n)
		}
		if seen[k], excused[k] = n, false; n > written[k] {
			finished++
		}
	}
}

func TestALostStreamIsMissed(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 2, Proxied: true})
	next, key := watchFrom(t, through(t, c.Nodes[0].Addr()), "", ""), c.KeyOn(c.Nodes[1], "k")
	c.Nodes[1].Inbound.Refuse()
	c.Nodes[1].Inbound.Break()
	wantEvent(t, next(), freshline.Event{Kind: freshline.EventMissed})
	put(t, c.Nodes[1], "", key, "unseen")
	c.Nodes[1].Inbound.Heal()
	wantEvent(t, next(), freshline.Event{Kind: freshline.EventMissed})
	resumes(t, c.Nodes[1], "", key, next)
}

func TestAStoppingNodeEndsItsWatchesAndTheSDKMovesOn(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, testcluster.Options{Nodes: 2})
	// A proxied client begins with its first address.
	next := watchFrom(t, through(t, c.Nodes[1].Addr()+","+c.Nodes[0].Addr()), "", "")
	stream, err := rawWatch(testcluster.Context(t), c.Nodes[1], &pb.WatchRequest{})
	check(t, err)
	check(t, c.Nodes[1].Stop())
	for err == nil {
		_, err = stream.Recv()
	}
	// A stream that had held up the shutdown would have been cut off without a word.
	if status.Code(err) != codes.Unavailable || !strings.Contains(err.Error(), "is stopping") {
		t.Errorf("ended with %v", err)
	}
	wantEvent(t, next(), freshline.Event{Kind: freshline.EventMissed})
	resumes(t, c.Nodes[0], "", "k", next)
}
