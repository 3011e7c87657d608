package owner

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/guard"
	"github.com/freshline-cache/freshline/internal/store"
	"github.com/freshline-cache/freshline/levels"
	"github.com/freshline-cache/freshline/membership"
)

type role uint8

const (
	absent role = iota
	backingUp
	owning
)

// partition is one partition's state on this node.
// What every operation needs comes first, to share a cache line or two.
type partition struct {
	mu   sync.Mutex // guards the partition in every hierarchy, and the fields below
	id   uint32     // constant
	role role
	// owned is the epoch while the role is owning, and otherwise zero, for those
	// who cannot take mu.
	owned atomic.Int64
	epoch int64 // of the latest owner that this node has heard from or been
	guard *guard.Guard
	ownership
	replica

	// placing is set while a goroutine changes the partition's owner or backups.
	placing atomic.Bool
	// recording is held, before mu, while the partition's keys in etcd are written.
	recording sync.Mutex
}

// ownership is the state of a partition that this node owns.
type ownership struct {
	// moving is set once the claim may have moved: nothing is answered.
	moving bool
	// stays is set if the hand-over lists this node as a backup.
	stays bool
	turns map[guard.Target]*turn
	// frozen is set while the partition is being handed over: changes wait until
	// it is closed, and no copy is granted.
	frozen   chan struct{}
	revision uint64
	loaders  map[guard.Target]*waitlist
	wides    []*wide
	backups  []*backup
	tenure   *membership.Tenure
	// retryAt is when to go on placing the partition, after a failure.
	retryAt   clock.Instant
	deepReads []*deepRead
}

// turn is a key's exclusive right to be changed, held across waits.
type turn struct {
	done chan struct{}
	// stores and tags describe the entry that the change is going to store.
	stores bool
	tags   []string
	// From when the store has the change until the backups have it too, readers
	// are shown the old entry: nobody sees a value that a crash could take back.
	masks    *levels.Hierarchy // the generation that old is from; nil until then
	hadEntry bool
	old      store.Entry
	// reservation is set while the turn is only held for a put that is to come.
	reservation *reservation
}

// wide is a change to tags or to a whole cache that is under way.
type wide struct {
	done  chan struct{}
	cache string
	tags  []string
	all   bool
}

func (w *wide) covers(cache string, tags []string) bool {
	return w.cache == cache && (w.all || slices.ContainsFunc(tags, func(tag string) bool { return slices.Contains(w.tags, tag) }))
}

// wideOver returns a wide change under way that covers an entry with the tags.
func (p *partition) wideOver(cache string, tags []string) *wide {
	for _, w := range p.wides {
		if w.covers(cache, tags) {
			return w
		}
	}
	return nil
}

// settled reports whether no change that would affect the entry is under way, so
// that it may be copied.
func (p *partition) settled(key guard.Target, tags []string) bool {
	return p.frozen == nil && p.turns[key] == nil && p.wideOver(key.Cache, tags) == nil
}

// deepRead is a read of Redis, which is made without the partition's lock.
type deepRead struct {
	key guard.Target
	// raced is set if a change that may affect the key overlapped with the read.
	raced bool
}

// overtake records that a change of a key, or a wide change in its cache if it
// has no name, begins or ends.
func (p *partition) overtake(changed guard.Target) {
	for _, r := range p.deepReads {
		r.raced = r.raced || r.key == changed || (changed.Name == "" && r.key.Cache == changed.Cache)
	}
}

func (p *partition) fence() levels.Fence { return levels.Fence{Partition: p.id, Epoch: p.epoch} }

// underWay returns what closes when the changes that are now under way end.
func (p *partition) underWay() []chan struct{} {
	var done []chan struct{}
	for _, t := range p.turns {
		done = append(done, t.done)
	}
	for _, w := range p.wides {
		done = append(done, w.done)
	}
	return done
}

func (e *Engine) takeTurn(p *partition, key guard.Target) *turn {
	t := &turn{done: make(chan struct{})}
	if p.turns == nil {
		p.turns = map[guard.Target]*turn{}
	}
	p.turns[key] = t
	p.overtake(key)
	e.turns.Add(1)
	return t
}

func (e *Engine) endTurn(p *partition, key guard.Target, t *turn) {
	if p.turns[key] == t {
		delete(p.turns, key)
		p.overtake(key)
	}
	e.turns.Add(-1)
	close(t.done)
}

// awaitAll waits for channels to be closed, and reports false if the engine
// closes first.
func (e *Engine) awaitAll(channels []chan struct{}) bool {
	for _, c := range channels {
		select {
		case <-c:
		case <-e.ctx.Done():
			return false
		}
	}
	return true
}
