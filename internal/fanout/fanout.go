// Package fanout runs the parts of one call side by side, and the work that
// outlasts a call.
package fanout

import (
	"sync"
	"sync/atomic"
)

// width is how many parts run at a time: enough to fill a session's batches.
const width = 256

// Each calls part for every index below n, and returns the first error. A
// failure does not stop the other parts.
func Each(n int, part func(i int) error) error {
	if n == 1 {
		return part(0)
	}
	var (
		next    atomic.Int64
		first   atomic.Pointer[error]
		workers sync.WaitGroup
	)
	for range min(n, width) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				if err := part(i); err != nil {
					first.CompareAndSwap(nil, &err)
				}
			}
		})
	}
	workers.Wait()
	if err := first.Load(); err != nil {
		return *err
	}
	return nil
}
