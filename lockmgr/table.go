package lockmgr

import (
	"cmp"
	"slices"
	"sync"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// entry is a lock in etcd, held or waiting.
type entry struct {
	key    string
	fence  int64
	queues []queueID
	// gone is closed when the lock has been deleted.
	gone chan struct{}
	// spare, if set, is a lease that is free once the lock has gone. The table's
	// mutex guards it.
	spare *lease
}

// table is the locks as they were in etcd at one revision. It does no I/O.
//
// It may lag, and is still safe to decide on. Once it has a lock, it has every
// earlier one that is not gone, and a lock that is gone never comes back.
type table struct {
	spares *spares

	mu       sync.Mutex
	revision int64
	// advanced is closed, and replaced, when revision changes.
	advanced chan struct{}
	entries  map[string]*entry
	queues   map[queueID][]*entry
}

func newTable(s *spares) *table {
	return &table{spares: s, advanced: make(chan struct{}), entries: map[string]*entry{}, queues: map[queueID][]*entry{}}
}

// replace makes the table match a listing.
func (t *table) replace(kvs []*mvccpb.KeyValue, revision int64) {
	listed := make(map[string]int64, len(kvs))
	for _, kv := range kvs {
		listed[string(kv.Key)] = kv.CreateRevision
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	for key, e := range t.entries {
		if listed[key] != e.fence {
			t.remove(e)
		}
	}
	for _, kv := range kvs {
		t.add(kv)
	}
	t.advance(revision)
}

// apply takes a watch's next events, of which there is at least one.
func (t *table) apply(events []*clientv3.Event) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, event := range events {
		if event.Type == clientv3.EventTypePut {
			t.add(event.Kv)
		} else if e := t.entries[string(event.Kv.Key)]; e != nil {
			t.remove(e)
		}
	}
	t.advance(events[len(events)-1].Kv.ModRevision)
}

func (t *table) advance(revision int64) {
	close(t.advanced)
	t.revision, t.advanced = revision, make(chan struct{})
}

func place(queue []*entry, fence int64) int {
	i, _ := slices.BinarySearchFunc(queue, fence, func(e *entry, fence int64) int { return cmp.Compare(e.fence, fence) })
	return i
}

func (t *table) add(kv *mvccpb.KeyValue) {
	if t.entries[string(kv.Key)] != nil {
		return // a pin changes nothing that matters here
	}
	e := &entry{key: string(kv.Key), fence: kv.CreateRevision, gone: make(chan struct{})}
	e.queues, _ = queuesOf(kv.Value)
	t.entries[e.key] = e
	for _, id := range e.queues {
		queue := t.queues[id]
		t.queues[id] = slices.Insert(queue, place(queue, e.fence), e)
	}
}

func (t *table) remove(e *entry) {
	delete(t.entries, e.key)
	for _, id := range e.queues {
		queue := t.queues[id]
		i := slices.Index(queue, e)
		if t.queues[id] = slices.Delete(queue, i, i+1); len(queue) == 1 {
			delete(t.queues, id)
		}
	}
	close(e.gone)
	if e.spare != nil {
		t.spares.put(*e.spare)
	}
}

// find returns the lock that was created at a revision, or nil if it has gone. If
// the table is not that far yet, it returns a channel on which to wait instead.
func (t *table) find(key string, fence int64) (*entry, <-chan struct{}) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.revision < fence {
		return nil, t.advanced
	}
	if e := t.entries[key]; e != nil && e.fence == fence {
		return e, nil
	}
	return nil, nil
}

// blocker returns the latest lock before a fence in any of the queues, or nil.
// Waiting for the latest means that a release wakes only the next in line.
func (t *table) blocker(behind []queueID, fence int64) *entry {
	t.mu.Lock()
	defer t.mu.Unlock()
	var latest *entry
	for _, id := range behind {
		queue := t.queues[id]
		if i := place(queue, fence); i > 0 && (latest == nil || queue[i-1].fence > latest.fence) {
			latest = queue[i-1]
		}
	}
	return latest
}

// bequeath has a lease used again once its lock has gone, through whichever Locker
// that happens. It reports false if the lock has gone already.
func (t *table) bequeath(e *entry, l lease) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	e.spare = &l
	return t.entries[e.key] == e
}
