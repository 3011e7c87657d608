// Package admit decides whether a node takes more work. Each class of work has
// places of its own, so that a flood of one cannot keep out another.
package admit

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/memlimit"
)

// Class is a kind of work.
type Class int

// The classes. Only those before Change are refused under pressure: a refused
// Change may leave a stale value, a refused Finish keeps others waiting, and a
// refused Probe gets the node restarted. Health needs no credentials, so its
// classes hold nothing else.
const (
	Read  Class = iota
	Wait        // may wait for a load, a lock or events
	Store       // adds entries
	Query       // streams entries
	Session
	Change      // follows or precedes a change of the database
	Finish      // renews or ends what is open, or looks after the node
	Probe       // asks once for the node's health
	HealthWatch // follows the node's health, and stays for ever
	classes
)

func (c Class) String() string {
	return [classes]string{"reads", "waiting calls", "writes", "queries", "sessions", "changes", "renewals and releases", "health checks", "health watches"}[c]
}

func (c Class) label() string {
	return [classes]string{"read", "wait", "store", "query", "session", "change", "finish", "health_check", "health_watch"}[c]
}

// bound is what a refusal ran into.
type bound int

const (
	ofMemory bound = iota
	ofPlaces
	ofBytes
	ofArrivals
	bounds
)

func (b bound) label() string { return [bounds]string{"memory", "places", "bytes", "arrivals"}[b] }

const (
	// Window is how much a caller can send on a stream before the node reads it.
	Window = 256 << 10
	// turnTime is how long a slow sender keeps others from being received. A Store
	// waits twice that for its turn.
	turnTime = time.Second
)

type lane struct {
	places  int64
	taken   atomic.Int64
	turns   chan struct{}
	refused [bounds]atomic.Uint64
}

// Gate is one node's account of the work in flight.
type Gate struct {
	lanes               [classes]lane
	bytes, queued       atomic.Int64
	maxBytes, maxQueued int64
	pressure            atomic.Int32
}

// New returns the gate of a node with so many bytes of memory.
func New(memory int64) *Gate {
	g := &Gate{maxBytes: memory / 8, maxQueued: memory / 4 / Window}
	for c := range g.lanes {
		g.lanes[c].places = memory / (64 << 10)
		g.lanes[c].turns = make(chan struct{}, max(memory/(32<<20), 4))
	}
	g.lanes[Session].places = memory / (512 << 10)
	g.lanes[Query].places = memory / (4 << 20)
	g.lanes[HealthWatch].places = memory / (1 << 20)
	return g
}

func (g *Gate) refuse(c Class, b bound, format string, args ...any) error {
	g.lanes[c].refused[b].Add(1)
	return fault.New(fault.Overloaded, format+"; slow down, or raise --max-memory", args...)
}

// EachRefusal reports how often each class has been refused at each bound, also
// if never.
func (g *Gate) EachRefusal(report func(class, bound string, n uint64)) {
	for c := range classes {
		for b := range bounds {
			report(c.label(), b.label(), g.lanes[c].refused[b].Load())
		}
	}
}

// SetPressure tells the gate how short of memory the process is.
func (g *Gate) SetPressure(p memlimit.Pressure) { g.pressure.Store(int32(p)) }

// Pressed reports whether Room may refuse.
func (g *Gate) Pressed() bool { return memlimit.Pressure(g.pressure.Load()) != memlimit.Normal }

// Room refuses a class that the process has no memory for.
func (g *Gate) Room(c Class) error {
	p := memlimit.Pressure(g.pressure.Load())
	if (p == memlimit.High && (c == Store || c == Query)) || (p == memlimit.Critical && c < Change) {
		return g.refuse(c, ofMemory, "the node is too short of memory to take %v", c)
	}
	return nil
}

// Enter takes a place, which Leave gives back.
func (g *Gate) Enter(c Class) error {
	if err := g.Room(c); err != nil {
		return err
	}
	l := &g.lanes[c]
	if l.taken.Add(1) > l.places {
		l.taken.Add(-1)
		return g.refuse(c, ofPlaces, "the node already serves %d %v", l.places, c)
	}
	return nil
}

// Leave undoes Enter.
func (g *Gate) Leave(c Class) { g.lanes[c].taken.Add(-1) }

// small requests are paid for by their place, and so pass large ones.
const small = 4 << 10

// Hold accounts for a request's bytes until Release. A request that is alone is
// taken whatever its size, or it could never succeed.
func (g *Gate) Hold(c Class, bytes int) error {
	if bytes <= small {
		return nil
	}
	limit := g.maxBytes
	if c == Change {
		limit *= 2
	}
	if held := g.bytes.Add(int64(bytes)); held > limit && held > int64(bytes) && c != Finish {
		g.bytes.Add(-int64(bytes))
		return g.refuse(c, ofBytes, "the node has too many bytes of requests in flight")
	}
	return nil
}

// Release undoes Hold.
func (g *Gate) Release(bytes int) {
	if bytes > small {
		g.bytes.Add(-int64(bytes))
	}
}

// Receive calls receive when it is the caller's turn. gRPC tells a message's size
// only once all of it is in memory, so what can be bounded is how many are being
// received. Those that wait take a Window each at most.
func (g *Gate) Receive(ctx context.Context, c Class, receive func() error) error {
	turns := g.lanes[c].turns
	select {
	case turns <- struct{}{}:
	default:
		if err := g.awaitTurn(ctx, c); err != nil {
			return err
		}
	}
	slow := time.AfterFunc(turnTime, func() { <-turns })
	defer func() {
		if slow.Stop() {
			<-turns
		}
	}()
	return receive()
}

func (g *Gate) awaitTurn(ctx context.Context, c Class) error {
	var giveUp <-chan time.Time
	if c < Change {
		defer g.queued.Add(-1)
		if g.queued.Add(1) > g.maxQueued {
			return g.tooManyArriving(c)
		}
		giveUp = time.After(2 * turnTime)
	}
	select {
	case g.lanes[c].turns <- struct{}{}:
		return nil
	case <-giveUp:
		return g.tooManyArriving(c)
	case <-ctx.Done():
		return fault.From(ctx.Err())
	}
}

func (g *Gate) tooManyArriving(c Class) error {
	return g.refuse(c, ofArrivals, "more values are arriving than the node can receive")
}
