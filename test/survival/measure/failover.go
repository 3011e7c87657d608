package main

import (
	"context"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/freshline-cache/freshline/clients/go/freshline"
)

// crash kills each of three nodes in turn, and reads every key from then on.
func crash(c *cluster) {
	const keys = 20_000
	c.startAll(3)
	c.define(2)
	for _, name := range []string{"node1", "node2", "node3"} {
		sdk := client(c.address(), 0)
		cache := sdk.Cache("")
		fill(cache, keys)
		killed := time.Now()
		c.signal(name, os.Kill)
		var lost, timedOut atomic.Int64
		eachKey(keys, func(key string) {
			_, found, err := cache.Get(context.Background(), key)
			for ; err != nil && time.Since(killed) < patience; _, found, err = cache.Get(context.Background(), key) {
				timedOut.Add(1)
			}
			if !found {
				lost.Add(1)
			}
		})
		answered := since(killed)
		c.settle()
		fmt.Printf("kill -9 %s: all %d keys read after %v, %d lost, %d calls failed; backed up again after %v\n",
			name, keys, answered, lost.Load(), timedOut.Load(), since(killed))
		check(sdk.Close())
		c.start(name)
		c.settle()
	}
}

// handOver stops a node that has a million entries, while writers go on.
func handOver(c *cluster) {
	const keys = 1_000_000
	c.startAll(1)
	sdk := client(c.address(), 0)
	defer sdk.Close()
	cache := sdk.Cache("")
	fill(cache, keys)
	fmt.Printf("%d entries of 100 bytes: %d MiB resident\n", keys, usageOf(c.nodes["node1"]).resident>>20)
	// The heir stays off the ring until the last moment, so that every entry moves.
	c.start("node2", "--client-only")
	c.settle()
	stop := write(cache, keys)
	c.join("node2")
	began := time.Now()
	c.signal("node1", syscall.SIGTERM)
	took := since(began)
	fmt.Printf("SIGTERM: exited after %v; %s; %d entries on the heir\n", took, stop(), must(cache.EstimateSize(context.Background())))
}

// write overwrites keys from eight callers until stop is called, which describes them.
func write(cache *freshline.Cache, keys int) (stop func() string) {
	const writers = 8
	var (
		stopped        atomic.Bool
		group          sync.WaitGroup
		mu             sync.Mutex
		longest        time.Duration
		puts, failures int
	)
	for w := range writers {
		group.Go(func() {
			for i, value := w, make([]byte, 100); !stopped.Load(); i += writers {
				began := time.Now()
				err := cache.Put(context.Background(), key(i%keys), value)
				mu.Lock()
				if puts, longest = puts+1, max(longest, since(began)); err != nil {
					failures++
				}
				mu.Unlock()
			}
		})
	}
	return func() string {
		stopped.Store(true)
		group.Wait()
		return fmt.Sprintf("%d puts meanwhile, %d failed, the longest took %v", puts, failures, longest)
	}
}
