package guard

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/freshline-cache/freshline/internal/clock"
)

// world is one row in a database, one cache slot for it, and the guard between
// them. The slot is changed only as the guard's outcomes say.
type world struct {
	cfg     Config
	guard   *Guard
	now     clock.Instant
	ids     int
	row     int // its committed version
	cached  int // zero if the slot is empty
	readers []modelReader
	writers []*modelWriter
}

type modelReader struct {
	id  ID
	saw int
}

type modelWriter struct {
	id     ID
	target Target
	// safeUntil is the end of the lease as the writer knows it. It commits no later.
	safeUntil clock.Instant
	committed int
	finished  bool
	firstEnd  clock.Instant
}

var entryTags = []string{"orders"}

func (w *world) newID() ID { w.ids++; return id(w.ids) }

func (w *world) tick(d time.Duration) { w.now = w.now.Add(d) }

func (w *world) writer(t *rapid.T, fits func(*modelWriter) bool) *modelWriter {
	fitting := slices.DeleteFunc(slices.Clone(w.writers), func(m *modelWriter) bool { return !fits(m) })
	if len(fitting) == 0 {
		t.Skip("no such writer")
	}
	return rapid.SampledFrom(fitting).Draw(t, "writer")
}

func (w *world) drop(outcome, on Outcome) {
	if outcome == on {
		w.cached = 0
	}
}

func (w *world) actions(stores *int) map[string]func(*rapid.T) {
	open := func(m *modelWriter) bool { return !m.finished && w.now < m.safeUntil }
	return map[string]func(*rapid.T){
		"miss and read": func(*rapid.T) {
			if got, ok := w.guard.BeginLoad(key, Load{ID: w.newID(), Tags: entryTags}, w.now); ok {
				w.readers = append(w.readers, modelReader{id: got, saw: w.row})
			}
		},
		"fill": func(t *rapid.T) {
			if len(w.readers) == 0 {
				t.Skip("no reader")
			}
			r := rapid.SampledFrom(w.readers).Draw(t, "reader")
			if _, live := w.guard.Live(key, r.id, w.now); live && w.cached == 0 {
				w.cached = r.saw
				w.guard.Filled(key, 0)
				*stores++
			}
		},
		"begin": func(t *rapid.T) {
			m := &modelWriter{id: w.newID(), target: rapid.SampledFrom([]Target{key, key, orders, whole}).Draw(t, "target")}
			if w.guard.BeginWrite(m.target, m.id, 1, w.now) == Opened {
				w.cached, m.safeUntil, w.writers = 0, w.now.Add(lease), append(w.writers, m)
			}
		},
		"begin again": func(t *rapid.T) {
			// A repeat arrives within a lease of the end, and at the same guard or its heir.
			m := w.writer(t, func(m *modelWriter) bool { return open(m) || (m.firstEnd != 0 && w.now < m.firstEnd.Add(lease)) })
			w.drop(w.guard.BeginWrite(m.target, m.id, 2, w.now), Opened)
		},
		"renew": func(t *rapid.T) {
			m := w.writer(t, open)
			outcome := w.guard.RenewWrite(m.target, m.id, w.now)
			if w.drop(outcome, Opened); outcome == Opened || outcome == Renewed {
				m.safeUntil = w.now.Add(lease)
			}
		},
		"commit": func(t *rapid.T) {
			m := w.writer(t, open)
			w.row++
			m.committed, m.finished = w.row, true
		},
		"roll back": func(t *rapid.T) { w.writer(t, open).finished = true },
		"end": func(t *rapid.T) {
			m := w.writer(t, func(m *modelWriter) bool { return m.finished })
			outcome := w.guard.EndWrite(m.target, m.id, entryTags, w.now)
			if m.firstEnd == 0 {
				m.firstEnd = w.now
			}
			if w.drop(outcome, Unknown); outcome == Clean && m.target == key && m.committed != 0 && !w.guard.Cold(w.now) {
				w.cached = m.committed
				*stores++
			}
		},
		"invalidate": func(t *rapid.T) {
			w.guard.Touch(rapid.SampledFrom([]Target{key, orders, whole}).Draw(t, "target"), w.now)
			w.cached = 0
		},
		"evict": func(*rapid.T) { w.cached = 0 },
		"wait": func(t *rapid.T) {
			w.tick(rapid.SampledFrom([]time.Duration{time.Second, lease / 2, lease, 2 * Memory}).Draw(t, "time"))
			w.guard.Sweep(w.now)
		},
		"hand over": func(*rapid.T) {
			records, cold := w.guard.Export(w.now)
			w.guard = Import(w.cfg, records, cold, w.now)
			w.guard.TakeOver(true, w.now)
		},
		"crash": func(*rapid.T) { w.guard, w.cached = NewCold(w.cfg, w.now), 0 },
		"": func(t *rapid.T) {
			if w.tick(time.Nanosecond); w.cached != 0 && w.cached != w.row {
				t.Fatalf("the cache has version %d and the database %d", w.cached, w.row)
			}
			if w.guard.Bytes() > 3*w.cfg.Budget {
				t.Fatalf("the guard takes %d bytes", w.guard.Bytes())
			}
		},
	}
}

func TestTheCacheNeverContradictsTheDatabase(t *testing.T) {
	stores := 0
	for range 20 {
		rapid.Check(t, func(t *rapid.T) {
			cfg := Config{Lease: lease, Budget: rapid.SampledFrom([]int{300, 1 << 20}).Draw(t, "budget")}
			w := &world{cfg: cfg, guard: New(cfg, second), now: second, row: 1}
			t.Repeat(w.actions(&stores))
		})
	}
	if stores == 0 {
		t.Error("nothing was ever cached, so nothing was checked")
	}
}

func TestQuietForNeverReachesBackPastAChange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, now := New(roomy, second), second
		last := now
		for i := range rapid.IntRange(1, 30).Draw(t, "steps") {
			now = now.Add(time.Duration(rapid.Int64Range(1, int64(2*Memory)).Draw(t, "time")))
			g.Sweep(now)
			if quiet := g.QuietFor(key, entryTags, now); quiet > now.Sub(last) || quiet > Memory {
				t.Fatalf("quiet for %v, but changed %v ago", quiet, now.Sub(last))
			}
			target := rapid.SampledFrom([]Target{key, orders, whole}).Draw(t, "target")
			if last = now; rapid.Bool().Draw(t, "guarded") {
				g.BeginWrite(target, id(i), 1, now)
				now = now.Add(time.Second)
				g.EndWrite(target, id(i), nil, now)
				last = now
			} else {
				g.Touch(target, now)
			}
		}
	})
}
