package database_test

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
)

// absent stands for the value of a row that does not exist.
const absent = 0

// write is one transaction's change to one row. Its instants are zero until they happen.
type write struct {
	row int
	// value is unique to the write, or absent for a deletion.
	value int64
	// version is given by the database, in the order of the row's commits.
	version int64
	// sent is just before COMMIT went to the database, committed just after the
	// driver reported its success, and told just after the cache's last call returned.
	sent, committed, told int64
}

// read is what one call returned: a value for each of rows.
type read struct {
	rows       []int
	values     []int64
	began, end int64
	query      bool
	// loaded says that values came from the caller's own loader.
	loaded bool
	// ownSnapshot says that values are what that loader found in a snapshot.
	ownSnapshot bool
}

// history records a run. Its instants come from one counter, so their order is
// the real one.
type history struct {
	instants atomic.Int64

	mu     sync.Mutex
	writes []*write
	reads  []read
}

func (h *history) now() int64 { return h.instants.Add(1) }

func (h *history) wrote(w *write) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.writes = append(h.writes, w)
}

func (h *history) saw(r read) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.reads = append(h.reads, r)
}

// verdict counts calls, however many rows each returned.
type verdict struct {
	reads, hits, queryHits      int
	commits, deletes, rollbacks int
	// stale reads began after a later version had committed. staleAfterTold are
	// those of them that began even after that writer was done with the cache.
	stale, staleAfterTold, uncommitted int
	example                            string
}

// judge must be called when nothing is running. Every row starts out absent.
func (h *history) judge() (v verdict) {
	committed := map[int][]*write{}
	for _, w := range h.writes {
		if w.committed == 0 {
			v.rollbacks++
			continue
		}
		committed[w.row] = append(committed[w.row], w)
		if v.commits++; w.value == absent {
			v.deletes++
		}
	}
	for _, r := range h.reads {
		var stale, staleAfterTold, uncommitted bool
		for i, row := range r.rows {
			version, ok := versionSeen(committed[row], r.values[i], r.end)
			if !ok {
				uncommitted, v.example = true, fmt.Sprintf("row %d in %+v was not committed", row, r)
				continue
			}
			for _, w := range committed[row] {
				if w.version > version && w.committed < r.began && !r.ownSnapshot {
					stale, v.example = true, fmt.Sprintf("%+v missed %+v", r, *w)
					staleAfterTold = staleAfterTold || (w.told != 0 && w.told < r.began)
				}
			}
		}
		v.reads++
		v.hits += count(!r.loaded)
		v.queryHits += count(!r.loaded && r.query)
		v.stale += count(stale)
		v.staleAfterTold += count(staleAfterTold)
		v.uncommitted += count(uncommitted)
	}
	return v
}

// versionSeen returns the version that had a value, among those that can have
// committed by an instant. Absences all look alike, so it takes the latest.
func versionSeen(committed []*write, value, by int64) (version int64, ok bool) {
	ok = value == absent
	for _, w := range committed {
		if w.value == value && w.sent < by {
			version, ok = max(version, w.version), true
		}
	}
	return version, ok
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

func TestOracleTellsStaleAndUncommittedReadsFromGoodOnes(t *testing.T) {
	writes := []*write{
		{value: 101, version: 1, sent: 10, committed: 13, told: 16},
		{value: 102, version: 2, sent: 20, committed: 23, told: 26},
		{value: 103, version: 3},
		{value: absent, version: 3, sent: 40, committed: 43, told: 46},
	}
	for _, c := range []struct {
		name        string
		value, at   int64
		ownSnapshot bool
		want        [3]int // stale, stale after told, uncommitted
	}{
		{"old during the commit", 101, 21, false, [3]int{}},
		{"new during the commit", 102, 21, false, [3]int{}},
		{"old after the commit", 101, 24, false, [3]int{1, 0, 0}},
		{"old after the cache was told", 101, 27, false, [3]int{1, 1, 0}},
		{"old from its own snapshot", 101, 27, true, [3]int{}},
		{"new before the commit", 102, 17, false, [3]int{0, 0, 1}},
		{"rolled back", 103, 30, false, [3]int{0, 0, 1}},
		{"absent before the insert", absent, 1, false, [3]int{}},
		{"absent before the delete", absent, 30, false, [3]int{1, 1, 0}},
		{"absent after the delete", absent, 50, false, [3]int{}},
		{"present after the delete", 102, 44, false, [3]int{1, 0, 0}},
	} {
		h := history{writes: writes}
		h.saw(read{rows: []int{0}, values: []int64{c.value}, began: c.at, end: c.at + 1, ownSnapshot: c.ownSnapshot})
		if v := h.judge(); [3]int{v.stale, v.staleAfterTold, v.uncommitted} != c.want {
			t.Errorf("%s: got %+v, want %v", c.name, v, c.want)
		}
	}
}
