package freshness_test

import (
	"context"
	"fmt"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
	"github.com/freshline-cache/freshline/internal/testcluster"
)

// roundKeys is how many keys share the rounds, each in a goroutine of its own.
const roundKeys = 250

func TestWarmNearCacheIsFreshStraightAfterAWrite(t *testing.T) {
	t.Run("memory", func(t *testing.T) { playRounds(t, "partitioned", "local", "replicated", "local-partitioned") })
	t.Run("redis", func(t *testing.T) { playRounds(t, "local-redis") })
}

func playRounds(t *testing.T, topologies ...string) {
	cluster := start(t, false, topologies...)
	writer, reader := cluster.Client(freshline.Options{}), cluster.Client(freshline.Options{NearCacheBytes: 16 << 20})
	for _, name := range topologies {
		t.Run(name, func(t *testing.T) {
			var counts roundCounts
			testcluster.Parallel(roundKeys, func(i int) {
				if err := counts.play(t.Context(), writer.Cache(name), reader.Cache(name), fmt.Sprint("k", i)); err != nil {
					t.Errorf("key %d: %v", i, err)
				}
			})
			fresh, missed, stale := counts.fresh.Load(), counts.missed.Load(), counts.stale.Load()
			t.Logf("after a near hit and a write: %d reads of the new value, %d misses, %d stale", fresh, missed, stale)
			if stale > 0 || fresh+missed != rounds {
				t.Errorf("want %d rounds, none of them stale", rounds)
			}
		})
	}
}

type roundCounts struct{ fresh, missed, stale atomic.Int64 }

// play runs one key's rounds. Each is a near hit, a write, and a read at once.
func (c *roundCounts) play(ctx context.Context, writer, reader *freshline.Cache, key string) error {
	value := "0"
	if err := writer.Put(ctx, key, []byte(value)); err != nil {
		return err
	}
	for round := range rounds / roundKeys {
		if err := warm(ctx, reader, key, value); err != nil {
			return err
		}
		value = strconv.Itoa(round + 1)
		if err := writer.Put(ctx, key, []byte(value)); err != nil {
			return err
		}
		switch got, found, err := reader.Get(ctx, key); {
		case err != nil:
			return err
		case !found:
			c.missed.Add(1)
		case string(got) == value:
			c.fresh.Add(1)
		default:
			c.stale.Add(1)
		}
	}
	return nil
}

// warm returns nil only straight after a near hit with the value. That can take
// more than one read, as when a busy machine has let the reader's lease lapse.
func warm(ctx context.Context, reader *freshline.Cache, key, want string) error {
	for giveUp := time.Now().Add(testcluster.Patience); time.Now().Before(giveUp); {
		switch entry, found, err := reader.GetEntry(ctx, key); {
		case err != nil:
			return err
		case !found:
			return fmt.Errorf("%q was put and is gone", want)
		case string(entry.Value) != want:
			return fmt.Errorf("stale read: got %q, want %q", entry.Value, want)
		case entry.Near:
			return nil
		}
	}
	return fmt.Errorf("%q never became a near hit", want)
}
