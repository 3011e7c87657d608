package lockmgr

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// Request asks for a lock on exactly one of Keys and All.
type Request struct {
	// Scope is the namespace of the keys. Locks in different scopes never conflict.
	Scope string
	// Keys are any text, in any order. There are at most MaxKeys.
	Keys []string
	// All locks the whole scope.
	All bool
	// TTL is rounded up to whole seconds, and to etcd's shortest lease. Zero means
	// DefaultTTL.
	TTL time.Duration
	// Wait is how long to wait for other locks. Zero means not at all.
	Wait time.Duration
	// ID, unless it is zero, becomes the lock's, which allows for Withdraw. It must
	// be random and new.
	ID [16]byte
}

func (r Request) lock() (Lock, error) {
	switch {
	case r.All == (len(r.Keys) > 0):
		return Lock{}, fmt.Errorf("%w: give exactly one of keys and all", ErrInvalid)
	case len(r.Keys) > MaxKeys:
		return Lock{}, fmt.Errorf("%w: %d keys are more than the limit of %d", ErrInvalid, len(r.Keys), MaxKeys)
	case r.TTL < 0 || r.TTL > MaxTTL:
		return Lock{}, fmt.Errorf("%w: the ttl is %v; give a positive one of at most %v", ErrInvalid, r.TTL, MaxTTL)
	case r.Wait < 0:
		return Lock{}, fmt.Errorf("%w: the wait is negative", ErrInvalid)
	}
	l := Lock{ID: r.ID, Scope: r.Scope, TTL: (cmp.Or(r.TTL, DefaultTTL) + time.Second - 1).Truncate(time.Second)}
	if l.ID == ([16]byte{}) {
		l.ID = randomID()
	}
	for _, key := range r.Keys {
		l.Keys = append(l.Keys, digest(key))
	}
	slices.SortFunc(l.Keys, compare)
	l.Keys = slices.Compact(l.Keys)
	return l, nil
}

func randomID() (id [16]byte) {
	_, _ = rand.Read(id[:]) // it never fails
	return id
}

// attempt is one call of Acquire.
type attempt struct {
	*Locker
	lock       Lock
	key, value string
	behind     []queueID
	// lease is set from when etcd may have the lock, and entry from when the table has.
	lease lease
	entry *entry
}

// Acquire takes all of a request's keys, or none. After an error nothing stays
// held, even if etcd's answer was lost.
func (k *Locker) Acquire(ctx context.Context, r Request) (Lock, error) {
	lock, err := r.lock()
	if err != nil {
		return Lock{}, err
	}
	if err := k.enter(k.acquiring); err != nil {
		return Lock{}, err
	}
	k.following.Do(func() { k.spawn(k.follow) })
	a := &attempt{Locker: k, lock: lock, key: k.prefix + lock.name(), value: lock.value([16]byte{})}
	_, a.behind = queuesOf([]byte(a.value))
	if err := cmp.Or(a.run(ctx, r.Wait), ctx.Err()); err != nil {
		k.tidy(k.acquiring, a.undo)
		return Lock{}, err
	}
	k.acquiring.leave()
	return a.lock, nil
}

func (a *attempt) run(ctx context.Context, wait time.Duration) error {
	giveUp := time.Now().Add(wait)
	joining, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	if wait == 0 {
		if err := a.probe(joining); err != nil {
			return err
		}
	}
	if err := a.enqueue(joining); err != nil {
		return err
	}
	if err := a.catchUp(joining); err != nil {
		if ctx.Err() == nil && joining.Err() != nil {
			select {
			case a.stalled <- struct{}{}:
			default:
			}
		}
		return err
	}
	err := a.awaitTurn(ctx, giveUp)
	if !a.table.bequeath(a.entry, a.lease) {
		return cmp.Or(err, errDropped)
	}
	return err
}

var errDropped = fmt.Errorf("%w: its place in the queue expired or was withdrawn", ErrNotWon)

// probe refuses a lock that is plainly taken, without a write. The table may lag,
// so etcd has to confirm it.
func (a *attempt) probe(ctx context.Context) error {
	blocker := a.table.blocker(a.behind, math.MaxInt64)
	if blocker == nil {
		return nil
	}
	resp, err := a.client.Get(ctx, blocker.key, clientv3.WithCountOnly())
	if err == nil && resp.Count > 0 {
		return ErrNotWon
	}
	return err
}

func (a *attempt) enqueue(ctx context.Context) error {
	for {
		l, err := a.leaseFor(ctx, a.lock.TTL)
		if err != nil {
			return err
		}
		a.lease = l
		resp, err := a.client.Txn(ctx).If(clientv3.Compare(clientv3.CreateRevision(a.key), "=", 0)).
			Then(clientv3.OpPut(a.key, a.value, clientv3.WithLease(l.id))).Commit()
		switch {
		case errors.Is(err, rpctypes.ErrLeaseNotFound):
			continue
		case err != nil:
			return err
		case !resp.Succeeded:
			return fmt.Errorf("%w: its id is in use; give a new one each time", ErrInvalid)
		}
		a.lock.Fence, a.lock.TTL = uint64(resp.Header.Revision), l.ttl
		return nil
	}
}

// catchUp waits until the table has the lock, and so all that came before it.
func (a *attempt) catchUp(ctx context.Context) error {
	for {
		var advanced <-chan struct{}
		if a.entry, advanced = a.table.find(a.key, int64(a.lock.Fence)); a.entry != nil {
			return nil
		}
		if advanced == nil {
			return errDropped
		}
		select {
		case <-advanced:
		case <-ctx.Done():
			return ctx.Err()
		case <-a.ctx.Done():
			return ErrClosed
		}
	}
}

func (a *attempt) awaitTurn(ctx context.Context, giveUp time.Time) error {
	blocker := a.table.blocker(a.behind, a.entry.fence)
	if blocker == nil {
		return nil
	}
	impatience, renewal := time.NewTimer(time.Until(giveUp)), time.NewTicker(a.lease.ttl/4)
	defer impatience.Stop()
	defer renewal.Stop()
	for blocker != nil {
		select {
		case <-blocker.gone:
			blocker = a.table.blocker(a.behind, a.entry.fence)
		case <-renewal.C:
			_ = a.refreshWithin(ctx, min(a.lease.ttl/2, tidyPatience)) // if none gets through, the entry goes
		case <-a.entry.gone:
			return errDropped
		case <-impatience.C:
			return ErrNotWon
		case <-ctx.Done():
			return ctx.Err()
		case <-a.ctx.Done():
			return ErrClosed
		}
	}
	if a.lease.lasts(time.Now()) {
		return nil
	}
	return a.refreshWithin(ctx, requestTimeout)
}

func (a *attempt) refreshWithin(ctx context.Context, timeout time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	if err := a.refresh(ctx, &a.lease); !errors.Is(err, rpctypes.ErrLeaseNotFound) {
		return err
	}
	return errDropped
}

func (a *attempt) undo(ctx context.Context) error {
	switch {
	case a.entry != nil:
		_, err := a.deleteIf(ctx, a.key, unpinned(a.key, a.lock))
		return err
	case a.lease.id != clientv3.NoLease:
		// The put may still be on its way. A delete could overtake it, but it cannot
		// succeed without its lease.
		return a.revoke(ctx, a.lease.id)
	default:
		return nil
	}
}
