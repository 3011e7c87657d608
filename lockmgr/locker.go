// Package lockmgr locks sets of keys in etcd.
//
//	locker := lockmgr.New(client, "/myapp/locks/", lockmgr.Options{})
//	defer locker.Close()
//	lock, err := locker.Acquire(ctx, lockmgr.Request{Keys: []string{"a", "b"}, Wait: time.Second})
//	if err != nil { ... }
//	defer locker.Release(ctx, lock)
//
// A lock is one etcd key, whose value lists all that it locks. It is held once
// every conflicting lock with a lower revision has gone. So locks are granted in
// order of arrival, none can deadlock or starve, and acquiring and releasing are
// one write each, however many keys there are and however long the queue is.
//
// From its first Acquire on, a Locker follows its prefix with one watch, which
// tells all of its waiters when their turn has come.
package lockmgr

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// The bounds of a Request.
const (
	MaxKeys    = 100
	DefaultTTL = 10 * time.Second
	MaxTTL     = time.Hour
)

const (
	// requestTimeout bounds a step that waits for etcd alone.
	requestTimeout = 5 * time.Second
	// tidyPatience is how long a caller is kept for the tidying up after it.
	tidyPatience = 2 * time.Second
	retryPause   = 100 * time.Millisecond
)

// The errors of a Locker. Any other is etcd's, or the context's.
var (
	ErrInvalid    = errors.New("invalid lock request")
	ErrNotWon     = errors.New("the lock was not won in time")
	ErrLost       = errors.New("the lock has expired, or has been released or pinned")
	ErrOverloaded = errors.New("too many lock calls are under way")
	ErrClosed     = errors.New("the locker is closed")
)

// Options configure a Locker. The zero value is ready to use.
type Options struct {
	// MaxPending bounds the calls of Acquire that are under way, and apart from
	// them the pins. The default is 10,000.
	MaxPending int
}

// Locker acquires locks, and acts on those of any Locker on the same prefix. It is
// safe for concurrent use. If etcd loses its data, close it and make another.
type Locker struct {
	client *clientv3.Client
	prefix string
	spares spares
	table  *table
	// A call keeps its place in one of these until it has been tidied up after,
	// so they bound the work in the background too.
	acquiring, pinning places
	following          sync.Once
	// stalled asks for the watch to be replaced.
	stalled chan struct{}

	ctx     context.Context
	cancel  context.CancelFunc
	mu      sync.Mutex // orders workers.Go before workers.Wait
	workers sync.WaitGroup
}

// New returns a Locker that keeps its locks under a prefix, where nothing else
// may be stored.
func New(client *clientv3.Client, prefix string, options Options) *Locker {
	pending := cmp.Or(max(options.MaxPending, 0), 10_000)
	k := &Locker{
		client: client, prefix: prefix,
		acquiring: make(places, pending), pinning: make(places, pending), stalled: make(chan struct{}, 1),
	}
	k.table = newTable(&k.spares)
	k.ctx, k.cancel = context.WithCancel(context.Background())
	return k
}

// Close ends the watch and the waits. Locks that are held stay held, and the
// client stays open.
func (k *Locker) Close() {
	k.mu.Lock()
	k.cancel()
	k.mu.Unlock()
	k.workers.Wait()
}

// spawn starts work, unless the Locker is closed.
func (k *Locker) spawn(work func()) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.ctx.Err() == nil {
		k.workers.Go(work)
	}
}

type places chan struct{}

func (k *Locker) enter(p places) error {
	if k.ctx.Err() != nil {
		return ErrClosed
	}
	select {
	case p <- struct{}{}:
		return nil
	default:
		return ErrOverloaded
	}
}

func (p places) leave() { <-p }

// tidy runs undo, in the background after a first failure, until it succeeds or
// the Locker closes. It then gives up the caller's place.
func (k *Locker) tidy(p places, undo func(context.Context) error) {
	try := func(timeout time.Duration) bool {
		ctx, cancel := context.WithTimeout(k.ctx, timeout)
		defer cancel()
		return undo(ctx) == nil
	}
	if try(tidyPatience) {
		p.leave()
		return
	}
	k.spawn(func() {
		defer p.leave()
		for pause := retryPause; k.sleep(pause) && !try(requestTimeout); {
			pause = min(2*pause, time.Second)
		}
	})
}

// sleep reports false if the Locker closes first.
func (k *Locker) sleep(d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-k.ctx.Done():
	}
	return k.ctx.Err() == nil
}

// follow keeps the table up to date. Whenever the watch fails, as it does when
// etcd has compacted its place away, the locks are listed again.
func (k *Locker) follow() {
	for again := true; again; again = k.sleep(retryPause) {
		ctx, cancel := context.WithTimeout(k.ctx, requestTimeout)
		resp, err := k.client.Get(ctx, k.prefix, clientv3.WithPrefix())
		cancel()
		if err == nil {
			k.table.replace(resp.Kvs, resp.Header.Revision)
			k.watch(resp.Header.Revision + 1)
		}
	}
}

func (k *Locker) watch(from int64) {
	// Without a required leader, a watch on a member that is cut off just hangs.
	ctx, cancel := context.WithCancel(clientv3.WithRequireLeader(k.ctx))
	defer cancel()
	responses := k.client.Watch(ctx, k.prefix, clientv3.WithPrefix(), clientv3.WithRev(from))
	for {
		select {
		case <-k.stalled:
			return
		case resp, open := <-responses:
			if !open || resp.Err() != nil {
				return
			}
			if len(resp.Events) > 0 {
				k.table.apply(resp.Events)
			}
		}
	}
}
