package freshline

import (
	"cmp"
	"context"
	"crypto/rand"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/clock"
	"github.com/freshline-cache/freshline/internal/fault"
	"github.com/freshline-cache/freshline/internal/limits"
	"github.com/freshline-cache/freshline/internal/renew"
)

const (
	defaultLockWait = 30 * time.Second
	// releaseTimeout bounds giving a lock up. One that is not given up expires.
	releaseTimeout = 5 * time.Second
)

// TxOption adjusts a transaction. A nested one ignores its options.
type TxOption func(*txSettings)

type txSettings struct {
	wait time.Duration
	ttl  *durationpb.Duration
}

// WithLockWait bounds the wait for a transaction's lock. Zero means not at all.
// The default is 30 s.
func WithLockWait(wait time.Duration) TxOption { return func(s *txSettings) { s.wait = wait } }

// WithLockTTL sets how long a transaction's lock outlives a client that has crashed
// or is cut off. The default is 10 s.
func WithLockTTL(ttl time.Duration) TxOption {
	return func(s *txSettings) { s.ttl = durationpb.New(ttl) }
}

// Transaction locks up to 100 keys, runs fn once, and commits what fn wrote to tx.
// If fn returns an error or panics, nothing is written. The lock is renewed while
// fn runs; if it is lost, fn's context is cancelled and the error has the reason
// LOCK_LOST. A *NotStoredError means that the commit was made, but left misses.
//
// Given fn's context, or one derived from it, a call on the same cache is nested:
// its keys must be locked already, its error undoes only its own writes, and its
// writes are committed with the outer transaction's. A transaction on another cache
// is separate, and commits by itself.
func (c *Cache) Transaction(ctx context.Context, keys []string, fn func(ctx context.Context, tx *Tx) error, options ...TxOption) error {
	if len(keys) == 0 {
		return public(fault.New(fault.BadInput, "the transaction has no keys; give some, or use TransactionAll"))
	}
	if err := limits.LockKeys(keys); err != nil {
		return public(err)
	}
	return c.transact(ctx, keys, fn, options)
}

// TransactionAll is Transaction with a lock on the whole cache.
func (c *Cache) TransactionAll(ctx context.Context, fn func(ctx context.Context, tx *Tx) error, options ...TxOption) error {
	return c.transact(ctx, nil, fn, options)
}

// txKey finds a context's innermost transaction on a cache, or with nil on any.
type txKey struct{ cache *Cache }

func openTx(ctx context.Context, c *Cache) *Tx {
	tx, _ := ctx.Value(txKey{c}).(*Tx)
	if tx == nil || tx.hasEnded() {
		return nil
	}
	return tx
}

// InTransaction reports whether a context is that of a transaction that is running.
func InTransaction(ctx context.Context) bool { return openTx(ctx, nil) != nil }

// InTransaction reports whether a transaction on this cache would be nested.
func (c *Cache) InTransaction(ctx context.Context) bool { return openTx(ctx, c) != nil }

// transact takes no keys to mean the whole cache.
func (c *Cache) transact(ctx context.Context, keys []string, fn func(context.Context, *Tx) error, options []TxOption) error {
	if outer := openTx(ctx, c); outer != nil {
		return outer.nest(ctx, keys, fn)
	}
	s := txSettings{wait: defaultLockWait}
	for _, option := range options {
		option(&s)
	}
	lock, sent, err := c.acquire(ctx, keys, s)
	if err != nil {
		return public(err)
	}
	committed := false
	defer func() {
		if !committed {
			c.client.releaseLock(ctx, &pb.ReleaseRequest{LockToken: lock.LockToken})
		}
	}()
	renewLock := func(ctx context.Context) (time.Duration, error) {
		resp, err := call(ctx, c.client, "", true, pb.NewLockServiceClient, pb.LockServiceClient.Renew, &pb.RenewRequest{LockToken: lock.LockToken})
		return resp.GetTtl().AsDuration(), err
	}
	// The ttl began at some time during the wait. After a long one, that says too little.
	if now := clock.Now(); now.Sub(sent) > lock.Ttl.AsDuration()/4 {
		if _, err := renewLock(ctx); err != nil {
			return public(err)
		}
		sent = now
	}
	locked, stop := renew.Keep(ctx, sent, lock.Ttl.AsDuration(), fault.LockLost, renewLock)
	defer stop()
	tx := newTx(c, lock.Fence, keys, nil)
	err = tx.run(locked, fn)
	if cause := context.Cause(locked); fault.Is(cause, fault.LockLost) {
		return public(cause)
	}
	if err := cmp.Or(err, public(ctx.Err())); err != nil {
		return err
	}
	req := tx.commitRequest()
	req.LockToken = lock.LockToken
	resp, err := call(ctx, c.client, "", false, pb.NewLockServiceClient, pb.LockServiceClient.Commit, req)
	if committed = err == nil; committed && len(resp.NotStored) > 0 {
		return &NotStoredError{Keys: resp.NotStored}
	}
	return public(commitFailure(err))
}

// commitFailure keeps an interrupted commit from passing for one that was rolled
// back: the node finishes it regardless.
func commitFailure(err error) error {
	if err == nil {
		return nil
	}
	if e := fault.From(err); e.Unwrap() != nil {
		return &fault.Error{Code: e.Code, Reason: fault.OutcomeUnknown, Message: "the commit may or may not have been made: " + e.Message}
	}
	return err
}

// acquire also returns when the request that won the lock was sent.
func (c *Cache) acquire(ctx context.Context, keys []string, s txSettings) (lock *pb.AcquireResponse, sent clock.Instant, err error) {
	if err := limits.LockWait(s.wait); err != nil {
		return nil, 0, err
	}
	giveUp := clock.Now().Add(s.wait)
	ctx, cancel := context.WithTimeout(ctx, s.wait+c.client.options.Timeout)
	defer cancel()
	err = c.client.unary(ctx, "", true, func(ctx context.Context, conn *grpc.ClientConn, option grpc.CallOption) (err error) {
		sent = clock.Now()
		req := &pb.AcquireRequest{
			Cache: c.name, Keys: keys, All: len(keys) == 0, Ttl: s.ttl,
			Wait: durationpb.New(max(giveUp.Sub(sent), 0)), LockId: []byte(rand.Text()),
		}
		lock, err = pb.NewLockServiceClient(conn).Acquire(ctx, req, option)
		if err != nil && fault.From(err).Reason == "" {
			c.client.withdrawLock(ctx, req) // no node has answered, so it may have been granted
		}
		return err
	})
	return lock, sent, err
}

func (c *Client) withdrawLock(ctx context.Context, req *pb.AcquireRequest) {
	req.Keys = append([]string(nil), req.Keys...) // they are the caller's
	c.background.Go(func() { c.releaseLock(ctx, &pb.ReleaseRequest{Unanswered: req}) })
}

func (c *Client) releaseLock(ctx context.Context, req *pb.ReleaseRequest) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), min(releaseTimeout, c.options.Timeout))
	defer cancel()
	_, _ = call(ctx, c, "", true, pb.NewLockServiceClient, pb.LockServiceClient.Release, req)
}
