// Package events carries a cache's changes from their owners to watchers.
//
// An owner publishes to its Topic. The node that took a Watch call subscribes to
// the topic of every node, and merges what they send into one ordered stream.
// Every buffer on the way is bounded, and every loss becomes a missed event.
package events

import (
	"bytes"
	"context"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
)

// Topic is the events of one generation of a cache on one node.
type Topic struct {
	// used is set before subscribers is read, and read after it is replaced. So
	// an event either reaches a new subscriber, or makes it late.
	used        atomic.Bool
	subscribers atomic.Pointer[[]*subscriber] // nil if there are none
	editing     sync.Mutex                    // held to replace subscribers
	closed      chan struct{}
}

type subscriber struct {
	watch *pb.WatchRequest
	queue *Queue
}

// NewTopic returns a topic without subscribers.
func NewTopic() *Topic { return &Topic{closed: make(chan struct{})} }

// Close ends the subscriptions, since the generation is over. Call it once.
func (t *Topic) Close() { close(t.closed) }

// Watched reports whether the topic has subscribers. If not, the caller may
// leave out an event: it counts as published.
func (t *Topic) Watched() bool { return t.audience() != nil }

func (t *Topic) audience() []*subscriber {
	if !t.used.Load() {
		t.used.Store(true)
	}
	if s := t.subscribers.Load(); s != nil {
		return *s
	}
	return nil
}

// Change is what happened to a key.
type Change struct {
	Kind      pb.EventKind
	Key       string
	Value     []byte
	Revision  uint64
	Partition uint32
	Epoch     int64
}

// Publish reports a change, and copies what it keeps. It does not wait for any
// subscriber, and without one it takes no lock and allocates nothing.
func (t *Topic) Publish(c Change) {
	var bare, full *peerpb.OwnerEvent
	for _, s := range t.audience() {
		if !strings.HasPrefix(c.Key, s.watch.GetPrefix()) {
			continue
		}
		e, value := &bare, []byte(nil)
		if s.watch.GetWithValues() {
			e, value = &full, c.Value
		}
		if *e == nil {
			*e = &peerpb.OwnerEvent{
				Event:      &pb.Event{Kind: c.Kind, Key: strings.Clone(c.Key), Revision: c.Revision, Value: bytes.Clone(value)},
				Partitions: []uint32{c.Partition}, Epochs: []int64{c.Epoch},
			}
		}
		s.queue.add(*e)
	}
}

// PublishClear reports this node's part of a call that clears tags, or
// everything if there are none. It takes over the slices.
func (t *Topic) PublishClear(call uint64, tags []string, partitions []uint32, epochs []int64) {
	e := &peerpb.OwnerEvent{Event: &pb.Event{Kind: pb.EventKind_EVENT_KIND_CLEAR, Tags: tags}, Partitions: partitions, Epochs: epochs, Call: call}
	for _, s := range t.audience() {
		s.queue.add(e)
	}
}

// Send takes one message of a stream.
type Send func(*peerpb.SubscribeResponse) error

// Subscribe sends the messages of a subscription until it fails. Once finish is
// closed, it sends what is left and returns nil.
func (t *Topic) Subscribe(ctx context.Context, watch *pb.WatchRequest, finish <-chan struct{}, send Send) error {
	s := &subscriber{watch: watch, queue: newQueue()}
	t.edit(func(all []*subscriber) []*subscriber { return append(all, s) })
	defer t.edit(func(all []*subscriber) []*subscriber {
		return slices.DeleteFunc(all, func(other *subscriber) bool { return other == s })
	})
	if err := send(&peerpb.SubscribeResponse{Late: t.used.Load()}); err != nil {
		return err
	}
	for finishing := false; ; {
		select {
		case <-ctx.Done():
			return fault.From(ctx.Err())
		case <-t.closed:
			return fault.New(fault.Unreachable, "the cache was emptied by a new definition, or deleted")
		case <-finish:
			finishing = true
		case <-s.queue.Ready():
		}
		if batch := s.queue.Take(); len(batch) > 0 {
			if err := send(&peerpb.SubscribeResponse{Events: batch}); err != nil {
				return err
			}
		} else if finishing {
			return nil
		}
	}
}

func (t *Topic) edit(change func([]*subscriber) []*subscriber) {
	t.editing.Lock()
	defer t.editing.Unlock()
	var all []*subscriber
	if current := t.subscribers.Load(); current != nil {
		all = slices.Clone(*current)
	}
	if all = change(all); len(all) == 0 {
		t.subscribers.Store(nil)
	} else {
		t.subscribers.Store(&all)
	}
}
