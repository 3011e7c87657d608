package freshline

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"google.golang.org/protobuf/types/known/durationpb"

	pb "github.com/freshline-cache/freshline/gen/freshline/v1"
	"github.com/freshline-cache/freshline/internal/fault"
)

// NotStoredError means that a transaction was committed, and every old value is
// gone, but some new ones were not stored. Do not run the transaction again.
type NotStoredError struct {
	// Keys are now misses, unless an owner stored the value and its answer was lost.
	Keys []string
}

func (e *NotStoredError) Error() string {
	return fmt.Sprintf("freshline: the transaction was committed, but the values of %d keys were not stored", len(e.Keys))
}

// Tx reads and writes the keys of a transaction, until its function returns.
type Tx struct {
	cache *Cache
	fence uint64
	// keys is those that are locked, or nil for the whole cache.
	keys  map[string]bool
	outer *Tx

	mu    sync.Mutex
	ended bool
	// writes has nil for a delete.
	writes map[string]*pb.CommitPut
}

func newTx(c *Cache, fence uint64, keys []string, outer *Tx) *Tx {
	tx := &Tx{cache: c, fence: fence, outer: outer, writes: map[string]*pb.CommitPut{}}
	if outer != nil {
		tx.keys = outer.keys
	} else if len(keys) > 0 {
		tx.keys = make(map[string]bool, len(keys))
		for _, key := range keys {
			tx.keys[key] = true
		}
	}
	return tx
}

// Fence returns a number that is higher than that of every earlier transaction on
// any of the same keys. Another system can use it to refuse a holder that is late.
func (tx *Tx) Fence() uint64 { return tx.fence }

// Get returns a key's value, with the transaction's own writes applied.
func (tx *Tx) Get(ctx context.Context, key string) ([]byte, bool, error) {
	if err := tx.checkLocked(key); err != nil {
		return nil, false, err
	}
	for t := tx; t != nil; t = t.outer {
		t.mu.Lock()
		put, written := t.writes[key]
		ended := t.ended
		t.mu.Unlock()
		if ended {
			return nil, false, txEnded()
		}
		if written {
			return bytes.Clone(put.GetValue()), put != nil, nil
		}
	}
	return tx.cache.Get(ctx, key)
}

// Put stores a value when the transaction commits. It takes WithTTL and WithTags.
func (tx *Tx) Put(key string, value []byte, options ...Option) error {
	s := settingsOf(options)
	if s.err != nil {
		return public(s.err)
	}
	if err := tx.cache.address(&pb.Operation{Key: key, Value: value, Tags: s.tags}); err != nil {
		return public(err)
	}
	put := &pb.CommitPut{Key: key, Value: bytes.Clone(value), Tags: s.tags}
	if s.ttl > 0 {
		put.Ttl = durationpb.New(s.ttl)
	}
	return tx.write(key, put)
}

// Delete removes a key when the transaction commits.
func (tx *Tx) Delete(key string) error {
	if err := tx.cache.address(&pb.Operation{Key: key}); err != nil {
		return public(err)
	}
	return tx.write(key, nil)
}

func (tx *Tx) write(key string, put *pb.CommitPut) error {
	if err := tx.checkLocked(key); err != nil {
		return err
	}
	return tx.merge(map[string]*pb.CommitPut{key: put})
}

func (tx *Tx) merge(writes map[string]*pb.CommitPut) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if tx.ended {
		return txEnded()
	}
	maps.Copy(tx.writes, writes)
	return nil
}

func txEnded() error {
	return public(fault.New(fault.LockLost, "the transaction has ended; use a Tx only until its function returns"))
}

func (tx *Tx) checkLocked(key string) error {
	if tx.keys != nil && !tx.keys[key] {
		return public(fault.New(fault.BadInput, "the transaction has not locked the key %.100q; name every key in the outermost Transaction", key))
	}
	return nil
}

func (tx *Tx) hasEnded() bool {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	return tx.ended
}

// run calls fn. Afterwards writes no longer changes.
func (tx *Tx) run(ctx context.Context, fn func(context.Context, *Tx) error) error {
	defer func() {
		tx.mu.Lock()
		defer tx.mu.Unlock()
		tx.ended = true
	}()
	return fn(context.WithValue(context.WithValue(ctx, txKey{}, tx), txKey{tx.cache}, tx), tx)
}

// nest takes no further lock: waiting for one while holding another could deadlock.
func (tx *Tx) nest(ctx context.Context, keys []string, fn func(context.Context, *Tx) error) error {
	if len(keys) == 0 && tx.keys != nil {
		return public(fault.New(fault.BadInput, "the transaction has not locked the whole cache; make the outermost one a TransactionAll"))
	}
	for _, key := range keys {
		if err := tx.checkLocked(key); err != nil {
			return err
		}
	}
	inner := newTx(tx.cache, tx.fence, nil, tx)
	if err := inner.run(ctx, fn); err != nil {
		return err
	}
	return tx.merge(inner.writes)
}

func (tx *Tx) commitRequest() *pb.CommitRequest {
	req := &pb.CommitRequest{}
	for _, key := range slices.Sorted(maps.Keys(tx.writes)) {
		if put := tx.writes[key]; put != nil {
			req.Puts = append(req.Puts, put)
		} else {
			req.Deletes = append(req.Deletes, key)
		}
	}
	return req
}
