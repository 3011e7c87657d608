package fanout

import "sync"

// Background is the work that goes on after its call has returned. It is safe
// for concurrent use.
type Background struct {
	// Limit bounds the work that is under way. It is set before first use.
	Limit int

	mu      sync.Mutex
	running int
	closed  bool
	workers sync.WaitGroup
}

// Go starts work, unless there is too much of it or b has closed.
func (b *Background) Go(work func()) {
	if b.Admit() {
		go func() {
			defer b.Done()
			work()
		}()
	}
}

// Admit reports whether there is room for more work. If so, Done must be called.
func (b *Background) Admit() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed || b.running == b.Limit {
		return false
	}
	b.running++
	b.workers.Add(1)
	return true
}

// Done ends work that was admitted.
func (b *Background) Done() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.running--
	b.workers.Done()
}

// Close admits no more work, and waits for what is under way.
func (b *Background) Close() {
	b.mu.Lock()
	b.closed = true
	b.mu.Unlock()
	b.workers.Wait()
}
