package lockmgr

import (
	"context"
	"errors"
	"fmt"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// unpinned holds while a lock is as Acquire left it.
func unpinned(key string, l Lock) clientv3.Cmp {
	fence := int64(l.Fence)
	if fence == 0 {
		fence = -1 // zero would match a key that does not exist
	}
	return clientv3.Compare(clientv3.ModRevision(key), "=", fence)
}

func (k *Locker) deleteIf(ctx context.Context, key string, condition clientv3.Cmp) (bool, error) {
	resp, err := k.client.Txn(ctx).If(condition).Then(clientv3.OpDelete(key)).Commit()
	return err == nil && resp.Succeeded, err
}

// Renew makes a lock last for its TTL from now, or returns ErrLost. A pinned lock
// needs no renewal, and is left alone.
func (k *Locker) Renew(ctx context.Context, l Lock) error {
	// The lock is looked up first: its lease may have gone on to another.
	resp, err := k.client.Get(ctx, k.prefix+l.name())
	switch {
	case err != nil:
		return err
	case len(resp.Kvs) == 0 || resp.Kvs[0].CreateRevision != int64(l.Fence):
		return ErrLost
	case resp.Kvs[0].Version > 1:
		return nil
	}
	_, err = k.client.KeepAliveOnce(ctx, clientv3.LeaseID(resp.Kvs[0].Lease))
	if errors.Is(err, rpctypes.ErrLeaseNotFound) {
		return ErrLost
	}
	return err
}

// Release gives a lock up. It returns ErrLost, and does nothing, if the lock has
// gone or is pinned. So nil proves that the lock was held all along.
func (k *Locker) Release(ctx context.Context, l Lock) error {
	key := k.prefix + l.name()
	deleted, err := k.deleteIf(ctx, key, unpinned(key, l))
	if err == nil && !deleted {
		return ErrLost
	}
	return err
}

// Withdraw releases whatever a request with an ID holds or waits for. It is for a
// caller in another process, whom the result of Acquire did not reach.
func (k *Locker) Withdraw(ctx context.Context, r Request) error {
	if r.ID == ([16]byte{}) {
		return fmt.Errorf("%w: it has no id", ErrInvalid)
	}
	l, err := r.lock()
	if err != nil {
		return err
	}
	key := k.prefix + l.name()
	_, err = k.deleteIf(ctx, key, clientv3.Compare(clientv3.Version(key), "=", 1))
	return err
}

// Pin moves a lock to a lease that the caller keeps alive, so that it can neither
// expire nor be released while the caller works. A lock is pinned at most once:
// all other calls get ErrLost.
//
// release must be called, once. If etcd is out of reach, it goes on trying in the
// background until the Locker closes. If the pin's own outcome is unknown, the lock
// is released in the same way.
func (k *Locker) Pin(ctx context.Context, l Lock, to clientv3.LeaseID) (release func(), err error) {
	if to == clientv3.NoLease {
		return nil, fmt.Errorf("%w: a pin needs a lease", ErrInvalid)
	}
	if err := k.enter(k.pinning); err != nil {
		return nil, err
	}
	key, pinned := k.prefix+l.name(), l.value(randomID())
	release = func() {
		k.tidy(k.pinning, func(ctx context.Context) error {
			// The second branch forestalls a pin that is still on its way. Neither
			// touches another caller's pin.
			remove := []clientv3.Op{clientv3.OpDelete(key)}
			_, err := k.client.Txn(ctx).If(clientv3.Compare(clientv3.Value(key), "=", pinned)).Then(remove...).
				Else(clientv3.OpTxn([]clientv3.Cmp{unpinned(key, l)}, remove, nil)).Commit()
			return err
		})
	}
	resp, err := k.client.Txn(ctx).If(unpinned(key, l)).Then(clientv3.OpPut(key, pinned, clientv3.WithLease(to))).Commit()
	switch {
	case err != nil:
		release()
		return nil, err
	case !resp.Succeeded:
		k.pinning.leave()
		return nil, ErrLost
	}
	return release, nil
}
