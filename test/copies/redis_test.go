package copies

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/faultproxy"
	"github.com/freshline-cache/freshline/internal/testcluster"
	"github.com/freshline-cache/freshline/internal/testredis"
)

func redisTopologies() []topology { return []topology{"redis", "local.redis", threeLevels} }

// C6
func TestAChangeThatRedisRefusesFailsAndReachesNoNearerLevel(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	key := s.KeyOn(s.owner, "k")
	refuseWrites := func(replicas string) {
		_, err := s.redis.Do("CONFIG", "SET", "min-replicas-to-write", replicas)
		check(t, err)
	}
	for _, y := range redisTopologies() {
		s.define(string(y), y, "")
		h := holding{entry: entry{string(y), key}, topology: y, sdk: s.sdk}
		s.warm(t, h, "v1", "tag")
		refuseWrites("1")
		cache := s.sdk.Cache(h.cache)
		_, putErr := s.other.KV.Put(testcluster.Context(t), &pb.PutRequest{Cache: h.cache, Key: key, Value: []byte("v2")})
		for _, err := range []error{
			putErr, h.write(testcluster.Context(t), "v2"), h.invalidate(t, s.other), cache.Invalidate(testcluster.Context(t), key),
			cache.InvalidateTags(testcluster.Context(t), "tag"), cache.InvalidateAll(testcluster.Context(t)),
		} {
			wantError(t, err, codes.Unavailable, fmt.Sprint("level ", len(y.kinds())))
		}
		refuseWrites("0")
		if h.glance(t) == "v2" {
			t.Error("the near cache is ahead of Redis")
		}
		h.wantNowhere(t, s.Nodes, y, "v2")
		check(t, h.invalidate(t, s.other))
		h.want(t, miss)
		h.wantNowhere(t, s.Nodes, y, "v1")
	}
}

func bytesReceived(t *testing.T, redis *testredis.Server) int {
	t.Helper()
	info, err := redis.Do("INFO", "stats")
	check(t, err)
	_, rest, _ := strings.Cut(info, "total_net_input_bytes:")
	n, err := strconv.Atoi(strings.Fields(rest)[0])
	check(t, err)
	return n
}

// C7
func TestATimedOutWriteThatReachesRedisAfterADeleteHasNoEffect(t *testing.T) {
	t.Parallel()
	for _, by := range []string{"owner", "successor"} {
		t.Run(by, func(t *testing.T) {
			redis := testredis.Start(t)
			toRedis := newProxy(t, redis.Addr())
			c := testcluster.Start(t, testcluster.Options{Nodes: 2,
				Caches: `caches: [{name: c, levels: [{kind: local}, {kind: redis, url: "redis://` + toRedis.Addr() + `"}]}]`})
			owner, other := c.Nodes[0], c.Nodes[1]
			e := entry{"c", c.KeyOn(owner, "k")}
			put := func(value string) error {
				_, err := other.KV.Put(testcluster.Context(t), &pb.PutRequest{Cache: e.cache, Key: e.key, Value: []byte(value)})
				return err
			}
			testcluster.Eventually(t, "a first put", func() bool { return put("v1") == nil })

			late := strings.Repeat(".", 32<<10) + "late"
			toRedis.HoldExisting(faultproxy.ToTarget)
			wantError(t, put(late), codes.Unavailable, "level 2")
			testcluster.Eventually(t, "the write to be held", func() bool { return toRedis.Caught(".late") > 0 })
			if by == "successor" {
				owner.Kill()
			}
			testcluster.Eventually(t, "the delete", func() bool { return e.invalidate(t, other) == nil })

			before := bytesReceived(t, redis)
			toRedis.Heal()
			testcluster.Eventually(t, "the write to reach Redis", func() bool { return bytesReceived(t, redis) > before+len(late) })
			e.wantNowhere(t, c.Running(), "local.redis", late)
		})
	}
}

// C10
func TestWhatWasVoidedStaysGoneWhenEveryNodeRestarts(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	want := map[entry]string{}
	for _, y := range redisTopologies() {
		cache := s.sdk.Cache(string(y))
		s.define(cache.Name(), y, "")
		put := func(prefix, tag, survivor string) {
			for i := range 8 {
				e := entry{cache.Name(), fmt.Sprint(prefix, i)}
				e.put(t, s.Nodes[i%3], "v", tag)
				want[e] = survivor
			}
		}
		put("cleared", "kept", miss)
		check(t, cache.InvalidateAll(testcluster.Context(t)))
		put("tagged", "voided", miss)
		put("kept", "kept", "v")
		check(t, cache.InvalidateTags(testcluster.Context(t), "voided"))
		put("later", "voided", "v")
	}
	for _, n := range s.Nodes {
		check(t, n.Stop())
	}
	for i := range s.Nodes {
		s.Restart(i)
	}
	s.Settle()
	for e, value := range want {
		if got := e.get(t, s.Nodes[0], 0); string(got.Value) != value {
			t.Errorf("%v: read %q, want %q", e, got.Value, value)
		}
	}
}
