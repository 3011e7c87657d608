package storetest

import (
	"bytes"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/store"
)

const modelSpaces = 3

// model is a map that follows a store. The store chooses its victims and when
// to remove ended entries; the model checks that each choice was allowed.
type model struct {
	store   store.Store
	opts    store.Options
	now     clock.Instant
	entries map[store.Key]*modelEntry
	floors  [modelSpaces]clock.Instant
	origin  uint64
	heard   []store.Removal // since the last settle
}

type modelEntry struct {
	store.Entry
	used clock.Instant
}

// allowed is what an operation may do to live entries.
type allowed struct {
	origin uint64 // may leave for cause
	cause  store.Cause
	evict  bool
}

func agreesWithModel(t *testing.T, newStore New) {
	rapid.Check(t, func(t *rapid.T) {
		m := &model{now: start, entries: map[store.Key]*modelEntry{}}
		m.opts = store.Options{
			Limits:     drawLimits(t),
			NoEviction: rapid.IntRange(0, 4).Draw(t, "eviction") == 4,
			MaxIdle:    rapid.SampledFrom([]time.Duration{0, 30}).Draw(t, "maxIdle"),
			Listed:     rapid.Bool().Draw(t, "listed"),
			OnRemove:   func(r store.Removal) { m.heard = append(m.heard, r) },
		}
		m.store = newStore(m.opts)
		defer m.store.Close()
		t.Repeat(map[string]func(*rapid.T){
			"":       m.check,
			"set":    m.set,
			"burst":  m.burst,
			"read":   m.read,
			"delete": m.delete,
			"drop":   m.drop,
			"floor":  m.raiseFloor,
			"expire": m.expire,
			"resize": m.resize,
			"wait":   func(t *rapid.T) { m.now += clock.Instant(rapid.IntRange(1, 20).Draw(t, "wait")) },
		})
	})
}

func drawLimits(t *rapid.T) store.Limits {
	return store.Limits{
		MaxEntries: rapid.SampledFrom([]int64{0, 1, 5, 40}).Draw(t, "maxEntries"),
		MaxBytes:   rapid.SampledFrom([]int64{roomy, 200_000, 20_000, 1500}).Draw(t, "maxBytes"),
	}
}

func drawSpace(t *rapid.T) uint32 { return rapid.Uint32Range(0, modelSpaces-1).Draw(t, "space") }

func drawKey(t *rapid.T) store.Key {
	return store.Key{Space: drawSpace(t), Text: strconv.Itoa(rapid.IntRange(0, 30).Draw(t, "key"))}
}

func (m *model) drawEntry(t *rapid.T) store.Entry {
	m.origin++
	size := rapid.SampledFrom([]int{0, 10, 100, 1000, 5000, 16_300, 40_000}).Draw(t, "size")
	deadline := rapid.SampledFrom([]clock.Instant{0, 0, m.now + 1, m.now + 15, m.now + 50, clock.Never})
	return store.Entry{
		Value:      bytes.Repeat([]byte{byte(m.origin)}, size+rapid.IntRange(0, 100).Draw(t, "extra")),
		Tags:       rapid.SliceOfN(rapid.StringN(0, 4, -1), 0, 3).Draw(t, "tags"),
		Version:    rapid.Int64().Draw(t, "version"),
		HasVersion: rapid.Bool().Draw(t, "hasVersion"),
		Revision:   rapid.Uint64().Draw(t, "revision"),
		ExpiresAt:  deadline.Draw(t, "expiresAt"),
		DropAt:     deadline.Draw(t, "dropAt"),
		Stamp:      rapid.Uint64().Draw(t, "stamp"),
		Origin:     m.origin,
		Absent:     rapid.Bool().Draw(t, "absent"),
	}
}

func (m *model) burst(t *rapid.T) {
	for range 20 {
		m.set(t)
	}
}

func (m *model) set(t *rapid.T) {
	key, entry := drawKey(t), m.drawEntry(t)
	cost, after := m.store.Cost(key, entry), m.usage()
	after.Entries++
	after.Bytes += cost
	may := allowed{cause: store.Replaced}
	if old := m.entries[key]; old != nil {
		may.origin = old.Origin
		after.Entries--
		after.Bytes -= m.store.Cost(key, old.Entry)
	}
	want := m.opts.NoEviction || cost <= m.opts.MaxBytes
	may.evict = want && m.over(after)
	if got := m.store.Set(key, entry, m.now); got != want {
		t.Fatalf("Set = %v at a cost of %d", got, cost)
	}
	m.settle(t, may)
	if m.entries[key] != nil {
		t.Fatalf("OnRemove did not hear of the old %v", key)
	}
	if want {
		m.entries[key] = &modelEntry{entry, m.now}
	}
}

func (m *model) read(t *rapid.T) {
	key, use, read := drawKey(t), rapid.Bool().Draw(t, "use"), m.store.Peek
	if use {
		read = m.store.Get
	}
	got, ok := read(key, m.now)
	if ok != m.live(key) || (ok && !equal(got, m.entries[key].Entry)) {
		t.Fatalf("read of %v gave entry %d, %v; live is %v", key, got.Origin, ok, m.live(key))
	}
	if ok && use {
		m.entries[key].used = m.now
	}
	m.settle(t, allowed{})
}

func (m *model) delete(t *rapid.T) {
	key, may := drawKey(t), allowed{cause: store.Deleted}
	if old := m.entries[key]; old != nil {
		may.origin = old.Origin
	}
	if got := m.store.Delete(key, m.now); got != m.live(key) {
		t.Fatalf("Delete(%v) = %v", key, got)
	}
	if m.settle(t, may); m.entries[key] != nil {
		t.Fatalf("OnRemove did not hear of %v", key)
	}
}

func (m *model) drop(t *rapid.T) {
	space := drawSpace(t)
	m.store.Drop(space)
	for key := range m.entries {
		if key.Space == space {
			delete(m.entries, key)
		}
	}
	m.settle(t, allowed{})
}

func (m *model) raiseFloor(t *rapid.T) {
	space := drawSpace(t)
	floor := rapid.SampledFrom([]clock.Instant{m.now - 10, m.now, m.now + 10, clock.Never}).Draw(t, "floor")
	m.floors[space] = max(m.floors[space], floor)
	m.store.SetIdleFloor(space, m.floors[space])
}

func (m *model) expire(t *rapid.T) {
	for calls := 0; m.store.Expire(m.now, 3); calls++ {
		if calls > 10_000 {
			t.Fatal("Expire never finishes")
		}
	}
	m.settle(t, allowed{})
	for key := range m.entries {
		if !m.live(key) {
			t.Fatalf("Expire left %v", key)
		}
	}
}

func (m *model) resize(t *rapid.T) {
	m.opts.Limits = drawLimits(t)
	m.store.Resize(m.opts.Limits, m.now)
	m.settle(t, allowed{evict: m.over(m.usage())})
}

// settle applies the removals that the store reported.
func (m *model) settle(t *rapid.T, may allowed) {
	for _, r := range m.heard {
		if e := m.entries[r.Key]; e == nil || e.Origin != r.Origin {
			t.Fatalf("%+v is not of an entry that the store held", r)
		}
		ok := r.Cause == m.ended(r.Key)
		if m.live(r.Key) {
			ok = (r.Origin == may.origin && r.Cause == may.cause) || (may.evict && r.Cause == store.Evicted)
		}
		if !ok {
			t.Fatalf("%+v was not allowed by %+v", r, may)
		}
		delete(m.entries, r.Key)
	}
	m.heard = nil
}

func (m *model) check(t *rapid.T) {
	if got, want := m.store.Usage(), m.usage(); got != want || m.over(got) {
		t.Fatalf("usage is %+v, want %+v within %+v", got, want, m.opts.Limits)
	}
	var keys [modelSpaces][]string
	for key, want := range m.entries {
		keys[key.Space] = append(keys[key.Space], key.Text)
		if !m.live(key) {
			continue
		}
		if got, ok := m.store.Peek(key, m.now); !ok || !equal(got, want.Entry) {
			t.Fatalf("%v holds entry %d, %v; want %d", key, got.Origin, ok, want.Origin)
		}
	}
	for space := range uint32(modelSpaces) {
		got, want := m.store.Keys(space), keys[space]
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) || m.store.Len(space) != len(want) {
			t.Fatalf("space %d lists %q and counts %d, want %q", space, got, m.store.Len(space), want)
		}
	}
}

func (m *model) live(key store.Key) bool { return m.entries[key] != nil && m.ended(key) == 0 }

func (m *model) ended(key store.Key) store.Cause {
	e := m.entries[key]
	idle := m.opts.MaxIdle > 0 && max(e.used, m.floors[key.Space]).Add(m.opts.MaxIdle) <= m.now
	switch {
	case idle || (e.ExpiresAt != 0 && e.ExpiresAt <= m.now):
		return store.Expired
	case e.DropAt != 0 && e.DropAt <= m.now:
		return store.Evicted
	}
	return 0
}

func (m *model) usage() (u store.Usage) {
	for key, e := range m.entries {
		u.Entries++
		u.Bytes += m.store.Cost(key, e.Entry)
	}
	return u
}

func (m *model) over(u store.Usage) bool {
	return !m.opts.NoEviction && (u.Bytes > m.opts.MaxBytes || (m.opts.MaxEntries > 0 && u.Entries > m.opts.MaxEntries))
}
