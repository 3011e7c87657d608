package membership

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/lease"
)

// keepAlivesPerLease keep-alives are sent in each lease, so that an election in
// etcd can swallow several.
const keepAlivesPerLease = 5

// ErrNameTaken means that a live node has the name.
var ErrNameTaken = errors.New("another live node has this name")

// Lease is a node's membership. Its claims are attached to it.
type Lease struct {
	client  *clientv3.Client
	id      clientv3.LeaseID
	ttl     time.Duration
	until   atomic.Int64 // negative once the lease is known to be gone
	lost    chan struct{}
	cancel  context.CancelFunc
	workers sync.WaitGroup
}

// Join registers a member under a new lease of about m.Lease, and keeps that
// alive. If a node that crashed still has the name, it waits for that one's lease.
func (r *Registry) Join(ctx context.Context, m Member) (*Lease, error) {
	var (
		sent    clock.Instant
		granted *clientv3.LeaseGrantResponse
	)
	if err := Insist(ctx, func(ctx context.Context) (err error) {
		sent = clock.Now()
		granted, err = r.client.Grant(ctx, int64(math.Ceil(m.Lease.Seconds())))
		return err
	}); err != nil {
		return nil, err
	}
	life, cancel := context.WithCancel(context.Background())
	// etcd may grant more than was asked for.
	m.Lease = time.Duration(granted.TTL) * time.Second
	l := &Lease{client: r.client, id: granted.ID, ttl: m.Lease, lost: make(chan struct{}), cancel: cancel}
	l.until.Store(int64(lease.End(sent, l.ttl)))
	l.workers.Go(func() { l.keepAlive(life) })
	if err := r.register(ctx, m, l.id); err != nil {
		revoking, cancel := context.WithTimeout(context.WithoutCancel(ctx), requestTimeout)
		defer cancel()
		_ = l.Revoke(revoking) // if this fails the lease runs out
		return nil, err
	}
	return l, nil
}

func (r *Registry) register(ctx context.Context, m Member, id clientv3.LeaseID) error {
	key := r.prefix + membersDir + m.Name
	var giveUp clock.Instant
	for waited := false; ; waited = true {
		var resp *clientv3.TxnResponse
		if err := Insist(ctx, func(ctx context.Context) (err error) {
			resp, err = r.client.Txn(ctx).If(unchanged(key, 0)).
				Then(clientv3.OpPut(key, encode(m), clientv3.WithLease(id))).Else(clientv3.OpGet(key)).Commit()
			return err
		}); err != nil || resp.Succeeded {
			return err
		}
		taken := resp.Responses[0].GetResponseRange().Kvs[0]
		if clientv3.LeaseID(taken.Lease) == id {
			return nil // by an earlier try
		}
		other, err := decode[Member](taken)
		if err != nil {
			return err
		}
		if !waited {
			// A restarted etcd extends every lease by its election timeout.
			giveUp = clock.Now().Add(other.Lease + 3*time.Second)
			r.cfg.Log.Info("waiting for the lease of an earlier node of this name to end", "lease", other.Lease)
		}
		if clock.Now() > giveUp {
			return fmt.Errorf("%w: %q is at %s", ErrNameTaken, m.Name, other.Address)
		}
		clock.Sleep(ctx, retryPause)
	}
}

// ID is the lease's id, which is also the node's.
func (l *Lease) ID() uint64 { return uint64(l.id) }

// Until returns until when the lease is provably alive. It may move on after it
// has passed, if etcd comes back and still has the lease.
func (l *Lease) Until() clock.Instant { return clock.Instant(l.until.Load()) }

// Lost is closed once etcd has said that the lease is gone.
func (l *Lease) Lost() <-chan struct{} { return l.lost }

// keepAlive sends each keep-alive without waiting for the last, so that one
// that went to a hung member of etcd does not hold up the next.
func (l *Lease) keepAlive(ctx context.Context) {
	ticker := time.NewTicker(l.ttl / keepAlivesPerLease)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-l.lost:
			return
		case <-ticker.C:
			l.workers.Go(func() { l.renew(ctx) })
		}
	}
}

func (l *Lease) renew(ctx context.Context) {
	ctx, cancel := context.WithTimeout(clientv3.WithRequireLeader(ctx), l.ttl)
	defer cancel()
	sent := clock.Now()
	resp, err := l.client.KeepAliveOnce(ctx, l.id)
	if errors.Is(err, rpctypes.ErrLeaseNotFound) {
		l.end()
	}
	if err != nil {
		return
	}
	until := int64(lease.End(sent, time.Duration(resp.TTL)*time.Second))
	for old := l.until.Load(); old >= 0 && old < until && !l.until.CompareAndSwap(old, until); {
		old = l.until.Load()
	}
}

func (l *Lease) end() {
	if l.until.Swap(-1) >= 0 {
		close(l.lost)
	}
}

// Abandon stops keeping the lease alive, and lets it run out in etcd.
func (l *Lease) Abandon() {
	l.end()
	l.cancel()
	l.workers.Wait()
}

// Revoke ends the lease at once, and with it the node's claims. No copy that the
// node granted may be in use any more.
func (l *Lease) Revoke(ctx context.Context) error {
	l.Abandon()
	_, err := l.client.Revoke(ctx, l.id)
	if errors.Is(err, rpctypes.ErrLeaseNotFound) {
		return nil
	}
	return err
}
