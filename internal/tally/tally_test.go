package tally

import (
	"sync"
	"testing"
)

func TestNoCountIsLost(t *testing.T) {
	var (
		c       Counter
		callers sync.WaitGroup
	)
	for range 300 {
		callers.Go(func() {
			for range 100 {
				c.Inc()
			}
		})
	}
	if callers.Wait(); c.Load() != 30_000 {
		t.Errorf("counted %d", c.Load())
	}
}
