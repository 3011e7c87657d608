package telemetry

import "time"

const (
	// hookBacklog is how many events may wait for the hook. Later ones are dropped.
	hookBacklog = 1024
	// hookPatience is how long Close gives the hook for those, so that a program
	// which exits straight after still hears that its node has stopped.
	hookPatience = time.Second
)

// EventKind is what happened.
type EventKind string

// The ring events.
const (
	Started     EventKind = "started"
	Joined      EventKind = "joined"
	NodeAdded   EventKind = "node_added"
	NodeRemoved EventKind = "node_removed"
	LeaseLost   EventKind = "lease_lost"
	Stopped     EventKind = "stopped"
)

// Event is a ring event, and the node that it is about.
type Event struct {
	Kind          EventKind
	Node, Address string
	Time          time.Time
}

// Emit counts an event and queues it for the hook. It never blocks.
func (t *Telemetry) Emit(kind EventKind, node, address string) {
	t.events.WithLabelValues(string(kind)).Inc()
	if t.hook == nil {
		return
	}
	select {
	case t.hook.queue <- Event{Kind: kind, Node: node, Address: address, Time: time.Now()}:
	default:
		t.droppedEvents.Inc()
	}
}

// Close ends the hook's goroutine. No event may be emitted after it.
func (t *Telemetry) Close() {
	if t.hook == nil || t.closed.Swap(true) {
		return
	}
	close(t.hook.queue)
	select {
	case <-t.hook.done:
	case <-time.After(hookPatience):
	}
}

type hook struct {
	queue chan Event
	done  chan struct{}
}

func startHook(call func(Event)) *hook {
	h := &hook{queue: make(chan Event, hookBacklog), done: make(chan struct{})}
	go func() {
		defer close(h.done)
		for e := range h.queue {
			call(e)
		}
	}()
	return h
}
