//go:build linux

package chaos

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/freshline-cache/freshline/internal/wire"
)

const (
	// Each caller starts an operation at this pace even if its last has not returned, so
	// that a silent node does not keep it from the others.
	pace        = 20 * time.Millisecond
	maxInFlight = 64
)

// A workload is every caller working on every cache.
type workload struct {
	records []*record
	callers []caller
	cancel  context.CancelFunc
	running sync.WaitGroup
}

// drive runs a workload for as long as during takes, and then closes its callers.
func drive(c *cluster, records []*record, seed uint64, log *slog.Logger, during func(*workload) error) error {
	ctx, cancel := context.WithCancel(context.Background())
	w := &workload{records: records, cancel: cancel}
	defer w.stop()
	for i := range size {
		client, err := newSDKCaller(c, i, log)
		if err != nil {
			return err
		}
		w.callers = append(w.callers, client)
	}
	for _, address := range c.listen {
		conn, err := wire.Dial(address)
		if err != nil {
			return err
		}
		w.callers = append(w.callers, unaryCaller{conn})
	}
	for client := range w.callers {
		w.running.Go(func() { w.call(ctx, client, rand.New(rand.NewPCG(seed, uint64(1+client)))) })
	}
	return during(w)
}

func (w *workload) call(ctx context.Context, client int, random *rand.Rand) {
	slots := make(chan struct{}, maxInFlight)
	for ctx.Err() == nil {
		time.Sleep(between(random, 0, 2*pace))
		op := operation{pick(random, w.records...), client, w.callers[client], rand.New(rand.NewPCG(random.Uint64(), 0))}
		slots <- struct{}{}
		w.running.Go(func() {
			defer func() { <-slots }()
			op.run()
		})
	}
}

func (w *workload) stop() {
	w.cancel()
	w.running.Wait()
	for _, c := range w.callers {
		_ = c.Close() // it fails only if already closed
	}
}

// progress counts what must go on in a healthy cluster.
func (w *workload) progress() map[string]int {
	progress := map[string]int{}
	for _, r := range w.records {
		progress["hits in cache "+r.cache] = r.counted()[hits]
		for client := range w.callers {
			progress[fmt.Sprint("answers to client ", client)] += int(r.answered[client].Load())
		}
	}
	return progress
}

// awaitProgress waits until every cache has had more hits, and every caller more answers.
func (w *workload) awaitProgress(c *cluster, more int) error {
	before := w.progress()
	return await(func() (err error) {
		for what, now := range w.progress() {
			if now < before[what]+more {
				err = errors.Join(err, fmt.Errorf("only %d more %s", now-before[what], what))
			}
		}
		for _, node := range c.nodes {
			err = errors.Join(err, node.checkRunning())
		}
		return err
	})
}
