// Package route sends each operation to its key's owner, and sends it again
// while that is harmless and there is time. SDKs and nodes use it alike.
package route

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"google.golang.org/grpc"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/holder"
	"github.com/freshline-cache/freshline/shard"
)

// Runner runs an operation that is due by the deadline.
type Runner func(ctx context.Context, op *pb.Operation, deadline clock.Instant) (holder.Reply, error)

// Config says how a router reaches nodes.
type Config struct {
	// Dial returns a lazy connection. If it is nil no node is dialled, and every
	// operation goes through Detour.
	Dial func(address string) (*grpc.ClientConn, error)
	// Method is the full name of the Connect RPC.
	Method string
	// Holder, if set, is given a lease on each session.
	Holder *holder.Holder
	// Self is the id of the node that this router is in, and Local runs the
	// operations that it owns.
	Self  uint64
	Local Runner
	// Detour, if set, runs an operation whose owner cannot be reached directly.
	Detour Runner
	// Stale, if set, is told that the ring seems out of date. It must not block.
	Stale func()
}

// Router knows the ring and holds the sessions with its nodes.
type Router struct {
	cfg   Config
	table atomic.Pointer[table]

	mu      sync.Mutex // guards closed and the replacement of table
	closed  bool
	closing sync.WaitGroup
}

// table is one ring, with a link for each of its nodes.
type table struct {
	ring     *pb.Ring
	links    []*link
	replaced chan struct{}
}

// New returns a router that knows no ring yet.
func New(cfg Config) *Router {
	r := &Router{cfg: cfg}
	r.table.Store(&table{ring: &pb.Ring{}, replaced: make(chan struct{})})
	return r
}

// Ring returns the current ring, which must not be changed, and a channel that
// is closed when it is replaced.
func (r *Router) Ring() (*pb.Ring, <-chan struct{}) {
	t := r.table.Load()
	return t.ring, t.replaced
}

// SetRing takes over a ring, unless it is older than the current one.
func (r *Router) SetRing(ring *pb.Ring) {
	r.mu.Lock()
	defer r.mu.Unlock()
	old := r.table.Load().ring
	if r.closed || (ring.GetCluster() == old.Cluster && ring.GetRevision() <= old.Revision) {
		return
	}
	if len(ring.GetOwners()) > 0 && int(slices.Max(ring.Owners)) <= len(ring.Nodes) {
		r.replace(ring)
	}
}

func (r *Router) replace(ring *pb.Ring) {
	old := r.table.Load()
	next := &table{ring: ring, replaced: make(chan struct{})}
	for _, node := range ring.Nodes {
		l := old.link(node.Id)
		if l == nil {
			l = r.newLink(node)
		}
		next.links = append(next.links, l)
	}
	r.table.Store(next)
	close(old.replaced)
	for _, l := range old.links {
		if next.link(l.node.Id) == nil {
			r.closing.Go(l.close)
		}
	}
}

func (t *table) link(node uint64) *link {
	for _, l := range t.links {
		if l.node.Id == node {
			return l
		}
	}
	return nil
}

// owner returns a key's partition and the link to its owner, if it has one.
func (t *table) owner(key string) (uint32, *link) {
	if len(t.ring.Owners) == 0 {
		return 0, nil
	}
	partition := shard.Partition(shard.Hash(key), len(t.ring.Owners))
	if place := t.ring.Owners[partition]; place > 0 {
		return uint32(partition), t.links[place-1]
	}
	return uint32(partition), nil
}

// Owner returns the id of a key's owner, or zero if none is known.
func (r *Router) Owner(key string) uint64 {
	if _, l := r.table.Load().owner(key); l != nil && key != "" {
		return l.node.Id
	}
	return 0
}

// Conn returns the connection to a node, for calls outside the session.
func (r *Router) Conn(node uint64) (*grpc.ClientConn, error) {
	l := r.table.Load().link(node)
	if l == nil || r.cfg.Dial == nil {
		return nil, fault.New(fault.Unreachable, "the node has left the cluster")
	}
	return l.connection()
}

// Connected reports whether a session with the node is open.
func (r *Router) Connected(node uint64) bool {
	l := r.table.Load().link(node)
	return l != nil && l.stream.Load() != nil
}

// Close says goodbye on every session and waits for the router's goroutines.
func (r *Router) Close() {
	r.mu.Lock()
	if !r.closed {
		r.closed = true
		r.replace(&pb.Ring{})
	}
	r.mu.Unlock()
	r.closing.Wait()
}

func (r *Router) isClosed() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.closed
}
