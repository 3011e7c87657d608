// Package storetest is the conformance suite that every store.Store must pass.
package storetest

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

// New makes the store under test.
type New func(store.Options) store.Store

const (
	start clock.Instant = 1000
	roomy               = 1 << 40
)

// Run checks a store against the contract of store.Store.
func Run(t *testing.T, newStore New) {
	for _, test := range []struct {
		name string
		run  func(*testing.T, New)
	}{
		{"AgreesWithModel", agreesWithModel},
		{"KeepsEntriesOfEverySize", keepsEntriesOfEverySize},
		{"SharesNoMemoryWithWriters", sharesNoMemoryWithWriters},
		{"ResultsNeverChange", resultsNeverChange},
		{"HitAllocatesNothing", hitAllocatesNothing},
		{"FillsExactlyToEachLimit", fillsExactlyToEachLimit},
		{"C8OverwritesEvictNothing", overwritesEvictNothing},
		{"KeepsHotKeysThroughScan", keepsHotKeysThroughScan},
		{"EvictsEndedEntriesFirst", evictsEndedEntriesFirst},
		{"ExpireKeepsToBudget", expireKeepsToBudget},
		{"IdlesAgainWhenFloorIsLowered", idlesAgainWhenFloorIsLowered},
		{"ReportsEachRemovalOnceUnderConcurrency", reportsEachRemovalOnce},
		{"IsHarmlessAfterClose", isHarmlessAfterClose},
	} {
		t.Run(test.name, func(t *testing.T) {
			test.run(t, func(opts store.Options) store.Store {
				s := newStore(opts)
				t.Cleanup(s.Close)
				return s
			})
		})
	}
}

// Key returns the nth of a series of 11-byte keys spread over 1,024 spaces.
func Key(n int) store.Key {
	return store.Key{Space: uint32(n % 1024), Text: "k" + strconv.FormatInt(1e9+int64(n), 10)}
}

func limited(entries, size int64) store.Options {
	return store.Options{Limits: store.Limits{MaxEntries: entries, MaxBytes: size}}
}

func equal(a, b store.Entry) bool {
	return bytes.Equal(a.Value, b.Value) && slices.Equal(a.Tags, b.Tags) &&
		a.HasVersion == b.HasVersion && (!a.HasVersion || a.Version == b.Version) &&
		a.Revision == b.Revision && a.ExpiresAt == b.ExpiresAt && a.DropAt == b.DropAt &&
		a.Stamp == b.Stamp && a.Origin == b.Origin && a.Absent == b.Absent
}

// held counts the keys in [from, to) that a store has.
func held(s store.Store, from, to int, now clock.Instant) (count int) {
	for n := from; n < to; n++ {
		if _, ok := s.Peek(Key(n), now); ok {
			count++
		}
	}
	return count
}

func keepsEntriesOfEverySize(t *testing.T, newStore New) {
	s := newStore(limited(0, roomy))
	tags := make([]string, 64)
	for i := range tags {
		tags[i] = strings.Repeat("t", 4*i)
	}
	want := map[store.Key]store.Entry{}
	for i, size := range []int{0, 1, 127, 128, 16 << 10, 1 << 20, 32 << 20} {
		value := bytes.Repeat([]byte{byte(i + 1)}, size)
		want[store.Key{Space: uint32(i)}] = store.Entry{Value: value}
		want[store.Key{Space: 65535, Text: strings.Repeat("k", 4096-i)}] = store.Entry{Value: value, Tags: tags}
	}
	for key, entry := range want {
		s.Set(key, entry, start)
	}
	for key, entry := range want {
		if got, ok := s.Get(key, start); !ok || !equal(got, entry) {
			t.Errorf("a %d-byte value under a %d-byte key did not come back", len(entry.Value), len(key.Text))
		}
	}
}

func sharesNoMemoryWithWriters(t *testing.T, newStore New) {
	s := newStore(limited(0, roomy))
	entry := store.Entry{Value: []byte("value"), Tags: []string{"tag"}}
	s.Set(Key(0), entry, start)
	entry.Value[0], entry.Tags[0] = 'X', "other"
	got, _ := s.Get(Key(0), start)
	if !equal(got, store.Entry{Value: []byte("value"), Tags: []string{"tag"}}) {
		t.Errorf("the writer's change reached the store: %+v", got)
	}
	if cap(got.Value) != len(got.Value) {
		t.Error("appending to the value would write into the store")
	}
}

func resultsNeverChange(t *testing.T, newStore New) {
	s := newStore(limited(100, roomy))
	entry := func(n int) store.Entry {
		return store.Entry{Value: fmt.Appendf(nil, "%0200d", n), Tags: []string{strconv.Itoa(n)}}
	}
	results := make([]store.Entry, 5000)
	for n := range results {
		s.Set(Key(n%150), entry(n), start)
		results[n], _ = s.Get(Key(n%150), start)
	}
	s.Close()
	for n, got := range results {
		if !equal(got, entry(n)) {
			t.Fatalf("result %d became %+v", n, got)
		}
	}
}

func hitAllocatesNothing(t *testing.T, newStore New) {
	opts := limited(1, roomy)
	opts.MaxIdle = time.Hour
	s, key := newStore(opts), Key(0)
	s.Set(key, store.Entry{Value: make([]byte, 100), ExpiresAt: start + 1}, start)
	allocs := testing.AllocsPerRun(1000, func() {
		if _, ok := s.Get(key, start); !ok {
			t.Fatal("miss")
		}
	})
	if allocs != 0 {
		t.Errorf("a hit allocates %v times", allocs)
	}
}

func fillsExactlyToEachLimit(t *testing.T, newStore New) {
	entry := store.Entry{Value: make([]byte, 100)}
	size := 1000 * newStore(limited(0, roomy)).Cost(Key(0), entry)
	for _, opts := range []store.Options{limited(1000, roomy), limited(0, size), limited(2000, size)} {
		s := newStore(opts)
		for n := range 3000 {
			s.Set(Key(n), entry, start)
			if got, want := s.Usage().Entries, int64(min(n+1, 1000)); got != want {
				t.Fatalf("%+v: %d entries after %d sets, want %d", opts.Limits, got, n+1, want)
			}
		}
		if got := held(s, 0, 3000, start); got != 1000 {
			t.Errorf("%+v: %d keys can be read, want 1000", opts.Limits, got)
		}
	}
}

func overwritesEvictNothing(t *testing.T, newStore New) {
	const keys = 600
	entry := store.Entry{Value: make([]byte, 100)}
	cost := newStore(limited(0, roomy)).Cost(Key(0), entry)
	s := newStore(limited(0, 10_000*cost))
	for n := range keys {
		s.Set(Key(n), entry, start)
	}
	for range 100_000 {
		s.Set(Key(0), entry, start)
	}
	if got := held(s, 0, keys, start); got != keys || s.Usage().Bytes != keys*cost {
		t.Errorf("%d of %d keys remain, and usage is %+v", got, keys, s.Usage())
	}
}

// Between two reads of a hot key come more keys than fit, so LRU would keep none.
func keepsHotKeysThroughScan(t *testing.T, newStore New) {
	const hot = 100
	s, next := newStore(limited(1000, roomy)), hot
	for _, scan := range []int{500, 500, 500, 500, 500, 500, 1500} {
		for n := range hot {
			if _, ok := s.Get(Key(n), start); !ok {
				s.Set(Key(n), store.Entry{}, start)
			}
		}
		for range scan {
			s.Set(Key(next), store.Entry{}, start)
			next++
		}
	}
	if got := held(s, 0, hot, start); got < hot*3/4 {
		t.Errorf("%d of %d hot keys outlasted the scan", got, hot)
	}
}

func evictsEndedEntriesFirst(t *testing.T, newStore New) {
	s := newStore(limited(200, roomy))
	for n := range 100 {
		s.Set(Key(n), store.Entry{}, start)
	}
	for n := 200; n < 300; n++ {
		s.Set(Key(n), store.Entry{ExpiresAt: start + 1}, start)
	}
	for n := 100; n < 200; n++ {
		s.Set(Key(n), store.Entry{}, start+1)
	}
	if got := held(s, 0, 200, start+1); got != 200 {
		t.Errorf("%d of 200 live keys remain", got)
	}
}

func expireKeepsToBudget(t *testing.T, newStore New) {
	const keys, budget = 5000, 10
	s := newStore(limited(0, roomy))
	for n := range keys {
		s.Set(Key(n), store.Entry{ExpiresAt: start + 1 + clock.Instant(n*7919%keys)}, start)
	}
	if s.Expire(start, budget) {
		t.Error("Expire has more to do before anything is due")
	}
	for due := 1000; due <= keys; due += 1000 {
		for calls, more := 0, true; more; calls++ {
			before := s.Usage().Entries
			more = s.Expire(start+clock.Instant(due), budget)
			if removed := before - s.Usage().Entries; removed > budget || calls > keys {
				t.Fatalf("call %d removed %d entries on a budget of %d", calls, removed, budget)
			}
		}
		if got := s.Usage().Entries; got != int64(keys-due) {
			t.Fatalf("%d entries remain, want %d", got, keys-due)
		}
	}
}

func idlesAgainWhenFloorIsLowered(t *testing.T, newStore New) {
	opts := limited(0, roomy)
	opts.MaxIdle = 10
	s := newStore(opts)
	s.SetIdleFloor(0, clock.Never)
	s.Set(Key(0), store.Entry{}, start)
	s.Expire(start+100, 100)
	s.SetIdleFloor(0, start+100)
	if s.Expire(start+109, 100); s.Len(0) != 1 {
		t.Fatal("the entry idled from before the floor")
	}
	if s.Expire(start+110, 100); s.Len(0) != 0 {
		t.Fatal("the entry did not idle from the floor")
	}
}

func isHarmlessAfterClose(t *testing.T, newStore New) {
	opts := limited(10, roomy)
	opts.MaxIdle = time.Hour
	opts.OnRemove = func(r store.Removal) { t.Errorf("OnRemove heard of %+v", r) }
	s := newStore(opts)
	s.Set(Key(0), store.Entry{ExpiresAt: start + 1}, start)
	s.Close()
	s.SetIdleFloor(0, start)
	s.Resize(store.Limits{MaxBytes: roomy}, start)
	s.Drop(0)
	if s.Set(Key(0), store.Entry{}, start) || s.Delete(Key(0), start) || s.Expire(start+1, 10) {
		t.Error("a closed store acted")
	}
	if _, ok := s.Get(Key(0), start); ok || held(s, 0, 1, start) != 0 ||
		s.Len(0) != 0 || len(s.Keys(0)) != 0 || s.Usage() != (store.Usage{}) {
		t.Error("a closed store is not empty")
	}
}
