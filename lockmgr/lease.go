package lockmgr

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const (
	// A lease for a lock of slackFrom or longer is granted for slack more than the
	// lock needs. For that long it can go from lock to lock without a word to etcd.
	slack     = time.Second
	slackFrom = 10 * time.Second
	// maxSpares bounds the leases that are kept. The rest run out.
	maxSpares = 1024
)

// lease is an etcd lease that carries one lock at a time. Granting and revoking
// are writes to etcd's log, and refreshing is not, so leases are used again.
type lease struct {
	id clientv3.LeaseID
	// asked is the TTL that its locks ask for, and ttl the one that they get.
	asked, ttl time.Duration
	// until is how long it lasts at least.
	until time.Time
}

// lasts reports whether the lease is good for a lock that starts at a time.
func (l lease) lasts(from time.Time) bool { return !l.until.Before(from.Add(l.ttl)) }

// spares holds the leases that carry no lock, the latest last.
type spares struct {
	mu     sync.Mutex
	leases []lease
}

func (s *spares) put(l lease) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.leases) == maxSpares {
		s.leases = slices.Delete(s.leases, 0, 1)
	}
	s.leases = append(s.leases, l)
}

func (s *spares) take(asked time.Duration, now time.Time) (lease, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, l := range slices.Backward(s.leases) {
		if l.asked == asked && l.until.After(now) {
			s.leases = slices.Delete(s.leases, i, i+1)
			return l, true
		}
	}
	return lease{}, false
}

// leaseFor returns a lease that is good for a lock that starts now.
func (k *Locker) leaseFor(ctx context.Context, asked time.Duration) (lease, error) {
	now := time.Now()
	if l, ok := k.spares.take(asked, now); ok {
		if l.lasts(now) {
			return l, nil
		}
		if err := k.refresh(ctx, &l); !errors.Is(err, rpctypes.ErrLeaseNotFound) {
			return l, err
		}
	}
	var extra time.Duration
	if asked >= slackFrom {
		extra = slack
	}
	resp, err := k.client.Grant(ctx, int64((asked+extra)/time.Second))
	if err != nil {
		return lease{}, err
	}
	granted := time.Duration(resp.TTL) * time.Second
	return lease{id: resp.ID, asked: asked, ttl: granted - extra, until: now.Add(granted)}, nil
}

func (k *Locker) refresh(ctx context.Context, l *lease) error {
	sent := time.Now()
	resp, err := k.client.KeepAliveOnce(ctx, l.id)
	if err == nil {
		l.until = sent.Add(time.Duration(resp.TTL) * time.Second)
	}
	return err
}

func (k *Locker) revoke(ctx context.Context, id clientv3.LeaseID) error {
	if _, err := k.client.Revoke(ctx, id); !errors.Is(err, rpctypes.ErrLeaseNotFound) {
		return err
	}
	return nil
}
