//go:build linux

package chaos

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/freshline-cache/freshline/internal/history"
)

const keysPerFamily = 3

// A measure is something that the workload counts.
type measure string

const (
	operations    measure = "operations"
	failures      measure = "failed"
	hits          measure = "hits"
	nearHits      measure = "near hits"
	puts          measure = "puts"
	invalidations measure = "invalidations"
	commits       measure = "guarded commits"
	// increments are those that counted on from another.
	increments measure = "increments"
	locks      measure = "locks"
)

// A record is all that callers saw of one cache. It is safe for concurrent use.
type record struct {
	*history.Recorder
	cache string
	seed  uint64
	began time.Time
	log   *slog.Logger

	nextIncrement atomic.Int64
	// answered counts each caller's operations that did not fail.
	answered [2 * size]atomic.Int64

	mu       sync.Mutex // guards the fields below
	counts   map[measure]int
	counters map[string][]history.Increment
	holds    []history.Hold
}

func newRecord(cache string, seed uint64, log *slog.Logger) *record {
	r := &record{
		Recorder: history.NewRecorder(), cache: cache, seed: seed, began: time.Now(), log: log,
		counts: map[measure]int{}, counters: map[string][]history.Increment{},
	}
	for i := range keysPerFamily {
		for _, key := range []string{r.keyName("row", i), r.keyName("guarded", i)} {
			r.Change(0, key, rowTags(key))
		}
	}
	return r
}

// keyName differs by cache and seed, which spreads the keys over the partitions.
func (r *record) keyName(family string, i int) string {
	return fmt.Sprintf("%s%d-%s-%d", family, i, r.cache, r.seed%1000)
}

func (r *record) now() time.Duration { return time.Since(r.began) }

func (r *record) countIf(happened bool, m measure) {
	if happened {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.counts[m]++
	}
}

func (r *record) counted() map[measure]int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return maps.Clone(r.counts)
}

// checkEnough fails a run that did too little to mean anything: a cache that always
// misses or fails is never stale.
func (r *record) checkEnough() (err error) {
	least := map[measure]int{hits: 200, nearHits: 20, puts: 20, invalidations: 5, commits: 3}
	if r.cache != "local" {
		least[increments] = 5
	}
	if r.cache == lockedCache {
		least[locks] = 10
	}
	counts := r.counted()
	for m, want := range least {
		if counts[m] < want {
			err = errors.Join(err, fmt.Errorf("cache %s had %d %s; want at least %d", r.cache, counts[m], m, want))
		}
	}
	return err
}

// check returns the broken promises, and what kept it from looking for them. It writes
// the history, and the picture of a stale read, into dir. The workload must have stopped.
func (r *record) check(dir string) (violations []error, err error) {
	err = history.Check(r.Ops(), patience)
	if stale, ok := errors.AsType[*history.Violation](err); ok {
		picture := filepath.Join(dir, r.cache+".html")
		violations, err = append(violations, fmt.Errorf("%w; see %s", stale, picture)), stale.WriteHTML(picture)
	}
	for key, steps := range r.counters {
		if err := history.CheckCounter(steps); err != nil {
			violations = append(violations, fmt.Errorf("%s: %w", key, err))
		}
	}
	if err := history.CheckLocks(r.holds); err != nil {
		violations = append(violations, err)
	}
	return violations, errors.Join(err, os.WriteFile(filepath.Join(dir, r.cache+".history"), []byte(r.text()), 0o600))
}

// text gives the time of day too, which is what the logs have.
func (r *record) text() string {
	var text strings.Builder
	line := func(at time.Duration, format string, args ...any) {
		fmt.Fprintf(&text, "%s %s\n", r.began.Add(at).Format(timeOfDay), fmt.Sprintf(format, args...))
	}
	fmt.Fprintf(&text, "Clients 0 to %d use the SDK. Client %d+N makes unary calls to nodeN.\n", size-1, size)
	ops := r.Ops()
	slices.SortStableFunc(ops, func(a, b history.Op) int { return cmp.Compare(a.Call, b.Call) })
	for _, op := range ops {
		line(op.Call, "client %d: %v, from %v to %v%s", op.Client, op, op.Call, op.Return, map[bool]string{true: " (failed)"}[op.Failed])
	}
	for _, key := range slices.Sorted(maps.Keys(r.counters)) {
		for _, step := range r.counters[key] {
			line(step.Call, "%s: %v", key, step)
		}
	}
	for _, hold := range r.holds {
		line(hold.From, "%v", hold)
	}
	return text.String()
}
