package redislevel

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/testredis"
)

// stored lists the namespace's keys in Redis, without their prefix.
func (o owner) stored(redis *testredis.Server) []string {
	names := strings.Fields(strings.ReplaceAll(do(o.t, redis, "KEYS", o.prefix+"*"), o.prefix, ""))
	slices.Sort(names)
	return names
}

func TestWhatIsDeadIsReclaimedWithoutBeingRead(t *testing.T) {
	redis, o := start(t)
	do(t, redis, "SET", "foreign", "v")
	o.set("kept", "v", "shared")
	for i := range 300 {
		key := fmt.Sprint("key", i)
		o.set("tagged"+key, "v", "voided", "shared", key)
		o.put("expired"+key, store.Entry{Tags: []string{"shared"}, ExpiresAt: clock.Now().Add(200 * time.Millisecond)})
		o.in(8).set(key, "v", "shared")
		o.in(9).set(key, "v", "lost")
	}
	o.void("voided")
	o.in(8).void()
	do(t, redis, "DEL", o.prefix+"f:9")

	want := []string{"e:7:kept", "f:7", "f:8", "i:7", "t:shared"}
	eventually(t, "only the live entry is left", func() bool {
		return slices.Equal(o.stored(redis), want) && o.count() == 1 && do(t, redis, "ZCARD", o.prefix+"t:shared") == "1"
	})
	o.has("kept", "v")
	if do(t, redis, "GET", "foreign") != "v" {
		t.Fatal("the sweep touched another application's key")
	}
}

func TestTagLastsExactlyAsLongAsItsEntries(t *testing.T) {
	redis, o := start(t)
	ttl := func() int {
		seconds, err := strconv.Atoi(do(t, redis, "TTL", o.prefix+"t:tag"))
		check(t, err)
		return seconds
	}
	for i, life := range []time.Duration{time.Hour, 2 * time.Hour, time.Minute} {
		o.put(fmt.Sprint(i), store.Entry{Tags: []string{"tag"}, ExpiresAt: clock.Now().Add(life)})
	}
	if got := ttl(); got < 7100 || got > 7202 {
		t.Fatalf("the tag lasts %d s, and its longest entry 7200 s", got)
	}
	o.set("3", "for ever", "tag")
	o.put("0", store.Entry{Tags: []string{"tag"}, ExpiresAt: clock.Now().Add(time.Hour)})
	if got := ttl(); got != -1 {
		t.Fatalf("the tag lasts %d s, and one of its entries for ever", got)
	}
	for _, key := range []string{"0", "1", "2"} {
		check(t, o.Delete(t.Context(), o.fence, key))
	}
	o.set("3", "untagged")
	if got := ttl(); got != -2 {
		t.Fatalf("the tag outlived its entries, with a TTL of %d", got)
	}
}

func TestWritesAloneKeepEvictedKeysFromPilingUp(t *testing.T) {
	redis, o := start(t)
	do(t, redis, "ACL", "SETUSER", "default", "-scan") // no sweep
	for round := range 20 {
		evict := []string{"DEL"}
		for i := range 50 {
			key := fmt.Sprint(round, "-", i)
			o.set(key, "v")
			evict = append(evict, o.prefix+"e:7:"+key)
		}
		do(t, redis, evict...)
	}
	if n := o.count(); n > 250 {
		t.Fatalf("the index has %d keys, though at most 50 entries ever existed at once", n)
	}
}

func TestPurgeRemovesTheWholeNamespace(t *testing.T) {
	redis, o := start(t)
	for i := range uint32(3 * scanCount) {
		o.in(i%4).set(fmt.Sprint(i), "v", fmt.Sprint(i))
	}
	check(t, o.Purge(t.Context()))
	if n := do(t, redis, "DBSIZE"); n != "0" {
		t.Fatalf("%s keys are left", n)
	}
}
