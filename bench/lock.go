package main

import (
	"cmp"
	"math/rand/v2"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/client/v3/concurrency"
	"go.uber.org/zap"

	"github.com/freshline-cache/freshline/lockmgr"
)

// twoKeys returns two different keys in order, which mutexes need against deadlock.
func twoKeys(keys []string) (string, string) {
	a := rand.IntN(len(keys))
	b := (a + 1 + rand.IntN(len(keys)-1)) % len(keys)
	return keys[min(a, b)], keys[max(a, b)]
}

// lock has both contenders use the etcd inside one node.
func (b *bench) lock() (outcome, error) {
	s, keys, ctx := &setup{bench: b}, keysOf(keyCount), b.ctx
	defer s.close()
	node := s.node()
	etcd := open(s, func() (*clientv3.Client, error) {
		return clientv3.New(clientv3.Config{Endpoints: []string{node.etcd}, Logger: zap.NewNop()})
	}, func(c *clientv3.Client) { _ = c.Close() })
	locker := open(s, func() (*lockmgr.Locker, error) { return lockmgr.New(etcd, "/bench/locks/", lockmgr.Options{}), nil }, (*lockmgr.Locker).Close)
	// Mutexes on one session would not exclude each other, so each caller keeps its own.
	sessions := make([]*concurrency.Session, callers)
	for i := range sessions {
		sessions[i] = open(s, func() (*concurrency.Session, error) { return concurrency.NewSession(etcd) }, (*concurrency.Session).Orphan)
	}
	return s.raced(callers,
		contender{name: "lockmgr", servers: []*server{node}, caller: func(int) operation {
			return func(int) error {
				first, second := twoKeys(keys)
				lock, err := locker.Acquire(ctx, lockmgr.Request{Keys: []string{first, second}, Wait: time.Minute})
				if err != nil {
					return err
				}
				return locker.Release(ctx, lock)
			}
		}},
		contender{name: "two concurrency.Mutex", servers: []*server{node}, caller: func(n int) operation {
			return func(int) error {
				first, second := twoKeys(keys)
				outer, inner := concurrency.NewMutex(sessions[n], "/bench/mutex/"+first), concurrency.NewMutex(sessions[n], "/bench/mutex/"+second)
				return cmp.Or(outer.Lock(ctx), inner.Lock(ctx), inner.Unlock(ctx), outer.Unlock(ctx))
			}
		}})
}
