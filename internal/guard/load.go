package guard

import (
	"slices"
	"time"

	"github.com/freshline-cache/freshline/internal/clock"
)

// maxLoads bounds the loads of one key. Callers past it share the last one's id.
const maxLoads = 64

// Load describes a read of the source that may end in a fill.
type Load struct {
	ID ID
	// Tags are those that the entry will carry.
	Tags []string
	// Node is the node whose local level alone will hold the value, or zero.
	// Only loads for the same node are merged.
	Node uint64
}

type load struct {
	Load
	began clock.Instant
}

func (l load) cost(key Target) int {
	n := cost(key)
	for _, tag := range l.Tags {
		n += 16 + len(tag)
	}
	return n
}

// BeginLoad records a load and returns the id that its fill must show. It
// refuses while the key cannot be cached, or if there is no room.
func (g *Guard) BeginLoad(key Target, l Load, now clock.Instant) (ID, bool) {
	if g.Cold(now) || g.Writing(key, l.Tags, now) {
		return ID{}, false
	}
	loads, next := g.loads[key], load{Load: l, began: now}
	if len(loads) >= maxLoads {
		// Nothing has touched the key since any of these began, so an id that
		// is live for one caller is as good for another.
		last := loads[len(loads)-1]
		return last.ID, last.Node == l.Node && slices.Equal(last.Tags, l.Tags)
	}
	if g.loadBytes+next.cost(key) > g.cfg.Budget {
		return ID{}, false
	}
	g.loadBytes += next.cost(key)
	put(&g.loads, key, append(loads, next))
	return l.ID, true
}

// Loading returns until when it is worth waiting for another caller's load of
// the key, or zero if it is not.
func (g *Guard) Loading(key Target, node uint64, patience time.Duration, now clock.Instant) clock.Instant {
	for _, l := range slices.Backward(g.loads[key]) {
		if until := l.began.Add(min(patience, Memory)); l.Node == node && now < until {
			return until
		}
	}
	return 0
}

// Live returns the load with this id, unless something has cancelled it.
func (g *Guard) Live(key Target, id ID, now clock.Instant) (Load, bool) {
	for _, l := range g.loads[key] {
		if l.ID == id && now < l.began.Add(Memory) {
			return l.Load, true
		}
	}
	return Load{}, false
}

// AbandonLoad forgets one load.
func (g *Guard) AbandonLoad(key Target, id ID) {
	g.dropLoads(key, func(l load) bool { return l.ID == id })
}

// Filled forgets every load of the key for the node, since one has been stored.
func (g *Guard) Filled(key Target, node uint64) {
	g.dropLoads(key, func(l load) bool { return l.Node == node })
}

// CancelLoads cancels the loads that a target covers.
func (g *Guard) CancelLoads(t Target) {
	if t.Scope == Key {
		g.dropLoads(t, func(load) bool { return true })
		return
	}
	for key := range g.loads {
		if key.Cache == t.Cache {
			g.dropLoads(key, func(l load) bool { return t.Scope == All || slices.Contains(l.Tags, t.Name) })
		}
	}
}

func (g *Guard) dropLoads(key Target, match func(load) bool) {
	loads, ok := g.loads[key]
	if !ok {
		return
	}
	loads = slices.DeleteFunc(loads, func(l load) bool {
		if !match(l) {
			return false
		}
		g.loadBytes -= l.cost(key)
		return true
	})
	if len(loads) == 0 {
		delete(g.loads, key)
	} else {
		g.loads[key] = loads
	}
}
