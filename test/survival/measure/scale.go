package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/freshline-cache/freshline/clients/go/freshline"
)

const idle = 5 * time.Second

// liveBytes returns this process's heap and stacks.
func liveBytes() int64 {
	runtime.GC()
	runtime.GC() // pools are emptied in two steps
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc + m.StackInuse)
}

func readAll(sdk *freshline.Client, keys int) {
	for i := range keys {
		_, _, err := sdk.Cache("").Get(context.Background(), key(i))
		check(err)
	}
}

// sessions gives one node 1,000 clients. Each node of a larger cluster has as many.
func sessions(c *cluster) {
	const clients = 1000
	for _, nearBytes := range []int64{0, 1 << 20} {
		c.startAll(1)
		address, node := c.address(), c.nodes["node1"]
		before := usageOf(node)
		sdks := make([]*freshline.Client, clients)
		for i := range sdks {
			sdks[i] = client(address, nearBytes)
			readAll(sdks[i], 1)
		}
		from := usageOf(node)
		time.Sleep(idle)
		to := usageOf(node)
		fmt.Printf("%d idle clients, near cache %v: the node has %d KiB more resident for each, and uses %.1f%% of a core and %.0f bytes/s for each\n",
			clients, nearBytes > 0, (to.resident-before.resident)/clients>>10,
			100*(to.cpu-from.cpu).Seconds()/idle.Seconds(), float64(to.bytes-from.bytes)/idle.Seconds()/clients)
		for _, sdk := range sdks {
			check(sdk.Close())
		}
		c.signal("node1", syscall.SIGTERM)
	}
}

// largeCluster runs 50 nodes, and counts what a change of membership costs etcd.
func largeCluster(c *cluster) {
	const nodes, keys, clients = 50, 50_000, 10
	began := time.Now()
	c.startAll(nodes)
	c.define(2)
	stored := must(c.etcd.Get(context.Background(), prefix, clientv3.WithPrefix()))
	size := 0
	for _, kv := range stored.Kvs {
		size += len(kv.Key) + len(kv.Value)
	}
	fmt.Printf("%d nodes, owners 2: settled after %v; etcd has %d keys, %d KiB\n", nodes, since(began), stored.Count, size>>10)

	address := c.address()
	for _, nearBytes := range []int64{0, 1 << 20} {
		before, sdks := liveBytes(), make([]*freshline.Client, clients)
		for i := range sdks {
			sdks[i] = client(address, nearBytes)
			readAll(sdks[i], 10*nodes) // enough to reach every node
		}
		fmt.Printf("near cache %v: a client has %d KiB of heap and stacks for each session\n", nearBytes > 0, (liveBytes()-before)/clients/nodes>>10)
		for _, sdk := range sdks {
			check(sdk.Close())
		}
	}
	sdk := client(address, 0)
	defer sdk.Close()
	fill(sdk.Cache(""), keys)
	c.cost("join", func() { c.start("extra") })
	c.cost("SIGTERM", func() { c.signal("extra", syscall.SIGTERM) })
	c.cost("kill -9", func() { c.signal("node7", os.Kill) })
	fmt.Printf("%d of %d entries are left\n", must(sdk.Cache("").EstimateSize(context.Background())), keys)
}

// cost reports the writes to etcd from a change until the cluster has settled.
// Each node's watch is sent every one of their events.
func (c *cluster) cost(name string, change func()) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	revision := func() int64 { return must(c.etcd.Get(ctx, prefix)).Header.Revision }
	from := revision()
	var events, bytes, seen atomic.Int64
	go func() {
		for resp := range c.etcd.Watch(ctx, prefix, clientv3.WithPrefix(), clientv3.WithRev(from+1)) {
			for _, e := range resp.Events {
				events.Add(1)
				bytes.Add(int64(len(e.Kv.Key) + len(e.Kv.Value)))
				seen.Store(e.Kv.ModRevision)
			}
		}
	}()
	began := time.Now()
	change()
	c.settle()
	took, to := since(began), revision()
	for seen.Load() < to && time.Since(began) < patience {
		time.Sleep(10 * time.Millisecond)
	}
	fmt.Printf("%s: settled after %v; %d transactions, %d events and %d KiB for each watcher\n", name, took, to-from, events.Load(), bytes.Load()>>10)
}
