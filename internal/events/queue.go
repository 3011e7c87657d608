package events

import (
	"sync"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
)

const (
	// maxEvents and maxBytes bound a queue, and what waits behind clears. One
	// event may be larger than maxBytes if it is alone.
	maxEvents = 8192
	maxBytes  = 8 << 20
	// batchBytes bounds a batch of more than one event.
	batchBytes = 1 << 20
)

// Queue is a bounded buffer with one reader. Adding to it never waits for that
// reader: what does not fit is replaced by a missed event.
type Queue struct {
	ready chan struct{}

	mu     sync.Mutex
	events []*peerpb.OwnerEvent
	bytes  int
}

func newQueue() *Queue { return &Queue{ready: make(chan struct{}, 1)} }

// Ready receives when Take may have something.
func (q *Queue) Ready() <-chan struct{} { return q.ready }

func missed(reason string) *peerpb.OwnerEvent {
	return &peerpb.OwnerEvent{Event: &pb.Event{Kind: pb.EventKind_EVENT_KIND_MISSED, Reason: reason}}
}

func isMissed(e *peerpb.OwnerEvent) bool {
	return e.GetEvent().GetKind() == pb.EventKind_EVENT_KIND_MISSED
}

func (q *Queue) add(e *peerpb.OwnerEvent) {
	size := e.SizeVT()
	q.mu.Lock()
	defer q.mu.Unlock()
	if n := len(q.events); n > 0 {
		full := n >= maxEvents || q.bytes+size > maxBytes
		switch {
		case (full || isMissed(e)) && isMissed(q.events[n-1]):
			return // that one has yet to be read, so it covers this loss too
		case full:
			e = missed("the watcher fell behind")
			size = e.SizeVT()
		}
	}
	q.events, q.bytes = append(q.events, e), q.bytes+size
	q.signal()
}

func (q *Queue) signal() {
	select {
	case q.ready <- struct{}{}:
	default:
	}
}

// Take removes the next batch, which may be empty. Its events are shared, and
// must not be changed.
func (q *Queue) Take() []*peerpb.OwnerEvent {
	q.mu.Lock()
	defer q.mu.Unlock()
	var batch []*peerpb.OwnerEvent
	for taken := 0; len(q.events) > 0; {
		e := q.events[0]
		size := e.SizeVT()
		if taken += size; taken > batchBytes && len(batch) > 0 {
			q.signal()
			return batch
		}
		batch = append(batch, e)
		q.events[0] = nil
		q.events, q.bytes = q.events[1:], q.bytes-size
	}
	q.events = nil
	return batch
}
