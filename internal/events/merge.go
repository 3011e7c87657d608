package events

import (
	"slices"
	"time"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
)

const (
	// clearPatience is how long a clear waits to be made in every partition.
	clearPatience = 5 * time.Second
	// maxClears bounds the clears that are waiting, and those remembered afterwards.
	maxClears = 256
)

// merger puts the owners' streams into one order. It is pure.
//
// Within a partition the epochs give the order. A clear arrives in parts, one
// from each owner, and is passed on once, when every partition has made it.
// Meanwhile the events of the partitions that already have are held back, so
// that it stands at the right place for every key.
type merger struct {
	emit   func(*peerpb.OwnerEvent)
	epochs []int64 // the latest seen, by partition
	clears []*waitingClear
	passed []uint64 // the calls of the latest clears passed on
	// held and heldBytes measure what is waiting behind the clears.
	held, heldBytes int
}

type waitingClear struct {
	first   *peerpb.OwnerEvent
	since   clock.Instant
	made    []bool // by partition
	lacking int
	behind  []*peerpb.OwnerEvent
}

func (m *merger) add(e *peerpb.OwnerEvent, now clock.Instant) {
	switch {
	case isMissed(e):
		m.miss(e.Event.Reason)
	case !m.wellFormed(e):
		m.miss("a node sent an event that this one cannot place")
	case !m.advance(e):
		m.miss("an event was overtaken by those of its partition's next owner")
	case e.Event.Kind == pb.EventKind_EVENT_KIND_CLEAR:
		m.addClear(e, now)
	default:
		m.addChange(e)
	}
}

func (m *merger) wellFormed(e *peerpb.OwnerEvent) bool {
	return e.GetEvent() != nil && len(e.Partitions) > 0 && len(e.Partitions) == len(e.Epochs) && int(slices.Max(e.Partitions)) < len(m.epochs)
}

// advance records an event's epochs, and reports whether none was out of date.
func (m *merger) advance(e *peerpb.OwnerEvent) bool {
	current := true
	for i, p := range e.Partitions {
		current = current && e.Epochs[i] >= m.epochs[p]
		m.epochs[p] = max(m.epochs[p], e.Epochs[i])
	}
	return current
}

func (m *merger) addChange(e *peerpb.OwnerEvent) {
	for _, c := range slices.Backward(m.clears) {
		if !c.made[e.Partitions[0]] {
			continue
		}
		c.behind = append(c.behind, e)
		if m.held, m.heldBytes = m.held+1, m.heldBytes+e.SizeVT(); m.held > maxEvents || m.heldBytes > maxBytes {
			m.miss("too many events were waiting for a clear to finish")
		}
		return
	}
	m.emit(e)
}

func (m *merger) addClear(e *peerpb.OwnerEvent, now clock.Instant) {
	if slices.Contains(m.passed, e.Call) {
		m.miss("a clear went on after it had been reported")
		return
	}
	at := slices.IndexFunc(m.clears, func(c *waitingClear) bool { return c.first.Call == e.Call })
	if at < 0 {
		at = len(m.clears)
		m.clears = append(m.clears, &waitingClear{first: e, since: now, made: make([]bool, len(m.epochs)), lacking: len(m.epochs)})
	}
	c := m.clears[at]
	for _, p := range e.Partitions {
		if !c.made[p] {
			c.made[p] = true
			c.lacking--
		}
	}
	if len(m.clears) > maxClears || m.holdsAny(m.clears[at:], e.Partitions) {
		m.miss("clears overlapped, and could not be put in order with other events")
	}
	for len(m.clears) > 0 && m.clears[0].lacking == 0 {
		m.release()
	}
}

// holdsAny reports whether events of the partitions are waiting behind the clears.
func (m *merger) holdsAny(clears []*waitingClear, partitions []uint32) bool {
	listed := make([]bool, len(m.epochs))
	for _, p := range partitions {
		listed[p] = true
	}
	return slices.ContainsFunc(clears, func(c *waitingClear) bool {
		return slices.ContainsFunc(c.behind, func(e *peerpb.OwnerEvent) bool { return listed[e.Partitions[0]] })
	})
}

// release passes on the oldest clear, and what was waiting behind it.
func (m *merger) release() {
	c := m.clears[0]
	m.clears = slices.Delete(m.clears, 0, 1)
	if m.passed = append(m.passed, c.first.Call); len(m.passed) > maxClears {
		m.passed = m.passed[1:]
	}
	m.emit(c.first)
	for _, e := range c.behind {
		m.held, m.heldBytes = m.held-1, m.heldBytes-e.SizeVT()
		m.emit(e)
	}
}

// miss reports a loss. What is held goes first: it may be older than what was
// lost, and the watcher trusts whatever follows the missed event.
func (m *merger) miss(reason string) {
	for len(m.clears) > 0 {
		m.release()
	}
	m.emit(missed(reason))
}

// expire gives up on a clear whose call has failed half-way, or began before the watch.
func (m *merger) expire(now clock.Instant) {
	if len(m.clears) > 0 && now.Sub(m.clears[0].since) >= clearPatience {
		m.miss("a clear was not seen in every partition")
	}
}
