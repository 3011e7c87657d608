package freshness_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/freshline-cache/freshline/internal/history"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

// A workload is random operations on a few hot keys of one cache. Some keys are
// put, and the others are loaded from the recorder's source.
type workload struct {
	cache            string
	recorder         *history.Recorder
	putKeys, rowKeys []string

	ops, reads, hits, nearHits, failures atomic.Int64
	firstFailure                         atomic.Pointer[error]
}

func newWorkload(cache string, putKeys, rowKeys []string) *workload {
	w := &workload{cache: cache, recorder: history.NewRecorder(), putKeys: putKeys, rowKeys: rowKeys}
	for _, key := range rowKeys {
		w.recorder.Change(0, key, rowTags(key))
	}
	return w
}

func rowTags(key string) []string { return []string{"rows", "of-" + key} }

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

// step makes one operation.
func (w *workload) step(ctx context.Context, client int, c caller, random *rand.Rand) {
	ctx, cancel := context.WithTimeout(ctx, testcluster.Patience/2)
	defer cancel()
	key, row := pick(random, w.putKeys...), pick(random, w.rowKeys...)
	tags := pick(random, nil, []string{"red"}, []string{"blue"}, []string{"red", "blue"})
	invalidateKey := func(key string) error {
		return w.recorder.InvalidateKey(client, key, func() error { return c.invalidate(ctx, []string{key}, nil) })
	}
	invalidateTag := func(tag string) error {
		return w.recorder.InvalidateTags(client, []string{tag}, func() error { return c.invalidate(ctx, nil, []string{tag}) })
	}
	var err error
	switch n := random.IntN(400); {
	case n < 28:
		err = w.recorder.Put(client, key, tags, func(value []byte) error { return c.put(ctx, key, value, tags) })
	case n < 31:
		err = invalidateKey(key)
	case n < 33:
		err = invalidateTag(pick(random, "red", "blue"))
	case n < 41:
		w.recorder.Change(client, row, rowTags(row))
		err = invalidateKey(row)
	case n < 43:
		w.recorder.Change(client, row, rowTags(row))
		err = invalidateTag(pick(random, rowTags(row)...))
	case n < 44:
		w.recorder.Change(client, row, rowTags(row))
		err = w.recorder.InvalidateAll(client, func() error { return c.invalidate(ctx, nil, nil) })
	case n < 160:
		err = w.read(client, row, func() (answer, error) {
			return c.fetch(ctx, row, rowTags(row), func() []byte {
				value, _ := w.recorder.Load(row)
				runtime.Gosched() // lets a change come between the load and the fill
				return value
			})
		})
	case n < 180:
		err = w.read(client, row, func() (answer, error) { return c.get(ctx, row) })
	default:
		err = w.read(client, key, func() (answer, error) { return c.get(ctx, key) })
	}
	w.ops.Add(1)
	if err != nil {
		w.failures.Add(1)
		w.firstFailure.CompareAndSwap(nil, &err)
	}
}

func (w *workload) read(client int, key string, call func() (answer, error)) error {
	return w.recorder.Read(client, key, func() ([]byte, bool, error) {
		got, err := call()
		w.reads.Add(1)
		if got.hit {
			w.hits.Add(1)
		}
		if got.near {
			w.nearHits.Add(1)
		}
		return got.value, got.found, err
	})
}

// check fails on a stale read, and on a run in which too little was read from
// copies for that to mean much: a cache that always misses is never stale.
func (w *workload) check(t *testing.T) {
	ops, reads, hits, near, failures := w.ops.Load(), w.reads.Load(), w.hits.Load(), w.nearHits.Load(), w.failures.Load()
	t.Logf("%d operations, %d failed; %d reads, %d hits, %d of them near", ops, failures, reads, hits, near)
	if failures > 0 {
		t.Logf("first failure: %v", *w.firstFailure.Load())
	}
	if hits < reads/4 || near < reads/10 || failures > ops/50 {
		t.Error("want at least 25% hits and 10% near hits, and at most 2% failures")
	}
	err := history.Check(w.recorder.Ops(), testcluster.Patience)
	var violation *history.Violation
	if errors.As(err, &violation) {
		t.Errorf("%v\npicture: %s", err, draw(violation, w.cache))
	} else if err != nil {
		t.Error(err)
	}
}

// draw writes a picture that outlives the test, and returns its path or why it
// could not.
func draw(violation *history.Violation, cache string) string {
	file, err := os.CreateTemp("", "freshline-"+cache+"-*.html")
	if err == nil {
		err = errors.Join(file.Close(), violation.WriteHTML(file.Name()))
	}
	if err != nil {
		return fmt.Sprint("none: ", err)
	}
	return file.Name()
}
