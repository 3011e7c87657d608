package survival_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

const (
	busyKeys = 8
	// pace keeps a load from starving the tests beside it.
	pace = 40 * time.Millisecond
)

// load is callers that each repeat a step, and fail the test if it fails.
type load struct {
	t       *testing.T
	stopped atomic.Bool
	callers sync.WaitGroup
	steps   []*atomic.Int64
}

func newLoad(t *testing.T) *load {
	l := &load{t: t}
	t.Cleanup(l.stop)
	return l
}

func (l *load) repeat(what string, step func(ctx context.Context, i int64) error) {
	steps := new(atomic.Int64)
	l.steps = append(l.steps, steps)
	l.callers.Go(func() {
		for ; !l.stopped.Load(); time.Sleep(pace) {
			if err := step(context.Background(), steps.Load()); err != nil {
				l.t.Errorf("%s: %v", what, err)
				return
			}
			steps.Add(1)
		}
	})
}

// turn waits until every caller has gone over its keys once more.
func (l *load) turn() {
	l.t.Helper()
	for i, target := range l.targets() {
		testcluster.Eventually(l.t, "the load to go on", func() bool { return l.t.Failed() || l.steps[i].Load() > target })
	}
	if l.t.Failed() {
		l.t.FailNow()
	}
}

func (l *load) targets() (targets []int64) {
	for _, steps := range l.steps {
		targets = append(targets, steps.Load()+busyKeys)
	}
	return targets
}

func (l *load) stop() {
	l.stopped.Store(true)
	l.callers.Wait()
}

func number(n int64) []byte { return strconv.AppendInt(nil, n, 10) }

func atLeast(value []byte, floor int64) error {
	if n, _ := strconv.ParseInt(string(value), 10, 64); n < floor {
		return fmt.Errorf("read %q after %d was acknowledged", value, floor)
	}
	return nil
}

// putsAndGets writes rising numbers, and requires every read to find the last
// acknowledged one or a later. A put may fail only with the tolerated error.
func (l *load) putsAndGets(name string, tolerated error, writer *freshline.Client, readers ...*freshline.Client) {
	var acknowledged [busyKeys]atomic.Int64
	key := func(i int64) string { return fmt.Sprint("put", i%busyKeys) }
	l.repeat("put in "+name, func(ctx context.Context, i int64) error {
		err := writer.Cache(name).Put(ctx, key(i), number(i+1))
		if err == nil {
			acknowledged[i%busyKeys].Store(i + 1)
		} else if errors.Is(err, tolerated) {
			return nil
		}
		return err
	})
	for _, reader := range readers {
		l.repeat("get in "+name, func(ctx context.Context, _ int64) error {
			for i := range int64(busyKeys) {
				floor := acknowledged[i].Load()
				value, _, err := reader.Cache(name).Get(ctx, key(i))
				if err = errors.Join(err, atLeast(value, floor)); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// besideADatabase changes rows, by guarded updates and by invalidating a tag, and
// requires every fetch to see the last change that has returned.
func (l *load) besideADatabase(name string, writer *freshline.Client, readers ...*freshline.Client) {
	var rows, returned [busyKeys + 1]atomic.Int64
	const tagged = busyKeys
	key := func(row int64) string { return fmt.Sprint("row", row) }
	l.repeat("update in "+name, func(ctx context.Context, i int64) error {
		row := i % busyKeys
		defer returned[row].Store(i + 1)
		return writer.Cache(name).Update(ctx, key(row), number(i+1), func(context.Context, string, []byte) error {
			rows[row].Store(i + 1)
			return nil
		})
	})
	l.repeat("invalidate a tag in "+name, func(ctx context.Context, i int64) error {
		rows[tagged].Store(i + 1)
		defer returned[tagged].Store(i + 1)
		return writer.Cache(name).InvalidateTags(ctx, key(tagged))
	})
	for _, reader := range readers {
		l.repeat("fetch in "+name, func(ctx context.Context, i int64) error {
			for _, row := range []int64{i % busyKeys, tagged} {
				floor := returned[row].Load()
				value, err := reader.Cache(name).Fetch(ctx, fmt.Sprint("row", row+row/tagged*(i%busyKeys)),
					func(context.Context, string) ([]byte, error) { return number(rows[row].Load()), nil }, freshline.WithTags(key(row)))
				if err = errors.Join(err, atLeast(value, floor)); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// wantNoFault checks that no client has hidden a failure from its callers.
func wantNoFault(t *testing.T, clients ...*freshline.Client) {
	t.Helper()
	for i, client := range clients {
		if faults := client.Stats().Faults; faults > 0 {
			t.Errorf("client %d absorbed %d faults", i, faults)
		}
	}
}
