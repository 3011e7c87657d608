package front

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	peerpb "github.com/freshline-cache/freshline/gen/freshline/peer/v1"
	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/owner"
)

// walk is one pass over a selection. The owners, and each node's local level, list
// their keys in one order, so merging the lists finds each key once and takes
// memory for one page of each.
type walk struct {
	*Query
	keysOnly bool
	// order is the partitions, grouped by who owned them at the start so that one
	// request covers many. rank is its inverse.
	order []uint32
	rank  []int
	// named has the selection's keys by partition.
	named map[uint32][]string
}

// position is a place in a walk's order.
type position struct {
	rank int
	key  string
}

func (p position) compare(other position) int {
	return cmp.Or(cmp.Compare(p.rank, other.rank), strings.Compare(p.key, other.key))
}

// list is one of the lists that are merged.
type list struct {
	// next returns a page, which may be empty, or io.EOF.
	next  func(context.Context) ([]*peerpb.Listed, error)
	page  []*peerpb.Listed
	head  position
	ended bool
}

// walk visits each selected key that has an entry, in the nearest level that has it.
func (q *Query) walk(ctx context.Context, keysOnly bool, visit func(*peerpb.Listed) error) error {
	return q.merge(ctx, keysOnly, !q.c.Held(q.level), visit)
}

// merge is walk, with or without the shared levels.
func (q *Query) merge(ctx context.Context, keysOnly, shared bool, visit func(*peerpb.Listed) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	ring, _ := q.f.cfg.Router.Ring()
	if len(ring.Owners) == 0 {
		return fault.New(fault.Unreachable, "the node is not in a cluster at the moment")
	}
	w := q.plan(ring, keysOnly)
	var lists []*list
	if q.c.Local.In(q.level) {
		for _, node := range ring.Nodes {
			lists = append(lists, &list{next: (&localList{walk: w, node: node}).next})
		}
	}
	if shared {
		lists = append(lists, &list{next: (&ownedList{walk: w}).next})
	}
	for last := (position{}); ; {
		var first *list
		for _, l := range lists {
			if err := w.skip(ctx, l, last); err != nil {
				return err
			}
			if !l.ended && (first == nil || l.head.compare(first.head) < 0) {
				first = l
			}
		}
		if first == nil {
			return nil
		}
		last = first.head
		if err := visit(first.page[0]); err != nil {
			return err
		}
	}
}

func (q *Query) plan(ring *pb.Ring, keysOnly bool) *walk {
	w := &walk{Query: q, keysOnly: keysOnly, rank: make([]int, len(ring.Owners)), named: map[uint32][]string{}}
	for _, key := range q.keys {
		p := q.f.cfg.Engine.PartitionOf(key)
		w.named[p] = append(w.named[p], key)
	}
	for p := range uint32(len(ring.Owners)) {
		if len(q.keys) == 0 || len(w.named[p]) > 0 {
			w.order = append(w.order, p)
		}
	}
	slices.SortStableFunc(w.order, func(a, b uint32) int { return cmp.Compare(ring.Owners[a], ring.Owners[b]) })
	for i, p := range w.order {
		w.rank[p] = i
	}
	return w
}

func (w *walk) positionOf(l *peerpb.Listed) position {
	key := l.GetEntry().GetKey()
	return position{rank: w.rank[w.f.cfg.Engine.PartitionOf(key)], key: key}
}

// skip moves a list on to its first entry after last.
func (w *walk) skip(ctx context.Context, l *list, last position) (err error) {
	for !l.ended && l.head.compare(last) <= 0 {
		if len(l.page) > 0 {
			l.page = l.page[1:]
		}
		for len(l.page) == 0 {
			if err := ctx.Err(); err != nil {
				return fault.From(err)
			}
			if l.page, err = l.next(ctx); errors.Is(err, io.EOF) {
				l.ended = true
				return nil
			} else if err != nil {
				return err
			}
		}
		l.head = w.positionOf(l.page[0])
	}
	return nil
}

// listing returns the request for what comes after a position, up to a rank.
func (w *walk) listing(after position, end int, level uint32) *peerpb.Listing {
	l := &peerpb.Listing{Cache: w.c.Name, Partitions: w.order[after.rank:end], After: after.key, Prefix: w.prefix, Level: level, KeysOnly: w.keysOnly}
	for _, p := range l.Partitions {
		l.Keys = append(l.Keys, w.named[p]...)
	}
	return l
}

// persist calls try, with the ring of the moment, until it gets an answer or the
// query's patience is over.
func (w *walk) persist(ctx context.Context, try func(ring *pb.Ring, left time.Duration) error) error {
	deadline := clock.Now().Add(w.patience(ctx))
	for pause := minPause; ; pause = min(2*pause, maxPause) {
		ring, replaced := w.f.cfg.Router.Ring()
		err := try(ring, deadline.Sub(clock.Now()))
		if !fault.Is(err, fault.NotOwner) && !fault.Is(err, fault.Unreachable) {
			return err
		}
		if err := w.f.cfg.Router.Pause(ctx, replaced, pause, deadline, err); err != nil {
			return err
		}
	}
}

// ownedList is the shared levels, each partition from whoever owns it by then.
type ownedList struct {
	*walk
	at position
}

func (o *ownedList) next(ctx context.Context) (page []*peerpb.Listed, err error) {
	if o.at.rank >= len(o.order) {
		return nil, io.EOF
	}
	var node *pb.RingNode
	err = o.persist(ctx, func(ring *pb.Ring, left time.Duration) error {
		node = ownerIn(ring, o.order[o.at.rank])
		level, ok := o.levelAt(node.GetName())
		if !ok {
			o.at = position{rank: o.at.rank + 1}
			return nil
		}
		if node == nil {
			return fault.New(fault.Unreachable, "some partitions have no owner at the moment")
		}
		ctx, cancel := context.WithTimeout(ctx, left)
		defer cancel()
		resp, err := o.ask(ctx, node, o.listing(o.at, o.runEnd(ring, node), level))
		if err == nil {
			page, o.at = resp.Entries, position{rank: o.at.rank + int(resp.Finished), key: resp.After}
		}
		return unreachable(node, err)
	})
	return page, o.tolerate(ctx, node.GetName(), err)
}

// runEnd returns the rank at which a request to node is to stop.
func (o *ownedList) runEnd(ring *pb.Ring, node *pb.RingNode) int {
	end := o.at.rank
	for keys := 0; end < len(o.order) && keys < owner.PageEntries && ownerIn(ring, o.order[end]) == node; end++ {
		keys += len(o.named[o.order[end]])
	}
	return end
}

func (o *ownedList) ask(ctx context.Context, node *pb.RingNode, l *peerpb.Listing) (*peerpb.ListOwnedResponse, error) {
	peer, err := o.f.peer(node)
	switch {
	case err != nil:
		return nil, err
	case peer == nil:
		return o.f.cfg.Engine.List(ctx, l)
	default:
		return peer.ListOwned(ctx, &peerpb.ListOwnedRequest{Listing: l})
	}
}

// localList is one node's local level. It comes on a stream, because that level
// has no index by partition and should be sorted only once.
type localList struct {
	*walk
	node *pb.RingNode
	at   position
	// receive and hangUp are set while a stream is open.
	receive func() ([]*peerpb.Listed, error)
	hangUp  context.CancelFunc
}

func (l *localList) next(ctx context.Context) (page []*peerpb.Listed, err error) {
	err = l.persist(ctx, func(ring *pb.Ring, left time.Duration) (err error) {
		i := slices.IndexFunc(ring.Nodes, func(n *pb.RingNode) bool { return n.Id == l.node.Id })
		if (i < 0 && len(ring.Owners) > 0) || l.failed(l.node.Name, 0) {
			return io.EOF // a node that has left took its local level with it
		}
		if page, err = l.read(ctx, left); err == nil || errors.Is(err, io.EOF) {
			return err
		}
		l.hangUp()
		l.receive = nil
		if i >= 0 && ring.Nodes[i].Stopping && ctx.Err() == nil {
			return io.EOF
		}
		return unreachable(l.node, err)
	})
	if len(page) > 0 {
		l.at = l.positionOf(page[len(page)-1])
	}
	return page, l.tolerate(ctx, l.node.Name, err)
}

func (l *localList) read(ctx context.Context, left time.Duration) ([]*peerpb.Listed, error) {
	if l.receive == nil {
		ctx, l.hangUp = context.WithCancel(ctx)
	}
	defer time.AfterFunc(left, l.hangUp).Stop()
	if l.receive == nil {
		if err := l.open(ctx); err != nil {
			return nil, err
		}
	}
	return l.receive()
}

func (l *localList) open(ctx context.Context) error {
	listing := l.listing(l.at, len(l.order), 0)
	peer, err := l.f.peer(l.node)
	if err != nil {
		return err
	}
	if peer == nil {
		l.receive, err = l.f.ListLocal(listing)
		return err
	}
	stream, err := peer.ListLocal(ctx, &peerpb.ListLocalRequest{Listing: listing})
	l.receive = func() ([]*peerpb.Listed, error) {
		resp, err := stream.Recv()
		return resp.GetEntries(), err
	}
	return err
}
