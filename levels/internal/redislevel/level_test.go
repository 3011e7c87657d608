package redislevel

import (
	"bytes"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/internal/testredis"
)

func TestEntryComesBackAsItWasSet(t *testing.T) {
	_, o := start(t)
	o.misses("k")
	for _, want := range []store.Entry{
		{Value: []byte("v\x00\xff"), Tags: []string{"b", "a", "b", ""}, Version: math.MinInt64, HasVersion: true, Revision: math.MaxUint64},
		{Value: []byte{}},
		{Value: []byte{}, Absent: true, HasVersion: true},
		{Value: bytes.Repeat([]byte("0123456789abcdef"), maxValueSize/16)},
	} {
		o.put("k", want)
		if got, found := o.get("k", true); !found || !bytes.Equal(got.Value, want.Value) {
			t.Fatalf("a value of %d bytes came back as %d, found %v", len(want.Value), len(got.Value), found)
		} else if got.Value, want.Value = nil, nil; !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	}
	check(t, o.Delete(t.Context(), o.fence, "k"))
	o.misses("k")
}

func TestOversizedEntryIsRefused(t *testing.T) {
	o := open(t, Config{URL: testredis.Start(t).URL()})
	fails(t, o.Set(t.Context(), o.fence, strings.Repeat("k", maxKeySize+1), store.Entry{}), "the key has")
	fails(t, o.Set(t.Context(), o.fence, "k", store.Entry{Value: make([]byte, maxValueSize+1)}), "the value has")
	fails(t, o.Set(t.Context(), o.fence, "k", store.Entry{Tags: []string{strings.Repeat("t", maxTagsSize+1)}}), "the tags have")
}

func TestTextNeitherCollidesNorActsAsAPattern(t *testing.T) {
	redis, o := start(t)
	texts := []string{"*", "?", "[a-z]", "a", "(a", "+", "-", "%d+", "7:a", ":", "f:7", "i:7", "\x00", "a\r\nb", "{x}", "é",
		o.prefix + "f:7", strings.Repeat("鍵", maxKeySize/3)}
	other := open(t, Config{URL: redis.URL(), Namespace: "*"})
	for _, text := range texts {
		o.set(text, text, text)
		o.in(77).set(text, "other partition")
		other.set(text, "other namespace", text)
	}
	for i, text := range texts {
		want := slices.DeleteFunc(slices.Clone(texts[i:]), func(key string) bool { return !strings.HasPrefix(key, text) })
		slices.Sort(want)
		if got := o.keys(text, "", 100); !slices.Equal(got, want) {
			t.Fatalf("Keys(%q) = %q, want %q", text, got, want)
		}
		o.has(text, text)
		o.void(text)
		o.misses(text)
		o.in(77).has(text, "other partition")
		other.has(text, "other namespace")
	}
	check(t, other.Purge(t.Context()))
	if left := do(t, redis, "KEYS", other.prefix+"*"); left != "" {
		t.Fatalf("Purge left %q", left)
	}
	o.in(77).has("a", "other partition")
}

func TestEntryNeverOutlivesItsExpiry(t *testing.T) {
	_, proxy, o := startBehindProxy(t, Config{MaxTTL: time.Minute})
	o.set("k", "old")
	proxy.Delay(100 * time.Millisecond) // a TTL counted from its arrival would gain this
	end := clock.Now().Add(time.Hour)
	o.put("k", store.Entry{ExpiresAt: end})
	proxy.Heal()
	got, _ := o.get("k", true)
	if early := end.Sub(got.ExpiresAt); early < 0 || early > patience {
		t.Errorf("ExpiresAt is %v before the entry's end", early)
	}
	if left := got.DropAt.Sub(clock.Now()); left > time.Minute || left < time.Minute-patience {
		t.Errorf("DropAt is in %v, with a MaxTTL of a minute", left)
	}

	end = clock.Now().Add(30 * time.Millisecond)
	o.put("k", store.Entry{ExpiresAt: end})
	eventually(t, "the entry's end", func() bool { return clock.Now() >= end })
	o.misses("k")

	o.put("k", store.Entry{Value: []byte("far"), ExpiresAt: clock.Never})
	o.has("k", "far")
	o.put("k", store.Entry{ExpiresAt: 1})
	o.misses("k")
}

func TestMaxTTLAndMaxIdleEndAnEntry(t *testing.T) {
	redis := testredis.Start(t)
	for name, cfg := range map[string]Config{"ttl": {MaxTTL: 30 * time.Millisecond}, "idle": {MaxIdle: 30 * time.Millisecond}} {
		cfg.URL, cfg.Namespace = redis.URL(), name
		o := open(t, cfg)
		o.set("k", "v")
		eventually(t, name+" ends the entry", func() bool {
			_, found := o.get("k", name == "ttl")
			return !found
		})
	}
}

func TestOnlyATouchResetsIdleTime(t *testing.T) {
	redis := testredis.Start(t)
	o := open(t, Config{URL: redis.URL(), MaxIdle: time.Hour})
	o.set("k", "v", "tag")
	for _, touch := range []bool{false, true} {
		names := []string{o.prefix + "e:7:k", o.prefix + "t:tag"}
		for _, name := range names {
			do(t, redis, "EXPIRE", name, "99")
		}
		o.get("k", touch)
		for _, name := range names {
			if ttl := do(t, redis, "TTL", name); (len(ttl) == 4) != touch {
				t.Errorf("touch %v left %s a TTL of %s s", touch, name, ttl)
			}
		}
	}
}

func TestKeysPagesThroughLiveKeysInByteOrder(t *testing.T) {
	_, o := start(t)
	o.set("j", "")
	o.set("l", "")
	var want []string
	for i := range 700 {
		key := fmt.Sprintf("k%03d", i)
		if i < 10 || i > 600 {
			o.set(key, "")
			want = append(want, key)
		} else {
			o.set(key, "", "dead")
		}
	}
	o.void("dead")
	var got []string
	for after := ""; ; after = got[len(got)-1] {
		page := o.keys("k", after, 7)
		if got = append(got, page...); len(page) != 7 {
			break
		}
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
	if got := o.keys("", "k699", math.MaxInt); !slices.Equal(got, []string{"l"}) {
		t.Fatalf("the keys after k699 are %q", got)
	}
	if got := append(o.keys("k", "z", 5), o.keys("", "", 0)...); len(got) != 0 {
		t.Fatalf("an empty range gave %q", got)
	}
}

// C10
func TestVoidedEntriesStayGoneWhenEveryNodeRestarts(t *testing.T) {
	redis, o := start(t)
	o.set("tagged", "v", "x", "orders")
	o.set("kept", "v", "x")
	o.set("retagged", "v", "orders")
	o.set("retagged", "v")
	o.in(8).set("cleared", "v")
	o.void("orders", "unused")
	o.in(8).void()
	if n := o.in(8).count(); n != 0 {
		t.Fatalf("Count = %d after a clear", n)
	}
	o.set("later", "v", "orders")
	o.in(8).set("later", "v")
	o.Close()

	o = o.successor(redis)
	o.misses("tagged")
	o.in(8).misses("cleared")
	for _, key := range []string{"kept", "retagged", "later"} {
		o.has(key, "v")
	}
	o.in(8).has("later", "v")
}

func TestVoidTakesEveryPartitionAtOnce(t *testing.T) {
	redis, o := start(t)
	fences := make([]Fence, 1024)
	for p := range uint32(1024) {
		o.in(p).set("k", "v")
		fences[p] = Fence{p, o.fence.Epoch + 1}
	}
	o = o.successor(redis)
	for _, want := range []int64{1024, 0} {
		if n, err := o.Count(t.Context(), fences); n != want || err != nil {
			t.Fatalf("Count = %d, %v; want %d", n, err, want)
		}
		check(t, o.Void(t.Context(), fences, nil, true))
	}
	o.in(1023).misses("k")
}

func TestCorruptEntryIsAMiss(t *testing.T) {
	redis, o := start(t)
	name := o.prefix + "e:7:k"
	for _, damage := range [][]string{
		{"SET", name, ""},
		{"SET", name, "short"},
		{"APPEND", name, "x"},
		{"SETRANGE", name, "0", "\x02"},
		{"SETRANGE", name, "2", "\xff\xff"},
		{"SETRANGE", name, "34", "\xff\xff\xff\xff"},
		{"SETRANGE", name, "37", "\x02"},
		{"SETRANGE", name, "38", "\xff"},
		{"SETRANGE", name, "46", "V"},
		{"ZUNIONSTORE", name, "1", o.prefix + "i:7"},
	} {
		o.set("k", "value", "tag")
		o.has("k", "value")
		do(t, redis, damage...)
		o.misses("k")
	}
}
